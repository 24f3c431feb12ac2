from itertools import product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from support import brute
from support.examples import RATIOS, matrices, motif_of

from dipwm_index.motif import bounds
from dipwm_index.motif.levels import direct_threshold, parse_level
from dipwm_index.motif.matrix import integer_weights, reverse_complement


def best_with(weights, state, end):
    """The best score of the words that have this state at their start, or at their end."""
    has = str.endswith if end else str.startswith
    return max(s for word, s in brute.all_scores(weights).items() if has(word, state))


@given(matrices())
def test_the_score_range_is_that_of_real_words(weights):
    motif, scores = motif_of("M", weights), brute.all_scores(weights).values()
    assert (motif.scaled.lowest, motif.scaled.highest) == (min(scores), max(scores))


@given(matrices(), RATIOS)
def test_a_ratio_is_read_as_an_exact_decimal_and_rounded_up(weights, ratio):
    threshold = direct_threshold(motif_of("M", weights), parse_level("ratio", float(ratio)))
    assert threshold == brute.ratio_threshold(weights, ratio)


@given(matrices(st.integers(2, 5), st.integers(1, 2)))
def test_the_matrices_hold_the_best_suffix_and_the_best_prefix(weights):
    ahead, back = bounds.look_ahead_matrix(weights), bounds.look_back_matrix(weights)
    states = map("".join, product("ACGT", repeat=bounds.order_of(weights)))
    for i, (number, state) in product(range(len(weights) + 1), enumerate(states)):
        assert ahead[i, number] == best_with(weights[i:], state, end=False)
        assert back[i, number] == best_with(weights[:i], state, end=True)


@given(matrices(st.integers(3, 7), st.integers(2, 5)))
def test_no_word_scores_lower_by_the_envelope_and_the_best_no_higher(weights):
    exact, upper = brute.all_scores(weights), brute.all_scores(bounds.envelope(weights))
    assert all(upper[word] >= score for word, score in exact.items())
    assert max(upper.values()) == max(exact.values())


@given(matrices())
def test_the_tables_add_up_row_maxima(weights):
    maxima = [int(row.max()) for row in weights]
    cuts = range(len(weights) + 1)
    assert bounds.look_ahead_table(weights).tolist() == [sum(maxima[i:]) for i in cuts]
    assert bounds.look_back_table(weights).tolist() == [sum(maxima[:i]) for i in cuts]


@given(matrices(), st.sampled_from(bounds.BOUNDS))
def test_shortfalls_are_never_negative_and_add_up_to_the_score(weights, bound):
    costs, ceiling = bounds.shortfalls(weights, bound)
    assert costs.min() >= 0
    assert brute.all_scores(weights) == {w: ceiling - s for w, s in brute.all_scores(costs).items()}


@given(matrices())
def test_the_reverse_complement_matrix_scores_the_other_strand(weights):
    other = brute.all_scores(reverse_complement(weights))
    assert {brute.reverse_complement(w): s for w, s in other.items()} == brute.all_scores(weights)


def test_a_mononucleotide_matrix_keeps_every_score():
    table = np.arange(12.0).reshape(3, 4) ** 2
    for word, score in brute.all_scores(integer_weights(table)).items():
        assert score == 10**12 * sum(table[i, "ACGT".index(a)] for i, a in enumerate(word))
