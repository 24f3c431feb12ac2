"""From the lines of one matrix to its numbers, in each orientation that its labels allow."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from dipwm_index.errors import DataError
from dipwm_index.formats.motifs.cells import (
    LABELS,
    MatrixRow,
    is_number,
    is_numbering,
    label_of,
    places_of_labels,
    require_last_position,
    require_no_gap,
    split_cells,
    to_numbers,
    without_consensus,
)
from dipwm_index.formats.motifs.sections import Line, Readings
from dipwm_index.formats.motifs.weights import ORIENTATIONS, adds_up
from dipwm_index.kernels.arrays import Floats
from dipwm_index.motif.matrix import MAX_MOTIF_LENGTH

MAX_TITLE_LINES = 100
#: Up to here an error gives a motif's length; past it, the rest is left unread.
MAX_POSITIONS = 4 * MAX_MOTIF_LENGTH
#: As R and pandas name rows and columns: V1, X1, pos.1, Unnamed: 0.
_SERIAL_NAME = re.compile(r"(?:[VXP]|pos|position|col|row)[._]?\d+", re.IGNORECASE)
_LOST_LETTER = "expected weights, found position numbers; a letter's are missing"


def too_long(line: Line) -> DataError:
    problem = f"the matrix has over {MAX_POSITIONS} positions"
    return line.error(f"{problem}; a motif may have 2 to {MAX_MOTIF_LENGTH} letters")


def is_row(cells: list[str]) -> bool:
    """Mostly numbers, unlike a title with a year in it. It may still have a bad cell."""
    if _is_serial_heading(cells):
        return False
    numbers = sum(map(_has_digit if len(cells) > 3 else is_number, cells))
    labelled = len(cells) > 1 and bool(label_of(cells[0]))
    return 2 * (numbers + labelled) > len(cells) and numbers > 0


def read_grid(
    start: Line, lines: Iterable[Line], *, titled: bool = False, by_rows: bool = False
) -> Readings:
    """`titled` allows any text above the numbers; `by_rows`, only a row for each position."""
    heading, rows = _gather(lines, titled)
    if not rows:
        raise start.error("this motif has no matrix; add its rows, or remove it")
    rows = without_consensus(rows)
    if heading and not _is_serial_heading(heading[1]):
        return {"rows": _under_letters(heading, rows)}
    if heading:
        _require_order(heading)
        require_last_position(heading, sum(map(bool, map(_SERIAL_NAME.match, heading[1]))), rows)
    elif len(rows) - 1 in LABELS:
        numbers = np.array(list(filter(is_number, rows[0][1])), float)
        if len(numbers) > 1 and is_numbering(numbers):
            require_last_position(rows[0], len(numbers), rows[1:])
    if any(label_of(cells[0]) for _, cells in rows) and not by_rows:
        return {"columns": _beside_letters(rows)}
    named = all(_SERIAL_NAME.fullmatch(cells[0]) for _, cells in rows)
    if named or (heading and _width(rows) == len(heading[1]) + 1):
        require_no_gap(rows)
        rows = [(line, cells[1:]) for line, cells in rows]
    return _unlabelled(rows, by_rows)


def _gather(lines: Iterable[Line], titled: bool) -> tuple[MatrixRow | None, list[MatrixRow]]:
    heading, rows = None, list[MatrixRow]()
    for number, line in enumerate(lines):
        cells = split_cells(line)
        if max(len(rows), len(cells)) > MAX_POSITIONS and is_row(cells[:MAX_POSITIONS]):
            raise too_long(line)
        if not cells:
            continue
        if is_number(cells[0]) and is_number(cells[-1]):
            rows.append((line, cells))
        elif _is_letter_heading(cells) or _is_serial_heading(cells):
            if rows:
                raise line.error(
                    "found a heading below the numbers; if R wrapped the matrix, save it with "
                    'write.table; if another motif starts here, put a ">name" line above each'
                )
            heading = line, cells
        elif is_row(cells):
            rows.append((line, cells))
        elif rows or not titled or number > MAX_TITLE_LINES:
            to_numbers(line, cells)
    return heading, rows


def _is_letter_heading(cells: list[str]) -> bool:
    """Such as `pos A C G T`, also if it has lost a letter."""
    labels = sum(bool(label_of(cell)) for cell in cells)
    return labels > 1 and 2 * labels >= len(cells) - 2 and not any(map(is_number, cells[1:]))


def _is_serial_heading(cells: list[str]) -> bool:
    return len(cells) > 1 and all(map(_SERIAL_NAME.fullmatch, cells[1:]))


def _require_order(heading: MatrixRow) -> None:
    line, titles = heading
    numbers = [float(re.sub(r"\D", "", t)) for t in titles if _SERIAL_NAME.fullmatch(t)]
    if any(number != before + 1 for before, number in pairwise(numbers)):
        raise line.error("the columns' numbers are not in order; sort them, or is one missing?")


def _has_digit(cell: str) -> bool:
    return any(map(str.isdigit, cell))


def _width(rows: list[MatrixRow]) -> int:
    return Counter(len(cells) for _, cells in rows).most_common(1)[0][0]


def _under_letters(heading: MatrixRow, rows: list[MatrixRow]) -> Floats:
    line, titles = heading
    places = places_of_labels(line, titles, "the heading")
    first, width = min(places), _width(rows)
    if width == len(titles) + 1 and not first:
        shift = 1  # the column of row names has no title
    elif width == len(places) == max(places) + 1 - first and first:
        shift = -first  # the first title has no column, unless another column is lost
        if len(rows) > 1 and is_numbering(_numbers(rows, width)[:, 0]):
            raise rows[0][0].error(f"expected {width} weights after the position; one is missing")
    else:
        # R and pandas may put row numbers before a column of positions.
        shift = int(width == len(titles) + 1 and all(is_number(cells[-1]) for _, cells in rows))
        width = width if max(places) < width <= len(titles) + shift else len(titles)
    for line, cells in rows:
        if len(cells) != width:
            found = len(cells) - width + len(places)
            raise line.error(f"expected {len(places)} weights, found {found}; correct the row")
    if first + shift:
        require_no_gap(rows)
    values = np.array([to_numbers(at, [cells[p + shift] for p in places]) for at, cells in rows])
    if _lost_a_letter(values[:, np.argsort(places)]):
        raise rows[0][0].error(_LOST_LETTER)
    return values


def _beside_letters(rows: list[MatrixRow]) -> Floats:
    line, cells = rows[0]
    # Above the letters may stand position numbers, with or without a title before them.
    if not label_of(cells[0]) and len(rows) - 1 in LABELS:
        numbers = to_numbers(line, cells[not is_number(cells[0]) :])
        rows = rows[is_numbering(np.array(numbers)) :]
    places = places_of_labels(rows[0][0], [cells[0] for _, cells in rows], "the first column")
    if len(rows) > len(places):
        line = next(line for place, (line, _) in enumerate(rows) if place not in places)
        raise line.error("expected a row that starts with its letter; label or remove it")
    rows = [(line, cells[1:]) for line, cells in rows]
    return _numbers(rows, _width(rows))[places].T


def _unlabelled(rows: list[MatrixRow], by_rows: bool) -> Readings:
    width = _width(rows)
    # pandas numbers the columns, and leaves the cell above the row numbers empty.
    if (
        len(rows) > 2
        and len(rows[0][1]) == width - 1
        and is_numbering(_numbers(rows[:1], width - 1)[0])
    ):
        require_no_gap(rows[1:])
        rows, width = [(line, cells[1:]) for line, cells in rows[1:]], width - 1
    # Rows of all sorts of lengths are taken for a di-PWM if one of them could be.
    if width not in LABELS and (by_rows or len(rows) not in LABELS):
        width = next((len(cells) for _, cells in rows if len(cells) in LABELS), width)
    return orientations_of(_numbers(rows, width), rows[0][0], by_rows=by_rows)


def orientations_of(grid: Floats, first_row: Line, *, by_rows: bool = False) -> Readings:
    found, numbered = {}, {}
    for orientation, values in zip(
        ORIENTATIONS, [grid] if by_rows else [grid, grid.T], strict=False
    ):
        if values.shape[1] in LABELS:
            found[orientation] = values[_opens_with_letter_numbers(values) :]
        elif values.shape[1] - 1 in LABELS and is_numbering(values[:, 0]):
            numbered[orientation] = values[:, 1:]
    if not found and not numbered:
        raise first_row.error(f"expected 16 weights (4 for a PWM), found {grid.shape[1]}")
    # Position numbers are no accident, unless only as counts they make the sums alike.
    if numbered and (any(map(adds_up, numbered.values())) or not any(map(adds_up, found.values()))):
        return numbered
    found = {key: values for key, values in found.items() if not _lost_a_letter(values)}
    if not found:
        raise first_row.error(_LOST_LETTER)
    return found


def _opens_with_letter_numbers(values: Floats) -> bool:
    """Whether the first position is really the letters' numbers, as R and pandas add them."""
    if len(values) < 3 or not is_numbering(values[0]):
        return False
    fractions = (values[1:] != values[1:].round()).any(axis=1)
    return not adds_up(values) and (bool(fractions.all()) or adds_up(values[1:]))


def _lost_a_letter(values: Floats) -> bool:
    return len(values) > 3 and is_numbering(values[:, 0]) and not adds_up(values)


def _numbers(rows: list[MatrixRow], width: int) -> Floats:
    values = []
    for line, cells in rows:
        values.append(to_numbers(line, cells))
        if len(cells) != width:
            raise line.error(f"expected {width} weights, found {len(cells)}; correct the row")
    return np.array(values)
