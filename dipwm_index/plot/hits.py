"""Where hits lie along their sequences."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from dipwm_index.drawing.frame import literal, new_figure
from dipwm_index.errors import DataError, UsageError, notice
from dipwm_index.formats.hit_table import read_hit_places
from dipwm_index.formats.regions.choice import RegionOptions
from dipwm_index.formats.regions.record_names import bare_name
from dipwm_index.formats.regions.regions import Region, Regions, distances
from dipwm_index.formats.sequences.blocks import to_pieces
from dipwm_index.formats.sequences.file_blocks import read_files
from dipwm_index.formats.sequences.sequence_files import SequenceFiles
from dipwm_index.formats.streams import FilePath
from dipwm_index.kernels.arrays import Floats, Ints, groups
from dipwm_index.plot.figure import MAX_CURVES, add_legend

_BINS = 40
_ALONG = "{} to the hit's first letter; upstream is negative"


class HitOffsets(NamedTuple):
    by_motif: dict[str, Floats]
    #: What they measure, in bases.
    meaning: str
    #: Whether 0 is a place inside the sequences, and not their start.
    centred: bool = True
    #: Whether one side of it is upstream. If not, both are drawn equally far.
    stranded: bool = False


def draw_hits(
    hits: FilePath,
    sequences: FilePath | None,
    regions: FilePath | None,
    options: RegionOptions | None = None,
) -> Figure:
    offsets, meaning, centred, stranded = hit_offsets(hits, sequences, regions, options)
    shown = sorted(offsets, key=lambda motif: -len(offsets[motif]))[:MAX_CURVES]
    if len(shown) < len(offsets):
        notice(f"showing the {MAX_CURVES} of {len(offsets):,} motifs that have the most hits")
    figure, axes = new_figure("Where the hits lie", f"bases from {meaning}", "hits")
    low = min(0, *(offsets[motif].min() for motif in shown))
    high = max(1, *(offsets[motif].max() for motif in shown))
    if centred and not stranded:
        low = -(high := max(high, -low))
    # Bins that are no whole number of bases wide would alternate between high and low.
    width = math.ceil((high - low) / _BINS)
    edges = width * (np.arange(math.floor(low / width), math.ceil(high / width) + 2) - centred / 2)
    for motif in shown:
        label = literal(f"{motif}\n{len(offsets[motif]):,} hits")
        axes.stairs(np.histogram(offsets[motif], edges)[0], edges, label=label, linewidth=1.5)
    if centred:
        axes.axvline(0, color="0.6", linestyle=":", zorder=0)
    add_legend(axes)
    return figure


def hit_offsets(
    hits: FilePath,
    sequences: FilePath | None,
    regions: FilePath | None,
    options: RegionOptions | None = None,
) -> HitOffsets:
    """The hits' own distances; else from the anchors, or the nearest centres; else from 0."""
    if sequences and regions:
        raise UsageError("pass either --sequences or --regions")
    places, parts = read_hit_places(hits), defaultdict(list)
    if len(next(iter(places.values()))) > 2:
        if sequences or regions:
            notice(f"{hits} has the column distance, so {sequences or regions} is not used")
        for (_, motif), (*_, stated) in places.items():
            parts[motif].append(stated)
        return HitOffsets(_joined(parts), _ALONG.format("the region's anchor"), stranded=True)
    options = options or RegionOptions()
    scanned = options.choose([regions] if regions else []).regions
    scanned = _records_of(sequences) if sequences else scanned
    scanned = scanned.renamed(list(map(bare_name, scanned.names)))
    on_record = {scanned.names[n]: scanned.select(rows) for n, rows in groups(scanned.numbers)}
    for (sequence, motif), (starts, ends) in places.items():
        if not scanned:
            parts[motif].append((starts + ends) / 2)
        elif here := on_record.get(bare_name(sequence)):
            measure = _from_anchors if scanned.stranded else _from_centres
            parts[motif].append(measure(starts, ends, here))
        else:
            raise DataError(
                f'{hits} has hits on "{sequence.decode(errors="replace")}", which is not in '
                f"{sequences or regions}; pass the file that was scanned"
            )
    if not (offsets := _joined(parts)):
        raise DataError(f"no hit of {hits} lies inside {regions}; pass what was scanned")
    if scanned.stranded:
        anchor = "the 5' end" if options.promoters else "the region's anchor"
        return HitOffsets(offsets, _ALONG.format(anchor), stranded=True)
    origin = "region's centre" if regions else f"sequence's {'centre' if sequences else 'start'}"
    return HitOffsets(offsets, f"the {origin} to the hit's middle", bool(scanned))


def _joined(parts: Mapping[bytes, list[Floats]]) -> dict[str, Floats]:
    joined = {motif.decode(errors="replace"): np.concatenate(part) for motif, part in parts.items()}
    return {motif: offsets for motif, offsets in joined.items() if len(offsets)}


def _from_centres(starts: Ints, ends: Ints, regions: Regions) -> Floats:
    middles, points = (starts + ends) / 2, np.sort(regions.starts + regions.ends) / 2
    return middles - points[np.searchsorted((points[1:] + points[:-1]) / 2, middles)]


def _from_anchors(starts: Ints, ends: Ints, regions: Regions) -> Floats:
    """Once for each region that holds a hit, as `per_region` would have given them."""
    starts, ends = np.stack([starts, ends])[:, starts.argsort()]
    firsts, lasts = starts.searchsorted(regions.starts), starts.searchsorted(regions.ends)
    owners = np.arange(len(regions)).repeat(lasts - firsts)
    rows = np.arange(len(owners)) + (lasts - (lasts - firsts).cumsum())[owners]
    found = distances(
        starts[rows], ends[rows], regions.anchors[owners], regions.strands[owners] < 0
    )
    return found[ends[rows] <= regions.ends[owners]].astype(float)


def _records_of(sequences: FilePath) -> Regions:
    names, lengths = [], [0]
    for name, letters in to_pieces(read_files(SequenceFiles(sequences))):
        if name is not None:
            names.append(name)
            lengths.append(0)
        lengths[-1] += len(letters)
    return Regions.of(
        Region(name, 0, end, name) for name, end in zip(names, lengths[1:], strict=True)
    )
