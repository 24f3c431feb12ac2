"""The `auto` engine: a cost model that gives each motif to one of the others.

Costs are nanoseconds a base, fitted to measurements with AVX2. Only their ratios matter, and
hits cost all engines the same, so they are left out.
"""

import numpy as np

from dipwm_index.kernels.arrays import Floats, Ints
from dipwm_index.kernels.dispatch import NO_NATIVE

#: For one row of one pattern, with byte shuffles and without.
_ROW, _PORTABLE_ROW = 0.025, 0.7
#: For the automaton, however many patterns it holds: to look at the text, and to queue all of it.
_AUTOMATON, _QUEUES = 1.1, 2.4
#: The pass rate above which `aho` spends more on its candidates than `lookahead` on all windows.
_AHO_PASS_RATE = 0.25


def cheapest_engines(
    pass_rates: Floats, lengths: Ints, strands: int, instruction_set: str
) -> list[str]:
    """An engine for each motif, from the share of windows that its short core lets through."""
    if instruction_set == NO_NATIVE:
        return ["aho" if rate < _AHO_PASS_RATE else "lookahead" for rate in pass_rates]
    # The looser the core, the more rows it takes to rule a window out.
    rows = np.minimum(lengths - 1, 5 + 15 * pass_rates**0.27)
    # A state is a letter shorter than the core, so it lets more through.
    state_rates = np.minimum(1, 1.4 * pass_rates**0.93)
    row = _PORTABLE_ROW if instruction_set == "portable" else _ROW
    savings = strands * row * rows * (1 - 1.15 * state_rates)
    suited = savings > 0
    queued = 1 - np.prod((1 - state_rates[suited]) ** (2 * strands))
    worthwhile = savings[suited].sum() > _AUTOMATON + _QUEUES * np.sqrt(queued)
    return ["words" if worthwhile and fits else "window" for fits in suited]
