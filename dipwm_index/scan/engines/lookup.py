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
from dipwm_index.genome.planner import letter_chain, probe_costs
from dipwm_index.kernels.arrays import Floats, Ints
from dipwm_index.kernels.dispatch import chosen_kernels
from dipwm_index.kernels.interface import NativeKernels
from dipwm_index.kernels.structs import FLANK, PATTERN_PART, PROBE, ScoringTables
from dipwm_index.scan.engines.interface import Target

#: From the key that has the core in its middle: a row of four offsets for each choice.
_SHIFTS = np.arange(-6, 6).reshape(-1, 4)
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
        lengths = np.array([target.motif.length for target in targets])[:, None]
        middles = [target.core.offset + (target.core.length - size) // 2 for target in targets]
        offsets = np.add.outer(middles, _SHIFTS)
        costs = probe_costs(
            genome,
            self._shares(offsets, offsets + size, _UNIFORM),
            self._shares(offsets, offsets + size, chain),
            self._shares(offsets - FLANK, offsets + size + FLANK, chain),
        )
        costs[(offsets <= -size) | (offsets >= lengths[:, None])] = np.inf
        plus = np.take_along_axis(offsets, costs.argmin(axis=1, keepdims=True), 1)[:, 0]
        #: `[motif, strand, remainder]`
        self._offsets = np.stack([plus, lengths - size - plus], axis=1)
        #: These two are by motif, and the second is for a letter of the genome.
        self.costs: Floats = len(strands) * costs.min(axis=1).sum(axis=1)
        self.hits: Floats = len(strands) * self._shares(0 * lengths, lengths, chain)[:, 0]

    def lookups(self, motifs: Ints, *, alone: bool) -> Lookups:
        offsets = self._offsets[motifs][:, self._strands]
        probes = np.zeros(offsets.shape, PROBE)
        probes["number"] = np.add.outer(2 * motifs, self._strands)[..., None]
        probes["offset"] = offsets
        kernel = partial(self._kernels.look_up_motifs, self._matrices)
        return Lookups(kernel, probes.ravel(), float(self.costs[motifs].sum()), alone)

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
