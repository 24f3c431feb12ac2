"""Tables with a name and a sequence in each row."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import accumulate

from dipwm_index.errors import bad_line
from dipwm_index.formats.delimited import (
    COMMENT,
    FILLER,
    SEPARATORS,
    column_key,
    find_column,
    is_numbered_name,
    one_word,
    separator_of,
    split_row,
)
from dipwm_index.formats.sequences.blocks import Record
from dipwm_index.formats.sequences.fasta import (
    AMBIGUITY_CODES,
    GAPS,
    MAX_LINE,
    NUCLEOTIDES,
    dna_share,
)
from dipwm_index.formats.streams import MAX_NAME, decode, split_lines

_SEQUENCE = "sequence seq dna sequences dnasequence"
_NAME = "name names id seqname seqid sequencename sequenceid peakid peak header label geneid gene"
_LETTERS = NUCLEOTIDES + AMBIGUITY_CODES + GAPS
_NO_LETTER = re.compile(f"[^{re.escape(_LETTERS.decode())} ]")
#: Up to so many bases may be an allele, or a name such as GATA.
_SHORT = 5
_RUN_OF_BASES = re.compile("[ACGTU]{6}|[acgtu]{7}")

_Row = list[str]


@dataclass(frozen=True, kw_only=True)
class SequenceColumns:
    separator: str | None
    count: int
    sequence: int
    #: One column, or those of a chromosome, a start and an end.
    name: range
    #: The line above the rows, if it names their columns.
    heading: str = ""


def recognise(sample: list[str], above: str, source: str, line: int) -> SequenceColumns | None:
    """The columns, if these lines are rows of a table. The first has the number `line`."""
    for separator in SEPARATORS:
        rows = [split_row(text, separator) for text in sample]
        keys = list(map(column_key, split_row(above, separator)))
        rows = _from_first_sequence(rows, keys) if separator else rows
        width = len(rows[0])
        found = [n for n in range(min(width, 1000)) if _mostly_dna(rows, n)]
        if width < 2 or not found:
            continue
        if _is_one_sequence(rows, separator):
            return None
        # R's write.table gives the column of row names no title.
        keys = ["", *keys] if len(keys) == width - 1 else keys
        sequence = find_column(keys, _SEQUENCE)
        long = [n for n in found if any(len(cell) > _SHORT for cell in _cells(rows, n))]
        if sequence not in found:
            if not (found := long or (found if width == 2 else [])):
                continue
            if len(found) > 1:
                problem = f"columns {found[0] + 1} and {found[1] + 1} may each be the sequence"
                raise bad_line(source, line, f'{problem}; title one "sequence", or use FASTA')
            sequence = found[0]
        titled = find_column(keys, f"{_SEQUENCE} {_NAME}") is not None
        name = _name_columns(rows, keys, sequence)
        return SequenceColumns(
            separator=separator, count=width, sequence=sequence, name=name, heading=above * titled
        )
    return None


def read_table(
    blocks: Iterable[bytes], columns: SequenceColumns, source: str, line: int
) -> Iterator[Record]:
    """Parse text whose first line has the number `line`."""
    for number, text in enumerate(map(decode, split_lines(blocks, source, MAX_LINE)), line):
        is_comment = COMMENT.match(text) and not is_numbered_row(text)
        if not text.strip(FILLER) or text.rstrip() == columns.heading or is_comment:
            continue
        row = split_row(text, columns.separator)
        cell = row[columns.sequence] if columns.sequence < len(row) else ""
        letters = "".join(cell.split()).encode()
        names = row[columns.name.start : columns.name.stop]
        name = one_word("{}:{}-{}".format(*names) if len(names) == 3 else "".join(names)).encode()
        if odd := letters.translate(None, _LETTERS):
            problem = f"{decode(odd)[0]!r} does not belong in a DNA sequence; remove it"
            raise bad_line(source, number, problem)
        # A sequence may be empty, but not missing.
        if not name or (not cell and len(text.split(columns.separator)) <= columns.sequence):
            raise bad_line(source, number, "expected a name and a sequence; correct the row")
        if (
            not columns.separator
            and len(row) > columns.count
            and _is_dna(row[columns.sequence + 1])
        ):
            raise bad_line(source, number, "the sequence has a space in it; remove that")
        if len(name) > MAX_NAME:
            raise bad_line(source, number, f"a name is over {MAX_NAME:,} bytes; shorten it")
        yield Record(name, name, [letters])


def is_numbered_row(text: str) -> bool:
    """Whether this is no comment, but a name such as #1 and a sequence."""
    return is_numbered_name(text) and any(
        len(cell) > _SHORT and _is_dna(cell) for cell in split_row(text, separator_of(text))
    )


