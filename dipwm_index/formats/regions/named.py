"""Rows that start with the region's name: SAF and HOMER's peaks, without their headings."""

import re
from dataclasses import replace
from operator import itemgetter

from dipwm_index.formats.regions.layout import STRANDS, Layout, Row, column, either, position

NAMED = Layout(
    expected="a name, a sequence, a start and an end, as in SAF",
    cells=itemgetter(1, 2, 3),
    origin=1,
    name=column(0),
)
_CHROMOSOME = re.compile(r"chr[^\W_]+|[XY]|MT", re.IGNORECASE)
_CHROMOSOME_NUMBERS = range(1, 100)
_MAX_NAME_WORDS = 20
#: R quotes names and no numbers, so here the second cell is no start.
_TWO_QUOTED = re.compile(r'"[^"]*"\W"[^"]*"\W-?\d')


def recognise(rows: list[Row]) -> Layout | None:
    if not NAMED.place(rows[0]):
        return None
    # HOMER also writes strands as 0 and 1.
    strands = {*STRANDS, *("" if rows[0][1].isdigit() else "01")}
    return NAMED if {*map(column(4), rows)} <= strands else replace(NAMED, origin=None)


def is_numbered(rows: list[Row]) -> bool:
    return all(column(0)(row).isdigit() for row in rows)


def opens_with_names(rows: list[Row], text: str, *, likely: bool = False) -> bool:
    """Whether `7 2 41 70` is on sequence 2, and no BED line on 7. `text` is the first row's.

    BED wins unless something speaks against it, as `likely` says that the heading does.
    """
    firsts, seconds = list(map(column(0), rows)), list(map(position, map(column(1), rows)))
    if _CHROMOSOME.fullmatch(firsts[0]) or not NAMED.fits(rows):
        return False
    if None in seconds or _TWO_QUOTED.match(text):
        return True
    if len(set(firsts)) < len(rows) or any(n not in _CHROMOSOME_NUMBERS for n in seconds):
        return False
    stranded = column(4)(rows[0]) in ("+", "-")
    counted = len(rows) > 1 and firsts == [str(n + 1) for n in range(len(rows))]
    if not (likely or stranded or counted):
        return False
    if not firsts[0].isdigit() or (likely and counted):
        return True
    raise either(rows[0][:3], rows[0][1:4])


def require_one_reading(layout: Layout, row: Row, spare: int) -> None:
    """Where spaces set off the columns, the `spare` cells of a long row may be part of a name."""
    if _CHROMOSOME.fullmatch(layout.cells(row)[0]):
        return
    for shifted in (row[n:] for n in range(1, min(spare, _MAX_NAME_WORDS) + 1)):
        if layout.fits([shifted]) and position(layout.cells(shifted)[0]) in _CHROMOSOME_NUMBERS:
            cure = "if a name has a space, put it in quotes, or save the table with tabs"
            raise either(layout.cells(row), layout.cells(shifted), cure)
