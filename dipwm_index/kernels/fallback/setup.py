"""The kernels of set-up, which read no sequence. They give the same bits."""

from collections.abc import Iterator

import numpy as np

from dipwm_index.kernels.arrays import Floats, Ints, UInts
from dipwm_index.kernels.structs import LAST_SUM, TILE, Chain, Prefixes, Runs


def running_sums(steps: UInts, rows: int, sums: UInts) -> None:
    steps.reshape(sums.shape).cumsum(axis=1, out=sums)


def best_suffixes(weights: Ints, rows: int, best: Ints) -> None:
    best[rows] = 0
    for i in reversed(range(rows)):
        best[i] = (weights[i].reshape(4, -1) + best[i + 1]).reshape(-1, 4).max(axis=1)


def top_probabilities(
    chain: Chain, end: int, out_sums: Ints, out_probabilities: Floats
) -> tuple[int, int]:
    # Each entry has a sum, by its place among the distinct ones, a state and a probability.
    count, probabilities = len(chain.first), chain.first
    sums, places, states = np.zeros(1, np.int64), np.zeros(count, np.int64), np.arange(count)
    for row in chain.costs:
        grown = sums[places, None] + row[states]
        sums = np.unique(grown[grown < end])
        if len(sums) > len(out_sums):
            sums, end = sums[: len(out_sums)], int(sums[len(out_sums)])
        kept, targets = grown < end, (4 * states[:, None] + np.arange(4)) % count
        entries, merged = np.unique(
            sums.searchsorted(grown[kept]) * count + targets[kept], return_inverse=True
        )
        steps = probabilities[:, None] * chain.following[states % 4]
        probabilities = np.bincount(merged, steps[kept]).astype(float)
        places, states = np.divmod(entries, count)
    out_sums[: len(sums)], out_probabilities[: len(sums)] = sums, np.bincount(places, probabilities)
    return len(sums), end


def spread_probabilities(chain: Chain, grid: Floats, cells: int, totals: Floats) -> None:
    probabilities, lines = chain.first[:, None], np.arange(states := len(chain.first))
    for number, row in enumerate(chain.costs):
        used, factors = probabilities.shape[1], chain.following.ravel().tolist()
        grown = np.zeros((states, min(cells, used + int(row.max()))))
        for word, cost in enumerate(row.ravel().tolist()):
            if cost < cells:
                moved = probabilities[word // 4, : cells - cost] * factors[word % 16]
                grown[word % states, cost : cost + used] += moved
        # Each state ends in the line where the compiled kernel has it.
        probabilities, lines = grown, lines.reshape(4, -1).T.ravel()
        if len(totals):
            totals[number] = probabilities.sum()
    grid[0] = 0
    grid[0, TILE : TILE + probabilities.shape[1]] = probabilities[lines.argsort()].sum(axis=0)


def rounded_steps(
    probabilities: Floats, first: int, bits: int, cells: Ints, pvalues: Floats
) -> int:
    spare = (1 << 53 - bits) - 1
    rounded = np.minimum(probabilities.cumsum()[first:], 1).view(np.int64) + spare & ~spare
    count = len(steps := np.flatnonzero(np.diff(rounded, prepend=-1)))
    cells[:count], pvalues[:count] = steps + first, rounded[steps].view(np.float64)
    return count


def merge_runs(runs: Runs, spare: Ints, out: Ints) -> None:
    end = 0
    for sums in _by_state(runs):
        start, end = end, end + len(sums) + 1
        out[start : end - 1], out[end - 1] = sums, LAST_SUM


def count_pairs(first: Runs, second: Runs, budget: int, room: Ints) -> int:
    each = (sorted(both, key=len) for both in zip(_by_state(first), _by_state(second), strict=True))
    return sum(int(many.searchsorted(budget - few[::-1], "right").sum()) for few, many in each)


def _by_state(runs: Runs) -> Iterator[Ints]:
    for four in runs.table.swapaxes(0, 1).tolist():
        sums = np.concatenate([runs.sums[first:][:count] + cost for first, count, cost in four])
        sums.sort()
        yield sums


def extend_prefixes(row: Ints, limbs: int, prefixes: Prefixes, out: Prefixes) -> tuple[int, int]:
    words, slack = prefixes
    left = slack[:, None] - row.take(words[:, -1].view(np.int64) & len(row) - 1, axis=0)
    parents, letters = np.divmod(np.flatnonzero(left >= 0), 4)
    room = len(out.slack) - 4
    taken = int(parents[room]) + 1 if room < len(parents) else len(words)
    parents = parents[: parents.searchsorted(taken)]
    made, grown = len(parents), words.take(parents, axis=0)
    out.words[:made], out.slack[:made] = grown << 2, left[parents, letters[:made]]
    out.words[:made, :-1] |= grown[:, 1:] >> 62
    out.words[:made, -1] |= letters[:made].view(np.uint64)
    return taken, made
