"""Cut regions from a genome."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dipwm_index.formats.regions.record_names import record_lengths
from dipwm_index.formats.regions.region import Region
from dipwm_index.formats.regions.regions import Regions
from dipwm_index.formats.sequences.blocks import NO_LIMIT, Records, SequenceBlock
from dipwm_index.formats.sequences.genome import Genome
from dipwm_index.formats.streams import BLOCK_BYTES
from dipwm_index.kernels.arrays import Ints


def every_record(genome: Genome) -> Iterator[SequenceBlock]:
    whole = (Region(name, 0, end, name) for name, end in genome.lengths.items())
    return cut_each(genome, Regions.of(whole))


def cut_each(genome: Genome, regions: Regions) -> Iterator[SequenceBlock]:
    """A record for each region, in the order given."""
    return _cut(genome, regions, np.full(len(regions), NO_LIMIT))


def cut_without_repeats(genome: Genome, regions: Regions) -> Iterator[SequenceBlock]:
    """Records that give each hit inside any region once, in the order of the genome."""
    ordered, limits = _in_order(genome, regions)
    # A hit of one region that starts in the next also ends in it, so it is left to that.
    return _cut(genome, ordered, limits)


def cut_joined(genome: Genome, regions: Regions) -> Iterator[SequenceBlock]:
    """In the order of the genome, with one record for regions that overlap."""
    ordered, following = _in_order(genome, regions)
    is_last = following >= ordered.ends
    firsts = ordered.select(np.roll(is_last, 1))
    return cut_each(genome, replace(firsts, ends=ordered.ends[is_last]))


def _in_order(genome: Genome, regions: Regions) -> tuple[Regions, Ints]:
    """The outermost regions, and where the next one on each one's record starts."""
    ranks = {name: rank for rank, name in enumerate(genome.lengths)}
    ordered = regions.outermost(np.array([ranks.get(name, -1) for name in regions.names], np.int64))
    following = np.full(len(ordered), NO_LIMIT)
    np.copyto(following[:-1], ordered.starts[1:], where=np.diff(ordered.numbers) == 0)
    return ordered, following


def _cut(genome: Genome, regions: Regions, limits: Ints) -> Iterator[SequenceBlock]:
    """A block has some whole regions, and then perhaps the start of a long one."""
    ends = np.minimum(regions.ends, record_lengths(genome.lengths, regions)).clip(regions.starts)
    heads = replace(regions, ends=np.minimum(ends, regions.starts + BLOCK_BYTES))
    offsets = np.append(0, (heads.ends - heads.starts + 1).cumsum())
    first = 0
    while first < len(regions):
        end = min(len(regions), int(offsets.searchsorted(offsets[first] + BLOCK_BYTES)))
        own = heads.select(part := slice(first, end))
        records = Records(
            names=own.name_of_each(),
            labels=own.labels.tolist(),
            starts=offsets[part] - offsets[first] + 1,
            origins=own.starts,
            limits=limits[part],
        )
        yield SequenceBlock(genome.fetch_each(own), records)
        for start in range(own.ends[-1], stop := int(ends[end - 1]), BLOCK_BYTES):
            letters = genome.fetch(records.names[-1], start, min(start + BLOCK_BYTES, stop))
            yield SequenceBlock(letters, records.select(slice(0)))
        first = end
