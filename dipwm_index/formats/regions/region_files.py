"""Read a file of regions."""

import re

from dipwm_index.errors import bad_line, notice, require_choice, some_of
from dipwm_index.formats.delimited import (
    SEPARATORS,
    NumberedLine,
    filled_lines,
    one_word,
    split_row,
)
from dipwm_index.formats.regions.bed_fast import read_bed_fast
from dipwm_index.formats.regions.find_layout import RegionTable, find_table
from dipwm_index.formats.regions.headless import require_one_reading
from dipwm_index.formats.regions.layout import RegionRow, RowError, is_name
from dipwm_index.formats.regions.regions import Region, Regions, window
from dipwm_index.formats.streams import MAX_NAME, Source, read_whole, source_name, whole_text

MAX_REGION_BYTES = 256 << 20
COORDINATES = ("0-based", "1-based")

_MAX_LINE = 1 << 20
#: GFF3 may end with the sequences.
_SEQUENCES = re.compile(r"\n##FASTA\b", re.IGNORECASE)
_GROUPED_BY_POINTS = re.compile(r"(?<![\w.])\d{1,3}(\.\d{3})+(?![\w.])")


def read_regions(
    source: Source, *, coordinates: str | None = None, width: int | None = None, named: bool = False
) -> Regions:
    """Each region, or `width` letters around its summit or middle.

    A label is `sequence:start-end` as the file has it; with `named`, the region's name if any.
    """
    if coordinates is not None:
        require_choice("coordinates", coordinates, COORDINATES)
    name = source_name(source)
    content = whole_text(read_whole(source, MAX_REGION_BYTES), name).replace("\ufeff", "")
    if coordinates != "1-based" and (
        tidy := read_bed_fast(content, name, width=width, named=named)
    ):
        return tidy
    table, lines = find_table(_lines_of(content, name), name)
    origin = table.layout.origin if coordinates is None else COORDINATES.index(coordinates)
    regions, early = [], []
    for number, text in lines:
        try:
            row, (sequence, first, end) = _read_row(table, text)
            start, label = first - (origin or 0), f"{sequence}:{first}-{end}"
            if start > end:
                raise RowError(f"the start {first} is after the end {end}; swap them")
            if width:
                start, end = window(start + _centre(table, row, end - start), width)
            elif start < 0:
                early.append(label)
                start, end = 0, max(0, end)
            if named:
                label = _name(table, row) or label
        except RowError as error:
            raise bad_line(name, number, str(error)) from error
        regions.append(Region(sequence.encode(), start, end, label.encode()))
    if origin is None:
        notice(
            f"{name}: took the starts for 0-based, as in BED, since the table does not say; "
            "if the first letter is number 1, pass `coordinates='1-based'`"
        )
    if early:
        cure = "; if the table is 0-based, pass `coordinates='0-based'`" if origin else ""
        notice(f"{name}: cut what starts before the first letter: {some_of(early)}{cure}")
    return Regions.of(regions)


def _lines_of(text: str, name: str) -> list[NumberedLine]:
    lines = filled_lines(_SEQUENCES.split(text, 1)[0])
    for number, line in lines:
        if len(line) > _MAX_LINE:
            raise bad_line(name, number, f"over {_MAX_LINE:,} characters; is this the right file?")
    return lines


def _read_row(table: RegionTable, text: str) -> tuple[RegionRow, tuple[str, int, int]]:
    row = split_row(text, table.separator)[table.skip :]
    if place := table.layout.place(row):
        if table.width and len(row) > table.width:
            require_one_reading(table.layout, row, len(row) - table.width)
        return row, place
    # A line that was added by hand may have another separator than the rest.
    for separator in SEPARATORS if len(row) < 3 or " " in row[0] else ():
        if place := table.layout.place(other := split_row(text, separator)[table.skip :]):
            return other, place
    problem = f"expected {table.layout.expected}; found {text.strip()[:60]!r}"
    grouped = _GROUPED_BY_POINTS.search(" ".join(row[:5]))
    raise RowError(f"{problem}; save it without thousands separators" if grouped else problem)


def _centre(table: RegionTable, row: RegionRow, length: int) -> int:
    summit = table.layout.summit(row) if table.layout.summit else None
    if summit is not None and not 0 <= summit <= length:
        raise RowError("the summit lies outside the region; correct it, or remove its column")
    return length // 2 if summit is None else summit


def _name(table: RegionTable, row: RegionRow) -> str:
    name = one_word(table.layout.name(row))
    if len(name) > MAX_NAME:
        raise RowError(f"a name is over {MAX_NAME:,} characters; shorten it")
    return name if is_name(name) else ""
