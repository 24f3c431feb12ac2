"""Read a VCF or BCF file as a stream of records."""

from collections.abc import Iterator
from itertools import chain, takewhile

import numpy as np

from dipwm_index.formats.delimited import SEPARATORS, split_row
from dipwm_index.formats.streams import (
    Source,
    decode,
    file_path,
    read_blocks,
    source_name,
    split_lines,
    text_blocks,
)
from dipwm_index.formats.variants.header import TITLES, is_blank, is_comment, read_header, titles_in
from dipwm_index.formats.variants.records import Origin, VcfRecords, fault_of_alleles, parse_records

MAX_VCF_LINE = 64 << 20
#: Bounds a batch of records that have many samples.
_BATCH_BYTES = 4 << 20
#: A file that starts with so many records that have no sound allele is no VCF.
_MOST_ODD = 1000
_BCF_MAGIC = b"BCF\x02"


class VariantFile:
    """The header is read at once, and the records as they are asked for."""

    def __init__(self, source: Source) -> None:
        name, blocks = source_name(source), read_blocks(source)
        head = next(blocks, b"")
        blocks, binary = chain([head], blocks), head.startswith(_BCF_MAGIC)
        if binary:
            from dipwm_index.formats.variants.bcf import bcf_lines  # slow to import

            path = file_path(source)
            lines = bcf_lines(path if path and path.is_file() else blocks, name)
        else:
            lines = split_lines(text_blocks(blocks, name), name, MAX_VCF_LINE)
        self.origin = Origin(name, "record" if binary else "line")
        self.header, number, first = read_header(lines, self.origin)
        self._next_number = 1 if binary else number
        self._lines = chain([] if first is None else [first], lines)

    def batches(self, size: int) -> Iterator[VcfRecords]:
        """Each of at most `size` records. Odd alleles are an error only if no record has others."""
        batches, held, faults = self._batches(size), list[VcfRecords](), list[str]()
        for records in batches:
            held.append(records)
            faults += takewhile(bool, map(fault_of_alleles, records.refs, records.alts))
            if len(faults) < sum(map(len, held)) or len(faults) >= _MOST_ODD:
                break
        if faults and len(faults) == sum(map(len, held)):
            raise self.origin.error(int(held[0].numbers[0]), faults[0])
        while held:
            yield held.pop(0)
        yield from batches

    def _batches(self, size: int) -> Iterator[VcfRecords]:
        tabs = self.header.columns - 1
        while lines := self._next_lines(size):
            numbers = np.arange(len(lines)) + self._next_number
            self._next_number += len(lines)
            if not self._are_tidy(lines, tabs):
                tidied = list(map(self._tidied, lines, numbers.tolist()))
                lines, numbers = list(filter(None, tidied)), numbers[list(map(bool, tidied))]
            if lines:
                yield parse_records(lines, numbers, self.origin)

    def _next_lines(self, count: int) -> list[bytes]:
        lines, size = [], 0
        for line in self._lines:
            lines.append(line)
            if len(lines) == count or (size := size + len(line)) > _BATCH_BYTES:
                break
        return lines

    def _are_tidy(self, lines: list[bytes], tabs: int) -> bool:
        text = b"\n".join([b"", *lines])
        if self.header.separator != "\t" or any(mark in text for mark in (b"\n#", b"\n\t", b'"')):
            return False
        return {line.count(b"\t") for line in lines} == {tabs}

    def _tidied(self, line: bytes, number: int) -> bytes:
        """A record with tabs between its columns; nothing for a line that is none."""
        columns, separator = self.header.columns, self.header.separator
        if line[:1].isalnum() and b'\t"' not in line and line.count(b"\t") == columns - 1:
            return line
        # Files that were joined with `cat` repeat the header.
        if titles := titles_in(line):
            if titles[len(TITLES) :] != self.header.samples:
                problem = "a second header has other samples; join VCFs with `bcftools merge`"
                raise self.origin.error(number, problem)
            return b""
        if is_blank(line) or is_comment(line):
            return b""
        rows = [split_row(decode(line), gap) for gap in (separator, *SEPARATORS)]
        cells = next((row for row in rows if len(row) == columns), None)
        if cells is None:
            problem = f"expected {columns} columns, found {len(rows[0])}"
            raise self.origin.error(number, f"{problem}; correct the line, or is it cut off?")
        return "\t".join(cells).encode()
