"""The cost model behind `--engine auto`."""

import numpy as np

from dipwm_index.motif.bounds import Ints
from dipwm_index.motif.matrix import Floats


def cheapest_engines(
    pass_rates: Floats, hit_rates: Floats, lengths: Ints, strands: int, native: bool
) -> list[str]:
    if not native:
        return ["aho" if rate < 0.5 else "lookahead" for rate in pass_rates]
    return ["words" if len(lengths) > 10 else "window" for rate in pass_rates]
