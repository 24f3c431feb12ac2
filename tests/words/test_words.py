"""Enumeration, counting, cores, hints and the best words, against brute force."""

import io
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import brute
from support.examples import ORDERS, RATIOS, index_of, matrices, motif_of, random_weights

from dipwm_index import UsageError
from dipwm_index.kernels.structs import SLAB
from dipwm_index.motif.bounds import BOUNDS
from dipwm_index.motif.matrix import SCALE
from dipwm_index.words import counting
from dipwm_index.words.cores import choose_cores
from dipwm_index.words.counting import count_words
from dipwm_index.words.direction import direction_hint
from dipwm_index.words.enumeration import BLOCK_WORDS, enumerate_words
from dipwm_index.words.packing import spell


def listed(weights, threshold, bound="lam"):
    return [
        (word.decode(), score)
        for words, scores in enumerate_words(weights, threshold, bound)
        for word, score in zip(
            spell(words, brute.length_of(weights)).tolist(), scores.tolist(), strict=True
        )
    ]


@given(matrices(), RATIOS, st.sampled_from(BOUNDS))
def test_enumeration_lists_the_valid_words_in_order(weights, ratio, bound):
    threshold = brute.ratio_threshold(weights, ratio)
    assert listed(weights, threshold, bound) == list(brute.valid_words(weights, threshold).items())


@pytest.mark.sanitize
@pytest.mark.parametrize(
    ("length", "order"), [(31, 1), (32, 1), (33, 1), (37, 1), (64, 1), (33, 5)]
)
def test_long_words_are_valid_distinct_and_as_many_as_counted(length, order):
    weights = random_weights(length, length, order=order)
    threshold = brute.ratio_threshold(
        weights, 0.995 if length == 64 else 0.99 if order == 1 else 0.98
    )
    words = listed(weights, threshold)
    assert words == sorted(set(words))
    assert all(brute.score(weights, word) == score >= threshold for word, score in words[::7])
    assert len(words) == count_words(motif_of("M", weights), [threshold])[threshold] > 10


def test_a_large_set_comes_in_bounded_blocks():
    blocks = [words[:, 0] for words, _ in enumerate_words(random_weights(10, 0), -(10**15))]
    assert max(map(len, blocks)) <= BLOCK_WORDS
    np.testing.assert_array_equal(np.concatenate(blocks), np.arange(4**10))


@pytest.mark.sanitize
@pytest.mark.parametrize("simd", ["", "none"], ids=["compiled", "uncompiled"])
@given(matrices(), st.lists(RATIOS, min_size=1, max_size=3), st.integers(-1, 1))
def test_counts_are_exact(monkeypatch, simd, weights, ratios, nudge):
    monkeypatch.setenv("DIPWM_INDEX_SIMD", simd)
    thresholds = [brute.ratio_threshold(weights, ratio) + nudge for ratio in ratios]
    expected = {t: len(brute.valid_words(weights, t)) for t in thresholds}
    assert count_words(motif_of("M", weights), thresholds) == expected


def test_a_count_beyond_the_memory_budget_is_a_marked_estimate(monkeypatch, caplog):
    index = index_of(motif_of("M", random_weights(14, 0)))
    (exact,) = index.counts(ratio=0.6)
    monkeypatch.setattr(counting, "MAX_HALVES", 100)
    (estimate,) = index.counts(ratio=0.6)
    assert (exact.exact, estimate.exact) == (True, False)
    assert index.count("M", ratio=0.6) == estimate.words == pytest.approx(exact.words, rel=0.01)
    assert "is an estimate" in caplog.text


@pytest.mark.sanitize
@pytest.mark.parametrize("order", ORDERS[1:])
@settings(max_examples=2)
@given(st.data(), st.sampled_from(["0.6", "0.8"]))
def test_a_higher_order_has_the_words_counts_and_cores_of_brute_force(order, data, ratio):
    weights = data.draw(matrices(st.just(8), st.just(order)))
    motif, threshold = motif_of("M", weights), brute.ratio_threshold(weights, ratio)
    valid = brute.valid_words(weights, threshold)
    assert listed(weights, threshold) == list(valid.items())
    assert count_words(motif, [threshold]) == {threshold: len(valid)}
    core = choose_cores(motif, [threshold], 6)[threshold]
    pieces = [sorted({word[i : i + 6] for word in valid}) for i in range(3)]
    assert spell(core.words, 6).astype(str).tolist() == pieces[core.offset]
    assert len(core.words) == min(map(len, pieces))


