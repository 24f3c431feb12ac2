"""Tell from a file's first lines whether its variants are a table, and how that is laid out."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from dipwm_index.errors import notice
from dipwm_index.formats.delimited import (
    COMMENT,
    SEPARATORS,
    NumberedLine,
    is_numbered_name,
    separator_of,
    skip_titles,
    split_row,
)
from dipwm_index.formats.regions.layout import RowError, column, is_number, position
from dipwm_index.formats.streams import decode
from dipwm_index.formats.variants import by_cells
from dipwm_index.formats.variants.by_titles import by_titles, names_a_place
from dipwm_index.formats.variants.columns import Row, VariantColumns
from dipwm_index.formats.variants.header import (
    MAX_TITLE_LINES,
    MAX_VCF_HEADER,
    is_blank,
    is_vcf_heading,
    titles_in,
)
from dipwm_index.formats.variants.ids import LOOK_THEM_UP, RS_NUMBER, is_variant_name
from dipwm_index.formats.variants.records import Origin

MAX_TABLE_COLUMNS = 10_000
_SAMPLE_ROWS, _SAMPLE_BYTES = 1000, 1 << 20
_ROW_START = 300
_NEEDED = (
    "a table needs a chromosome, a position and two alleles, under titles such as chr, pos, ref "
    "and alt, or effect_allele and other_allele; or ids such as 20:1234:A:G"
)


@dataclass(frozen=True, kw_only=True)
class VariantTable:
    columns: VariantColumns
    separator: str | None
    #: One for each cell of a row.
    titles: Row
    #: As it stands, which files that were joined repeat; empty if there is none.
    heading: str
    #: The number of the line at which the rows start.
    first: int


def first_lines(lines: Iterator[bytes]) -> list[bytes]:
    """The comments, and enough rows to judge by."""
    head, size, rows, row_bytes = [], 0, 0, 0
    for line in lines:
        head.append(line)
        if not line.startswith(b"#"):
            rows, row_bytes = rows + 1, row_bytes + len(line)
        size += len(line)
        if rows > _SAMPLE_ROWS or (rows > 1 and row_bytes > _SAMPLE_BYTES) or size > MAX_VCF_HEADER:
            break
    return head


def find_table(head: list[bytes], origin: Origin) -> VariantTable | None:
    """None for a VCF, and for what is neither, whose reader then says what is wrong."""
    if any(b"##fileformat=vcf" in line[:30].lower() for line in head[: MAX_TITLE_LINES + 1]):
        return None
    filled = ((n, line) for n, line in enumerate(head, 1) if not line.startswith(b"##"))
    texts = [(n, decode(line)) for n, line in filled if not is_blank(line)]
    lines = [line for line in texts if not is_remark(line[1])]
    past_row = False
    for place, (number, text) in enumerate(lines[: MAX_TITLE_LINES + 1] or [(len(head) + 1, "")]):
        earlier, rest = lines[place - 1][0] if place else 0, lines[place:]
        comments = [line for line in texts if earlier < line[0] < number][-MAX_TITLE_LINES:]
        if _is_vcf(text, rest[1:]) or any(_is_vcf(comment, []) for _, comment in comments):
            return None
        # The line is the heading; or it is the first row, under a comment that is, or under none.
        readings = [(line[0], partial(_under_heading, line, rest[1:])) for line in rest[:1]]
        readings += [(c[0], partial(_under_heading, c, rest, surely=False)) for c in comments[::-1]]
        readings += [(number, partial(_without_heading, rest))] * bool(rest and not past_row)
        for at, read in readings:
            try:
                table = read()
            except RowError as error:
                raise origin.error(at, str(error)) from error
            if table:
                if len(table.titles) > MAX_TABLE_COLUMNS:
                    raise origin.error(at, f"over {MAX_TABLE_COLUMNS:,} columns; keep fewer")
                skip_titles(lines[:place], origin.name)
                _tell_of_guess(table, origin)
                return table
        # Only a heading below it shows that such a line is a title, and no faulty first row.
        past_row |= _may_be_row(text)
    named = [number for number, text in lines if _has_only_rs_number(text)]
    if 2 * len(named) >= len(lines) > 0:
        raise origin.error(named[0], LOOK_THEM_UP)
    return None


def is_remark(text: str) -> bool:
    """A comment; not a row that starts with a missing value, or with a name such as #1."""
    text = text.lstrip(' "\ufeff')
    return bool(COMMENT.match(text)) and not (is_numbered_name(text) or re.match(r"#NA\b", text))


