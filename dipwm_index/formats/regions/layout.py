"""What the module of each format hands over: where in a row its regions are."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from dipwm_index.formats.regions.regions import MAX_POSITION

RegionRow = list[str]

STRAND_CELLS = ("+", "-", ".", "*")
#: BioMart has numbers, and a spreadsheet may write a true minus sign.
STRAND_SIGNS = {
    **dict.fromkeys(("+", "1", "+1", "1.0", "plus", "forward"), 1),
    **dict.fromkeys(("-", "\u2212", "\u2013", "-1", "\u22121", "-1.0", "minus", "reverse"), -1),
    **dict.fromkeys(("", ".", "*", "?", "0", "na"), 0),
}
NO_SUMMITS = ("", ".", "NA")
_NO_NAMES = ("", ".", "NA", "*")
# Plain, with thousands separators, or as R and spreadsheets write them: 1e+05, 100000.0.
_GROUPED = re.compile(r"-?\d{1,3}(,\d{3}){1,4}", re.ASCII)
_DECIMAL = re.compile(r"-?(\d{1,13}([.,]0+)?|\d([.,]\d+)?[eE]\+?\d\d?)", re.ASCII)
#: One, or a thousand where points set off thousands.
_EITHER = re.compile(r"[1-9]\d{0,2}\.000")
_NUMBER = re.compile(r"[-+\u2212]?(?:(?:\d[\d.,]*|[.,]\d+)(?:e[-+]?\d+)?%?|inf|nan)", re.IGNORECASE)
_ADD_HEADING = (
    "give the table a heading with a title for each column, such as name, chr, start and end"
)


class RowError(Exception):
    """What is wrong with a row, and the cure. The reader adds the file and the line."""


def position(cell: str) -> int | None:
    if len(cell) <= 12 and cell.isascii() and cell.isdigit():
        return int(cell)
    if _GROUPED.fullmatch(cell := cell.strip(",;").replace("\u2212", "-")):
        value = Decimal(cell.replace(",", ""))
    elif _DECIMAL.fullmatch(cell) and not _EITHER.fullmatch(cell):
        value = Decimal(cell.replace(",", "."))
    else:
        return None
    return int(value) if abs(value) <= MAX_POSITION and value == int(value) else None


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def is_name(cell: str) -> bool:
    """A number in a name's place is a signal, a score or a p-value."""
    return cell not in _NO_NAMES and not is_number(cell)


def column(place: int | None) -> Callable[[RegionRow], str]:
    """Gives a row's cell in this place, which is empty if there is none."""
    return lambda row: row[place] if place is not None and place < len(row) else ""


def homer_strand(place: int | None) -> Callable[[RegionRow], str]:
    """HOMER may write 0 for plus, and 1 for minus."""
    return lambda row: {"0": "+", "1": "-"}.get(cell := column(place)(row), cell)


@dataclass(frozen=True, kw_only=True)
class RegionLayout:
    #: What a row holds, for messages.
    expected: str
    #: A row's sequence, start and end. May raise `IndexError`.
    cells: Callable[[RegionRow], Sequence[str]]
    #: The number of a sequence's first letter, 0 or 1, if the format says.
    origin: int | None
    name: Callable[[RegionRow], str] = column(None)  # noqa: RUF009
    #: Counted from the region's first letter. May raise `RowError`.
    summit: Callable[[RegionRow], int | None] | None = None
    #: A key of `STRAND_SIGNS`, unless the cell is bad.
    strand: Callable[[RegionRow], str] = column(None)  # noqa: RUF009
    #: In an annotation, what a row is: a gene, an exon and so on.
    feature: Callable[[RegionRow], str] | None = None
    #: By `column_key`, the attributes of a feature or the cells under their titles.
    fields: Callable[[RegionRow], Mapping[str, str]] = lambda _: {}

    def place(self, row: RegionRow) -> tuple[str, int, int] | None:
        """The sequence, start and end as they are written, if the row has them."""
        try:
            sequence, first, last = self.cells(row)
        except IndexError:
            return None
        start, end = position(first), position(last)
        if start is None or end is None or len(sequence.split()) != 1:
            return None
        return sequence.rstrip(",;"), start, end

    def starts_like_bed(self, row: RegionRow) -> bool:
        """Whether the sequence, start and end are the row's first three cells."""
        return self.cells(row) == tuple(row[:3])

    def fits(self, rows: list[RegionRow]) -> bool:
        return all((place := self.place(row)) and place[1] <= place[2] + 1 for row in rows)

    def origin_by_width(
        self, rows: list[RegionRow], width: Callable[[RegionRow], str]
    ) -> int | None:
        """A column of lengths shows whether both ends count."""
        pairs = [(self.place(row), position(width(row))) for row in rows]
        extras = {size - place[2] + place[1] for place, size in pairs if place and size is not None}
        return extras.pop() if extras in ({0}, {1}) else None


def offset_in(cell: str) -> int | None:
    """A summit as narrowPeak has it, where -1 stands for none."""
    if cell in NO_SUMMITS:
        return None
    if (offset := position(cell)) is None:
        raise RowError(f"expected the summit's position, found {cell[:30]!r}; correct it")
    return None if offset == -1 else offset


def either(one: Sequence[str], other: Sequence[str], cure: str = _ADD_HEADING) -> RowError:
    """For a row that gives these two regions, as its first cell is its name or not."""
    first, second = ("{}:{}-{}".format(*cells) for cells in (one, other))
    return RowError(f"this may be {first}, or {second} after a row's name; {cure}")