@given(matrices(), RATIOS, st.integers(2, 7))
def test_the_core_is_the_smallest_set_of_pieces_of_valid_words(weights, ratio, length):
    threshold = brute.ratio_threshold(weights, ratio)
    length = max(length, motif_of("M", weights).order + 1)
    core = choose_cores(motif_of("M", weights), [threshold], length)[threshold]
    valid = brute.valid_words(weights, threshold)
    offsets = range(brute.length_of(weights) + 1 - core.length)
    pieces = [sorted({word[i : i + core.length] for word in valid}) for i in offsets]
    assert spell(core.words, core.length).astype(str).tolist() == pieces[core.offset]
    assert len(core.words) == min(map(len, pieces))


@pytest.mark.parametrize(("seed", "ratio"), list(product(range(3), [0.5, 0.9])))
def test_the_hint_is_the_mean_number_of_rows_read(seed, ratio):
    weights = random_weights(6, seed)
    threshold = brute.ratio_threshold(weights, ratio)
    valid = brute.valid_words(weights, threshold)
    # A scan reads on for as long as what it has seen belongs to some valid word.
    ltr = 1 + sum(len({word[:n] for word in valid}) / 4**n for n in range(2, 6))
    rtl = 1 + sum(len({word[-n:] for word in valid}) / 4**n for n in range(2, 6))
    hint = direction_hint(weights, threshold)
    assert (hint.rows_ltr, hint.rows_rtl) == pytest.approx((ltr, rtl), rel=0.01)


@given(matrices(), st.sampled_from([1, 2, 10, 100, 5000]))
def test_the_top_words_come_best_first_and_set_the_threshold(weights, n):
    index = index_of(motif_of("M", weights))
    ranked = sorted(brute.all_scores(weights).items(), key=lambda item: -item[1])
    assert list(index.words("M", top=n)) == [(word, score / SCALE) for word, score in ranked[:n]]
    (count,) = index.counts(top=n)
    last = ranked[:n][-1][1]
    assert (count.threshold, count.words) == (last / SCALE, sum(s >= last for _, s in ranked))


def test_words_that_were_partly_iterated_are_not_written_with_a_gap(demo):
    words, file = demo.words("AP1_DEMO"), io.BytesIO()
    next(words)
    with pytest.raises(UsageError, match="call `words` again"):
        words.write(file)
    assert not file.getvalue()


@pytest.mark.sanitize
@pytest.mark.parametrize("simd", ["", "none"])
@pytest.mark.parametrize("spread", [1, 9, 3000])
def test_halves_of_many_slabs_give_the_count_of_a_table_of_sums(spread, simd, monkeypatch):
    """The smaller the spread of the weights, the more sums tie."""
    monkeypatch.setenv("DIPWM_INDEX_SIMD", simd)
    costs = np.random.default_rng(spread).integers(0, spread + 1, (17, 4, 4))
    words = np.zeros((4, 18 * spread), np.int64)
    words[:, 0] = 1
    for row in costs:
        words = np.array([sum(np.roll(words[a], row[a, b]) for a in range(4)) for b in range(4)])
    halves = counting.split_halves(costs, 9 * spread, 8)
    assert halves.prefixes.table[:, :, 1].max() > 2 * SLAB
    for budget in 0, 5 * spread, 9 * spread:
        assert halves.count(budget) == words[:, : budget + 1].sum()


@pytest.mark.parametrize(("length", "order", "ratio"), [(10, 1, 0.4), (37, 1, 0.98), (9, 3, 0.6)])
def test_numpy_gives_the_blocks_of_the_compiled_kernel(length, order, ratio, monkeypatch):
    def blocks():
        return [(a.tobytes(), b.tobytes()) for a, b in enumerate_words(weights, threshold)]

    weights = random_weights(length, 1, order=order)
    threshold = brute.ratio_threshold(weights, ratio)
    compiled = blocks()
    monkeypatch.setenv("DIPWM_INDEX_SIMD", "none")
    assert blocks() == compiled != []
