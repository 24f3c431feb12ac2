"""The kernels of set-up, which read no sequence. They give the same bits."""

import numpy as np

from dipwm_index.kernels.arrays import Floats, Ints, UInts
from dipwm_index.kernels.structs import LAST_SUM, TILE


def running_sums(steps: UInts, rows: int, sums: UInts) -> None:
    steps.reshape(sums.shape).cumsum(axis=1, out=sums)


def best_suffixes(weights: Ints, rows: int, best: Ints) -> None:
    best[..., rows, :] = 0
    for i in reversed(range(rows)):
        best[..., i, :] = (weights[..., i, :, :] + best[..., i + 1, None, :]).max(axis=-1)


def top_probabilities(
    costs: Ints, following: Floats, end: int, out_states: Ints, out_probabilities: Floats
) -> tuple[int, int]:
    states, probabilities, most = np.arange(4), out_probabilities[:4], len(out_states) // 4
    for row in costs:
        letters = states & 3
        grown = ((states >> 2)[:, None] + row[letters]) * 4 + np.arange(4)
        kept = grown < 4 * end
        states, merged = np.unique(grown[kept], return_inverse=True)
        probabilities = np.bincount(
            merged, (probabilities[:, None] * following[letters])[kept]
        ).astype(float)
        firsts = np.flatnonzero(np.diff(states >> 2, prepend=-1))
        if len(firsts) > most:
            end = int(states[firsts[most]] >> 2)
            states, probabilities = states[: firsts[most]], probabilities[: firsts[most]]
    out_states[: len(states)], out_probabilities[: len(states)] = states, probabilities
    return len(states), end


def spread_probabilities(
    costs: Ints, following: Floats, grid: Floats, cells: int, totals: Floats
) -> None:
    probabilities = grid[:, TILE : TILE + 1]
    for number, row in enumerate(costs):
        used = probabilities.shape[1]
        grown = np.zeros((4, min(cells, used + int(row.max()))))
        for a, targets in enumerate(row.tolist()):
            for b, cost in enumerate(targets):
                if cost < cells:
                    grown[b, cost : cost + used] += (
                        probabilities[a, : cells - cost] * following[a, b]
                    )
        probabilities = grown
        if len(totals):
            totals[number] = probabilities.sum()
    grid[:, TILE : TILE + probabilities.shape[1]] = probabilities


def merge_runs(sums: Ints, runs: Ints, spare: Ints, out: Ints) -> None:
    end = 0
    for column in runs.swapaxes(0, 1).tolist():
        start = end
        for first, count, cost in column:
            out[end : end + count] = sums[first : first + count] + cost
            end += count
        out[start:end].sort()
        out[end] = LAST_SUM
        end += 1


def count_pairs(first: Ints, firsts: int, second: Ints, seconds: int, budget: int) -> int:
    few, many = sorted((first[:firsts], second[:seconds]), key=len)
    return int(np.searchsorted(many, budget - few[::-1], "right").sum())
