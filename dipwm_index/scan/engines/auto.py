"""The `auto` engine: a cost model that gives each motif to one of the others.

Costs are nanoseconds a base, fitted to measurements with AVX2 and AVX-512. Only their ratios
matter, and hits cost all engines the same, so they are left out.
"""

from importlib.util import find_spec
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dipwm_index.kernels.arrays import Floats, Ints
from dipwm_index.kernels.dispatch import NO_NATIVE
from dipwm_index.kernels.structs import STRIDE

#: For one row of one pattern, with byte shuffles and without.
_ROW, _PORTABLE_ROW = 0.011, 0.5
#: For the automaton, however many patterns it holds: to look at the text, and to queue all of it.
_AUTOMATON, _QUEUES = 0.33, 0.6
#: Half-empty queues cost the automaton as much, in each chunk, as this many bases more.
_IDLE_LETTERS = 700_000
#: The pass rate above which `aho` spends more on its candidates than `lookahead` on all windows.
_AHO_PASS_RATE = 0.25
#: For one pattern in the table of `cores`; and the share of windows that it must spare the scorer.
_TABLE, LEAK_FOR_CORES = 0.6, 0.015


class EngineChoice(NamedTuple):
    #: These two are by motif.
    engines: list[str]
    costs: Floats
    #: What they cost together besides.
    shared: float = 0
    #: The fewest bases in a chunk for which `words` is worth it.
    shortest_for_words: int = 0


def cheapest_engines(
    pass_rates: Floats, lengths: Ints, tabled: NDArray[np.bool_], strands: int, instruction_set: str
) -> EngineChoice:
    """From the share of windows that each motif's short core lets through.

    Those that are `tabled` stay with `cores`.
    """
    # The looser the core, the more rows it takes to rule a window out.
    rows = np.minimum(lengths - 1, 3 + 19 * pass_rates**0.35)
    costs = strands * (_PORTABLE_ROW if instruction_set == "portable" else _ROW) * rows
    if instruction_set == NO_NATIVE:
        highest = _AHO_PASS_RATE if find_spec("ahocorasick") else 0
        return EngineChoice(["aho" if r < highest else "lookahead" for r in pass_rates], costs)
    # A state is a letter shorter than the core, and some lie beside it, so they let more through.
    state_rates = 3 * pass_rates
    savings = (costs * (1 - 0.5 * state_rates)).clip(0) * ~tabled
    costs[tabled], others = strands * _TABLE, np.where(tabled, "cores", "window")
    suited = savings > 0
    queued = 1 - np.prod((1 - state_rates[suited]).clip(0) ** (STRIDE * strands))
    saved, shared = savings.sum(), _AUTOMATON + _QUEUES * np.sqrt(queued)
    if saved <= shared:
        return EngineChoice(others.tolist(), costs)
    spent = costs[suited].sum() - saved
    # The automaton could step over all of a motif that is no longer than its stride.
    engines = np.where(suited & (lengths > STRIDE), "words", others).tolist()
    return EngineChoice(engines, costs - savings, shared, int(_IDLE_LETTERS * spent / saved))
