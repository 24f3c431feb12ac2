"""The `auto` engine: a cost model that gives each motif to one of the others.

Costs are nanoseconds a base, fitted to measurements with AVX2. Only their ratios matter, and
hits cost all engines the same, so they are left out.
"""

import numpy as np

from dipwm_index.kernels.arrays import Floats, Ints
from dipwm_index.kernels.dispatch import NO_NATIVE
from dipwm_index.kernels.structs import STRIDE

#: For one row of one pattern, with byte shuffles and without.
_ROW, _PORTABLE_ROW = 0.015, 0.5
#: For the automaton, however many patterns it holds: to look at the text, and to queue all of it.
_AUTOMATON, _QUEUES = 0.33, 0.6
#: Half-empty queues cost the automaton as much, in each chunk, as this many bases more.
_IDLE_LETTERS = 700_000
#: The pass rate above which `aho` spends more on its candidates than `lookahead` on all windows.
_AHO_PASS_RATE = 0.25


def cheapest_engines(
    pass_rates: Floats, lengths: Ints, strands: int, instruction_set: str
) -> tuple[list[str], int]:
    """From the share of windows that each motif's short core lets through.

    Gives each motif's engine, and the fewest bases in a chunk for which `words` is worth it.
    """
    if instruction_set == NO_NATIVE:
        return ["aho" if rate < _AHO_PASS_RATE else "lookahead" for rate in pass_rates], 0
    # The looser the core, the more rows it takes to rule a window out.
    rows = np.minimum(lengths - 1, 3 + 19 * pass_rates**0.35)
    # A state is a letter shorter than the core, and some lie beside it, so they let more through.
    state_rates = 3 * pass_rates
    row = _PORTABLE_ROW if instruction_set == "portable" else _ROW
    savings = strands * row * rows * (1 - 0.4 * state_rates)
    suited = savings > 0
    queued = 1 - np.prod((1 - state_rates[suited]).clip(0) ** (STRIDE * strands))
    saved = savings[suited].sum()
    if saved <= _AUTOMATON + _QUEUES * np.sqrt(queued):
        return ["window"] * len(lengths), 0
    spent = strands * row * rows[suited].sum() - saved
    engines = ["words" if fits else "window" for fits in suited]
    return engines, int(_IDLE_LETTERS * spent / saved)
