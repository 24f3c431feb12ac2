"""Of the neighbouring ends of one site, keep the best."""

import numpy as np

from dipwm_index.kernels.arrays import Ints
from dipwm_index.kernels.structs import QUERY_SHIFT


def best_of_sites(ends: Ints, shortfalls: Ints, lengths: Ints, radii: Ints) -> Ints:
    """The places in `ends`, which are sorted, of those that give way to no other.

    An end gives way to a better one in its unbroken run of ends, up to its query's radius away.
    That bound is what lets chunks decide alike. Ties go to the shorter window, and then to the end
    that its strand reaches first.
    """
    queries, count = ends >> QUERY_SHIFT, len(ends)
    order = np.where(queries & 1, count - np.arange(count), np.arange(count))
    ranks = (shortfalls << 16 | lengths) << 32 | order
    kept = np.ones(count, bool)
    open_, distance = np.flatnonzero(radii[queries]), 1
    while len(open_):
        continues = np.zeros(len(open_), bool)
        for step in distance, -distance:
            others = (open_ + step).clip(0, count - 1)
            in_run = (others - open_ == step) & (ends[others] - ends[open_] == step)
            kept[open_[in_run & (ranks[others] < ranks[open_])]] = False
            continues |= in_run
        distance += 1
        open_ = open_[continues & kept[open_] & (radii[queries[open_]] >= distance)]
    return np.flatnonzero(kept)
