"""Cut regions from a genome."""

import bisect
import threading
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import zip_longest
from typing import BinaryIO, Protocol

from dipwm_index.errors import DataError, UsageError, notice, some_of
from dipwm_index.formats.regions.region import MAX_POSITION, Region, bad_range
from dipwm_index.formats.sequences.blocks import NO_LIMIT, Record, SequenceBlock, to_pieces
from dipwm_index.formats.streams import BLOCK_BYTES


class Genome(Protocol):
    """Any number of threads may fetch at once."""

    #: By record name, in file order.
    lengths: dict[bytes, int]

    def fetch(self, name: bytes, start: int, end: int) -> bytes: ...


class SpooledGenome:
    """A stream's regions (None: all of it), copied to their own places in a sparse scratch file."""

    def __init__(
        self, blocks: Iterable[SequenceBlock], regions: list[Region] | None, file: BinaryIO
    ) -> None:
        self.lengths: dict[bytes, int] = {}
        self._offsets: dict[bytes, int] = {}
        self._file, self._lock = file, threading.Lock()
        by_name = outermost_by_bare_name(regions or ())
        name, wanted, offset = b"", list[Region](), 0
        for begun, letters in to_pieces(blocks):
            if begun is not None:
                name = begun
                wanted = [_whole(name)] if regions is None else by_name.get(bare_name(name), [])
                if wanted and name in self.lengths:
                    raise DataError(f'two records are named "{name.decode()}"; rename one')
                if wanted or not self.lengths:
                    self.lengths[name], self._offsets[name] = 0, offset
            if wanted:
                self._keep(name, wanted, letters)
                offset += len(letters)

    def _keep(self, name: bytes, regions: list[Region], letters: bytes) -> None:
        start = self.lengths[name]
        end = self.lengths[name] = start + len(letters)
        first = bisect.bisect_right(regions, start, key=lambda region: region.end)
        last = bisect.bisect_left(regions, end, key=lambda region: region.start)
        for region in regions[first:last]:
            self._file.seek(self._offsets[name] + max(start, region.start))
            self._file.write(letters[max(0, region.start - start) : region.end - start])

    def fetch(self, name: bytes, start: int, end: int) -> bytes:
        with self._lock:
            self._file.seek(self._offsets[name] + start)
            return self._file.read(end - start)


def _fetch_blocks(genome: Genome, name: bytes, start: int, end: int) -> Iterator[bytes]:
    for first in range(start, min(end, genome.lengths[name]), BLOCK_BYTES):
        yield genome.fetch(name, first, min(first + BLOCK_BYTES, end, genome.lengths[name]))


def bare_name(name: bytes) -> bytes:
    """What `chr20` and `20` have in common, or `chrM` and `MT`."""
    name = name.upper().removeprefix(b"CHR")
    return b"MT" if name == b"M" else name


def match_regions(
    genome: Genome, regions: list[Region], source: str, *, widened: bool = False
) -> dict[int, Region]:
    """The regions that lie on this genome, by their place in the list, under its names.

    Those that were `widened` may run past a record's end without a notice.
    """
    by_bare_name = {bare_name(name): name for name in genome.lengths}
    matched, renamed, overhanging = {}, {}, []
    for number, region in enumerate(regions):
        if region.may_be_name:
            region = _as_meant(region, genome)
        name = region.name
        if name not in genome.lengths:
            name = by_bare_name.get(bare_name(name), b"")
            if not name:
                continue
            renamed[region.name] = name
        matched[number] = Region(name, region.start, region.end, region.label)
        length = genome.lengths[name]
        if region.start >= length or (length < region.end < MAX_POSITION and not widened):
            overhanging.append(region.label.decode())
    if renamed:
        pairs = [f'"{ours.decode()}" to "{theirs.decode()}"' for ours, theirs in renamed.items()]
        notice(f"{source}: matched {some_of(pairs)}; hits have the genome's names")
    if overhanging:
        notice(
            f"{source}: {some_of(overhanging)} run past the record's end; is it the same assembly?"
        )
    return matched


def _as_meant(region: Region, genome: Genome) -> Region:
    """As in samtools, a record's whole name comes first, and braces settle any doubt."""
    typed, name = region.label.decode(), region.name.decode()
    if region.label not in genome.lengths:
        if region.start < 0:
            raise bad_range(typed)
        return region
    positions = typed.removeprefix(name)
    if region.name in genome.lengths and not positions.startswith(":0"):
        raise UsageError(
            f'region "{typed}" may be the record of that name, or a part of "{name}"; '
            f"write {{{typed}}} or {{{name}}}{positions}"
        )
    return _whole(region.label)


def _whole(name: bytes) -> Region:
    return Region(name, 0, MAX_POSITION, name)


def every_record(genome: Genome) -> Iterator[Record]:
    return cut_each(genome, (Region(name, 0, end, name) for name, end in genome.lengths.items()))


def cut_each(genome: Genome, regions: Iterable[Region]) -> Iterator[Record]:
    """A record for each region, in the order given."""
    return (_record(genome, region, NO_LIMIT) for region in regions)


def cut_without_repeats(genome: Genome, regions: Iterable[Region]) -> Iterator[Record]:
    """Records that give each hit inside any region once, in the order of the genome."""
    for ordered in _by_record(genome, regions):
        # A hit of one region that starts in the next also ends in it, so it is left to that.
        for region, following in zip_longest(ordered, ordered[1:]):
            yield _record(genome, region, following.start if following else NO_LIMIT)


def cut_joined(genome: Genome, regions: Iterable[Region]) -> Iterator[Record]:
    """In the order of the genome, with one record for regions that overlap."""
    for ordered in _by_record(genome, regions):
        joined: list[Region] = []
        for region in ordered:
            if joined and region.start < joined[-1].end:
                region = Region(region.name, joined[-1].start, region.end, joined.pop().label)
            joined.append(region)
        yield from cut_each(genome, joined)


def _by_record(genome: Genome, regions: Iterable[Region]) -> Iterator[list[Region]]:
    by_name = defaultdict(list)
    for region in regions:
        by_name[region.name].append(region)
    return (_outermost(by_name.get(name, [])) for name in genome.lengths)


def _record(genome: Genome, region: Region, limit: int) -> Record:
    blocks = _fetch_blocks(genome, region.name, region.start, region.end)
    return Record(region.name, region.label, blocks, region.start, limit)


def outermost_by_bare_name(regions: Iterable[Region]) -> dict[bytes, list[Region]]:
    """For use before the genome's names are known: one that may be a name counts both ways."""
    by_name = defaultdict(list)
    for region in regions:
        by_name[bare_name(region.name)].append(region)
        if region.may_be_name:
            by_name[bare_name(region.label)].append(_whole(region.label))
    return {name: _outermost(group) for name, group in by_name.items()}


def _outermost(regions: list[Region]) -> list[Region]:
    """The regions that lie inside no other. Both their starts and their ends rise."""
    kept: list[Region] = []
    for region in sorted(regions, key=lambda region: (region.start, -region.end)):
        if not kept or region.end > kept[-1].end:
            kept.append(region)
    return kept
