"""The twins of the kernels of set-up, which read no sequence. They give the same bits."""

import numpy as np
from numpy.typing import NDArray

from dipwm_index.kernels.arrays import Floats, Ints
from dipwm_index.kernels.structs import LAST_SUM, TILE


def running_sums(steps: bytes, rows: int, sums: NDArray[np.uint64]) -> None:
    np.frombuffer(steps, "<u8").reshape(sums.shape).cumsum(axis=1, out=sums)


def best_suffixes(weights: Ints, rows: int, best: Ints) -> None:
    best[..., rows, :] = 0
    for i in reversed(range(rows)):
        best[..., i, :] = (weights[..., i, :, :] + best[..., i + 1, None, :]).max(axis=-1)


def top_chances(
    costs: Ints, following: Floats, end: int, out_states: Ints, out_chances: Floats
) -> tuple[int, int]:
    states, chances, most = np.arange(4), out_chances[:4], len(out_states) // 4
    for row in costs:
        letters = states & 3
        grown = ((states >> 2)[:, None] + row[letters]) * 4 + np.arange(4)
        kept = grown < 4 * end
        states, merged = np.unique(grown[kept], return_inverse=True)
        chances = np.bincount(merged, (chances[:, None] * following[letters])[kept]).astype(float)
        firsts = np.flatnonzero(np.diff(states >> 2, prepend=-1))
        if len(firsts) > most:
            end = int(states[firsts[most]] >> 2)
            states, chances = states[: firsts[most]], chances[: firsts[most]]
    out_states[: len(states)], out_chances[: len(states)] = states, chances
    return len(states), end


def spread_chances(
    costs: Ints, following: Floats, grid: Floats, cells: int, totals: Floats
) -> None:
    chances = grid[:, TILE : TILE + 1]
    for number, row in enumerate(costs):
        used = chances.shape[1]
        grown = np.zeros((4, min(cells, used + int(row.max()))))
        for a, targets in enumerate(row.tolist()):
            for b, cost in enumerate(targets):
                if cost < cells:
                    grown[b, cost : cost + used] += chances[a, : cells - cost] * following[a, b]
        chances = grown
        if len(totals):
            totals[number] = chances.sum()
    grid[:, TILE : TILE + chances.shape[1]] = chances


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
