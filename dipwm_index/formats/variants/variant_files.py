"""Read a VCF, a BCF file or a table of variants as a stream of records."""

from collections.abc import Generator, Iterator
from dataclasses import replace
from itertools import chain, islice, starmap, takewhile
from typing import NamedTuple, cast

import numpy as np

from dipwm_index.formats.streams import (
    Source,
    file_path,
    read_blocks,
    source_name,
    split_lines,
    text_blocks,
)
from dipwm_index.formats.variants.find_table import find_table, first_lines
from dipwm_index.formats.variants.header import read_header
from dipwm_index.formats.variants.ids import LOOK_THEM_UP
from dipwm_index.formats.variants.records import CellReader, Origin, VcfRecords, fault_of_alleles
from dipwm_index.formats.variants.selection import Coverage
from dipwm_index.formats.variants.table_rows import TableRows
from dipwm_index.formats.variants.tally import Remark, Tally
from dipwm_index.formats.variants.vcf import VcfLines
from dipwm_index.kernels.arrays import Ints

MAX_VCF_LINE = 64 << 20
#: Bounds a batch of records that have many samples.
_BATCH_BYTES = 4 << 20
#: A file that starts with so many records that have no sound allele is no VCF.
_MOST_ODD = 1000
_BCF_MAGIC = b"BCF\x02"


class VcfText(NamedTuple):
    """Some lines of a VCF, which are much quicker to send than to parse."""

    parser: VcfLines
    text: bytes
    numbers: Ints

    def parsed(self) -> VcfRecords | None:
        return self.parser.parse(self.text.split(b"\n"), self.numbers)


class VariantFile:
    """The header is read at once, and the records as they are asked for."""

    def __init__(self, source: Source) -> None:
        name, blocks = source_name(source), read_blocks(source)
        start, path = next(blocks, b""), file_path(source)
        blocks, self._binary = chain([start], blocks), start.startswith(_BCF_MAGIC)
        self._path = path if path and path.is_file() else None
        if self._binary:
            from dipwm_index.formats.variants.bcf import bcf_lines  # slow to import

            lines = bcf_lines(self._path or blocks, name)
        else:
            lines = split_lines(text_blocks(blocks, name), name, MAX_VCF_LINE)
        origin, self._head = Origin(name, "record" if self._binary else "line"), first_lines(lines)
        self._stream = cast(Generator[bytes, None, None], lines)
        self._lines: Iterator[bytes] = chain(self._head, lines)
        #: None for a VCF.
        self.table = find_table(self._head, origin)
        self._parser: TableRows | VcfLines
        if self.table:
            self._parser, self._next_number = TableRows(self.table, origin), self.table.first
            self._lines = islice(self._lines, self.table.first - 1, None)
        else:
            header, number, first = read_header(self._lines, origin)
            self._parser, self._next_number = (
                VcfLines(header, origin),
                1 if self._binary else number,
            )
            self._lines = chain([] if first is None else [first], self._lines)
        self.header = self._parser.header

    @property
    def origin(self) -> Origin:
        return self._parser.origin

    def cell_reader(self, name: str) -> CellReader:
        """For a column of a table, or a key of INFO."""
        return self._parser.cell_reader(name, self._head)

    def skip_to(self, coverage: Coverage | None) -> None:
        """Where a VCF has an index, read only the records that may lie in these regions."""
        if coverage and self._path and not self.table:
            from dipwm_index.formats.variants.tabix import lines_near  # seldom needed

            if (lines := lines_near(self._path, coverage, self._binary, MAX_VCF_LINE)) is not None:
                self._stream.close()
                self._lines = lines
                self._parser.origin = replace(self.origin, unit="position", partial=True)

    def batches(self, size: int) -> Iterator[VcfRecords]:
        """Each of at most `size` records."""
        return chain(self._first_batches(size), self._batches(size))

    def unparsed_batches(self, size: int) -> Iterator[VcfRecords | VcfText]:
        """The same, but once a VCF has proved sound, its lines are left for others to parse."""
        yield from self._first_batches(size)
        if isinstance(parser := self._parser, VcfLines):
            yield from (VcfText(parser, b"\n".join(lines), n) for lines, n in self._numbered(size))
        yield from self._batches(size)

    def skipped(self) -> Tally:
        """Of the rows so far, those that gave no record; and what was assumed of the others."""
        return self._parser.tally if isinstance(self._parser, TableRows) else Tally()

    def _first_batches(self, size: int) -> Iterator[VcfRecords]:
        """Odd alleles are an error only if no record has others."""
        held, faults = list[VcfRecords](), list[str]()
        for records in self._batches(size):
            held.append(records)
            faults += takewhile(bool, map(fault_of_alleles, records.refs, records.alts))
            if len(faults) < sum(map(len, held)) or len(faults) >= _MOST_ODD:
                break
        if faults and len(faults) == sum(map(len, held)) and not self.origin.partial:
            raise self.origin.error(int(held[0].numbers[0]), faults[0])
        if not held and (skipped := self.skipped()).counts:
            remark = max(skipped.counts, key=skipped.counts.__getitem__)
            problem = f"no row can be read: {remark.told(skipped.counts[remark])}"
            cure = LOOK_THEM_UP if remark is Remark.RS_NUMBER else "correct the table"
            raise self.origin.error(skipped.lines[remark][0], f"{problem}; {cure}")
        while held:
            yield held.pop(0)

    def _batches(self, size: int) -> Iterator[VcfRecords]:
        return filter(None, starmap(self._parser.parse, self._numbered(size)))

    def _numbered(self, size: int) -> Iterator[tuple[list[bytes], Ints]]:
        while lines := self._next_lines(size):
            numbers = np.arange(len(lines)) + self._next_number
            self._next_number += len(lines)
            if self.origin.partial:
                numbers = np.array(list(map(_position_in, lines)), np.int64)
            yield lines, numbers

    def _next_lines(self, count: int) -> list[bytes]:
        lines, size = [], 0
        for line in self._lines:
            lines.append(line)
            if len(lines) == count or (size := size + len(line)) > _BATCH_BYTES:
                break
        return lines


def _position_in(line: bytes) -> int:
    cell = b"".join(line[:2000].split(b"\t", 2)[1:2])
    return int(cell[:15]) if cell.isdigit() else 0
