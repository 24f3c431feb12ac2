"""A region as it is typed: `chr20:1,000-2,000`."""

import re

from dipwm_index.errors import UsageError
from dipwm_index.formats.regions.regions import MAX_POSITION, Region, bad_range, window

_RANGE = r":(?P<start>[\d,]{1,17})(?:-(?P<end>[\d,]{0,17}))?"
_BRACED = re.compile(rf"\{{(?P<name>.+)\}}(?:{_RANGE})?", re.ASCII)
_PLAIN = re.compile(rf"(?P<name>.+){_RANGE}", re.ASCII)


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
    if width and end == MAX_POSITION:
        raise UsageError(f'region "{text}" has no end, so no middle for `width`; give it one')
    middle = (start - 1 + end) // 2
    bounds = window(middle, width) if width else (start - 1, end)
    return Region(name.encode(), *bounds, label.encode(), may_be_name, anchor=middle)
