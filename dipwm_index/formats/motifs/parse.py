"""From the text of a motif file to motifs: are the numbers weights, counts or frequencies?"""

from collections import defaultdict
from pathlib import PurePath

import numpy as np

from dipwm_index.errors import DataError, notice, require_choice, some_of
from dipwm_index.formats.motifs.cells import COMMENT, Line
from dipwm_index.formats.motifs.dialects import find_tables
from dipwm_index.formats.motifs.table import ORIENTATIONS, Table, readings
from dipwm_index.formats.output import COMPRESSED_SUFFIXES
from dipwm_index.formats.streams import text_lines
from dipwm_index.kernels.arrays import Floats
from dipwm_index.motif.matrix import (
    MAX_LENGTH,
    MAX_WEIGHT,
    Motif,
    integer_weights,
    weights_from_counts,
)
from dipwm_index.motif.names import species_of

KINDS = ("weights", "counts", "frequencies")
MAX_NAME = 200
_MAX_LINE = 100_000
#: MEME's default for a matrix that does not say how many sites it came from.
_DEFAULT_SITES = 20


class MotifParser:
    """Parses files under the same options, and reports each assumption once for all of them."""

    def __init__(self, kind: str | None = None, orientation: str | None = None) -> None:
        if kind is not None:
            require_choice("kind", kind, KINDS)
        if orientation is not None:
            require_choice("orientation", orientation, ORIENTATIONS)
        self._kind, self._orientation = kind, orientation
        self._assumptions: dict[str, list[str]] = defaultdict(list)

    def parse(self, content: bytes, source: str) -> list[Motif]:
        lines = []
        for number, text in enumerate(text_lines(content, source), 1):
            line = Line(source, number, text.replace("\ufeff", "").strip())
            if len(text) > _MAX_LINE:
                raise line.error(f"a line of over {_MAX_LINE:,} characters; is this a motif file?")
            if line.text and not (COMMENT.match(line.text) or line.text.startswith("; ")):
                lines.append(line)
        path = PurePath(source)
        stem = PurePath(path.stem).stem if path.suffix in COMPRESSED_SUFFIXES else path.stem
        tables = find_tables(lines, "_".join(stem.split())) if lines else ()
        motifs = [self._motif(table, path.name) for table in tables]
        if not motifs:
            raise DataError(f"{source} holds no matrix; expected rows of 16 or 4 numbers")
        return motifs

    def report_assumptions(self) -> None:
        for assumption, names in self._assumptions.items():
            notice(f"{some_of(names)}: {assumption}")

    def _motif(self, table: Table, file_name: str) -> Motif:
        if len(table.name) > MAX_NAME or not table.name.isprintable() or not table.name:
            raise table.start.error(f"a name needs 1 to {MAX_NAME} printable characters; rename it")
        values = self._orient(table)
        length = len(values) + (values.shape[1] == 16)
        if not 2 <= length <= MAX_LENGTH:
            problem = f"{table.name} has {length} letters; a motif may have 2 to {MAX_LENGTH}"
            raise table.start.error(problem)
        weights = self._weights(table, values)
        if abs(weights).max() > MAX_WEIGHT:
            raise table.start.error(f"{table.name} has a weight beyond ±{MAX_WEIGHT:,}; rescale it")
        gene = table.gene if table.gene.isprintable() else ""
        source = file_name.encode(errors="replace").decode()
        return Motif(
            name=table.name,
            weights=integer_weights(weights),
            gene=gene,
            species=species_of(table.name),
            source=source,
        )

    def _orient(self, table: Table) -> Floats:
        options = readings(table)
        if len(options) > 1 and self._orientation:
            return options[self._orientation]
        plausible = {key: values for key, values in options.items() if _adds_up(values)}
        if len(options) == 1 or len(plausible) == 1:
            return next(iter((plausible or options).values()))
        self._assume(table, "took rows for positions; if not, pass --orientation columns")
        return options["rows"]

    def _weights(self, table: Table, values: Floats) -> Floats:
        kind = table.kind or self._kind or self._guess_kind(table, values)
        if kind == "weights":
            return values
        if values.min() < 0:
            raise table.start.error(f"{table.name} has negative numbers, so they are no {kind}")
        if kind == "frequencies":
            if not _are_frequencies(values):
                raise table.start.error(f"the frequencies of {table.name} do not add up to 1")
            sites = max(table.sites or 0, 0)
            if not sites:
                self._assume(
                    table,
                    f"took the frequencies to come from {_DEFAULT_SITES} sites; "
                    "give counts instead, or pass --kind weights if they are weights",
                )
            values = values * (sites or _DEFAULT_SITES)
        return weights_from_counts(values)

    def _guess_kind(self, table: Table, values: Floats) -> str:
        if values.min() < 0:
            return "weights"
        if _are_frequencies(values):
            return "frequencies"
        if not _adds_up(values) and (values != values.round()).any():
            raise table.start.error(
                f"{table.name} has no negative number, yet its positions differ in their sums; "
                "pass --kind weights or --kind counts"
            )
        self._assume(table, "took the numbers for counts; if they are weights, pass --kind weights")
        return "counts"

    def _assume(self, table: Table, assumption: str) -> None:
        self._assumptions[assumption].append(table.name)


def _are_frequencies(values: Floats) -> bool:
    return bool(np.allclose(values.sum(axis=1), 1, atol=0.05))


def _adds_up(values: Floats) -> bool:
    """Whether all rows have about the same sum, as counts do, or the odds behind weights."""
    if values.min() < 0:
        sums = np.exp(np.clip(values, -100, 100)).sum(axis=1)
    else:
        sums = values.sum(axis=1)
    return bool(sums.max() <= 1.05 * sums.min())
