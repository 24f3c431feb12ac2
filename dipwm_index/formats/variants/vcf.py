"""The lines of a VCF as records."""

import re
from functools import partial

from dipwm_index.errors import UsageError, some_of
from dipwm_index.formats.delimited import SEPARATORS, split_row
from dipwm_index.formats.streams import decode
from dipwm_index.formats.variants.header import TITLES, Header, is_blank, is_comment, titles_in
from dipwm_index.formats.variants.records import CellReader, Origin, VcfRecords, parse_records
from dipwm_index.kernels.arrays import Ints

_INFO = TITLES.index("INFO")


class VcfLines:
    def __init__(self, header: Header, origin: Origin) -> None:
        self.header, self.origin = header, origin

    def parse(self, lines: list[bytes], numbers: Ints) -> VcfRecords | None:
        if not self._are_tidy(lines, self.header.columns - 1):
            tidied = list(map(self._tidied, lines, numbers.tolist()))
            lines, numbers = list(filter(None, tidied)), numbers[list(map(bool, tidied))]
        return parse_records(lines, numbers, self.origin) if lines else None

    def cell_reader(self, name: str, head: list[bytes]) -> CellReader:
        """Of QUAL, FILTER, or a key of INFO that is declared, or used in the first lines."""
        key, numbers = (
            name.removeprefix("INFO/").encode(errors="replace"),
            self.header.declared_numbers(b"INFO"),
        )
        if name in ("QUAL", "FILTER") and TITLES.index(name) < self.header.columns:
            return partial(_fixed_cell, TITLES.index(name))
        pattern = re.compile(rb"(?:^|[;\t])%s(?:=([^;\t]*))?(?:[;\t]|$)" % re.escape(key))
        cells = (_fixed_cell(_INFO, line, 0) for line in head if not line.startswith(b"#"))
        if key not in numbers and not any(map(pattern.search, cells)):
            known = some_of([*map(decode, numbers), "QUAL", "FILTER"], 30)
            raise UsageError(f'`keep`: {self.origin.name} has no INFO key "{name}"; it has {known}')
        return partial(_info_value, pattern, numbers.get(key) == b"A")

    def _are_tidy(self, lines: list[bytes], tabs: int) -> bool:
        odd_start = {line[:1] for line in lines} & {b"#", b"\t"}
        if self.header.separator != "\t" or odd_start or b'"' in b"".join(lines):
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


def _fixed_cell(place: int, line: bytes, _: int) -> bytes:
    return b"".join(line.split(b"\t", place + 1)[place : place + 1])


def _info_value(key: re.Pattern[bytes], by_allele: bool, line: bytes, allele: int) -> bytes:
    """A flag that is set is 1."""
    if not (found := key.search(_fixed_cell(_INFO, line, allele))):
        return b""
    value = b"1" if found[1] is None else found[1]
    return b"".join(value.split(b",")[allele - 1 : allele]) if by_allele else value
