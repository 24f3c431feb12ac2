"""BED or narrowPeak as a program wrote it, read a column at a time.

Whatever is in any way unusual is left to the reader that goes line by line.
"""

import re

import numpy as np

from dipwm_index.formats.regions.find_layout import SAMPLE_ROWS, find_table
from dipwm_index.formats.regions.headless import BED, narrow_peak_summit
from dipwm_index.formats.regions.layout import STRAND_CELLS, STRAND_SIGNS, is_name
from dipwm_index.formats.regions.regions import Regions
from dipwm_index.kernels.arrays import Ints, numbered
from dipwm_index.kernels.dispatch import fastest_kernels
from dipwm_index.kernels.structs import Cells, JoinedNames, Style

_COMMENTS = re.compile(r"(?:(?:#[# ]|track |browser )[^\n]{0,1000}\n){0,100}")
_PLACE = r"(?!(?i:track|browser))\w[\w.|*:-]{0,200}+\t\d{1,12}+\t\d{1,12}+"
_CELL = r"\t[\w.|*:+/,-]{1,200}+"
_SUMMITS = re.compile(rb"(?:(?:-1|\d{1,12})\n)++")
_SIGNS = {cell.encode(): STRAND_SIGNS[cell] for cell in STRAND_CELLS}


def read_bed_fast(
    text: str, source: str, *, width: int | None, named: bool, stranded: bool
) -> Regions | None:
    centred = width or stranded
    comments = _COMMENTS.match(text)
    body = text[comments.end() if comments else 0 :].rstrip("\n") + "\n"
    columns = body.count("\t", 0, body.index("\n")) + 1
    row = f"{_PLACE}(?:{_CELL}){{{columns - 3}}}\n"
    if not 3 <= columns <= 20 or not re.fullmatch(f"(?:{row})++", body, re.ASCII):
        return None
    head = text.split("\n", 2 * SAMPLE_ROWS + 1)[: 2 * SAMPLE_ROWS + 1]
    table, rows = find_table([line for line in enumerate(head, 1) if line[1]], source)
    layout = table.layout
    as_bed = layout.cells is BED.cells and layout.name is BED.name and layout.origin == 0
    if (
        not as_bed
        or (centred and layout.summit not in (None, narrow_peak_summit))
        or table.separator != "\t"
        or table.skip
        or not body.startswith(rows[0][1] + "\n")
    ):
        return None
    cells = body.encode().split()
    names, numbers = numbered(cells[::columns])
    starts, ends = _integers(cells[1::columns]), _integers(cells[2::columns])
    if (starts > ends).any():
        return None
    places = [
        Cells(Style.NAME, numbers, b":", names=JoinedNames.of(names)),
        Cells(Style.INTEGER, starts, b"-"),
        Cells(Style.INTEGER, ends, b"\n"),
    ]
    labels = bytes(fastest_kernels().format_rows(b"", places, len(starts))).split()
    if named and columns > 3:
        pairs = zip(cells[3::columns], labels, strict=True)
        labels = [name if is_name(name.decode()) else label for name, label in pairs]
    strands = _strands(cells, columns, layout.strand([str(n) for n in range(columns)]))
    centres = _centres(cells[9::columns] if centred and layout.summit else [], ends - starts)
    if centres is None or strands is None:
        return None
    anchors = starts + centres
    if width:
        starts = anchors - width // 2
        starts, ends = starts.clip(0), (starts + width).clip(0)
    return Regions(
        names=names,
        numbers=numbers,
        starts=starts,
        ends=ends,
        labels=np.array(labels, object),
        may_be_names=np.zeros(len(starts), bool),
        strands=strands,
        anchors=anchors,
        genes=np.full(len(starts), "", object),
    )


def _strands(cells: list[bytes], columns: int, place: str) -> Ints | None:
    """`place` is the number of their column, or empty."""
    signs = cells[int(place) :: columns] if place else []
    if not (held := set(signs)) <= _SIGNS.keys():
        return None
    if held <= {b"."}:
        return np.zeros(len(cells) // columns, np.int64)
    return np.fromiter(map(_SIGNS.__getitem__, signs), np.int64, len(signs))


def _integers(cells: list[bytes]) -> Ints:
    return np.fromiter(map(int, cells), np.int64, len(cells))


def _centres(summits: list[bytes], lengths: Ints) -> Ints | None:
    if not summits:
        return lengths // 2
    if not _SUMMITS.fullmatch(b"\n".join([*summits, b""])):
        return None
    offsets = _integers(summits)
    return None if (offsets > lengths).any() else np.where(offsets < 0, lengths // 2, offsets)
