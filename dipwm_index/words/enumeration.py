"""List the valid words in lexicographic order, by branch and bound, in bounded memory."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dipwm_index.kernels.arrays import Ints
from dipwm_index.motif.bounds import order_of, shortfalls
from dipwm_index.words.packing import Packed, limbs_for

#: No block has more words than this, so that its arrays stay in the processor's cache.
BLOCK_WORDS = 1 << 15
# Prefixes grow by a byte of the packed word at a time.
_STEP_LETTERS = 4
_STEP_CODES = 4**_STEP_LETTERS


class _Step(NamedTuple):
    """The ways to add a few bases. A branch is `state * _STEP_CODES + new letters`."""

    #: By branch.
    costs: Ints
    #: The branches by state, then by cost; and their costs.
    ranked: NDArray[np.unsignedinteger[Any]]
    ranked_costs: Ints
    #: Letters of the word that come after this step's.
    remaining: int


def enumerate_words(
    weights: Ints, threshold: int, bound: str = "lam"
) -> Iterator[tuple[Packed, Ints]]:
    """Blocks of valid words with their scores. `bound` changes the work, not the result."""
    costs, ceiling = shortfalls(weights, bound)
    budget = ceiling - threshold
    if budget < 0:
        return
    # Rows that cost nothing give every letter, those of the first state too, a row that adds it.
    costs = np.concatenate([np.zeros((order_of(costs), *costs.shape[1:]), np.int64), costs])
    length = len(costs)
    steps = [
        _make_step(costs[max(0, end - _STEP_LETTERS) : end], budget, length - end)
        for end in reversed(range(length, 0, -_STEP_LETTERS))
    ]
    root = np.zeros((1, limbs_for(length)), np.uint64)
    for words, slack in _descend(steps, root, np.array([budget]), np.zeros(1, np.int64)):
        yield words, slack + threshold


def _make_step(rows: Ints, budget: int, remaining: int) -> _Step:
    sums, states = rows[0], rows.shape[1]
    for row in rows[1:]:
        sums = (sums.reshape(-1, states, 1) + row).reshape(states, -1)
    costs = np.full((states, _STEP_CODES), budget + 1)
    costs[:, : sums.shape[1]] = sums
    ranked = (costs.argsort() + np.arange(states)[:, None] * _STEP_CODES).ravel()
    # It has room for a prefix's number too. Short numbers sort more quickly.
    dtype = np.min_scalar_type(BLOCK_WORDS * costs.size - 1)
    return _Step(costs.ravel(), ranked.astype(dtype), costs.take(ranked), remaining)


def _descend(
    steps: Sequence[_Step], words: Packed, slack: Ints, states: Ints
) -> Iterator[tuple[Packed, Ints]]:
    """All valid words below these prefixes, of which each has `slack` of the budget left."""
    step = steps[0]
    first_rank = states * _STEP_CODES
    children = _affordable_count(step, first_rank, slack)
    totals = np.append(0, children.cumsum())
    start = 0
    while start < len(words):
        end = int(np.searchsorted(totals, totals[start] + BLOCK_WORDS, "right")) - 1
        part = slice(start, end)
        start = end
        branches = _affordable_branches(step, first_rank[part], children[part])
        if not len(branches):
            continue
        grown = words[part].repeat(children[part], axis=0)
        limb, shift = divmod(2 * step.remaining, 64)
        grown[:, -1 - limb] |= (branches & (_STEP_CODES - 1)).view(np.uint64) << np.uint64(shift)
        left = slack[part].repeat(children[part]) - step.costs.take(branches)
        if len(steps) == 1:
            yield grown, left
        else:
            last_state = len(step.costs) // _STEP_CODES - 1
            yield from _descend(steps[1:], grown, left, branches & last_state)


def _affordable_count(step: _Step, first_rank: Ints, slack: Ints) -> Ints:
    """A binary search for each prefix, among the branches of its own state."""
    ranks = first_rank.copy()
    for bit in reversed(range(2 * _STEP_LETTERS)):
        ranks += (step.ranked_costs[(1 << bit) - 1 :].take(ranks) <= slack) << bit
    return ranks - first_rank + (step.ranked_costs.take(ranks) <= slack)


def _affordable_branches(step: _Step, first_rank: Ints, children: Ints) -> Ints:
    """The `children` cheapest branches of each prefix, in lexicographic order."""
    ranks = (first_rank - (children.cumsum() - children)).repeat(children)
    ranks += np.arange(len(ranks))
    parents = (np.arange(len(children), dtype=step.ranked.dtype) * len(step.costs)).repeat(children)
    ordered = np.sort(parents | step.ranked.take(ranks))
    return (ordered & len(step.costs) - 1).astype(np.int64)
