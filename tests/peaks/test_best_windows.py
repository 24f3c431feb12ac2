"""Every instruction set finds the best window that brute force does."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import brute
from support.emulation import EACH_VECTOR_SET
from support.examples import motif_of, random_dna, random_weights, scans

from dipwm_index.motif.matrix import ScaledMatrix
from dipwm_index.peaks.best_windows import WindowFinder
from dipwm_index.peaks.sequence_set import SequenceSet


def spelt(pairs):
    return "".join("N" if pair > 15 else "ACGT"[pair >> 2] for pair in pairs)


@pytest.mark.parametrize("name", [*EACH_VECTOR_SET, "none"])
def test_the_best_windows_are_those_of_brute_force(force_kernels, name):
    force_kernels(name)

    @given(scans(), st.booleans())
    def check(case, both_strands):
        (motif, *_), records = case
        found = brute.hits([motif], [motif.scaled.lowest], records, "+-" if both_strands else "+")
        right = {hit[0]: (hit[1], *hit[4:6], hit[6][:-1]) for hit in brute.best_hits(found)}
        sequences = SequenceSet.of([text.encode() for text in records.values()])
        for own in (sequences, sequences.take(np.arange(len(records)))):
            best = WindowFinder.each([motif.scaled], both_strands)[0](own)
            columns = best.starts - own.starts, best.scores, np.where(best.minus, "-", "+")
            rows = zip(records, best.found, *columns, map(spelt, best.pairs()), strict=True)
            assert {name: tuple(rest) for name, has, *rest in rows if has} == right

    check()


@cache
def many_pages(style, order):
    motif = motif_of("M", random_weights(9, 1, style, order))
    worst = brute.best_word(-motif.scaled.weights)
    texts = [random_dna(length, length) for length in (*range(0, 700, 37), 1032, 1033, 9000)]
    texts += ["CA" * 700, "N" * 1500 + worst, "A" * 1100 + "N" + random_dna(50), worst * 130]
    found = brute.best_hits(brute.hits([motif], [-1e18], dict(enumerate(texts))))
    return motif, texts, {hit[0]: (hit[1], *hit[4:6]) for hit in found}


@pytest.mark.parametrize(
    ("style", "order"),
    [
        ("real", 1),
        ("tied", 1),
        ("palindrome", 1),
        ("tied", 2),
        ("real", 3),
        ("palindrome", 4),
        ("real", 5),
    ],
)
def test_many_pages_with_repeats_and_gaps_give_the_best_windows(each_instruction_set, style, order):
    motif, texts, right = many_pages(style, order)
    sequences = SequenceSet.of([text.encode() for text in texts])
    best = WindowFinder.each([motif.scaled], True)[0](sequences)
    rows = zip(
        best.starts - sequences.starts, best.scores, np.where(best.minus, "-", "+"), strict=True
    )
    assert {number: row for number, row in enumerate(rows) if best.found[number]} == right


def test_a_margin_never_reaches_into_the_next_sequence():
    weights = np.zeros((1, 4, 4), np.int64)
    weights[0, 0, 1] = 1
    best = WindowFinder.each([ScaledMatrix(weights)], True)[0](
        SequenceSet.of([b"TTTTT", b"GACAA", b"CGTTA", b"GGGGG"])
    )
    assert list(map(spelt, best.pairs(margin=4)))[1:3] == ["NNNGACANN", "NNTAACNNN"]
