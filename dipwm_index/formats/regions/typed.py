"""The regions that a command's options name."""

from collections.abc import Iterable

from dipwm_index.errors import UsageError, require_range
from dipwm_index.formats.regions.region import MAX_WIDTH, parse_region
from dipwm_index.formats.regions.regions import Regions
from dipwm_index.formats.streams import Source


def gather_regions(
    file: Source | None,
    typed: str | Iterable[str],
    *,
    coordinates: str | None,
    width: int | None,
    named: bool = False,
) -> Regions:
    """Those that were typed, then those of the file; none if neither is given."""
    if width is not None:
        require_range("width", width, 1, MAX_WIDTH)
    texts = [typed] if isinstance(typed, str) else typed
    regions = Regions.of(parse_region(text, width) for text in texts)
    if coordinates and not file:
        raise UsageError("--coordinates is about a file of regions; pass --regions FILE")
    if width and not (file or regions):
        raise UsageError("--width needs regions; pass --regions FILE or --region")
    if file:
        from dipwm_index.formats.regions.region_files import read_regions  # slow to import

        regions += read_regions(file, coordinates=coordinates, width=width, named=named)
    return regions
