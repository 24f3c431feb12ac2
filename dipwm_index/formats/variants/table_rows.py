"""The rows of a table as the records of a VCF. Tidy ones are read a column at a time."""

import re
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from dipwm_index.errors import UsageError, some_of
from dipwm_index.formats.delimited import SEPARATORS, column_key, one_word, split_row
from dipwm_index.formats.regions.layout import position
from dipwm_index.formats.regions.regions import MAX_POSITION
from dipwm_index.formats.streams import MAX_NAME, decode
from dipwm_index.formats.variants.find_table import VariantTable, is_remark
from dipwm_index.formats.variants.header import Header, is_blank
from dipwm_index.formats.variants.ids import LIKE_SPDI, PLACE_ID, RS_NUMBER, VARIANT_ID
from dipwm_index.formats.variants.records import (
    MAX_ID,
    CellReader,
    Origin,
    VcfRecords,
    failing,
    lengths_of,
    where,
)
from dipwm_index.formats.variants.tabbed import TabbedText
from dipwm_index.formats.variants.tally import Remark, Tally
from dipwm_index.kernels.arrays import Ints, Objects

_MISSING = {b"", b".", b"NA", b"N/A", b"#N/A", b"#NA", b"NAN", b"NULL", b"NONE"}
_NO_ID = {*_MISSING, b"NOVEL", b"-"} - {b"."}
_NO_ID |= set(map(bytes.lower, _NO_ID))
_UNSPELT = {*_MISSING, b"0", b"I", b"D", b"R", b"Z"} - {b"."}
_SPELT = re.compile(rb"[ACGTUN]+|-")
#: As a spreadsheet shows a long number, and then saves it. R's `1e+05` is exact.
_ROUNDED = re.compile(r"\d[.,]\d\dE\+(0[3-9]|1\d)")
#: A row with no position.
_NOWHERE = -1


