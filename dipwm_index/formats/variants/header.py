"""What stands above the records of a VCF. Any of it may be missing."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from dipwm_index.errors import DataError, notice, some_of
from dipwm_index.formats.delimited import FILLER, SEPARATORS, column_key, split_row
from dipwm_index.formats.regions.layout import position
from dipwm_index.formats.streams import MAX_NAME, decode
from dipwm_index.formats.variants.records import MAX_ID, Origin, is_bases

TITLES = ("CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT")
MAX_VCF_HEADER = 256 << 20
MAX_TITLE_LINES = 20

_DECLARATION = re.compile(rb"##(\w+)=<(.*)>")
_KEY_AND_VALUE = re.compile(rb'(?:^|,)\s*+([^=,]++)=("(?:[^"\\]|\\.)*+"|[^,]*)')
#: Holds the first three columns at their limits, and the start of REF.
_RECORD_START = 2 * (MAX_NAME + MAX_ID)
_NEEDED = (
    "a VCF's first five columns are CHROM, POS, ID, REF and ALT, and a table needs a heading such "
    "as chr, pos, ref and alt"
)
_OTHER_TITLES = {"chr": "CHROM", "chromosome": "CHROM", "position": "POS", "rsid": "ID"}


@dataclass(frozen=True, kw_only=True)
class Header:
    #: The lines that start with `##`.
    meta: list[bytes]
    #: Of every record.
    columns: int
    samples: list[str]
    #: One of `SEPARATORS`.
    separator: str | None

    def stated_lengths(self) -> dict[bytes, int]:
        """Of each declared contig; 0 if it has none."""
        contigs = (fields for kind, fields in map(declaration, self.meta) if kind == b"contig")
        lengths = {fields.get(b"ID", b""): fields.get(b"length", b"") for fields in contigs}
        return {name: int(cell[:15]) if cell.isdigit() else 0 for name, cell in lengths.items()}

    def declared_numbers(self, kind: bytes) -> dict[bytes, bytes]:
        """For each key of INFO or of FORMAT, how many values it has: 1, A, R and so on."""
        keys = (fields for stated, fields in map(declaration, self.meta) if stated == kind)
        return {fields.get(b"ID", b""): fields.get(b"Number", b".") for fields in keys}


def declaration(line: bytes) -> tuple[bytes, dict[bytes, bytes]]:
    """The kind and the fields of a line such as `##INFO=<ID=DP,...>`; of any other, nothing."""
    if not (match := _DECLARATION.match(line)):
        return b"", {}
    return match[1], dict(_KEY_AND_VALUE.findall(match[2]))


def is_blank(line: bytes) -> bool:
    return not decode(line).strip(FILLER)


def is_comment(line: bytes) -> bool:
    return line.lstrip(b' "\xef\xbb\xbf').startswith(b"#")


def titles_in(line: bytes) -> list[str] | None:
    """The cells of the `#CHROM` line, if this is one."""
    for separator in SEPARATORS:
        cells = split_row(decode(line), separator)
        if tuple(map(_title, cells[:2])) == TITLES[:2]:
            return cells
    return None


def is_vcf_heading(titles: list[str]) -> bool:
    found = tuple(map(_title, titles[: len(TITLES)]))
    return len(found) >= 5 and found == TITLES[: len(found)]


def read_header(lines: Iterator[bytes], origin: Origin) -> tuple[Header, int, bytes | None]:
    """Read up to the first record, and give its number and its line too."""
    meta: list[bytes] = []
    titles: list[str] = []
    strays: list[tuple[int, bytes]] = []
    size = number = 0
    for number, line in enumerate(lines, 1):
        if (size := size + len(line)) > MAX_VCF_HEADER:
            raise origin.error(number, f"the header is over {MAX_VCF_HEADER >> 20} MiB; shorten it")
        if line.lstrip(b' "').startswith(b"##"):
            meta.append(_as_written(line))
            strays.clear()
        elif found := titles_in(line):
            titles = _checked_titles(found, origin, number)
            strays.clear()
        elif not (is_blank(line) or is_comment(line)):
            if titles or _looks_like_record(line):
                break
            # Only a heading below them shows that such lines are titles, and no broken records.
            strays.append((number, line))
            if len(strays) > MAX_TITLE_LINES:
                break
    else:
        if not strays:
            if not (meta or titles):
                raise DataError(f"{origin.name} is empty; check the step that made it")
            return _header(meta, titles, len(titles), "\t"), number + 1, None
    if strays:
        number, line = strays[0]
        raise origin.error(number, f"expected a variant, found {decode(line)[:30]!r}; {_NEEDED}")
    separator = next((s for s in SEPARATORS if len(split_row(decode(line), s)) >= 5), "\t")
    if (columns := len(cells := split_row(decode(line), separator))) < 5:
        raise origin.error(number, f"found fewer than five columns; {_NEEDED}")
    if not titles and _is_bed(cells):
        raise origin.error(
            number,
            "the third column is an end, as in BED, but the file does not read as BED; correct "
            "the ends of its other rows, or give it a heading such as chr, pos, id, ref and alt",
        )
    if not titles and columns > len(TITLES):
        titles = [*TITLES, *(f"sample{n + 1}" for n in range(columns - len(TITLES)))]
        notice(f"{origin.name} has no #CHROM line; its samples are called sample1 and so on")
    if len(titles) > len(TITLES) or columns > len(TITLES):
        columns = len(titles)
    return _header(meta, titles, columns, separator), number, line


def _header(meta: list[bytes], titles: list[str], columns: int, separator: str | None) -> Header:
    return Header(meta=meta, columns=columns, samples=titles[len(TITLES) :], separator=separator)


def _title(cell: str) -> str:
    return _OTHER_TITLES.get(column_key(cell), column_key(cell).upper())


def _checked_titles(titles: list[str], origin: Origin, number: int) -> list[str]:
    if not is_vcf_heading(titles):
        problem = f"expected the columns {' '.join(TITLES[: max(5, len(titles))])}, in this order"
        raise origin.error(number, f"{problem}; found {' '.join(titles[: len(TITLES)])[:80]}")
    if twice := [name for name, n in Counter(titles[len(TITLES) :]).items() if n > 1]:
        raise origin.error(number, f"two samples are called {some_of(twice)}; rename one")
    return titles


def _looks_like_record(line: bytes) -> bool:
    rows = (split_row(decode(line[:_RECORD_START]), separator) for separator in SEPARATORS)
    return any(len(cells) > 3 and cells[1][:1].isdigit() for cells in rows)


def _is_bed(cells: list[str]) -> bool:
    """As a VCF, each of its variants would lie one base too early."""
    start, end = map(position, cells[1:3])
    allele = cells[3] == "-" or is_bases(cells[3].upper().encode())
    return allele and start is not None and end is not None and end - start in (1, len(cells[3]))


def _as_written(line: bytes) -> bytes:
    """A line of the header without the quotes and empty cells that a spreadsheet adds."""
    line = line.lstrip().rstrip(b" \t,;")
    return line[1:].removesuffix(b'"').replace(b'""', b'"') if line.startswith(b'"') else line
