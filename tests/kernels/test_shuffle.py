"""The shuffle keeps the dinucleotides, and makes all such sequences equally likely."""

import re
from collections import Counter
from itertools import pairwise, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chisquare

from dipwm_index.kernels import fallback
from dipwm_index.kernels.dispatch import fastest_kernels
from dipwm_index.kernels.letters import encode_pairs

pytestmark = pytest.mark.sanitize


def shuffled(kernels, text, seed):
    pairs = encode_pairs(np.frombuffer(text.encode(), np.uint8))
    kernels.shuffle(pairs, seed, out := np.empty_like(pairs))
    assert ((out == 16) == (pairs == 16)).all()
    runs = [run for run in out.tobytes().split(b"\x10") if run]
    assert all(a & 3 == b >> 2 for run in runs for a, b in pairwise(run))
    return ["ACGT"[run[0] >> 2] + "".join("ACGT"[pair & 3] for pair in run) for run in runs]


@given(st.lists(st.text("ACGT") | st.text("AT") | st.text("ACGTN")), st.integers(0, 2**63 - 1))
def test_each_run_keeps_its_pairs_and_the_fallback_agrees(texts, seed):
    text = "N".join(texts)
    runs = shuffled(fastest_kernels(), text, seed)
    assert runs == shuffled(fallback, text, seed)
    for before, after in zip(re.findall("[ACGT]{2,}", text), runs, strict=True):
        assert Counter(pairwise(before)) == Counter(pairwise(after))
        assert before[0] == after[0]


@pytest.mark.parametrize("word", ["ACAGTCATG", "ATATCATGA", "GGCAGCCTG"])
def test_all_orders_are_equally_likely(word):
    orders = (word[0] + "".join(rest) for rest in set(permutations(word[1:])))
    possible = {own for own in orders if Counter(pairwise(own)) == Counter(pairwise(word))}
    seen = Counter(shuffled(fastest_kernels(), f"{word}N" * 20_000, 1))
    assert set(seen) == possible
    assert len(possible) > 3
    assert chisquare(list(seen.values())).pvalue > 0.001
