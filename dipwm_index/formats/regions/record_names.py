"""Find the record that a region or a variant means, under whichever name the genome has it."""

from collections.abc import Callable, Iterable, Mapping

import numpy as np

from dipwm_index.errors import UsageError, notice, some_of
from dipwm_index.formats.regions.regions import MAX_POSITION, Region, Regions, bad_range
from dipwm_index.kernels.arrays import Ints, groups


def _without_chr(name: bytes) -> bytes:
    return name.upper().removeprefix(b"CHR")


def bare_name(name: bytes) -> bytes:
    """What `chr20` and `20` have in common, or `chrM` and `MT`."""
    return b"MT" if (name := _without_chr(name)) == b"M" else name


#: From the closest to the loosest. So where a genome has both chrM and chrMT, MT is the latter.
_SPELLINGS: tuple[Callable[[bytes], bytes], ...] = (bytes, _without_chr, bare_name)


class RecordNames:
    """Finds a genome's record from the name that a region or a variant has for it."""

    def __init__(self, names: Iterable[bytes]) -> None:
        names = list(names)[::-1]
        self._spellings = [(spell, {spell(name): name for name in names}) for spell in _SPELLINGS]

    def find(self, name: bytes) -> bytes:
        """The first record that has the closest spelling; empty if none has any."""
        return next((by[spell(name)] for spell, by in self._spellings if spell(name) in by), b"")


def match_regions(
    lengths: Mapping[bytes, int], regions: Regions, source: str, *, widened: bool = False
) -> tuple[Ints, Regions]:
    """The places of the regions that lie on these records, and those regions under their names.

    Those that were `widened` may run past a record's end without a notice.
    """
    if regions.may_be_names.any():
        regions = Regions.of(_as_meant(r, lengths) if r.may_be_name else r for r in regions)
    records = list(map(RecordNames(lengths).find, regions.names))
    places = np.flatnonzero(np.array(list(map(bool, records)))[regions.numbers])
    matched = regions.select(places).renamed(records)
    renamed = [(a, b) for a, b in zip(regions.names, records, strict=True) if b and a != b]
    if pairs := [f'"{given.decode()}" to "{record.decode()}"' for given, record in renamed]:
        notice(f"{source}: matched {some_of(pairs)}; hits have the genome's names")
    limits = record_lengths(lengths, matched)
    past = (limits < matched.ends) & (matched.ends < MAX_POSITION) & (not widened)
    if overhanging := [
        label.decode() for label in matched.labels[past | (matched.starts >= limits)]
    ]:
        notice(
            f"{source}: {some_of(overhanging)} run past the record's end; is it the same assembly?"
        )
    return places, matched


def record_lengths(lengths: Mapping[bytes, int], regions: Regions) -> Ints:
    """Of each region's record."""
    return np.array([lengths.get(name, 0) for name in regions.names], np.int64)[regions.numbers]


def outermost_by_bare_name(regions: Regions) -> dict[bytes, Ints]:
    """A row of starts and one of ends, which both rise.

    For use before the genome's names are known: a region that may be a name counts both ways.
    """
    regions += Regions.of(map(_whole, regions.labels[regions.may_be_names]))
    regions = regions.renamed(list(map(bare_name, regions.names)))
    regions = regions.outermost(np.arange(len(regions.names)))
    bounds = np.stack([regions.starts, regions.ends])
    return {
        regions.names[n]: bounds[:, rows[0] : rows[-1] + 1] for n, rows in groups(regions.numbers)
    }


def _as_meant(region: Region, lengths: Mapping[bytes, int]) -> Region:
    """As in samtools, a record's whole name comes first, and braces settle any doubt."""
    typed, name = region.label.decode(), region.name.decode()
    if region.label not in lengths:
        if region.start < 0:
            raise bad_range(typed)
        return region
    positions = typed.removeprefix(name)
    if region.name in lengths and not positions.startswith(":0"):
        raise UsageError(
            f'region "{typed}" may be the record of that name, or a part of "{name}"; '
            f"write {{{typed}}} or {{{name}}}{positions}"
        )
    return _whole(region.label)


def _whole(name: bytes) -> Region:
    return Region(name, 0, MAX_POSITION, name)
