"""Tables whose heading names the columns: those of MACS, HOMER, SAF, GRanges, DiffBind and more."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from operator import itemgetter

from dipwm_index.formats.delimited import column_key, find_column
from dipwm_index.formats.regions.layout import (
    RegionLayout,
    RegionRow,
    RowError,
    column,
    homer_strand,
    offset_in,
    position,
)

_SEQUENCE = (
    "seqnames chr chrom chromosome seqname seqid sequencename contig scaffold space genoname "
    "chromosomename chromosomescaffoldname chrname sequence"
)
_NAME = (
    "name peakid peakname peak regionid regionname region id intervalid geneid genename "
    "gene symbol genestableid label"
)
_FEATURES = "gene", "transcript", "mrna", "exon"
_WIDTH = "width length size len"
_MAYBE_SUMMIT = re.compile(r"summit|peak$|offset|point|max|centre|center|blockcount|10$")
_ENDS = {"start": ("end", "stop"), "begin": ("end", "stop"), "from": ("to",)}
#: Titles that only the tables of one convention have, with its first position.
_ORIGINS = {
    **dict.fromkeys(("chromstart", "txstart", "genostart"), 0),
    **dict.fromkeys(("abssummit", "pileup"), 1),  # MACS
    "seqnames": 1,  # GRanges
    "conc": 1,  # DiffBind
    **dict.fromkeys(("seqid", "attributes"), 1),  # GFF, also as bioframe reads it
    "matchedsequence": 1,  # FIMO
    **dict.fromkeys(("chromosomename", "chromosomescaffoldname"), 1),  # BioMart
}
#: The first titles of SAF and of HOMER's tables.
_ONE_BASED_STARTS = [[first, "chr", "start", "end"] for first in ("geneid", "peakid", "homer")]
#: HOMER puts its command in the first title, and R an X in place of a `#`.
_COMMAND, _R_PREFIX = re.compile(r"\(cmd\s*=", re.IGNORECASE), re.compile(r"^X\.(?=\w)")


def heading_keys(cells: RegionRow) -> list[str] | None:
    """The titles in a form to compare, if they are those of a table of regions."""
    keys = ["homer" if _COMMAND.search(c) else column_key(_R_PREFIX.sub("", c)) for c in cells]
    return keys if _start_and_end(keys) or _has_no_end(keys) else None


def names_sequence(keys: list[str]) -> bool:
    """If not, the line may be a title that happens to have the words start and end."""
    return _sequence(keys) is not None


def is_unlike_bed(titles: RegionRow) -> bool:
    """Whether these name a sequence, a start or an end in another column than BED has it."""
    keys = list(map(column_key, titles))
    places = _sequence(keys), find_column(keys, "start"), find_column(keys, "end stop")
    return len(keys) > 2 and any(place not in (None, n) for n, place in enumerate(places))


def rules_out_summit(titles: RegionRow) -> bool:
    """Whether the tenth column has a title that no summit would have."""
    return len(titles) >= 10 and not _MAYBE_SUMMIT.search(column_key(titles[9]))


def recognise(keys: list[str], rows: list[RegionRow]) -> RegionLayout | None:
    if not (ends := _start_and_end(keys)):
        raise RowError('the heading has a start and a length, but no end; add a column "end"')
    start, end = ends
    sequence = _sequence(keys)
    layout = RegionLayout(
        expected="a sequence, a start and an end under their titles",
        cells=itemgetter(max(0, start - 1) if sequence is None else sequence, start, end),
        origin=None,
    )
    if not layout.place(rows[0]) or (sequence is None and not start):
        return None
    origin = layout.origin_by_width(rows, column(find_column(keys, _WIDTH)))
    origin = _origin_by_titles(keys) if origin is None else origin
    strand = find_column(keys, "strand strands genestrand orientation")
    is_homers = any(keys[n] in ("peakid", "homer") for n in (0, 1))
    feature = column(find_column(keys, "feature type featuretype"))
    is_annotation = any(feature(row).lower() in _FEATURES for row in rows)
    return replace(
        layout,
        origin=origin,
        strand=(homer_strand if is_homers else column)(strand),
        feature=feature if is_annotation else None,
        fields=lambda row: dict(zip(keys, row, strict=False)),
        name=column(_name(keys, rows[0], sequence)),
        summit=_summit(keys, rows, layout, origin or 0),
    )


def _sequence(keys: list[str]) -> int | None:
    named = find_column(keys, _SEQUENCE)
    alike = (n for n, key in enumerate(keys) if re.fullmatch(r"\w*chr(om(osome)?)?\d?", key))
    return next(alike, None) if named is None else named


def _start_and_end(keys: list[str]) -> tuple[int, int] | None:
    """`start` and `end` themselves, or else the first such pair as `peak_start` and `peak_end`."""
    pairs = [
        (key not in _ENDS, place, keys.index(key.replace(start, end)))
        for place, key in enumerate(keys[:100])
        for start, ends in _ENDS.items()
        for end in ends
        if start in key and key.replace(start, end) in keys
    ]
    return min(pairs)[1:] if pairs else None


def _has_no_end(keys: list[str]) -> bool:
    return keys[1:2] == ["start"] and find_column(keys[2:3], _WIDTH) is not None


def _origin_by_titles(keys: list[str]) -> int | None:
    if any(keys[first : first + 4] in _ONE_BASED_STARTS for first in (0, 1)):
        return 1
    return next((origin for title, origin in _ORIGINS.items() if title in keys), None)


def _name(keys: list[str], row: RegionRow, sequence: int | None) -> int | None:
    # In a narrowPeak's heading `peak` is the summit, and R's row names may be mere numbers.
    for key in ("homer", *_NAME.split(), ""):
        place = keys.index(key) if key in keys else None
        numbered = key in ("peak", "") and position(column(place)(row)) is not None
        if place not in (None, sequence) and not numbered:
            return place
    return None


def _summit(
    keys: list[str], rows: list[RegionRow], layout: RegionLayout, origin: int
) -> Callable[[RegionRow], int | None] | None:
    place = find_column(keys, "abssummit summit peaksummit summitposition summitpos")
    if place is None:
        offset = column(find_column(keys, "peak summitoffset peakoffset pointsource"))
        return None if position(offset(rows[0])) is None else lambda r: offset_in(offset(r))

    def measured(row: RegionRow, *, absolute: bool) -> int | None:
        summit, ends = offset_in(column(place)(row)), layout.place(row)
        # MACS 1 counts from the peak's start, and from 1.
        return summit - (ends[1] if absolute else origin) if summit is not None and ends else None

    absolute, relative = partial(measured, absolute=True), partial(measured, absolute=False)
    if keys[place] == "abssummit":
        return absolute
    numbers = [row for row in rows if position(column(place)(row)) is not None]
    if not all(_lies_inside(relative(row), layout, row) for row in numbers):
        return absolute
    if not all(_lies_inside(absolute(row), layout, row) for row in numbers):
        return relative
    return absolute if all(absolute(row) == relative(row) for row in numbers) else _either


def _lies_inside(offset: int | None, layout: RegionLayout, row: RegionRow) -> bool:
    ends = layout.place(row)
    return offset is None or not ends or 0 <= offset <= ends[2] - ends[1]


def _either(_: RegionRow) -> int | None:
    raise RowError(
        "the summit may count from the sequence's start or from the region's; "
        'title its column "abs_summit" or "summit_offset"'
    )
