"""A table's cells, heading and columns, whether a program, R or a spreadsheet saved it."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from dipwm_index.errors import notice

#: In the order in which to try them. None stands for any run of white space.
SEPARATORS = ("\t", ";", ",", None)
#: All that an empty row of a spreadsheet may hold.
FILLER = ' \t,;"\ufeff\xa0\x1a'
#: A spreadsheet's error, such as #DIV/0!, is a bad cell and starts no comment.
COMMENT = re.compile(r"#(?!N/A|[A-Z][A-Z/0]+[!?])")

#: Its number and its text.
NumberedLine = tuple[int, str]

_PADDING = " \t\"'\ufeff\xa0\u200b"
_WORD = re.compile(r'"[^"]*"|\S+')
_NUMBERED_NAME = re.compile(r'[ "]*#[A-Za-z]?\d[\w.-]*"?[\s,;]')
_NOT_IN_KEY = re.compile(r"[^a-z0-9]")


def split_row(line: str, separator: str | None) -> list[str]:
    """The cells, without their quotes and padding, and without the empty ones at the end."""
    cells = line.split(separator)
    if '"' in line:
        quoted = _split_quoted(line, separator)
        # A spreadsheet that took a whole line for one cell puts quotes around it.
        cells = quoted if any(quoted[1:]) else cells
    cells = [cell.strip(_PADDING) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def separator_of(line: str) -> str | None:
    """The first separator that cuts this line into two cells or more."""
    return next((s for s in SEPARATORS if len(split_row(line, s)) > 1), None)


def is_numbered_name(line: str) -> bool:
    """Whether it starts with a name such as `#1` or `#A12`, which is seldom a comment."""
    return _NUMBERED_NAME.match(line) is not None


def filled_lines(text: str) -> list[NumberedLine]:
    return [line for line in enumerate(text.split("\n"), 1) if line[1].strip(FILLER)]


class Heading(NamedTuple):
    #: Among the lines. Those before it are titles.
    place: int
    separator: str | None
    keys: list[str]


def find_heading(
    lines: Iterable[NumberedLine], most_titles: int, fits: Callable[[list[str]], bool]
) -> Heading | None:
    """The first line whose cells, as `column_key` gives them, are what the reader looks for."""
    for place, (_, text) in enumerate(islice(lines, most_titles + 1)):
        keys = list(map(column_key, split_row(text, separator := separator_of(text))))
        if fits(keys):
            return Heading(place, separator, keys)
    return None


def skip_titles(titles: Iterable[NumberedLine], source: str) -> None:
    for number, text in titles:
        notice(f"{source}, line {number}: skipped {text[:40]!r} as a title")


def column_key(title: str) -> str:
    """What `Peak ID`, `#PeakID` and R's `peak.id` have in common."""
    return _NOT_IN_KEY.sub("", title.lower())


def find_column(keys: list[str], names: str) -> int | None:
    """The place of the column that has the earliest of these keys, which spaces set apart."""
    return next((keys.index(name) for name in names.split() if name in keys), None)


def one_word(name: str) -> str:
    """No name holds white space, so that every format can write it."""
    return "_".join(name.split())


def _split_quoted(line: str, separator: str | None) -> list[str]:
    if separator is None:
        return _WORD.findall(line)
    import csv  # a scan of FASTA does without it

    with suppress(csv.Error):
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return []
