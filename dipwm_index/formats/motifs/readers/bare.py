"""Tables of no named format: HOCOMOCO's, those that R saves, and any other rows of numbers."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain, dropwhile, islice

import numpy as np

from dipwm_index.errors import DataError
from dipwm_index.formats.delimited import separator_of, split_row
from dipwm_index.formats.motifs.cells import is_number, label_of, split_cells
from dipwm_index.formats.motifs.grid import (
    MAX_POSITIONS,
    MAX_TITLE_LINES,
    is_row,
    orientations_of,
    read_grid,
)
from dipwm_index.formats.motifs.sections import Entry, Readings, Section, line_start, name_and_gene

JASPAR = line_start(r'A[ \t,;"]*\[')
_TITLE = line_start(">")
#: Older HOCOMOCO files have a name without the `>`: one word that is no number. It may hold commas
#: where those set off neither the titles of letters nor the numbers below.
_NAME = line_start(
    r'(?![-+.\d]++(?:e[-+]?\d+)?\W*(?:\n|\Z))[^\s,;"#|\[]++[ \t,;"]*+(?=\n|\Z)'
    r"|(?!(?:\w*,)?[ACGTU]{1,2},[ACGTU]{1,2},)[A-Z][^\s;]*+[ \t]*+(?=\n[-+.\d]++[ \t]++[-+.\d])"
)
_NUMBER = r"-?\d{1,9}+(?:\.\d{1,30}+)?+(?:[eE]-\d\d?+)?+"
_ROWS = rf"((?:\n(?:{_NUMBER}[ \t]){{%d}}{_NUMBER}){{1,{MAX_POSITIONS}}}+)"
_TIDY = re.compile(rf"\n[^\n]{{1,1000}}+(?:{_ROWS % 3}|{_ROWS % 15})\n*+", re.ASCII)
_WORD = re.compile(r"(?!nan|inf|null|none|pos|col|row)[a-z]{3}", re.IGNORECASE)


def split_entries(file: Section) -> Iterator[Section]:
    """A part for each motif. It starts with the motif's name, if that has one."""
    parts = file.split(_TITLE)
    above = next(parts)
    if len(above.text) < len(file.text):
        # Above the first name, a line with a few numbers is a title.
        return chain([above] if _has_rows(without_strays(above, anywhere=True), 4) else [], parts)
    # Among rows that have no name, a lone word is a bad row.
    if _has_rows(next(file.head.split(_NAME))) or not _NAME.search(file.text):
        return iter([file] if _has_rows(file, headings=True) else [])
    return dropwhile(lambda part: not _has_rows(part), file.split(_NAME))


def without_strays(section: Section, *, anywhere: bool = False) -> Section:
    """Without last lines of prose, as some tools put them before each `>`."""
    text = section.text
    for _ in range(MAX_TITLE_LINES if anywhere or _TITLE.match(text) else 0):
        above, _, line = text.rstrip().rpartition("\n")
        if not (above or anywhere) or not _is_stray(line):
            break
        text = above
    return section if text is section.text else replace(section, text=text)


def _is_stray(line: str) -> bool:
    """A row with faults in it is none: it starts with a number or a label, or is mostly numbers."""
    cells = re.findall(r'[^\s,;"\[\]|]+', line[:1000])
    if not cells or is_number(cells[0]) or label_of(cells[0]) or cells[0].startswith("#"):
        return False
    return 2 * sum(map(is_number, cells)) <= len(cells) and any(map(_WORD.match, cells))


def read_entry(section: Section, default_name: str) -> Entry:
    start, has_title = section.first_line, bool(_TITLE.match(section.text))
    if not (has_title or _NAME.match(section.text)):
        read = partial(read_grid, start, section.lines(), titled=True)
        return Entry(start=start, name=default_name, read=read)
    name, gene = name_and_gene(_title(section).lstrip(">"), default_name)
    read = partial(_read_below_name, section, titled=not has_title)
    return Entry(start=start, name=name, gene=gene, read=read)


def _read_below_name(section: Section, *, titled: bool) -> Readings:
    """A large collection is nearly always tidy, and is then read in a fifth of the time."""
    lines = section.lines(skip=1)
    if not (tidy := _TIDY.fullmatch(section.text)):
        return read_grid(section.first_line, lines, titled=titled)
    grid = np.array(list(map(float, (tidy[1] or tidy[2]).split())))
    return orientations_of(grid.reshape(-1, 4 if tidy[1] else 16), next(lines))


def _title(section: Section) -> str:
    """Where the rows are cells of a spreadsheet, so are the words of the title."""
    title = section.first_line.text
    if "," in title or ";" in title:
        with suppress(DataError, StopIteration):
            if (separator := separator_of(next(section.lines(skip=1)).text)) in (",", ";"):
                return " ".join(split_row(title, separator))
    return title.strip('",; \t') if title.startswith('"') else title


def _has_rows(part: Section, cells: int = 1, *, headings: bool = False) -> bool:
    with suppress(DataError):
        rows = map(split_cells, islice(part.lines(), MAX_TITLE_LINES))
        return any((is_row(row) and len(row) >= cells) or (headings and "A" in row) for row in rows)
    return True  # reading them will name the fault


def read_jaspar(section: Section, default_name: str) -> Entry:
    """JASPAR's own format is such a table: a row of counts in brackets for each letter."""
    return replace(read_entry(section, default_name), usual_kind="counts")