def _is_vcf(heading: str, lines: list[NumberedLine]) -> bool:
    """A table may have just these five titles too, and then R's row numbers, floats or dashes."""
    if not is_vcf_heading(titles := titles_in(heading.encode()) or []):
        return False
    rows = (split_row(text, separator_of(text)) for _, text in lines if text != heading)
    plain = (column(1)(r).isdigit() and column(3)(r).isalpha() and "-" not in r[4:5] for r in rows)
    return len(titles) > 5 or all(plain)


def _may_be_row(text: str) -> bool:
    cells = split_row(text, separator_of(text))
    return len(cells) > 2 and any(position(cell) is not None for cell in cells[1:4])


def _has_only_rs_number(text: str) -> bool:
    cells = split_row(text[:_ROW_START], separator_of(text[:_ROW_START]))
    is_vcf = len(cells) > 4 and position(cells[1]) is not None and position(cells[2]) is None
    return not is_vcf and any(map(RS_NUMBER.fullmatch, cells))


def _under_heading(
    heading: NumberedLine, lines: list[NumberedLine], *, surely: bool = True
) -> VariantTable | None:
    """`surely` if the line is no comment, so that titles of a place make it the heading."""
    text = heading[1]
    separator = separator_of(text) if len(text.split()) > 1 or set(text) & set(",;") else "\t"
    titles = split_row(text, separator)
    placed = names_a_place(titles)
    if not titles or (not placed and any(map(_is_no_title, [text.strip(), *titles]))):
        return None
    titles[0] = titles[0].lstrip("# ")
    rows = [split_row(row, separator) for _, row in lines if row != text]
    # R's write.table gives the column of row names no title.
    if rows and all(len(row) == len(titles) + 1 for row in rows) and _has_row_names(titles, rows):
        titles = ["", *titles]
    if (
        rows
        and not (placed and surely)
        and not any(_fits(titles, r) for r in rows[: 3 * placed or 1])
    ):
        return None
    if found := by_titles(titles, rows):
        return VariantTable(
            columns=found, separator=separator, titles=titles, heading=text, first=heading[0] + 1
        )
    if placed and (surely or not by_cells.as_interval(rows)):
        has_rs = any(RS_NUMBER.fullmatch(cell) for row in rows[:1] for cell in row)
        raise RowError(f"found no two alleles; {_NEEDED}" + f"; {LOOK_THEM_UP}" * has_rs)
    return None


def _is_no_title(cell: str) -> bool:
    """Even a faulty id is none."""
    is_id = is_variant_name(cell) or re.search(r"\d{5}|[:_-]\d+[:_-]", cell)
    return bool(is_id) or (is_number(cell) and cell != "0")


def _has_row_names(titles: Row, rows: list[Row]) -> bool:
    """If not, it is the last column that has no title."""
    if not (found := by_titles(titles, rows)) or found.position is None:
        return True
    place = found.position
    alleles = [column(n)(rows[0]) for n in (found.ref, found.alt) if n is not None]
    return (
        position(rows[0][place]) is None
        or any(map(is_number, alleles))
        or rows[0][0] == "1" != rows[-1][0]
    )


def _fits(titles: Row, row: Row) -> bool:
    """Whether this may be the first row under these titles, and not a heading under a title."""
    has_variant = any(
        position(cell) is not None or ":" in cell or is_variant_name(cell) for cell in row
    )
    return has_variant and len(titles) // 2 < len(row) <= len(titles)


def _without_heading(lines: list[NumberedLine]) -> VariantTable | None:
    text = lines[0][1]
    for separator in dict.fromkeys([*(s for s in SEPARATORS if s and s in text), None, "\t"]):
        rows = [split_row(row, separator) for _, row in lines]
        found = by_cells.as_bim(rows) or by_cells.as_interval(rows) or by_cells.as_bare_table(rows)
        if not found and len(rows[0]) > 4 and position(rows[0][1]) is not None:
            return None  # a VCF, whose ids may spell its variants too
        if (found := found or by_cells.as_ids(rows)) and _is_row(rows[0], found):
            titles = by_cells.numbered_titles(max(map(len, rows)))
            return VariantTable(
                columns=found, separator=separator, titles=titles, heading="", first=lines[0][0]
            )
    return None


def _is_row(row: Row, found: VariantColumns) -> bool:
    return found.position is None or position(column(found.position)(row)) is not None


def _tell_of_guess(table: VariantTable, origin: Origin) -> None:
    found = table.columns
    if found.undecided and not found.has_effect:
        one, other = (table.titles[place or 0] for place in (found.ref, found.alt))
        notice(f'{origin.name}: took "{one}" and "{other}" for the alleles; REF is the genome\'s')
