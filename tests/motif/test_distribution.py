import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import brute
from support.emulation import EACH_VECTOR_SET
from support.examples import index_of, matrices, motif_of, random_weights

from dipwm_index.formats.motifs.motif_files import read_motifs
from dipwm_index.motif.background import named_background
from dipwm_index.motif.distribution import distribution_parts, whole_distribution
from dipwm_index.motif.matrix import as_pair_weights
from dipwm_index.motif.pvalues import tail_at_pvalue, threshold_below

BACKGROUNDS = ["uniform", "human", "mouse", "gc=0.3"]


def probability(word, background):
    pairs = background.pairs.tolist()
    letters = ["ACGT".index(letter) for letter in word]
    steps = (pairs[a][b] / sum(pairs[a]) for a, b in pairwise(letters))
    return sum(pairs[letters[0]]) / sum(map(sum, pairs)) * math.prod(steps)


def true_pvalues(weights, background):
    """The distinct scores, falling, and their p-values."""
    probabilities = {}
    for word, score in brute.all_scores(weights).items():
        probabilities[score] = probabilities.get(score, 0) + probability(word, background)
    scores = sorted(probabilities, reverse=True)
    return np.array(scores), np.cumsum([probabilities[score] for score in scores])


@pytest.mark.parametrize("name", BACKGROUNDS)
@pytest.mark.parametrize("style", ["real", "tied", "palindrome"])
def test_pvalues_are_never_too_small_and_within_a_percent(name, style):
    motif, background = motif_of("M", random_weights(7, 3, style)), named_background(name)
    scores, expected = true_pvalues(motif.scaled.weights, background)
    ratios = whole_distribution(distribution_parts(motif, background)).pvalues_of(scores) / expected
    assert 1 - 1e-9 <= ratios.min() <= ratios.max() <= 1.01


@pytest.mark.sanitize
@pytest.mark.parametrize(("order", "error"), [(2, 0.01), (3, 0.01), (4, 0.01), (5, 0.03)])
def test_pvalues_of_a_higher_order_are_never_too_small_and_close(order, error):
    motif = motif_of("M", random_weights(8, order, order=order))
    background = named_background(BACKGROUNDS[order % 4])
    scores, expected = true_pvalues(motif.scaled.weights, background)
    ratios = whole_distribution(distribution_parts(motif, background)).pvalues_of(scores) / expected
    assert 1 - 1e-9 <= ratios.min() <= ratios.max() <= 1 + error


@given(
    matrices(orders=st.integers(1, 3)),
    st.sampled_from(BACKGROUNDS),
    st.sampled_from([1e-5, 3e-3, 0.07, 0.6, 1]),
)
def test_a_pvalue_admits_the_most_words_that_stay_within_it(weights, name, pvalue):
    background = named_background(name)
    words = index_of(motif_of("M", weights)).words("M", pvalue=pvalue, background=name)
    total = sum(probability(word, background) for word, _ in words)
    reachable = true_pvalues(weights, background)[1]
    assert reachable[reachable <= 0.99 * pvalue].max(initial=0) - 1e-12 <= total <= pvalue + 1e-12


@pytest.mark.parametrize("name", EACH_VECTOR_SET)
@pytest.mark.parametrize(
    ("length", "style", "order"),
    [
        (2, "real", 1),
        (12, "real", 1),
        (9, "tied", 1),
        (20, "tiny", 1),
        (7, "real", 2),
        (8, "tied", 3),
    ],
)
def test_every_instruction_set_gives_the_bits_of_numpy(force_kernels, name, length, style, order):
    motif, found = motif_of("M", random_weights(length, 5, style, order)), []
    for own in ("none", name):
        force_kernels(own, everything=True)
        found.append(whole_distribution(distribution_parts(motif, named_background("human"))))
    np.testing.assert_equal(*map(tuple, found))


@pytest.mark.parametrize("name", EACH_VECTOR_SET)
@pytest.mark.parametrize(
    ("length", "spread"), [(2, 9), (7, 10**13), (14, 3), (26, 10**13), (27, 999)]
)
def test_a_pwm_in_one_state_gives_the_bits_of_numpy_in_four(force_kernels, name, length, spread):
    def steps(kernels):
        force_kernels(kernels, everything=True)
        whole = whole_distribution(distribution_parts(motif, named_background("uniform")))
        return whole.scores.tobytes(), whole.pvalues.tobytes()

    # From cheap letters to dear ones, as in real motifs.
    spreads = spread * np.linspace(0.1, 1, length)[:, None]
    pwm = (np.random.default_rng(length).normal(size=(length, 4)) * spreads).astype(np.int64)
    motif = motif_of("M", as_pair_weights(pwm))
    assert steps(name) == steps("none")


