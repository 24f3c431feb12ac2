"""List the valid words in lexicographic order, by branch and bound, in bounded memory."""

from collections.abc import Iterable, Iterator

import numpy as np

from dipwm_index.kernels.arrays import Ints
from dipwm_index.kernels.dispatch import fastest_kernels
from dipwm_index.kernels.structs import Prefixes
from dipwm_index.motif.bounds import order_of, shortfalls
from dipwm_index.words.packing import Packed, limbs_for

#: No block has more words than this, so that its arrays stay in the processor's cache.
BLOCK_WORDS = 1 << 15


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
    limbs = limbs_for(len(costs))
    blocks: Iterable[Prefixes] = [Prefixes(np.zeros((1, limbs), np.uint64), np.array([budget]))]
    for row in costs:
        blocks = _extended(blocks, row, limbs)
    for words, slack in blocks:
        yield words, slack + threshold


def _extended(blocks: Iterable[Prefixes], row: Ints, limbs: int) -> Iterator[Prefixes]:
    """With one letter more, in full blocks."""
    extend, out, made = fastest_kernels().extend_prefixes, _room(limbs), 0
    for prefixes in blocks:
        while len(prefixes.slack):
            taken, added = extend(row, limbs, prefixes, out.part(slice(made, None)))
            prefixes, made = prefixes.part(slice(taken, None)), made + added
            if made > BLOCK_WORDS - 4:
                yield out.part(slice(made))
                out, made = _room(limbs), 0
    if made:
        yield out.part(slice(made))


def _room(limbs: int) -> Prefixes:
    return Prefixes(np.empty((BLOCK_WORDS, limbs), np.uint64), np.empty(BLOCK_WORDS, np.int64))
