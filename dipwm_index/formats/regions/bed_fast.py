"""BED or narrowPeak as a program wrote it, read a column at a time.

Whatever is in any way unusual is left to the reader that goes line by line.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain

import numpy as np

from dipwm_index.formats.regions.find_layout import SAMPLE_ROWS, find_table
from dipwm_index.formats.regions.headless import BED, narrow_peak_summit
from dipwm_index.formats.regions.layout import STRAND_CELLS, STRAND_SIGNS, RegionLayout, is_name
from dipwm_index.formats.regions.regions import Labeller, Regions
from dipwm_index.formats.streams import BLOCK_BYTES
from dipwm_index.kernels.arrays import AnyInts, Ints, constant, numbered
from dipwm_index.kernels.dispatch import fastest_kernels
from dipwm_index.kernels.structs import Cells, JoinedNames, Style

_COMMENTS = re.compile(rb"(?:(?:#[# ]|track |browser )[\t -~]{0,1000}\n){0,100}")
_PLACE = rb"(?!(?i:track|browser))\w[\w.|*:-]{0,200}+\t\d{1,12}+\t\d{1,12}+"
_CELL = rb"\t[\w.|*:+/,-]{1,200}+"
_SUMMITS = re.compile(rb"(?:(?:-1|\d{1,12})\n)++")
_SIGNS = {cell.encode(): STRAND_SIGNS[cell] for cell in STRAND_CELLS}


def read_bed_fast(
    blocks: Iterable[bytes], source: str, *, width: int | None, named: bool, stranded: bool
) -> Regions | None:
    """From blocks of text, so that the memory is that of a few numbers for each region."""
    texts = _whole_lines(blocks)
    head = next(texts)
    comments = _COMMENTS.match(head)
    body = head[comments.end() if comments else 0 :]
    columns = body.partition(b"\n")[0].count(b"\t") + 1
    if not 3 <= columns <= 20:
        return None
    tidy = re.compile(b"(?:%s(?:%s){%d}\n)++" % (_PLACE, _CELL, columns - 3)).fullmatch
    centred = bool(width or stranded)
    if not tidy(body) or not (layout := _bed_layout(head, body, source, centred)):
        return None
    reader = _ColumnReader(columns, layout, centred=centred, named=named)
    if not all(tidy(text) and reader.add(text.split()) for text in chain([body], texts)):
        return None
    return reader.regions(width)


def _whole_lines(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """Each text ends in one line end. Empty lines are dropped only at the end of them all."""
    carried = b""
    for block in blocks:
        if len(carried := carried + block) >= BLOCK_BYTES:
            cut = carried.rstrip(b"\n").rfind(b"\n") + 1
            yield carried[:cut]
            carried = carried[cut:]
    yield carried.rstrip(b"\n") + b"\n"


def _bed_layout(head: bytes, body: bytes, source: str, centred: bool) -> RegionLayout | None:
    """If the reader that goes line by line would take it for BED too, from the same line on."""
    lines = head.decode().split("\n", 2 * SAMPLE_ROWS + 1)[: 2 * SAMPLE_ROWS + 1]
    table, rows = find_table([line for line in enumerate(lines, 1) if line[1]], source)
    layout = table.layout
    as_bed = layout.cells is BED.cells and layout.name is BED.name and layout.origin == 0
    if (
        not as_bed
        or (centred and layout.summit not in (None, narrow_peak_summit))
        or table.separator != "\t"
        or table.skip
        or not body.startswith(f"{rows[0][1]}\n".encode())
    ):
        return None
    return layout


class _ColumnReader:
    def __init__(self, columns: int, layout: RegionLayout, *, centred: bool, named: bool) -> None:
        self._columns, self._centred, self._named = columns, centred, named and columns > 3
        self._strand_column = layout.strand([str(n) for n in range(columns)])
        self._has_summits = centred and bool(layout.summit)
        self._numbers: dict[bytes, int] = {}
        self._parts = defaultdict[str, bytearray](bytearray)

    def add(self, cells: list[bytes]) -> bool:
        """False if one is unusual."""
        columns, known = self._columns, self._numbers
        starts, ends = _integers(cells[1::columns]), _integers(cells[2::columns])
        strands = _strands(cells, columns, self._strand_column)
        centres = _centres(cells[9::columns] if self._has_summits else [], ends - starts)
        if (starts > ends).any() or centres is None or strands is None:
            return False
        names, places = numbered(cells[::columns])
        numbers = np.array([known.setdefault(name, len(known)) for name in names], np.int32)[places]
        found: dict[str, AnyInts] = {
            "numbers": numbers,
            "starts": starts,
            "ends": ends,
            "strands": strands,
        }
        if self._centred:
            found["anchors"] = starts + centres
        if self._named:
            given = [name if is_name(name.decode()) else b"" for name in cells[3::columns]]
            found["name_sizes"] = np.fromiter(map(len, given), np.int64, len(given))
            self._parts["given_names"] += b"".join(given)
        for name, column in found.items():
            self._parts[name] += column.data
        return True

    def regions(self, width: int | None) -> Regions:
        parts, names = self._parts, list(self._numbers)
        numbers, strands = (
            np.frombuffer(parts["numbers"], np.int32),
            np.frombuffer(parts["strands"], np.int8),
        )
        starts, ends, anchors, sizes = (
            np.frombuffer(parts[name], np.int64)
            for name in ("starts", "ends", "anchors", "name_sizes")
        )
        labeller: Labeller = partial(_places, JoinedNames.of(names), numbers, starts, ends)
        if self._named:
            given = JoinedNames(bytes(parts["given_names"]), np.append(0, sizes.cumsum()))
            labeller = partial(_names_or, labeller, given)
        if width:
            starts = anchors - width // 2
            starts, ends = starts.clip(0), (starts + width).clip(0)
        return Regions(
            names=names,
            numbers=numbers,
            starts=starts,
            ends=ends,
            rows=np.arange(count := len(starts), dtype=np.int32),
            labeller=labeller,
            may_be_names=constant(False, count),
            strands=strands,
            anchors=anchors if self._centred else constant(0, count),
            genes=constant("", count, object),
        )


def _places(
    names: JoinedNames, numbers: AnyInts, starts: Ints, ends: Ints, rows: Ints
) -> list[bytes]:
    if not len(rows):
        return []
    cells = [
        Cells(Style.NAME, numbers[rows].astype(np.int64), b":", names=names),
        Cells(Style.INTEGER, starts[rows], b"-"),
        Cells(Style.INTEGER, ends[rows], b"\n"),
    ]
    return bytes(fastest_kernels().format_rows(b"", cells, len(rows))).split()


def _names_or(places: Labeller, names: JoinedNames, rows: Ints) -> list[bytes]:
    each = zip(names.ends[rows].tolist(), names.ends[rows + 1].tolist(), places(rows), strict=True)
    return [names.text[start:end] or place for start, end, place in each]


def _strands(cells: list[bytes], columns: int, place: str) -> AnyInts | None:
    """`place` is the number of their column, or empty."""
    signs = cells[int(place) :: columns] if place else []
    if not (held := set(signs)) <= _SIGNS.keys():
        return None
    if held <= {b"."}:
        return np.zeros(len(cells) // columns, np.int8)
    return np.fromiter(map(_SIGNS.__getitem__, signs), np.int8, len(signs))


def _integers(cells: list[bytes]) -> Ints:
    return np.fromiter(map(int, cells), np.int64, len(cells))


def _centres(summits: list[bytes], lengths: Ints) -> Ints | None:
    if not summits:
        return lengths // 2
    if not _SUMMITS.fullmatch(b"\n".join([*summits, b""])):
        return None
    offsets = _integers(summits)
    return None if (offsets > lengths).any() else np.where(offsets < 0, lengths // 2, offsets)
