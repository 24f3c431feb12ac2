"""Tell from a file's first lines how its regions are laid out."""

import re
from dataclasses import dataclass, replace

from dipwm_index.errors import DataError, bad_line
from dipwm_index.formats.delimited import (
    COMMENT,
    SEPARATORS,
    NumberedLine,
    is_numbered_name,
    separator_of,
    skip_titles,
    split_row,
)
from dipwm_index.formats.regions import headed, headless
from dipwm_index.formats.regions.layout import (
    STRAND_CELLS,
    RegionLayout,
    RegionRow,
    RowError,
    column,
    either,
    position,
)

_MAX_TITLE_LINES = 20
SAMPLE_ROWS = 100
_COMMENT = re.compile(
    rf'[ "]*(?:{COMMENT.pattern}|(?i:track|browser)(?![^\s,;"])|@[A-Za-z]{{2}}\b)'
)
#: As R and pandas number the columns of a table that had no heading.
_SERIAL_HEADING = re.compile(r" ?(?:V1 V2 V3|X1 X2 X3|0 1 2(?= 3|$))(?: [VX]?\d+)*", re.IGNORECASE)
_EXPECTED = "a name, a start and an end, as in BED, or a heading that names these columns"


@dataclass(frozen=True)
class RegionTable:
    layout: RegionLayout
    separator: str | None
    #: How many cells of row numbers stand before those that the layout knows.
    skip: int = 0
    #: The cells of a short row, if spaces set them off and a name may stand before the places.
    width: int | None = None


def is_comment(text: str) -> bool:
    return _COMMENT.match(text) is not None


def find_table(lines: list[NumberedLine], source: str) -> tuple[RegionTable, list[NumberedLine]]:
    """The layout, and the rows: the lines that are no comment, title or heading."""
    content = [line for line in lines if not is_comment(line[1])]
    heading: int | None = None
    for place, (number, first_text) in enumerate(content[: _MAX_TITLE_LINES + 1]):
        sample = [text for _, text in content[place : place + SAMPLE_ROWS]]
        try:
            if heading is not None and (table := _under_heading(content[heading][1], sample)):
                skip_titles(content[:heading], source)
                return table, _rows_under(content[heading], lines, table)
            if heading is None or not _is_surely_heading(content[heading][1]):
                comments = [text for n, text in lines[:number] if n < number and is_comment(text)]
                if table := _without_heading(sample, comments, titled=place > 0):
                    _require_no_row(content[:place], table.separator, source)
                    skip_titles(content[:place], source)
                    return table, content[place:]
        except RowError as error:
            raise bad_line(source, number, str(error)) from error
        if _is_serial(first_text) or _keys_of(first_text):
            heading = place
    first = 0 if heading is None else heading + 1
    if first == len(content):
        raise DataError(f"{source} holds no regions; expected {_EXPECTED}")
    raise _no_row(content[first], source)


def _rows_under(
    heading: NumberedLine, lines: list[NumberedLine], table: RegionTable
) -> list[NumberedLine]:
    def is_row(text: str) -> bool:
        if not is_comment(text):
            return True
        # A first cell such as #1 is a name, unless that is where the sequence stands.
        row = split_row(text, table.separator)[table.skip :]
        place = table.layout.place(row) if is_numbered_name(text) else None
        return place is not None and "#" not in place[0]

    # Files that were joined end to end repeat their heading.
    return [
        (n, text) for n, text in lines if n > heading[0] and text != heading[1] and is_row(text)
    ]


def _no_row(line: NumberedLine, source: str) -> DataError:
    return bad_line(source, line[0], f"expected {_EXPECTED}; found {line[1].strip()[:60]!r}")


def _require_no_row(titles: list[NumberedLine], separator: str | None, source: str) -> None:
    """A first row or a heading with a fault in it must not pass for a title."""
    for line in titles:
        cells = split_row(line[1], separator if len(line[1].split()) > 2 else separator_of(line[1]))
        if any(position(cell) is not None for cell in cells[1:5]) or re.match(r"\S+:\d", line[1]):
            raise _no_row(line, source)
        if separator and headed.is_unlike_bed(cells):
            problem = 'the heading has no "start" and "end"; give those columns these titles'
            raise bad_line(source, line[0], problem)


def _keys_of(text: str) -> list[str] | None:
    return next(filter(None, (headed.heading_keys(split_row(text, s)) for s in SEPARATORS)), None)


def _is_serial(text: str) -> bool:
    return _SERIAL_HEADING.fullmatch(" ".join(split_row(text, separator_of(text)))) is not None