class TableRows:
    """Skipped rows go in its own tally."""

    header = Header(meta=[], columns=5, samples=[], separator="\t")

    def __init__(self, table: VariantTable, origin: Origin) -> None:
        self.table, self.origin, self.tally = table, origin, Tally()
        self._width, self._heading = len(table.titles), table.heading.encode()
        pattern = VARIANT_ID if table.columns.ref is None else PLACE_ID
        self._ids = re.compile(rb"^(?:%s|.*)$" % pattern.pattern.encode(), re.I | re.M)

    def parse(self, lines: list[bytes], numbers: Ints) -> VcfRecords | None:
        if not (rows := self._as_they_are(lines)):
            tidied = list(map(self._tidied, lines, numbers.tolist()))
            if not len(numbers := numbers[list(map(bool, tidied))]):
                return None
            rows = TabbedText.of(b"".join(tidied), len(numbers), self._width)
            assert rows
        records, kept = self._records(rows, numbers)
        return records if kept.all() else records.select(kept) or None

    def cell_reader(self, name: str, head: list[bytes]) -> CellReader:
        titles = self.table.titles
        alike = [n for n, title in enumerate(titles) if column_key(title) == column_key(name)]
        places = [n for n in alike if titles[n] == name] or alike
        if len(places) != 1:
            problem = "several columns are" if places else "no column is"
            raise UsageError(
                f'`keep`: in {self.origin.name}, {problem} called "{name}"; it has '
                + some_of(list(filter(None, titles)), 30)
            )
        return partial(_cell, places[0])

    def _as_they_are(self, lines: list[bytes]) -> TabbedText | None:
        """If all are whole rows with nothing odd in them, and none is empty."""
        gap, text = (self.table.separator or " ").encode(), b"\n".join([*lines, b""])
        if not text.isascii() or (self._heading and self._heading in lines):
            return None
        # One letter is many times quicker to look for than two.
        marks = b"\n#", b'"#', b'""', gap + b"'"
        if text[:1] == b"#" or any(mark[1:] in text and mark in text for mark in marks):
            return None
        if not self.table.separator and (b"  " in text or b"\t" in text or text[:1] == b" "):
            text = b"\n".join([*(b" ".join(line.split()) for line in lines), b""])
        if gap != b"\t" and b"\t" in text:
            return None
        if gap != b"\t" or b'"' in text:
            text = text.translate(bytes.maketrans(gap, b"\t"), b'"')
        rows = TabbedText.of(text, len(lines), self._width)
        return rows if rows and rows.line_lengths().min() >= self._width else None

    def _tidied(self, line: bytes, number: int) -> bytes:
        """A whole row with tabs between its cells; nothing for a line that is none."""
        text, separator = decode(line).removeprefix("\ufeff"), self.table.separator
        if is_blank(line) or is_remark(text) or text == self.table.heading:
            return b""
        # A line that was added by hand may have another separator than the rest.
        for gap in separator, *SEPARATORS:
            cells = split_row(text, gap)
            # Spreadsheets leave out a row's last cells if they are empty.
            short = gap and max(self.table.columns.needed) + 1 < text.count(gap) + 1 >= len(cells)
            whole = gap and text.count(gap) + 1 >= self._width
            if len(cells) == self._width or (len(cells) < self._width and (short or whole)):
                cells += [""] * (self._width - len(cells))
                return "\t".join(cell.replace("\t", " ") for cell in cells).encode() + b"\n"
        problem = f"expected {self._width} columns, found {len(split_row(text, separator))}"
        raise self.origin.error(number, f"{problem}; correct the line, or is it cut off?")

    def _records(self, rows: TabbedText, numbers: Ints) -> tuple[VcfRecords, NDArray[np.bool_]]:
        """And which of them are to be kept."""
        places, column, kept = self.table.columns, rows.cells, np.ones(len(numbers), bool)

        def skip(remark: Remark, bad: NDArray[np.bool_]) -> None:
            self.tally.add(remark, numbers[bad & kept])
            kept[bad] = False

        parts = [column(n) for n in (places.sequence, places.position, places.ref, places.alt)]
        if ids := column(places.spelt):
            found = self._ids.findall(b"\n".join(map(bytes.strip, ids)))
            spelt = list(map(list, zip(*found, strict=True)))
            if not all(spelt[0]):
                skip(Remark.RS_NUMBER, where(ids, lambda i: RS_NUMBER.fullmatch(decode(i).strip())))
                skip(Remark.NO_ID, ~np.array(list(map(bool, spelt[0]))))
            if not parts[1]:
                self.tally.add(Remark.LIKE_SPDI, numbers[where(ids, LIKE_SPDI.match) & kept])
            parts = [own or spelt[n] for n, own in enumerate(parts)]
        sequences = _cleaned(parts[0], _sequence)
        positions = self._positions(parts[1], numbers)
        refs, alts = _alleles(parts[2]), _alleles(parts[3])
        skip(Remark.UNPLACED, (positions == _NOWHERE) | (sequences == b""))
        alts = self._new_alleles(refs, alts, column(places.second_alt), numbers)
        skip(Remark.UNSPELT, where(refs.tolist(), _is_no_ref))
        skip(Remark.UNSPELT, where(alts.tolist(), _UNSPELT.__contains__))
        if len(stated := _alleles(column(places.stated_ref))):
            turned = ((stated == b"EA") | (stated == alts)) & kept
            refs[turned], alts[turned] = alts[turned], refs[turned]
            self.tally.add(Remark.STATED_REF, numbers[turned])
        records = VcfRecords(
            numbers=numbers,
            lines=np.array(rows.text.split(b"\n")[:-1], object),
            sequences=sequences,
            positions=positions + (1 - places.origin),
            ids=_ids(column(places.id) or [b"."] * len(numbers)),
            refs=refs,
            alts=alts,
            failed=failing(column(places.filter), len(numbers)),
            unanchored=((refs == b"-") != (alts == b"-")) & kept,
        )
        self._require_short(records, int(rows.line_lengths().max()))
        self._make_room_for_anchors(records, column(places.end))
        return records, kept

    def _positions(self, cells: list[bytes], numbers: Ints) -> Ints:
        if all(cells) and not (text := b"\n".join(cells)).translate(None, b"0123456789\n"):
            positions = np.fromstring(text, np.int64, sep="\n")  # too high a one saturates
            if positions.max() < MAX_POSITION:
                return positions
        return np.array(list(map(self._position, cells, numbers.tolist())), np.int64)

    def _position(self, cell: bytes, number: int) -> int:
        found = position(text := decode(cell).strip())
        if found is None and text.upper().encode() in _MISSING:
            return _NOWHERE
        if found is None or found < 0 or _ROUNDED.fullmatch(text):
            problem = f"expected a position, found {text[:30]!r}; write it in plain digits"
            raise self.origin.error(number, problem)
        return found

    def _new_alleles(
        self, refs: Objects, alts: Objects, cells: list[bytes], numbers: Ints
    ) -> Objects:
        """Of a tumour's two alleles the second, unless that is REF."""
        if not cells:
            return alts
        firsts = _alleles(cells)
        is_new = (firsts != refs) & ~where(firsts.tolist(), _is_no_ref)
        alts = np.where(is_new & ((alts == refs) | (alts == b"")), firsts, alts)
        self.tally.add(Remark.THIRD_ALLELE, numbers[is_new & (firsts != alts)])
        return alts

    def _require_short(self, records: VcfRecords, longest: int) -> None:
        """`longest` is the length of the longest line."""
        for what, texts, limit in (
            ("chromosome", records.sequences, MAX_NAME),
            ("id", records.ids, MAX_ID),
        ):
            if longest > limit and max(map(len, texts.tolist())) > limit:
                number = int(records.numbers[lengths_of(texts).argmax()])
                raise self.origin.error(number, f"the {what} is over {limit:,} bytes; shorten it")

    def _make_room_for_anchors(self, records: VcfRecords, ends: list[bytes]) -> None:
        """An insertion follows its start or its end, whichever comes first."""
        assert records.unanchored is not None
        for row in np.flatnonzero(records.unanchored).tolist():
            number, ref, alt = int(records.numbers[row]), records.refs[row], records.alts[row]
            if alt == b"-":
                records.positions[row] -= 1
            elif ends and (end := self._position(ends[row], number)) != _NOWHERE:
                records.positions[row] = min(records.positions[row], end)
            else:
                self.tally.add(Remark.INSERTED_AFTER, [number])
            records.refs[row] = b"N" + ref.strip(b"-")
            records.alts[row] = b",".join(b"N" + part.strip(b"-") for part in alt.split(b","))


