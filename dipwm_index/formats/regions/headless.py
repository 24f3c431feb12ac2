"""Regions with no heading, which their cells give away: BED, GFF, SAF and lists of places."""

import re
from dataclasses import replace
from functools import partial
from operator import itemgetter

from dipwm_index.formats.regions.layout import (
    NO_SUMMITS,
    STRAND_CELLS,
    STRAND_SIGNS,
    RegionLayout,
    RegionRow,
    RowError,
    column,
    either,
    homer_strand,
    is_name,
    is_number,
    offset_in,
    position,
)

BED = RegionLayout(
    expected="a name, a start and an end, as in BED",
    cells=itemgetter(0, 1, 2),
    origin=0,
    name=column(3),
    strand=column(5),
)
#: Picard's and GATK's, under a header of `@` lines.
INTERVAL_LIST = replace(BED, origin=1, name=column(4), strand=column(3))
#: GFF3 may end with the sequences. A newline is far quicker to search for than `^` is.
GFF_SEQUENCES = re.compile(r'\n"?##FASTA\b', re.IGNORECASE)
_NAME_KEYS = ("name", "id", "genename", "geneid", "transcriptid")
#: Each attribute is matched whole, so that no key is found inside a value.
_GFF3_ATTRIBUTE = re.compile(r'(?:^|;)[\s"]*([^\s;="]+)=[\\"]*([^;"\\]*)')
_GTF_ATTRIBUTE = re.compile(r'(\w+)[ ;]+(?:\\?"+([^"\\]*)\\?"*|([^;"]+))')
_ESCAPES = re.compile(r"(?:%[0-9A-Fa-f]{2})+")
NAMED = RegionLayout(
    expected="a name, a sequence, a start and an end, as in SAF",
    cells=itemgetter(1, 2, 3),
    origin=1,
    name=column(0),
    strand=homer_strand(4),
)
_CHROMOSOME = re.compile(r"chr[^\W_]+|[XY]|MT", re.IGNORECASE)
_CHROMOSOME_NUMBERS = range(1, 100)
_MAX_NAME_WORDS = 20
_FEW_ROWS = 10
#: R quotes names and no numbers, so here the second cell is no start.
_TWO_QUOTED = re.compile(r'"[^"]*"\W"[^"]*"\W-?\d')
# After a start with no thousands separator, a comma is the end of the cell.
_PLACE = re.compile(
    r"""([^\s,;"']+):[ ]?(?!\d{4,}\D+\d+,)(-?[\d,]+)[ ]?(?:[-\u2013]|\.\.)[ ]?([\d,]*\d)
        (?::[-+*.]|\([-+.]?\))?[,;]*""",
    re.VERBOSE,
)
_JOINED_PLACE = re.compile(r"""([^\s,;"']+)[-_:](0|[1-9]\d{0,11})[-_:]([1-9]\d{0,11})""")


def as_bed(rows: list[RegionRow]) -> RegionLayout | None:
    """BED and its kin, narrowPeak among them; or a table that starts like it, but is 1-based."""
    if not BED.place(first := rows[0]):
        return None
    # A GRanges table without its heading has the width and the strand next.
    if column(4)(first) in ("+", "-", "*") and BED.origin_by_width(rows, column(3)) == 1:
        return replace(BED, origin=1, name=column(5), strand=column(4))
    if _is_narrow_peak(rows):
        return replace(BED, summit=narrow_peak_summit)
    if len(first) >= 6 and all(map(is_number, first[3:5])) and _PLACE.fullmatch(first[5]):
        return replace(BED, summit=_seacr_summit, strand=column(None))
    place = _strand_column(rows, usual=5)
    return BED if place == 5 else replace(BED, strand=column(place))


def _strand_column(rows: list[RegionRow], usual: int | None = None) -> int | None:
    """Where the format has it, if that is plausible; else the first column of + and -."""
    cells = [column(usual)(row).lower() for row in rows]
    signs = [STRAND_SIGNS.get(cell) for cell in cells]
    if "+" in cells or -1 in signs:
        return usual if 2 * signs.count(None) <= len(signs) else None
    for place in range(1, len(rows[0])):
        if (held := set(map(column(place), rows))) <= set(STRAND_CELLS) and held & {"+", "-"}:
            return place
    return None if None in signs or "0" in cells else usual


def narrow_peak_summit(row: RegionRow) -> int | None:
    return offset_in(column(9)(row))


