"""Every instruction set finds the best window that brute force does."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import brute
from support.emulation import VECTOR_SETS
from support.examples import scans

from dipwm_index.discover.best_windows import WindowFinder
from dipwm_index.discover.sequences import SequenceSet


def spelt(pairs):
    return "".join("N" if pair > 15 else "ACGT"[pair >> 2] for pair in pairs)


@pytest.mark.parametrize("name", [*VECTOR_SETS, "none"])
def test_the_best_windows_are_those_of_brute_force(force_kernels, name):
    force_kernels(name)

    @given(scans(), st.booleans())
    def check(case, both_strands):
        (motif, *_), records = case
        found = brute.hits([motif], [motif.lowest], records, "+-" if both_strands else "+")
        right = {hit[0]: (hit[1], *hit[4:6], hit[6][:-1]) for hit in brute.best_hits(found)}
        sequences = SequenceSet.of([text.encode() for text in records.values()])
        for own in (sequences, sequences.take(np.arange(len(records)))):
            best = WindowFinder(motif.weights, both_strands)(own)
            columns = best.starts - own.starts, best.scores, np.where(best.minus, "-", "+")
            rows = zip(records, best.found, *columns, map(spelt, best.pairs()), strict=True)
            assert {name: tuple(rest) for name, has, *rest in rows if has} == right

    check()


def test_a_margin_never_reaches_into_the_next_sequence():
    weights = np.zeros((1, 4, 4), np.int64)
    weights[0, 0, 1] = 1
    best = WindowFinder(weights, True)(SequenceSet.of([b"TTTTT", b"GACAA", b"CGTTA", b"GGGGG"]))
    assert list(map(spelt, best.pairs(margin=4)))[1:3] == ["NNNGACANN", "NNTAACNNN"]
