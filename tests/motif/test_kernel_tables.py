"""The 8-bit tables bound every word's score from above, and closely."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import brute
from support.examples import matrices

from dipwm_index.motif.kernel_tables import pattern_tables
from dipwm_index.motif.matrix import ScaledMatrix

pytestmark = pytest.mark.sanitize


@given(matrices(orders=st.just(1)), st.floats(0, 1.2))
def test_no_word_falls_short_by_less_than_its_steps_say(weights, ratio):
    scores = brute.all_scores(weights)
    lowest, highest = min(scores.values()), max(scores.values())
    floor = lowest + int(ratio * (highest - lowest))
    patterns, shortfalls = pattern_tables([ScaledMatrix(weights)], [0]).shortfalls([floor])
    for pattern, read in zip(patterns, (str, brute.reverse_complement), strict=True):
        rows = shortfalls[pattern["first_weight"] :].reshape(-1, 4, 4)[: len(weights)]
        unit = int(pattern["unit"])
        for word, steps in brute.all_scores(rows.astype(np.int64)).items():
            shortfall = highest - scores[read(word)]
            assert steps * unit <= shortfall
            assert steps >= 255 or shortfall < (steps + len(weights) + 1) * unit
        assert (highest - floor) // unit < 255
