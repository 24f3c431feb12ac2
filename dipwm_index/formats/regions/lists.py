"""Lists of `chr20:1,000-2,000`, as samtools, genome browsers and R write regions."""

import re
from functools import partial

from dipwm_index.formats.regions.layout import Layout, Row, RowError, column

# After a start with no thousands separator, a comma is the end of the cell.
_PLACE = re.compile(
    r"""([^\s,;"']+):[ ]?(?!\d{4,}\D+\d+,)(-?[\d,]+)[ ]?(?:[-\u2013]|\.\.)[ ]?([\d,]*\d)
        (?::[-+*.]|\([-+.]?\))?[,;]*""",
    re.VERBOSE,
)


def recognise(rows: list[Row]) -> Layout | None:
    first = rows[0]
    place = next((n for n, cell in enumerate(first) if _PLACE.fullmatch(cell)), None)
    if place is None:
        return None
    names = (n for n, cell in enumerate(first) if n != place and any(map(str.isalpha, cell)))
    return Layout(
        expected="a region such as chr20:1,000-2,000",
        cells=partial(_cells, place),
        origin=1,
        name=column(next(names, None)),
    )


def _cells(place: int, row: Row) -> tuple[str, ...]:
    if not (match := _PLACE.fullmatch(row[place])):
        return "", "", ""
    if any(cell != match[0] and _PLACE.fullmatch(cell) for cell in row):
        raise RowError("found two regions; put each on a line of its own")
    return match.groups()