@given(
    matrices(), st.sampled_from(BACKGROUNDS), st.sampled_from([1, 0.5, 1 / 16, 0.01, 4**-5, 1e-5])
)
def test_a_quick_threshold_is_never_too_high_nor_given_for_one_out_of_reach(weights, name, pvalue):
    motif, background = motif_of("M", weights), named_background(name)
    exact = whole_distribution(distribution_parts(motif, background)).threshold_for(pvalue)
    if (quick := threshold_below(motif, background, pvalue)) is not None:
        assert motif.scaled.lowest < quick <= exact <= motif.scaled.highest


@pytest.mark.parametrize("pvalue", [1e-8, 1e-6, 3e-4, 0.02, 0.9])
def test_the_parts_that_a_pvalue_needs_give_what_all_of_them_do(pvalue):
    motif, background = motif_of("M", random_weights(14, 2)), named_background("mouse")
    whole = whole_distribution(distribution_parts(motif, background))
    tail = tail_at_pvalue(distribution_parts(motif, background), motif, background, pvalue)
    assert tail.threshold == whole.threshold_for(pvalue)
    scores = (
        np.linspace(tail.threshold, motif.scaled.highest, 9).astype(np.int64).clip(tail.threshold)
    )
    found = [tail.up_to(score).pvalue_of(score) for score in scores.tolist()]
    assert found == whole.pvalues_of(scores).tolist()


@pytest.mark.sanitize
@pytest.mark.parametrize("simd", ["", "none"])
@pytest.mark.parametrize("name", ["uniform", "human"])
def test_each_hit_has_the_pvalue_of_its_score(name, simd, monkeypatch):
    monkeypatch.setenv("DIPWM_INDEX_SIMD", simd)
    motifs = [motif_of(f"M{n}", random_weights(n, n)) for n in (3, 7)]
    words = list(brute.all_scores(motifs[1].scaled.weights))
    hits = index_of(*motifs).scanner(ratio=0, strand="+", background=name).scan("N".join(words))
    for motif in motifs:
        own = hits.motif == motif.name
        scores = np.rint(hits.score[own] * 1e12).astype(np.int64)
        distribution = whole_distribution(distribution_parts(motif, named_background(name)))
        np.testing.assert_array_equal(hits.pvalue[own], distribution.pvalues_of(scores))


def test_a_background_file_is_measured_on_both_strands(tmp_path):
    (tmp_path / "a.fa").write_text(">a\n" + "A" * 100_000 + "\n")
    weights = np.zeros((1, 4, 4), np.int64)
    weights[0, 3, 3] = 10**12
    pvalue = index_of(motif_of("TT", weights)).pvalue("TT", 1, background=tmp_path / "a.fa")
    assert pvalue == pytest.approx(0.5, rel=1e-3)


@pytest.mark.parametrize("motif", ["GABPA", "CTCF", "ZN274", "EGR1", "DUX4", "ATF2"])
def test_real_pvalues_match_exact_counts(human, motif):
    for exponent in range(2, 9):
        (level,) = human.counts(motif, pvalue=10.0**-exponent)
        (count,) = human.counts(motif, score=f"{level.threshold:.12f}")
        words = human.pvalue(motif, f"{level.threshold:.12f}") * 4**count.length
        assert count.exact
        assert abs(words - count.words) <= max(1, 0.01 * count.words)
        assert count.words <= 10.0**-exponent * 4**count.length


def test_pvalues_agree_with_the_table_of_hocomoco(data):
    table = np.loadtxt(data / "hocomoco/other-forms/GABPA_HUMAN.H11DI.0.A.thr")
    table = table[(table[:, 1] >= 1e-7) & (table[:, 1] <= 1e-2)]
    (motif,) = read_motifs([data / "hocomoco/human/GABPA_HUMAN.H11DI.0.A.dpwm"])
    ours = whole_distribution(distribution_parts(motif, named_background("uniform")))
    assert len(table) > 100
    np.testing.assert_allclose(ours.pvalues_of(np.rint(table[:, 0] * 1e12)), table[:, 1], rtol=0.03)
