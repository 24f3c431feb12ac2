"""`branching` and `greedy` promise no word, but what they say of one is exact."""

from random import Random

import numpy as np
import pytest
from support.alignment import planted, random_letters, substitutions_by_end, turned

from dipwm_index import common_words
from dipwm_index.common_words.texts import TextSet
from dipwm_index.kernels.letters import to_letters, to_nodes

QUICK = ["branching", "greedy"]


def nearest(word, text):
    return min(errors for errors, _ in substitutions_by_end(word, text).values())


def test_branching_ranks_the_planted_word_first():
    """scripts/benchmark_words.py measures the rate on 100 cases."""
    cases = [planted(Random(seed), 15, 4) for seed in range(10)]
    options = {"mismatches": 4, "method": "branching", "strand": "+"}
    firsts = [common_words(texts, 15, **options)[0].word for _, texts in cases]
    assert firsts == [word for word, _ in cases]


def test_a_word_of_all_sequences_stays_listed_beside_a_neighbour_of_less_distance():
    word, texts = planted(Random(6), 14, 1, sequences=3, letters=100)
    neighbour = word[:5] + "ACGT".replace(word[5], "")[0] + word[6:]
    texts += [neighbour + text for text in planted(Random(7), 14, 1, sequences=5, letters=50)[1]]
    rows = list(common_words(texts, 14, mismatches=1, method="branching", strand="+"))
    assert rows[0].word == neighbour
    assert (word, 8, 8) in rows


def test_a_step_goes_to_the_best_of_all_neighbours(each_instruction_set):
    random = Random(0)
    for length in 1, 7, 20:
        texts = [random_letters(random, length + size, "AACGTN") for size in (0, 5, 70)]
        words = [random_letters(random, length) for _ in range(4)]
        laid = TextSet(
            [t.encode() for t in texts], length, edits=False, both_strands=False, threads=1
        )
        nodes = to_nodes(np.array([["ACGT".index(c) for c in word] for word in words], np.uint8))
        laid.kernels.step_words(laid.tables, length, nodes)
        for word, letters, total in zip(
            words, to_letters(nodes, length), nodes["tag"], strict=True
        ):
            others = [
                word[:i] + c + word[i + 1 :] for i in range(length) for c in "ACGT" if c != word[i]
            ]
            totals = [sum(nearest(other, text) for text in texts) for other in others]
            best = others[totals.index(min(totals))]
            assert ("".join("ACGT"[n] for n in letters), total) == (best, min(totals))


@pytest.mark.parametrize("method", QUICK)
def test_the_rows_are_true_and_the_same_on_any_kernels_and_threads(force_kernels, method):
    word, texts = planted(Random(1), 12, 1, sequences=8, letters=60)
    texts[::2] = map(turned, texts[::2])
    rows = list(common_words(texts, 12, mismatches=1, method=method, threads=1))
    assert rows[0].word == min(word, turned(word))
    assert rows == sorted(set(rows), key=lambda row: (row.distance, row.word))
    for row in rows:
        each = [min(nearest(row.word, text), nearest(row.word, turned(text))) for text in texts]
        assert (row.sequences, row.distance) == (sum(d <= 1 for d in each), sum(each))
    for name in "portable", "none":
        force_kernels(name)
        assert list(common_words(texts, 12, mismatches=1, method=method, threads=3)) == rows


@pytest.mark.parametrize("method", QUICK)
def test_a_word_that_is_planted_with_edits_is_found(method):
    word, texts = planted(Random(2), 16, 2, sequences=20, letters=150, indels=True)
    best = common_words(texts, 16, errors=2, method=method, strand="+")[0]
    assert (best.word, best.sequences) == (word, 20)


@pytest.mark.parametrize("method", QUICK)
def test_a_quorum_leaves_out_the_words_that_miss_it(method):
    word, texts = planted(Random(3), 14, 1, sequences=10, letters=100)
    rival = random_letters(Random(4), 14)
    texts[1:] = [text + rival for text in texts[1:]]
    options = {"mismatches": 1, "method": method, "strand": "+"}
    assert {row.word for row in common_words(texts, 14, **options)} >= {word, rival}
    assert [row.word for row in common_words(texts, 14, quorum=1, **options)] == [word]


@pytest.mark.parametrize("method", QUICK)
@pytest.mark.parametrize(
    "texts", [["ACGTTGCA"], ["ACGTTGCA", "ACGTTGCA"], ["NNNNNNNN", "ACGTTGCA"]]
)
def test_one_or_two_sequences_will_do(method, texts):
    assert common_words(texts, 8, method=method, strand="+")[0].word == "ACGTTGCA"