def _cleaned(cells: list[bytes], clean: Callable[[bytes], bytes]) -> Objects:
    """For a column that has few distinct cells."""
    changes = {cell: clean(cell) for cell in set(cells)}
    same = all(cell == new for cell, new in changes.items())
    return np.array(cells if same else list(map(changes.__getitem__, cells)), object)


def _sequence(cell: bytes) -> bytes:
    """pandas writes 20.0 if any chromosome is missing."""
    text = one_word(decode(cell))
    name = str(position(text) or text if "." in text else text).encode()
    return b"" if name.upper() in _MISSING else name


def _alleles(cells: list[bytes]) -> Objects:
    return _cleaned(cells, _allele)


def _allele(cell: bytes) -> bytes:
    """R reads a column that has only T as TRUE."""
    allele = cell.strip().upper().replace("\u2212".encode(), b"-").replace(b", ", b",")
    return b"T" if allele == b"TRUE" else allele


def _is_no_ref(allele: bytes) -> bool:
    return allele in _UNSPELT or not _SPELT.fullmatch(allele)


def _ids(cells: list[bytes]) -> Objects:
    if b" " in b"".join(cells):
        cells = [b"_".join(cell.split()) for cell in cells]
    if not _NO_ID.isdisjoint(cells):
        cells = [b"." if cell in _NO_ID else cell for cell in cells]
    return np.array(cells, object)


def _cell(place: int, line: bytes, allele: int) -> bytes:
    return line.split(b"\t", place + 1)[place].strip()
