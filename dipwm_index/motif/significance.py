"""Correct p-values for the number of tests."""

import numpy as np

from dipwm_index.kernels.arrays import Floats, Ints


def benjamini_hochberg(pvalues: Floats, ranks: Ints, tests: int) -> Floats:
    """The q-values of rising p-values. A rank is the number of tests that did at least as well.

    Tests with greater p-values may be left out, which can only raise a q-value.
    """
    return np.minimum.accumulate((pvalues * tests / ranks)[::-1])[::-1].clip(max=1)
