"""Read a file of regions."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice

from dipwm_index.errors import DataError, bad_line, muted_notices, notice, require_choice, some_of
from dipwm_index.formats.data_frames import FrameText
from dipwm_index.formats.delimited import (
    FILLER,
    SEPARATORS,
    NumberedLine,
    filled_lines,
    one_word,
    split_row,
)
from dipwm_index.formats.regions.annotations import Feature, gene_names, genes_of, may_be_genes
from dipwm_index.formats.regions.bed_fast import read_bed_fast
from dipwm_index.formats.regions.find_layout import SAMPLE_ROWS, RegionTable, find_table, is_comment
from dipwm_index.formats.regions.headless import GFF, GFF_SEQUENCES, require_one_reading
from dipwm_index.formats.regions.layout import STRAND_SIGNS, RegionRow, RowError, is_name
from dipwm_index.formats.regions.regions import Region, Regions, window
from dipwm_index.formats.streams import (
    MAX_NAME,
    NamedText,
    Source,
    decode,
    file_path,
    limited_blocks,
    peek,
    read_blocks,
    read_whole,
    source_name,
    split_lines,
    text_blocks,
    whole_text,
)

MAX_REGION_BYTES = 256 << 20
COORDINATES = ("0-based", "1-based")

_MAX_LINE = 1 << 20
_GROUPED_BY_POINTS = re.compile(r"(?<![\w.])\d{1,3}(\.\d{3})+(?![\w.])")


def read_regions(
    source: Source,
    *,
    coordinates: str | None = None,
    width: int | None = None,
    named: bool = False,
    stranded: bool = False,
    genes: bool = False,
) -> Regions:
    """Each region, or `width` letters around its summit or middle.

    A label is `sequence:start-end` as the file has it; with `named`, the region's name if any.
    Only with `stranded` must the strands be sound. With `genes`, each region has its names, and
    of an annotation only the genes count.
    """
    if coordinates is not None:
        require_choice("coordinates", coordinates, COORDINATES)
    name, found = source_name(source), None
    # As bioframe and pyranges have it.
    usual_origin = 0 if isinstance(source, FrameText) else None
    if genes:
        head, source = peek(source)
        found = _streamed_gff(head, source)
    if not found:
        if not ((path := file_path(source)) and path.is_file()):
            source = NamedText(name, read_whole(source, MAX_REGION_BYTES))
        if coordinates != "1-based" and not genes:
            blocks = text_blocks(limited_blocks(source, MAX_REGION_BYTES), name)
            if tidy := read_bed_fast(blocks, name, width=width, named=named, stranded=stranded):
                return tidy
        content = whole_text(read_whole(source, MAX_REGION_BYTES), name).replace("\ufeff", "")
        found = _table_in(content, name, genes=genes)
    table, lines = found
    if width and not genes:
        _tell_of_promoters(table, lines, name)
    origin = table.layout.origin if coordinates is None else COORDINATES.index(coordinates)
    origin = usual_origin if origin is None else origin
    regions, early = [], []
    for number, row, (sequence, first, end), names in _features(table, lines, name, genes):
        try:
            start, label = first - (origin or 0), f"{sequence}:{first}-{end}"
            if start > end:
                raise RowError(f"the start {first} is after the end {end}; swap them")
            strand = _strand(table, row, required=stranded)
            anchor = start + _centre(table, row, end - start) if width or stranded else 0
            if width:
                start, end = window(anchor, width)
            elif start < 0:
                early.append(label)
                start, end = 0, max(0, end)
            if named:
                label = _checked(names[0] if names else table.layout.name(row)) or label
        except RowError as error:
            raise bad_line(name, number, str(error)) from error
        place = sequence.encode(), start, end
        regions.append(Region(*place, label.encode(), False, strand, anchor, " ".join(names)))
    if origin is None:
        notice(
            f"{name}: took the starts for 0-based, as in BED, since the table does not say; "
            "if the first letter is number 1, pass `coordinates='1-based'`"
        )
    if early:
        cure = "; if the table is 0-based, pass `coordinates='0-based'`" if origin else ""
        notice(f"{name}: cut what starts before the first letter: {some_of(early)}{cure}")
    return Regions.of(regions)


def _table_in(text: str, name: str, *, genes: bool) -> tuple[RegionTable, Iterable[NumberedLine]]:
    lines = _lines_of(text, name)
    try:
        return find_table(lines, name)
    except DataError as error:
        if not genes:
            raise
        cure = "the regions are an annotation, such as a GTF, and a list of names goes to `genes`"
        raise DataError(f"{error}; {cure}") from error


def _tell_of_promoters(table: RegionTable, lines: Iterable[NumberedLine], name: str) -> None:
    rows = (
        split_row(text, table.separator)[table.skip :] for _, text in islice(lines, SAMPLE_ROWS)
    )
    if table.layout.feature and {"gene", "exon"} & set(map(table.layout.feature, rows)):
        notice(
            f"{name}: `width` takes the middle of every gene and exon; for the bases around the "
            "starts of the genes, pass `promoters` in its place"
        )


def _lines_of(text: str, name: str) -> list[NumberedLine]:
    lines = filled_lines(GFF_SEQUENCES.split(text, 1)[0])
    for number, line in lines:
        if len(line) > _MAX_LINE:
            raise bad_line(name, number, f"over {_MAX_LINE:,} characters; is this the right file?")
    return lines


def _streamed_gff(head: bytes, source: Source) -> tuple[RegionTable, Iterable[NumberedLine]] | None:
    """A whole annotation may be many times as large as a file of regions may be."""
    name = source_name(source)
    with suppress(DataError), muted_notices():
        text = decode(next(text_blocks([head], name)))
        table, ((first, _), *_) = find_table(_lines_of(text, name), name)
        if table.layout.cells is GFF.cells:
            return table, _gff_lines(source, first)
    return None


def _gff_lines(source: Source, first: int) -> Iterator[NumberedLine]:
    name = source_name(source)
    lines = enumerate(split_lines(text_blocks(read_blocks(source), name), name, _MAX_LINE), 1)
    for number, line in may_be_genes(lines):
        if GFF_SEQUENCES.match("\n" + (text := decode(line).replace("\ufeff", ""))):
            return
        if number >= first and text.strip(FILLER) and not is_comment(text):
            yield number, text


def _features(
    table: RegionTable, lines: Iterable[NumberedLine], source: str, genes: bool
) -> Iterable[Feature]:
    layout = table.layout

    def read(line: NumberedLine) -> Feature:
        try:
            row, place = _read_row(table, line[1])
        except RowError as error:
            raise bad_line(source, line[0], str(error)) from error
        is_gene = genes and not layout.feature
        names = gene_names(layout.fields(row), layout.name(row)) if is_gene else []
        return Feature(line[0], row, place, names)

    return genes_of(lines, read, layout, source) if genes and layout.feature else map(read, lines)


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


def _strand(table: RegionTable, row: RegionRow, *, required: bool) -> int:
    sign = STRAND_SIGNS.get((cell := table.layout.strand(row)).lower())
    if sign is None and required:
        raise RowError(f"expected a strand, found {cell[:30]!r}; write +, - or .")
    return sign or 0


def _checked(name: str) -> str:
    if len(name := one_word(name)) > MAX_NAME:
        raise RowError(f"a name is over {MAX_NAME:,} characters; shorten it")
    return name if is_name(name) else ""
