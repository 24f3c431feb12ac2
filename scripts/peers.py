"""MOODS and dipwmsearch, set to the same work as a scanner of ours."""

import sys
from pathlib import Path
from typing import Any

import MOODS.scan
import numpy as np
from dipwmsearch import Enumerate, diPwm
from measuring import run

from dipwm_index import Count, Hits
from dipwm_index.motif.matrix import SCALE, Motif, reverse_complement

_LOOKAHEAD_WINDOW = 7
#: MOODS adds floats, so it may go either way on a score this close to the threshold.
_ROUNDING = 1e-9


class Moods:
    def __init__(self, motifs: list[Motif], counts: list[Count]) -> None:
        self._patterns = [(count, strand) for count in counts for strand in "+-"]
        matrices = [
            (weights.reshape(len(weights), -1).T / SCALE).tolist()
            for motif in motifs
            for weights in (motif.scaled.weights, reverse_complement(motif.scaled.weights))
        ]
        self._scanner = MOODS.scan.Scanner(_LOOKAHEAD_WINDOW)
        thresholds = [count.threshold - _ROUNDING for count, _ in self._patterns]
        self._scanner.set_motifs(matrices, [0.25] * 4, thresholds)

    def scan(self, text: str) -> Any:
        return self._scanner.scan(text)

    def require_same_hits(self, theirs: Any, ours: Hits) -> None:
        names = {count.motif: number for number, (count, _) in enumerate(self._patterns[::2])}
        patterns = 2 * np.array([names[name] for name in ours.motif]) + (ours.strand == "-")
        for number, ((count, strand), matches) in enumerate(
            zip(self._patterns, theirs, strict=True)
        ):
            starts = set(ours.start[patterns == number].tolist())
            sure = {match.pos for match in matches if match.score > count.threshold + _ROUNDING}
            if not sure <= starts <= {match.pos for match in matches}:
                sys.exit(f"MOODS finds other hits for {count.motif} on {strand}")


def dipwmsearch_scan(matrix: Path, fasta: Path, ratio: float) -> list[bytes]:
    """The words of the hits that its command prints. It counts minus positions from the far end."""
    lines = run(sys.executable, "-m", "dipwmsearch", matrix, fasta, ratio).splitlines()
    rows = (line.split(b"\t") for line in lines)
    return sorted(row[1] for row in rows if len(row) == 4 and row[0].isdigit())


def dipwmsearch_count(matrix: Path, ratio: float) -> int:
    """The number of words that it enumerates."""
    return sum(
        1 for _ in Enumerate.enumerate_words_LAM_ratio(diPwm.create_diPwm(str(matrix)), ratio)
    )
