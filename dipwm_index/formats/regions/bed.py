"""BED and its kin, narrowPeak among them; and two tables that start like it, but are 1-based."""

from dataclasses import replace
from operator import itemgetter

from dipwm_index.formats.regions.layout import STRANDS, Layout, Row, column, offset_in, position

BED = Layout(
    expected="a name, a start and an end, as in BED",
    cells=itemgetter(0, 1, 2),
    origin=0,
    name=column(3),
)
#: Picard's and GATK's, under a header of `@` lines.
INTERVAL_LIST = replace(BED, origin=1, name=column(4))


def recognise(rows: list[Row]) -> Layout | None:
    if not BED.place(first := rows[0]):
        return None
    # A GRanges table without its heading has the width and the strand next.
    if column(4)(first) in ("+", "-", "*") and BED.origin_by_width(rows, column(3)) == 1:
        return replace(BED, origin=1, name=column(5))
    if len(first) >= 10 and first[5] in STRANDS and not _has_blocks(first):
        return replace(BED, summit=lambda row: offset_in(column(9)(row)))
    return BED


def _has_blocks(row: Row) -> bool:
    """In BED12 and gappedPeak, the tenth column counts the items of the next two."""
    counts = [len(cell.rstrip(",").split(",")) for cell in row[10:12]]
    return counts == [position(row[9])] * 2 and None not in map(position, row[6:8])
