"""Regions, from BED or narrowPeak files and from `chr20:1,000-2,000`."""

import re
from dataclasses import dataclass
from decimal import Decimal

from dipwm_index.errors import DataError, UsageError, bad_line, notice
from dipwm_index.formats.streams import Source, read_whole, source_name, text_lines

MAX_BED_BYTES = 256 << 20
#: Beyond any chromosome; as an end, it stands for the end of the record.
MAX_POSITION = 10**12

_MAX_TITLE_LINES = 5
_COMMENT = re.compile(r"#|(track|browser)(\s|$)")
# Plain, with thousands separators, or as R and spreadsheets write them: 1e+05, 100000.0.
_POSITION = re.compile(r"\d{1,3}(,\d{3}){1,4}|\d{1,13}(\.0+)?|\d(\.\d+)?[eE]\+?\d\d?", re.ASCII)
_REGION = re.compile(r"(.+):([\d,]{1,17})(?:-([\d,]{0,17}))?", re.ASCII)


@dataclass(frozen=True, slots=True)
class Region:
    """0-based and half-open."""

    name: bytes
    start: int
    end: int
    label: bytes


def parse_region(text: str) -> Region:
    """`name`, `name:start` or `name:start-end`: 1-based and inclusive, as in samtools."""
    label = "".join(text.split())
    name, start, end = label, 1, MAX_POSITION
    if match := _REGION.fullmatch(label):
        name, start = match[1], int(match[2].replace(",", "") or 0)
        end = int((match[3] or "").replace(",", "") or MAX_POSITION)
    if not name or not 1 <= start <= end <= MAX_POSITION:
        raise UsageError(f'region "{text}" needs 1 <= start <= end, as in chr20:1,000-2,000')
    return Region(name.encode(), start - 1, end, label.encode())


def read_regions(source: Source) -> list[Region]:
    name = source_name(source)
    regions: list[Region] = []
    titles: list[int] = []
    for number, line in enumerate(text_lines(read_whole(source, MAX_BED_BYTES), name), 1):
        fields = _first_fields(line)
        if not any(fields) or _COMMENT.match(fields[0]):
            continue
        start, end = map(_position, fields[1:])
        if not regions and start is None and end is None and len(titles) < _MAX_TITLE_LINES:
            titles.append(number)
            continue
        if start is None or end is None or not fields[0]:
            problem = f"expected a name, a start and an end, as in BED; found {line.strip()[:60]!r}"
            raise bad_line(name, number, problem)
        if start > end:
            raise bad_line(name, number, f"the start {start} is after the end {end}; swap them")
        regions.append(
            Region(fields[0].encode(), start, end, f"{fields[0]}:{start}-{end}".encode())
        )
    if not regions:
        raise DataError(f"{name} holds no regions; expected BED lines of a name, start and end")
    for number in titles:
        notice(f"{name}, line {number}: skipped as a title")
    return regions


def _first_fields(line: str) -> list[str]:
    line = line.strip(" \ufeff")
    for separator in ("\t", ";", ",", None):
        fields = [field.strip().strip("\"'") for field in line.split(separator, 3)[:3]]
        if len(fields) == 3 and len(fields[0].split()) == 1:
            break
    return [*(field.strip(",;") for field in fields), "", "", ""][:3]


def _position(field: str) -> int | None:
    if len(field) <= 12 and field.isascii() and field.isdigit():
        return int(field)
    if not _POSITION.fullmatch(field):
        return None
    value = Decimal(field.replace(",", ""))
    return int(value) if value <= MAX_POSITION and value == int(value) else None