def _is_dna(cell: str) -> bool:
    return dna_share(cell.encode()) > 1 / 2


def _from_first_sequence(rows: list[_Row], keys: list[str]) -> list[_Row]:
    """Under a heading, rows with no sequence say nothing of the columns, and are no titles."""
    place, again = (find_column(k, _SEQUENCE) for k in (keys, [*map(column_key, rows[0])]))
    if place is None or len(keys) < 2 or again is not None:
        return rows
    cells = _cells(rows, place + (len(rows[-1]) == len(keys) + 1))
    return rows[next((n for n, cell in enumerate(cells) if _is_dna(cell)), 0) :]


def _cells(rows: list[_Row], place: int) -> list[str]:
    return [row[place] if place < len(row) else "" for row in rows]


def _mostly_dna(rows: list[_Row], place: int) -> bool:
    """The first row counts even with a bad letter, so that it does not pass for a title."""
    first, *others = _cells(rows, place)
    near = len(first) > _SHORT and 5 * sum(map(first.upper().count, "ACGTUN")) >= 4 * len(first)
    near = near or _RUN_OF_BASES.search(first) is not None
    return (near or _is_dna(first)) and 2 * (1 + sum(map(_is_dna, others))) >= len(rows)


def _is_one_sequence(rows: list[_Row], separator: str | None) -> bool:
    """Whether these are its lines: under a title, in groups, or with numbers that count them."""
    if len(rows) > 1 and len(rows[1]) == 1 and _is_dna(rows[1][0]):
        return True
    if any(_NO_LETTER.search(cell) and not cell.isdecimal() for row in rows for cell in row):
        return False
    numbers = [int(n[:15]) for row in rows for n in [c for c in row if c.isdecimal()][:1]]
    if len(numbers) < max(2, len(rows) - 1):
        # Groups are equally long, and only the last is shorter. A name such as GATA is no group.
        named = len(rows) > 1 and all(len(r) == 2 and len(r[0]) < len(r[1]) for r in rows)
        return separator is None and (bool(numbers) or not named)
    lengths = [sum(len(c.replace(" ", "")) for c in row if not c.isdecimal()) for row in rows]
    steps = lengths if rows[0][0].isdecimal() else lengths[1:]
    return numbers == list(accumulate(steps, initial=numbers[0]))[: len(numbers)]


def _name_columns(rows: list[_Row], keys: list[str], sequence: int) -> range:
    place = find_column(keys, _NAME)
    if place is not None and place != sequence:
        return range(place, place + 1)
    others = [n for n, cell in enumerate(rows[0]) if n != sequence and cell] or [int(not sequence)]
    numbers = [n for n in others if all(cell.isdigit() for cell in _cells(rows, n))]
    # As `bedtools getfasta -bedOut` writes them.
    if placed := [n for n in others if {n + 1, n + 2} <= {*numbers} and n + 3 not in numbers]:
        return range(placed[0], placed[0] + 3)
    place = next((n for n in others if n not in numbers and len(rows[0][n]) > 1), others[0])
    return range(place, place + 1)
