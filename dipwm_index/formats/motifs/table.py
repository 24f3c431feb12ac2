"""Make sense of one table of numbers: its labels, and which way the positions run."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from dipwm_index.formats.motifs.cells import Line, to_numbers
from dipwm_index.kernels.arrays import Floats
from dipwm_index.kernels.letters import ALPHABET

ORIENTATIONS = ("rows", "columns")
_LABELS = {4: list(ALPHABET), 16: ["".join(pair) for pair in product(ALPHABET, repeat=2)]}


@dataclass
class Table:
    """A motif as a file has it, while its lines are being gathered."""

    start: Line
    name: str
    gene: str = ""
    #: What the format says that the numbers are, and from how many sites they come.
    kind: str | None = None
    sites: float | None = None
    orientation: str | None = None
    column_labels: list[str] | None = None
    rows: list[tuple[Line, list[str]]] = field(default_factory=list)


def label_of(cell: str) -> str | None:
    """The letter or pair that a cell such as `a:` or `AC` names."""
    label = cell.rstrip(":").upper().replace("U", "T")
    return label if label in _LABELS[4] or label in _LABELS[16] else None


def column_labels(cells: list[str]) -> list[str] | None:
    """The labels of a heading such as `A C G T` or `pos AA AC ...`, or None."""
    for candidate in (cells, cells[1:]):
        labels = [label_of(cell) or "" for cell in candidate]
        if sorted(labels) == _LABELS.get(len(labels)):
            return labels
    return None


def readings(table: Table) -> dict[str, Floats]:
    """For each orientation that fits the table, a row of 4 or 16 numbers for each position."""
    if not table.rows:
        raise table.start.error(f"{table.name} has no matrix; add its rows, or remove the header")
    if any(label_of(cells[0]) for _, cells in table.rows):
        return {"columns": _labelled_rows(table)}
    labels = table.column_labels
    rows = table.rows
    width = Counter(len(cells) for _, cells in rows).most_common(1)[0][0]
    if labels or table.orientation == "rows":
        letters = len(labels or ALPHABET)
        values = _without_numbering(_numbers(rows, letters + (width == letters + 1)), letters)
        if values is None:
            raise rows[0][0].error(f"expected {letters} weights, found {width}")
        return {"rows": values[:, np.argsort(labels)] if labels else values}
    # Rows of all sorts of lengths are taken for a di-PWM if one of them could be.
    if width not in _LABELS and len(rows) not in _LABELS:
        width = next((len(cells) for _, cells in rows if len(cells) in _LABELS), width)
    grid = _numbers(rows, width)
    found = {}
    for orientation, values in zip(ORIENTATIONS, (grid, grid.T), strict=True):
        for letters in _LABELS:
            if (plain := _without_numbering(values, letters)) is not None:
                found[orientation] = plain
    if not found:
        raise rows[0][0].error(f"expected 16 weights (4 for a PWM), found {width}")
    # Position numbers are no accident, so they settle the orientation.
    return {key: values for key, values in found.items() if values.size < grid.size} or found


def _labelled_rows(table: Table) -> Floats:
    rows = table.rows
    if not label_of(rows[0][1][0]) and len(rows) - 1 in _LABELS:
        line, cells = rows[0]
        if _is_numbering(np.array(to_numbers(line, cells[1:]))[:, None], starts=(1, 2)):
            rows = rows[1:]
    labels = [label_of(cells[0]) or "" for _, cells in rows]
    expected = _LABELS[16 if max(map(len, labels)) == 2 else 4]
    if sorted(labels) != expected:
        problem = f"expected one row for each of {' '.join(expected)}, each with its label"
        raise rows[0][0].error(problem)
    rows = [(line, cells[1:]) for line, cells in rows]
    width = Counter(len(cells) for _, cells in rows).most_common(1)[0][0]
    return _numbers(rows, width)[np.argsort(labels)].T


def _numbers(rows: list[tuple[Line, list[str]]], width: int) -> Floats:
    values = []
    for line, cells in rows:
        values.append(to_numbers(line, cells))
        if len(cells) != width:
            raise line.error(f"expected {width} weights, found {len(cells)}; correct the row")
    return np.array(values)


def _without_numbering(values: Floats, letters: int) -> Floats | None:
    """The `letters` columns of numbers, after a column of position numbers if there is one."""
    if values.shape[1] == letters + 1 and _is_numbering(values):
        return values[:, 1:]
    return values if values.shape[1] == letters else None


def _is_numbering(values: Floats, starts: tuple[int, ...] = (0, 1)) -> bool:
    column = values[:, 0]
    return not len(column) or bool(column[0] in starts and (np.diff(column) == 1).all())