def _is_surely_heading(text: str) -> bool:
    return _is_serial(text) or headed.names_sequence(_keys_of(text) or [])


def _split(sample: list[str]) -> dict[str | None, list[RegionRow]]:
    # Taking any white space for one separator would close the gap of an empty cell.
    usable = SEPARATORS[:-1] if "\t\t" in sample[0].strip() else SEPARATORS
    return {separator: [split_row(text, separator) for text in sample] for separator in usable}


def _under_heading(heading: str, sample: list[str]) -> RegionTable | None:
    for separator, rows in _split(sample).items():
        if separator != "\t" and "\t" in heading.strip() and "\t" in sample[0].strip():
            break
        titles = split_row(heading, separator)
        titles = titles if len(titles) > 2 else split_row(heading, separator_of(heading))
        # R's write.table gives the column of row names no title.
        longer = max(map(len, rows)) == len(titles) + 1
        if _is_serial(heading):
            skip = int(longer or not titles[0])
            if layout := _by_content([row[skip:] for row in rows], sample[0]):
                return RegionTable(_in_doubt(layout), separator, skip)
        elif keys := headed.heading_keys(titles):
            plain = headed.recognise(keys, rows)
            shifted = headed.recognise(["", *keys], rows) if longer else None
            if plain and shifted and not _has_row_names(plain, shifted, keys, rows, sample[0]):
                shifted = None
            if layout := shifted or plain:
                return RegionTable(
                    layout, separator, width=_width(layout, separator, rows, len(keys))
                )
    return None


def _width(
    layout: RegionLayout, separator: str | None, rows: list[RegionRow], titles: int = 0
) -> int | None:
    shortest = min(map(len, rows))
    named_first = not layout.starts_like_bed(rows[0]) or 0 < titles < shortest
    return shortest if separator is None and named_first else None


def _has_row_names(
    plain: RegionLayout, shifted: RegionLayout, keys: list[str], rows: list[RegionRow], text: str
) -> bool:
    """The heading is a title short, and may lack its first or its last."""
    first = rows[0]
    if "strand" in keys:
        under, after = (column(keys.index("strand") + n)(first) in STRAND_CELLS for n in (0, 1))
        if under != after:
            return after
    if plain.starts_like_bed(first):
        from_r = plain.origin == 1 and first[0] == "1"
        return (from_r and shifted.fits(rows)) or headless.opens_with_names(rows, text, likely=True)
    if not (plain.fits(rows) and shifted.fits(rows)):
        return shifted.fits(rows)
    if first[0] == "1" or text.startswith('"'):
        return True
    raise either(plain.cells(first), shifted.cells(first))


def _under_comment(comment: str, sample: list[str]) -> RegionTable | None:
    """HOMER and the UCSC browser put the heading in the last comment, and so may a BED file."""
    heading = comment.lstrip('"# \t')
    table = _under_heading(heading, sample) if _is_surely_heading(heading) else None
    if not table or table.layout.origin is not None:
        return table
    if not table.layout.starts_like_bed(split_row(sample[0], table.separator)):
        return table
    # Under any other title, a tenth column is no summit.
    if table.layout.summit or headed.rules_out_summit(split_row(heading, table.separator)):
        return RegionTable(replace(table.layout, origin=0), table.separator)
    return None


def _without_heading(sample: list[str], comments: list[str], *, titled: bool) -> RegionTable | None:
    if _is_serial(sample[0]):
        return None
    if comments and (table := _under_comment(comments[-1], sample)):
        return table
    for separator, rows in _split(sample).items():
        if not (layout := _by_content(rows, sample[0])):
            continue
        if comments and comments[0].lstrip('"').upper().startswith(("@HD", "@SQ")):
            return RegionTable(headless.INTERVAL_LIST, separator)
        if layout.origin is None and headless.is_numbered(rows):
            return RegionTable(
                _in_doubt(headless.as_bed([row[1:] for row in rows]) or layout), separator, 1
            )
        layout = _in_doubt(layout) if titled or separator in (",", ";") else layout
        return RegionTable(layout, separator, width=_width(layout, separator, rows))
    return None


def _by_content(rows: list[RegionRow], text: str) -> RegionLayout | None:
    if layout := headless.as_gff(rows):
        return layout
    bed, named = headless.as_bed(rows), headless.as_named(rows)
    if bed and named:
        return named if headless.opens_with_names(rows, text) else bed
    return bed or named or headless.as_list(rows)


def _in_doubt(layout: RegionLayout) -> RegionLayout:
    """A table that only looks like BED may have either convention."""
    return replace(layout, origin=layout.origin or None)
