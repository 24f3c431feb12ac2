"""Regions with no heading, which their cells give away: BED, GFF, SAF and lists of places."""

import re
from dataclasses import replace
from functools import partial
from operator import itemgetter

from dipwm_index.formats.regions.layout import (
    STRAND_CELLS,
    RegionLayout,
    RegionRow,
    RowError,
    column,
    either,
    offset_in,
    position,
)

BED = RegionLayout(
    expected="a name, a start and an end, as in BED",
    cells=itemgetter(0, 1, 2),
    origin=0,
    name=column(3),
)
#: Picard's and GATK's, under a header of `@` lines.
INTERVAL_LIST = replace(BED, origin=1, name=column(4))
_NAME_KEYS = ("name", "id", "gene_name", "gene_id", "transcript_id")
_ATTRIBUTE = re.compile(rf'(?<!\w)({"|".join(_NAME_KEYS)})[= ;][\\"]*([^;"\\]+)', re.IGNORECASE)
_ESCAPES = re.compile(r"(?:%[0-9A-Fa-f]{2})+")
NAMED = RegionLayout(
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
# After a start with no thousands separator, a comma is the end of the cell.
_PLACE = re.compile(
    r"""([^\s,;"']+):[ ]?(?!\d{4,}\D+\d+,)(-?[\d,]+)[ ]?(?:[-\u2013]|\.\.)[ ]?([\d,]*\d)
        (?::[-+*.]|\([-+.]?\))?[,;]*""",
    re.VERBOSE,
)


def as_bed(rows: list[RegionRow]) -> RegionLayout | None:
    """BED and its kin, narrowPeak among them; or a table that starts like it, but is 1-based."""
    if not BED.place(first := rows[0]):
        return None
    # A GRanges table without its heading has the width and the strand next.
    if column(4)(first) in ("+", "-", "*") and BED.origin_by_width(rows, column(3)) == 1:
        return replace(BED, origin=1, name=column(5))
    if len(first) >= 10 and first[5] in STRAND_CELLS and not _has_blocks(first):
        return replace(BED, summit=lambda row: offset_in(column(9)(row)))
    return BED


def _has_blocks(row: RegionRow) -> bool:
    """In BED12 and gappedPeak, the tenth column counts the items of the next two."""
    counts = [len(cell.rstrip(",").split(",")) for cell in row[10:12]]
    return counts == [position(row[9])] * 2 and None not in map(position, row[6:8])


def _gff_name(row: RegionRow) -> str:
    # A spreadsheet may have cut the attributes into cells.
    values = {key.lower(): value for key, value in _ATTRIBUTE.findall(";".join(row[8:]))}
    name = next((values[key] for key in _NAME_KEYS if key in values), "")
    return _ESCAPES.sub(
        lambda m: bytes.fromhex(m[0].replace("%", "")).decode(errors="replace"), name
    )


GFF = RegionLayout(
    expected="a start and an end in columns 4 and 5, as in GFF",
    cells=itemgetter(0, 3, 4),
    origin=1,
    name=_gff_name,
)


def as_gff(rows: list[RegionRow]) -> RegionLayout | None:
    """GFF and GTF. Every feature is a region."""
    first = rows[0]
    typed = len(first) >= 7 and first[6] in (*STRAND_CELLS, "?") and not first[2].isdigit()
    return GFF if typed and GFF.place(first) else None


def as_named(rows: list[RegionRow]) -> RegionLayout | None:
    """Rows that start with the region's name: SAF and HOMER's peaks."""
    if not NAMED.place(rows[0]):
        return None
    # HOMER also writes strands as 0 and 1.
    strands = {*STRAND_CELLS, *("" if rows[0][1].isdigit() else "01")}
    return NAMED if {*map(column(4), rows)} <= strands else replace(NAMED, origin=None)


def is_numbered(rows: list[RegionRow]) -> bool:
    return all(column(0)(row).isdigit() for row in rows)


def opens_with_names(rows: list[RegionRow], text: str, *, likely: bool = False) -> bool:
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


def require_one_reading(layout: RegionLayout, row: RegionRow, spare: int) -> None:
    """Where spaces set off the columns, the `spare` cells of a long row may be part of a name."""
    if _CHROMOSOME.fullmatch(layout.cells(row)[0]):
        return
    for shifted in (row[n:] for n in range(1, min(spare, _MAX_NAME_WORDS) + 1)):
        if layout.fits([shifted]) and position(layout.cells(shifted)[0]) in _CHROMOSOME_NUMBERS:
            cure = "if a name has a space, put it in quotes, or save the table with tabs"
            raise either(layout.cells(row), layout.cells(shifted), cure)


def as_list(rows: list[RegionRow]) -> RegionLayout | None:
    """`chr20:1,000-2,000`, as samtools, genome browsers and R write regions."""
    first = rows[0]
    place = next((n for n, cell in enumerate(first) if _PLACE.fullmatch(cell)), None)
    if place is None:
        return None
    names = (n for n, cell in enumerate(first) if n != place and any(map(str.isalpha, cell)))
    return RegionLayout(
        expected="a region such as chr20:1,000-2,000",
        cells=partial(_cells, place),
        origin=1,
        name=column(next(names, None)),
    )


def _cells(place: int, row: RegionRow) -> tuple[str, ...]:
    if not (match := _PLACE.fullmatch(row[place])):
        return "", "", ""
    if any(cell != match[0] and _PLACE.fullmatch(cell) for cell in row):
        raise RowError("found two regions; put each on a line of its own")
    return match.groups()
