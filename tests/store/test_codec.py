import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from support.damage import damaged

from dipwm_index import DataError
from dipwm_index.store.codec import decode, encode

pytestmark = pytest.mark.sanitize


@given(arrays(np.uint64, st.tuples(st.integers(0, 50), st.integers(1, 2))))
def test_any_numbers_come_back(rows):
    np.testing.assert_array_equal(decode(encode(rows), *rows.shape), rows)


BLOCK = encode(np.arange(300, dtype=np.uint64)[:, None] ** 2)


@given(st.lists(damaged([BLOCK]), min_size=10, max_size=10), st.sampled_from([300, 0, -1, 2**60]))
def test_a_broken_block_gives_the_stated_shape_or_our_error(blocks, rows):
    for block in blocks:
        try:
            words = decode(block, rows, 1)
        except DataError:
            continue
        assert words.shape == (rows, 1)
