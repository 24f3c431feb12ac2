"""Time JASPAR's PWMs beside lightmotif and memelite, on one thread and on text in memory.

Needs the extras `bench` and `jaspar`, and DIPWM_INDEX_REFERENCE. It takes five minutes.
"""

import argparse
import random
import sys
from collections.abc import Iterator
from functools import partial
from typing import Any

import lightmotif
import numba
import numpy as np
from measuring import PART_LENGTH, PART_START, chromosome_20, hardware, median_seconds, print_table
from memelite import fimo

from dipwm_index import Index, Motif
from dipwm_index.formats.motifs.published import fetch_collection
from dipwm_index.kernels.arrays import Floats
from dipwm_index.motif.collection import COLLECTIONS

_PVALUE = 1e-4
#: lightmotif adds 32-bit floats, so it may go either way on a score this near the threshold.
_ROUNDING = 1e-4
#: By name, the probability of each letter in a row for each position.
Matrices = dict[str, Floats]


def log_odds(matrices: Matrices) -> Matrices:
    return {name: np.log2(4 * rows) for name, rows in matrices.items()}


def our_index(matrices: Matrices) -> Index:
    return Index.from_matrix(
        [Motif.from_weights(w, name) for name, w in log_odds(matrices).items()]
    )


def ours_whole(matrices: Matrices, text: str) -> int:
    return len(our_index(matrices).scanner(pvalue=_PVALUE, threads=1).scan(text))


def lightmotif_matrices(matrices: Matrices) -> list[Any]:
    columns = (dict(zip("ACGT", w.T.tolist(), strict=True)) for w in log_odds(matrices).values())
    return list(map(lightmotif.ScoringMatrix, columns))


def lightmotif_scan(matrices: list[Any], thresholds: list[float], text: str) -> int:
    striped = lightmotif.stripe(text)
    return sum(
        len(list(lightmotif.scan(stranded, striped, threshold=threshold)))
        for matrix, threshold in zip(matrices, thresholds, strict=True)
        for stranded in (matrix, matrix.reverse_complement())
    )


def lightmotif_whole(matrices: Matrices, text: str) -> int:
    made = lightmotif_matrices(matrices)
    return lightmotif_scan(made, [matrix.score(_PVALUE) for matrix in made], text)


def memelite_whole(matrices: Matrices, one_hot: Any) -> int:
    columns = {name: rows.T for name, rows in matrices.items()}
    return sum(map(len, fimo(columns, one_hot, eps=0, threshold=_PVALUE)))


def rows(matrices: Matrices, text: str, repeats: int) -> Iterator[list[object]]:
    index, made = our_index(matrices), lightmotif_matrices(matrices)
    scanner = index.scanner(pvalue=_PVALUE, threads=1)
    cuts = {count.motif: count.threshold for count in index.counts(pvalue=_PVALUE)}
    hits, thresholds = len(scanner.scan(text)), [cuts[name] for name in matrices]
    fewest, most = (
        lightmotif_scan(made, [cut + sign * _ROUNDING for cut in thresholds], text)
        for sign in (1, -1)
    )
    if not fewest <= hits <= most:
        sys.exit(f"lightmotif finds {fewest:,} to {most:,} hits, and we {hits:,}")
    letters = np.frombuffer(text.encode(), np.uint8)
    one_hot = (letters == np.frombuffer(b"ACGT", np.uint8)[:, None])[None].astype(np.int8)
    jobs = [
        partial(ours_whole, matrices, text),
        partial(lightmotif_whole, matrices, text),
        partial(memelite_whole, matrices, one_hot),
    ]
    found = [job() for job in jobs]  # which also compiles memelite
    ours, light, meme, ours_bare, light_bare, meme_set_up = median_seconds(
        repeats,
        *jobs,
        partial(scanner.scan, text),
        partial(lightmotif_scan, made, thresholds, text),
        partial(memelite_whole, matrices, one_hot[:, :, :100].copy()),
    )
    yield _row(len(matrices), "With", [ours, light, meme], found)
    yield _row(len(matrices), "Without", [ours_bare, light_bare, meme - meme_set_up], [hits])


def _row(motifs: int, set_up: str, seconds: list[float], hits: list[int]) -> list[object]:
    ours, *peers = seconds
    figures = (f"{1e3 * each:,.0f}, **{each / ours:.1f}**" for each in peers)
    return [
        f"{motifs:,}",
        set_up,
        f"{1e3 * ours:,.1f}",
        *figures,
        " / ".join(f"{n:,}" for n in hits),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    repeats, text = parser.parse_args().repeats, chromosome_20()[PART_START:][:PART_LENGTH]
    text = text.replace("N", "")  # which both peers score as 0
    numba.set_num_threads(1)
    print(hardware())
    every = {
        m.name: m.frequencies for m in fetch_collection(COLLECTIONS["jaspar2026"], "human", None)
    }
    ctcf = [name for name in every if name.startswith("MA0139.")]
    choices = ctcf, random.Random(0).sample(sorted(every), 100), sorted(every)
    peers = (f"{peer}: ms, and times ours" for peer in ("lightmotif", "memelite"))
    print_table(
        f"JASPAR 2026 at p = {_PVALUE:g}, on {len(text) / 1e6:g} Mb",
        ["Motifs", "Set-up", "Ours, ms", *peers, "Hits"],
        (row for names in choices for row in rows({n: every[n] for n in names}, text, repeats)),
    )


if __name__ == "__main__":
    main()
