"""The twin of c/shuffle.c, which explains it. All runs take each step together."""

from itertools import product

import numpy as np
from numpy.typing import NDArray

from dipwm_index.kernels.arrays import Bytes, Ints
from dipwm_index.kernels.letters import INVALID_PAIR

_TREES = np.array(
    [to[1:] for to in product([0], *[range(4)] * 3) if not any(to[to[to[a]]] for a in range(4))]
)


def shuffle(pairs: Bytes, seed: int, out: Bytes) -> None:
    out[:] = pairs
    edges = np.flatnonzero(np.diff(pairs < INVALID_PAIR, prepend=False, append=False))
    runs = edges.reshape(-1, 2)
    starts, ends = runs[np.argsort(runs[:, 0] - runs[:, 1], kind="stable")].T
    tallies = [np.bincount(pairs[s:e], minlength=16) for s, e in zip(starts, ends, strict=True)]
    counts = np.array(tallies, np.int64).reshape(-1, 4, 4)
    exits = _reserve_exits(counts, pairs[ends - 1] & 3, _random_at(seed, ends))
    sums, letters, lengths = counts.cumsum(axis=2), pairs[starts] >> 2, ends - starts
    for step in range(lengths.max(initial=0)):
        going = np.arange(np.count_nonzero(lengths > step))
        places, firsts = starts[going] + step, letters[going]
        own = sums[going, firsts]
        drawn = (_random_at(seed, places) >> 32).astype(np.int64) * own[:, 3] >> 32
        above = drawn[:, None] < own
        letters = np.where(own[:, 3], 4 - above.sum(axis=1), exits[going, firsts])
        sums[going, firsts] = own - above
        out[places] = 4 * firsts + letters


def _random_at(seed: int, places: Ints) -> NDArray[np.uint64]:
    z = (places + 1).astype(np.uint64) * 0x9E3779B97F4A7C15 + seed
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9
    z = (z ^ z >> 27) * 0x94D049BB133111EB
    return (z ^ z >> 31).astype(np.uint64)


def _reserve_exits(counts: Ints, lasts: Bytes, random: NDArray[np.uint64]) -> Ints:
    runs, renamed = np.arange(len(counts))[:, None], np.arange(4) ^ lasts[:, None]
    ways = counts[runs[:, :, None], renamed[:, :, None], renamed[:, None, :]]
    ways[:, :, 0] += ~ways.any(axis=2)
    sums = ways[:, [1, 2, 3], _TREES].prod(axis=2).cumsum(axis=1)
    drawn = (random % sums[:, -1].astype(np.uint64)).astype(np.int64)
    chosen = _TREES[(sums <= drawn[:, None]).sum(axis=1)] ^ lasts[:, None]
    exits = np.zeros((len(counts), 4), np.int64)
    exits[runs, renamed[:, 1:]] = chosen
    counts[runs, renamed[:, 1:], chosen] -= counts[runs, renamed[:, 1:], chosen] > 0
    return exits
