"""Find the tables in a motif file: MEME, TRANSFAC, or plain ones under `>name` headers."""

import re
from collections.abc import Iterator

from dipwm_index.formats.motifs.cells import Line, is_number, split_cells, to_numbers
from dipwm_index.formats.motifs.table import Table, column_labels, label_of

_MEME_MATRIX = re.compile(r"letter.probability matrix", re.IGNORECASE)
_TRANSFAC_HEADING = re.compile(r"P[O0]\s")
_TRANSFAC_FIELD = re.compile(r"(AC|ID|NA|DE)\s+[A-Za-z0-9]|XX$|//$")
_DIMENSIONS = re.compile(r"(\w+)\s*=\s*(\S+)")


def find_tables(lines: list[Line], default_name: str) -> Iterator[Table]:
    if any(_MEME_MATRIX.match(line.text) or line.text[:12] == "MEME version" for line in lines):
        return _meme(lines, default_name)
    if any(_TRANSFAC_HEADING.match(line.text) for line in lines) and any(
        _TRANSFAC_FIELD.match(line.text) for line in lines
    ):
        return _transfac(lines, default_name)
    return _plain(lines, default_name)


def _is_row(cells: list[str]) -> bool:
    """Mostly numbers, unlike a title with a year in it. It may still have a bad cell."""
    numbers = sum(map(_has_digit if len(cells) > 3 else is_number, cells))
    labelled = len(cells) > 1 and label_of(cells[0]) is not None
    return 2 * (numbers + labelled) > len(cells) and numbers > 0


def _has_digit(cell: str) -> bool:
    return any(map(str.isdigit, cell))


def _named(line: Line, text: str, default_name: str) -> Table:
    # A spreadsheet pads the line with separators, and may put the whole cell in quotes.
    words = text.strip(',; \t"' if line.text.startswith('"') else ",; \t").split()
    # JASPAR and MEME put the gene second; HOMER and others put a description there.
    return Table(line, words[0] if words else default_name, words[1] if len(words) == 2 else "")


def _plain(lines: list[Line], default_name: str) -> Iterator[Table]:
    has_headers = any(line.text.lstrip('"').startswith(">") for line in lines)
    table, named = Table(lines[0], default_name), False
    for line in lines:
        if line.text.lstrip('"').startswith(">"):
            if named or table.rows:
                yield table
            table, named = _named(line, line.text.lstrip('">'), default_name), True
            continue
        cells = split_cells(line)
        if not cells:
            continue
        if not table.rows and (labels := column_labels(cells)):
            table.column_labels = labels
        elif _is_row(cells) and (named or table.rows or not has_headers or len(cells) > 3):
            table.rows.append((line, cells))
        elif not has_headers and len(cells) == 1 and (named or not table.rows):
            # Older HOCOMOCO files have a name without the `>`.
            if table.rows:
                yield table
            table, named = _named(line, line.text, default_name), True
        elif table.rows or (has_headers and named):
            if not table.rows and _is_position_heading(cells):
                continue
            to_numbers(line, cells)
    if named or table.rows:
        yield table


def _is_position_heading(cells: list[str]) -> bool:
    return len(cells) == 2 and cells[1] in ("0", "1")


def _meme(lines: list[Line], default_name: str) -> Iterator[Table]:
    table, width, in_matrix = None, None, False
    for line in [*lines, Line("", 0, "MOTIF")]:
        if line.text.split()[0] == "MOTIF":
            if table is not None:
                if width is not None and width != len(table.rows):
                    problem = f"w= {width:g}, but {len(table.rows)} rows follow; is it cut off?"
                    raise table.start.error(problem)
                yield table
            table, width, in_matrix = _named(line, line.text[5:], default_name), None, False
            table.kind, table.orientation = "frequencies", "rows"
        elif table is not None and _MEME_MATRIX.match(line.text):
            fields = dict(_DIMENSIONS.findall(line.text))
            numbers = {
                key: to_numbers(line, [fields[key]])[0] for key in ("w", "nsites") if key in fields
            }
            width, table.sites, in_matrix = numbers.get("w"), numbers.get("nsites"), True
        elif table is not None and in_matrix:
            cells = split_cells(line)
            in_matrix = any(map(is_number, cells[:4])) and not line.text.startswith("log-odds")
            if in_matrix:
                table.rows.append((line, cells))


def _transfac(lines: list[Line], default_name: str) -> Iterator[Table]:
    fields: dict[str, str] = {}
    table = None
    for line in [*lines, Line("", 0, "//")]:
        key, *rest = line.text.split()
        if key == "//":
            if table is not None:
                names = [fields[key] for key in ("AC", "ID", "NA", "DE") if key in fields]
                table.name = names[0] if names else default_name
                table.gene = fields.get("NA") or (fields.get("ID", "") if "AC" in fields else "")
                yield table
            fields, table = {}, None
        elif _TRANSFAC_HEADING.match(line.text):
            if table is not None:
                raise line.error("a second matrix in one entry; put a line with // before it")
            table = Table(line, "", orientation="rows", column_labels=column_labels(rest))
        elif table is not None and key[0].isdigit():
            cells = split_cells(line)
            # A consensus letter may end the row.
            has_consensus = len(cells) == 6 and cells[-1].isalpha()
            table.rows.append((line, cells[1 : -1 if has_consensus else None] or [""]))
        elif rest:
            fields.setdefault(key, rest[0])