def _is_narrow_peak(rows: list[RegionRow]) -> bool:
    """Other callers have a fold change or a count in the tenth column."""
    first = rows[0]
    if len(first) < 10 or first[5] not in STRAND_CELLS or _has_blocks(first):
        return False
    if not all(is_number(cell) or not is_name(cell) for cell in first[6:9]):
        return False
    if is_number(first[3]) and not first[3].isdigit():  # epic2's p-value
        return False
    places = [(BED.place(row), column(9)(row)) for row in rows]
    offsets = [
        (position(cell), place[2] - place[1])
        for place, cell in places
        if place and cell not in NO_SUMMITS
    ]
    fitting = sum(offset is not None and -1 <= offset <= length for offset, length in offsets)
    if 2 * fitting >= len(offsets):
        return True
    # With few rows, a fault in a narrowPeak must not pass for another format.
    fractions = any(is_number(cell) and position(cell) is None for _, cell in places)
    return len(first) == 10 and len(rows) < _FEW_ROWS and is_name(first[3]) and not fractions


def _seacr_summit(row: RegionRow) -> int | None:
    """The middle of the stretch of the highest signal, which counts as the row does."""
    place, highest = BED.place(row), _PLACE.fullmatch(column(5)(row))
    first, end = map(position, highest.group(2, 3)) if highest else (None, None)
    if place is None or first is None or end is None:
        raise RowError("expected SEACR's summit, such as chr1:22-25, in column 6; correct it")
    return (first + end) // 2 - place[1]


def _has_blocks(row: RegionRow) -> bool:
    """In BED12 and gappedPeak, the tenth column counts the items of the next two."""
    counts = [len(cell.rstrip(",").split(",")) for cell in row[10:12]]
    return counts == [position(row[9])] * 2 and None not in map(position, row[6:8])


def _gff_attributes(row: RegionRow) -> dict[str, str]:
    # A spreadsheet may have cut the attributes into cells.
    text = ";".join(row[8:])
    pattern = _GFF3_ATTRIBUTE if _GFF3_ATTRIBUTE.match(text) else _GTF_ATTRIBUTE
    pairs = pattern.findall(text)[::-1]
    values = {key.lower().replace("_", ""): "".join(value) for key, *value in pairs}
    return {key: _unescaped(value) for key, value in values.items()} if "%" in text else values


def _gff_name(row: RegionRow) -> str:
    values = _gff_attributes(row)
    return next(filter(is_name, (values.get(key, "") for key in _NAME_KEYS)), "")


def _gff_cells(row: RegionRow) -> tuple[str, ...]:
    return _unescaped(row[0]), row[3], row[4]


def _unescaped(text: str) -> str:
    return _ESCAPES.sub(
        lambda m: bytes.fromhex(m[0].replace("%", "")).decode(errors="replace"), text
    )


GFF = RegionLayout(
    expected="a start and an end in columns 4 and 5, as in GFF",
    cells=_gff_cells,
    origin=1,
    name=_gff_name,
    strand=column(6),
    feature=column(2),
    fields=_gff_attributes,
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
    if {*map(column(4), rows)} <= strands:
        return NAMED
    return replace(NAMED, origin=None, strand=column(_strand_column(rows, usual=4)))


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
    """`chr20:1,000-2,000`, as samtools and genome browsers write it; or as Signac and Cicero do."""
    first = rows[0]
    for pattern in _PLACE, _JOINED_PLACE:
        place = next((n for n, cell in enumerate(first) if pattern.fullmatch(cell)), None)
        if place is None:
            continue
        # A date in a title, or a sample's name, may look like the latter.
        alike = sum(bool(pattern.match(column(place)(row))) for row in rows)
        if pattern is _PLACE or 2 * alike > len(rows):
            texts = ((n, cell) for n, cell in enumerate(first) if not pattern.fullmatch(cell))
            names = (n for n, cell in texts if any(map(str.isalpha, cell)) and not is_number(cell))
            return RegionLayout(
                expected="a region such as chr20:1,000-2,000",
                cells=partial(_cells, pattern, place),
                origin=1,
                name=column(next(names, None)),
                strand=partial(_strand_of_place, place, _strand_column(rows)),
            )
    return None


def _strand_of_place(place: int, strands: int | None, row: RegionRow) -> str:
    """As in `chr1:5-9:-` or `chr1:5-9(-)`, or else in a column of its own."""
    marked = re.search(r"[:(]([-+])\)?[,;]*$", row[place])
    return marked[1] if marked else column(strands)(row)


def _cells(pattern: re.Pattern[str], place: int, row: RegionRow) -> tuple[str, ...]:
    """Where R has made a row's name unique by more digits, another cell has the region itself."""
    matches = list(filter(None, map(pattern.fullmatch, row)))
    match = min(matches, key=lambda found: len(found[0]), default=None)
    if match and not all(other[0].startswith(match[0]) for other in matches):
        raise RowError("found two regions; put each on a line of its own")
    return match.groups() if match and row[place].startswith(match[0]) else ("", "", "")
