"""The `lookup` engine: a motif's core words are the keys of buckets in a genome's index.

Only every fourth place has an entry, so each strand needs keys at four offsets, one for each
remainder. Of the offsets around the stored core, those are taken that the planner finds cheapest.
"""

from collections.abc import Sequence
from functools import partial
from typing import cast

import numpy as np

from dipwm_index.formats.sequences.packed_genome import PackedGenome
from dipwm_index.genome.finding import Lookups
from dipwm_index.genome.planner import is_leaky, letter_chain, listed_share, probe_costs
from dipwm_index.kernels.arrays import Floats, Ints
from dipwm_index.kernels.dispatch import chosen_kernels
from dipwm_index.kernels.interface import NativeKernels
from dipwm_index.kernels.structs import FLANK, PATTERN_PART, PROBE, ScoringTables
from dipwm_index.scan.engines.interface import Target

#: From the key that has the core in its middle: a row of four offsets for each choice.
_SHIFTS = np.arange(-6, 6).reshape(-1, 4)
#: A genome's repeats make a motif dearer to look up than a random text would, but not to stream.
_CAUTION = 2.5
_UNIFORM = np.full(16, 0.25)


class MotifProbes:
    def __init__(
        self,
        targets: Sequence[Target],
        strands: tuple[int, ...],
        matrices: ScoringTables,
        genome: PackedGenome,
    ) -> None:
        self._kernels, self._matrices = cast(NativeKernels, chosen_kernels()), matrices
        self._strands, size, chain = strands, genome.header.key_letters, letter_chain(genome)
        lengths = np.array([target.motif.length for target in targets])[:, None, None]
        middles = [target.core.offset + (target.core.length - size) // 2 for target in targets]
        offsets = np.add.outer(middles, _SHIFTS)
        keys, entries = (self._shares(offsets, offsets + size, text) for text in (_UNIFORM, chain))
        survivors = self._shares(offsets - FLANK, offsets + size + FLANK, chain)
        hits = self._shares(0 * lengths, lengths, chain)
        costs = probe_costs(
            genome, listed_share(keys, offsets + size, lengths), entries, survivors, hits
        )
        costs[(offsets <= -size) | (offsets >= lengths)] = np.inf
        best = partial(np.take_along_axis, indices=costs.argmin(axis=1, keepdims=True), axis=1)
        #: `[motif, strand, remainder]`
        self._probes = np.zeros((len(targets), 2, 4), PROBE)
        self._probes["number"] = np.arange(2 * len(targets)).reshape(-1, 2, 1)
        self._probes["offset"] = np.hstack([best(offsets), lengths - size - best(offsets)])
        self._probes["leaky"] = is_leaky(best(survivors), hits)
        self._costs = len(strands) * best(costs).sum(axis=(1, 2))
        self._hits = len(strands) * hits.ravel()

    def forecast(self, sampled_hits: Floats | float = 0) -> tuple[Floats, Floats]:
        """By motif: the cost of its probes, and its hits for a letter of the genome."""
        return _CAUTION * self._costs, _CAUTION * np.maximum(self._hits, sampled_hits)

    def lookups(self, motifs: Ints, *, alone: bool) -> Lookups:
        probes = self._probes[motifs][:, self._strands].ravel()
        kernel = partial(self._kernels.look_up_motifs, self._matrices)
        return Lookups(kernel, probes, float(self._costs[motifs].sum()), alone)

    def _shares(self, starts: Ints, ends: Ints, following: Floats) -> Floats:
        """Of the words that these parts of each motif may be, by their probability."""
        parts, shares = np.empty(starts.shape, PATTERN_PART), np.empty(starts.shape)
        parts["pattern"].T[...], parts["from"], parts["to"] = (
            2 * np.arange(len(parts)),
            starts,
            ends,
        )
        self._kernels.part_shares(self._matrices, parts, following, shares)
        return shares
