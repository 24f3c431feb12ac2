"""Find the words and their names in a list or a table. The cells decide; titles settle ties."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from dipwm_index.errors import bad_line, notice, some_of
from dipwm_index.formats.delimited import (
    NumberedLine,
    column_key,
    is_numbered_name,
    separator_of,
    skip_titles,
    split_row,
)
from dipwm_index.formats.sequences.fasta import dna_share

MAX_COLUMNS = 1000
_MAX_TITLES = 5
#: Rows from all over the table, by which its columns are judged.
_SAMPLE = 1000
#: Up to so many letters may be a name such as GATA, a PAM or an allele.
_SHORT = 5

_BASES = re.compile("[ACGTUN]+", re.IGNORECASE)
_NUMBER = re.compile(r"[-+\d.,e%]+", re.IGNORECASE)
_MARKED_ENDS = re.compile(r"^5['\u2019\u2032]?[- ]?([A-Za-z ]+)-?(?:3['\u2019\u2032]?)?$")
#: Titles that are made of IUPAC codes, as sgRNA is.
_RNA_TITLE = re.compile("[a-z]{0,5} ?[dr]nas?", re.IGNORECASE)
_WORD_TITLES = {"sequence", "sequences", "seq", "sequence53", "word", "words"}
_NAME_TITLES = ("name", "names", "id", "label", "primername", "guideid")
#: These stand over the words, or over their names.
_EITHER_TITLES = {"primer", "guide", "spacer", "oligo"}
_WORDLIKE_TITLE = re.compile(
    r"seq|word|primer|guide|spacer|oligo|probe|barcode|[dr]na|forward|reverse|^(f|r|fwd?|re?v)\d*$"
)
#: Over DNA that only comes with the words.
_ASIDE_TITLE = re.compile("context|flank|amplicon|scaffold|complement|revcomp|pam")


class _Row(NamedTuple):
    number: int
    cells: list[str]
    #: None for spaces, which may also have cut a word in two.
    separator: str | None

    @classmethod
    def of(cls, line: NumberedLine, separator: str | None = None) -> "_Row":
        separator = separator or separator_of(line[1])
        return cls(line[0], split_row(line[1], separator), separator)

    def cell(self, place: int) -> str:
        return self.cells[place] if place < len(self.cells) else ""


class _Column(NamedTuple):
    place: int
    title: str
    key: str
    #: Those of the sample that are not empty.
    cells: list[str]

    @property
    def has_words(self) -> bool:
        return 2 * sum(map(_is_word, self.cells)) >= len(self.cells) > 0

    def __str__(self) -> str:
        return f"column {self.place + 1}" + f' ("{self.title[:40]}")' * bool(self.title)


def named_words(lines: list[NumberedLine], source: str) -> Iterator[tuple[int, str, str]]:
    """Each row's line, name and word, as they are written but for the marks 5' and 3'."""
    heading, rows = _heading_and_rows(lines, source)
    if not rows:
        return
    sample = rows[:: len(rows) // _SAMPLE + 1]
    titles = heading.cells if heading else [""] * max(1, *(len(row.cells) for row in sample))
    if len(titles) > MAX_COLUMNS:
        problem = f"the table has over {MAX_COLUMNS:,} columns; give each word a line of its own"
        raise bad_line(source, rows[0].number, problem)
    columns = [
        _Column(n, title, column_key(title), [cell for row in sample if (cell := row.cell(n))])
        for n, title in enumerate(titles)
    ]
    word = _word_column(columns, rows[0], source)
    if heading and not _WORDLIKE_TITLE.search(word.key):
        notice(f"{source}, line {heading.number}: took {' '.join(titles)[:40]!r} for a heading")
    name = _name_column([c for c in columns if c is not word], titled=bool(heading)) or word
    has_long_words = any(map(_is_long_word, word.cells))
    for row in rows:
        if problem := _fault(row, word.place, len(titles), titled=bool(heading)):
            raise bad_line(source, row.number, problem)
        if (cell := row.cell(word.place)) == "NA" and has_long_words:
            raise bad_line(source, row.number, "the word is missing (NA); leave this row out")
        yield row.number, row.cell(name.place), _MARKED_ENDS.sub(r"\1", cell)


def _bases(cell: str) -> float:
    return dna_share(cell.encode(), strays=True)


def _is_word(cell: str) -> bool:
    """Also one with a fault, so that it is reported, and not taken for a title or a name."""
    coded = dna_share(b"A" + cell.encode()) > 0 and any(map(str.isalpha, cell))
    return (coded or (len(cell) > 7 and _bases(cell) >= 3 / 4)) and not _RNA_TITLE.fullmatch(cell)


def _is_long_word(cell: str) -> bool:
    """Such a name as sgGATA is made of IUPAC codes too."""
    return len(cell) > _SHORT and _is_word(cell) and (cell.isupper() or _bases(cell) >= 0.9)


def _heading_and_rows(lines: list[NumberedLine], source: str) -> tuple[_Row | None, list[_Row]]:
    with_semicolons = any(re.match(r"[^#;]+;", text) for _, text in lines[:_SAMPLE])
    content = [line for line in lines if not _is_comment(line[1], with_semicolons)]
    opening = list(map(_Row.of, content[: _MAX_TITLES + 2]))
    first = _first_row(opening)
    heading = _as_heading(opening[first - 1], opening[first:]) if first else None
    skip_titles(content[: first - bool(heading)], source)
    if hashed := [str(number) for number, text in content[first:] if text.lstrip(' "')[:1] == "#"]:
        notice(
            f"{source}, line {some_of(hashed)}: took # for the start of a name; "
            "to leave a row out, put a space after its #"
        )
    if not heading:
        return None, list(map(_Row.of, content[first:]))
    # Files that were joined end to end repeat their heading.
    body = (line for line in content[first:] if line[1] != content[first - 1][1])
    rows = [_Row.of(line, heading.separator) for line in body]
    # R's write.table gives the column of row names no title.
    extra = (len(row.cells) == len(heading.cells) + 1 and row.cells[0].isdigit() for row in rows)
    return heading, [row._replace(cells=row.cells[n:]) for row, n in zip(rows, extra, strict=True)]


def _is_comment(text: str, with_semicolons: bool) -> bool:
    """A row may start with a name such as #1, or with an empty cell."""
    text = text.lstrip(' "')
    if not text.startswith(("#", ";")):
        return False
    _, (_, *cells), separator = _Row.of((0, f"_{text}"))
    if is_numbered_name(text):
        return not any(map(_is_word, cells))
    may_be_row = with_semicolons if text[0] == ";" else separator and re.match(r"#[^\s#]", text)
    return not (may_be_row and any(map(_is_long_word, cells)))


def _is_known_heading(row: _Row) -> bool:
    """Such titles as "strand" and "start" are IUPAC codes too, but few of them are bases."""
    titled = (_WORD_TITLES | _EITHER_TITLES) & set(map(column_key, row.cells))
    words = (cell for cell in row.cells if len(cell) > 3 and _is_word(cell))
    return bool(titled) and all(_bases(word) < 2 / 3 for word in words)


def _first_row(opening: list[_Row]) -> int:
    """The one under a known heading; else the first with a word where the others have theirs."""
    long = [
        (number, place, cell)
        for number, row in enumerate(opening)
        for place, cell in enumerate(row.cells)
        if len(cell) > _SHORT and _bases(cell) >= 0.9
    ]
    above = opening[: long[0][0]] if long else opening
    if known := [number for number, row in enumerate(above) if _is_known_heading(row)]:
        return known[-1] + 1

    def is_row(row: _Row) -> bool:
        if not long:
            return any(map(_is_word, row.cells))
        cell, model = row.cell(long[0][1]), long[0][2]
        # Over words in capitals, one in another case that has other codes than bases is a title.
        title = model.isupper() and not cell.isupper() and not _BASES.fullmatch(cell)
        plain = any(len(cell) > 3 and _BASES.fullmatch(cell) for cell in row.cells)
        return plain or (_is_word(cell) and (not title or len(cell) > 7))

    return next((number for number, row in enumerate(opening) if is_row(row)), 0)


def _as_heading(above: _Row, rows: list[_Row]) -> _Row | None:
    """None if the line does not fit the rows, and so is a title."""
    width = len(rows[0].cells) if rows else 1
    if len(above.cells) == 1 and _is_known_heading(above) and (width == 1 or not rows[0].separator):
        numbered = width == 2 and rows[0].cells[0].isdigit()
        return above._replace(separator=None if numbered else "\t")
    if not above.separator and all(len(row.cells) == 1 for row in rows):
        return _Row(above.number, [" ".join(above.cells)], "\t")
    fits = (
        above.separator == rows[0].separator and len(above.cells) - width in (0, -1)
        if rows
        else False
    )
    return above if _is_known_heading(above) or (fits and len(above.cells) > 1) else None


def _word_column(columns: list[_Column], first: _Row, source: str) -> _Column:
    found = [column for column in columns if column.has_words]
    long = [column for column in found if any(map(_is_long_word, column.cells))]
    if not long:
        found = [column for column in found if column.key not in _NAME_TITLES]
    titled = [column for column in found if column.key in _WORD_TITLES]
    rivals = (
        titled + [column for column in long if column not in titled] if titled or long else found
    )
    if not rivals:  # reading the likeliest column will name the fault
        return max(columns[::-1], key=lambda c: (c.key in _WORD_TITLES, c.key in _EITHER_TITLES))
    rivals = list({tuple(column.cells): column for column in rivals[::-1]}.values())[::-1]
    rivals = [column for column in rivals if not _ASIDE_TITLE.search(column.key)] or rivals
    if len(rivals) == 1:
        return rivals[0]
    if not long and len(columns) == 2 and not titled:
        return max(rivals[::-1], key=lambda column: column.key in _EITHER_TITLES)
    chosen = titled or [column for column in rivals if column.key in _EITHER_TITLES]
    others = [column for column in rivals if column not in chosen[:1]]
    if chosen and not any(
        _WORDLIKE_TITLE.search(column.key) for column in others if column in long + titled
    ):
        if long_others := [str(column) for column in others if column in long]:
            notice(f"{source}: the words are those of {chosen[0]}, not of {some_of(long_others)}")
        return chosen[0]
    raise bad_line(
        source,
        first.number,
        f"expected one word, but {rivals[0]} and {rivals[1]} may each hold it; take one of them "
        "out, or give each word a line of its own",
    )


def _name_column(others: list[_Column], *, titled: bool) -> _Column | None:
    for key in _NAME_TITLES:
        if named := [column for column in others if column.key == key]:
            return named[0]
    if len(others) == 1:
        return others[0]
    texts = [c for c in others if any(len(x) > 1 and not _NUMBER.fullmatch(x) for x in c.cells)]
    texts = [c for c in texts if not any(map(_is_long_word, c.cells)) or not c.has_words]
    if titled:
        naming = [
            c
            for c in texts
            if c.key.endswith(("id", "name"))
            or (_WORDLIKE_TITLE.search(c.key) and "seq" not in c.key)
        ]
        genes = [c for c in others if c.key.endswith(("gene", "symbol"))]
        firsts = [c for c in texts if not c.place and not re.match("chr|contig|strand", c.key)]
        texts = naming + genes + firsts
    # Several guides share a gene.
    return next((c for c in texts if len({*c.cells}) == len(c.cells)), texts[0] if texts else None)


def _fault(row: _Row, word: int, width: int, *, titled: bool) -> str:
    if titled:
        return "this has more cells than the heading; correct the row" * (len(row.cells) > width)
    if len(row.cells) == 1 and width > 1:
        return "other lines have a name and a word; give this one both"
    beside = (row.cell(place) for place in (word - 1, word + 1) if place >= 0)
    if not row.separator and any(_BASES.fullmatch(c) and c != row.cell(word) for c in beside):
        return "expected one word, or a name and then a word; take any spaces out of the word"
    return ""
