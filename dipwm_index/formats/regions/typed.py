"""The regions that options name: typed, as `chr20:1,000-2,000`, or in a file."""

import re
from collections.abc import Iterable

from dipwm_index.errors import UsageError, require_range
from dipwm_index.formats.regions.regions import MAX_POSITION, Region, Regions, bad_range, window
from dipwm_index.formats.streams import Source

MAX_WIDTH = 10**9
_RANGE = r":(?P<start>[\d,]{1,17})(?:-(?P<end>[\d,]{0,17}))?"
_BRACED = re.compile(rf"\{{(?P<name>.+)\}}(?:{_RANGE})?", re.ASCII)
_PLAIN = re.compile(rf"(?P<name>.+){_RANGE}", re.ASCII)


def gather_regions(
    files: list[Source],
    typed: str | Iterable[str],
    coordinates: str | None,
    width: int | None,
    named: bool = False,
) -> Regions:
    """Those that were typed, then those of the files; none if neither is given."""
    if width is not None:
        require_range("width", width, 1, MAX_WIDTH)
    texts = [typed] if isinstance(typed, str) else typed
    regions = Regions.of(parse_region(text, width) for text in texts)
    if coordinates and not files:
        raise UsageError("`coordinates` is about a file of regions; pass `regions=FILE`")
    if width and not (files or regions):
        raise UsageError("`width` needs regions; pass `regions=FILE` or `region`")
    for file in files:
        from dipwm_index.formats.regions.region_files import read_regions  # slow to import

        regions += read_regions(file, coordinates=coordinates, width=width, named=named)
    return regions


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
        raise UsageError(f'region "{text}" has no end, so no middle for `width`; give it one')
    return Region(name.encode(), *window((start - 1 + end) // 2, width), label.encode())
