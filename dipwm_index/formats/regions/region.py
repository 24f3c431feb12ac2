"""A region, and how one is typed: `chr20:1,000-2,000`."""

import re
from typing import NamedTuple

from dipwm_index.errors import UsageError

#: Beyond any chromosome; as an end, it stands for the end of the record.
MAX_POSITION = 10**12
MAX_WIDTH = 10**9

_RANGE = r":(?P<start>[\d,]{1,17})(?:-(?P<end>[\d,]{0,17}))?"
_BRACED = re.compile(rf"\{{(?P<name>.+)\}}(?:{_RANGE})?", re.ASCII)
_PLAIN = re.compile(rf"(?P<name>.+){_RANGE}", re.ASCII)


class Region(NamedTuple):
    """0-based and half-open."""

    #: The record's.
    name: bytes
    start: int
    end: int
    #: What the output calls it.
    label: bytes
    #: Whether the label may be all of a record's name, as `HLA-A*01:01` is.
    may_be_name: bool = False


def window(centre: int, width: int) -> tuple[int, int]:
    """The start and end of `width` letters. Of an even number, one more lies before the centre."""
    start = centre - width // 2
    return max(0, start), max(0, start + width)


def parse_region(text: str, width: int | None = None) -> Region:
    """`name`, `name:start` or `name:start-end`: 1-based and inclusive, as in samtools."""
    label = "".join(text.split()).encode(errors="replace").decode()
    match = _BRACED.fullmatch(label) or _PLAIN.fullmatch(label)
    name, first, last = match.group("name", "start", "end") if match else (label, None, None)
    start = int(first.replace(",", "") or 0) if first else 1
    end = int((last or "").replace(",", "") or MAX_POSITION)
    may_be_name = bool(match) and not label.startswith("{") and not width
    # Only the genome can tell whether `chr1:0-50` is a mistake, or a name as bedtools gives them.
    if not name or not 1 - may_be_name <= start <= end <= MAX_POSITION:
        raise bad_range(text)
    if not width:
        return Region(name.encode(), start - 1, end, label.encode(), may_be_name)
    if end == MAX_POSITION:
        raise UsageError(f'region "{text}" has no end, so no middle for --width; give it one')
    return Region(name.encode(), *window((start - 1 + end) // 2, width), label.encode())


def bad_range(text: str) -> UsageError:
    return UsageError(f'region "{text}" needs 1 <= start <= end, as in chr20:1,000-2,000')
