"""`exact` and `median` against a search of all words, and against qPMS9."""

import math
import os
from functools import cache
from itertools import combinations, product
from random import Random

import numpy as np
import pytest
from support.alignment import mutated, plain, planted, random_letters, turned
from support.emulation import EACH_VECTOR_SET

from dipwm_index import common_words
from dipwm_index.common_words import exhaustive, prefix_search
from dipwm_index.kernels import _native

CASES = int(os.environ.get("DIPWM_INDEX_EXAMPLES", 40)) // 2


def distances(words, text, edits):
    """For each row of ASCII letters, the least errors over the text's windows."""
    length = words.shape[1]
    column = np.arange(length + 1, dtype=np.int8)[:, None].repeat(len(words), axis=1)
    least, letters = column[-1].copy(), np.ascontiguousarray(words.T)
    if not edits:
        column[1:] = length
    for letter in text.encode():
        diagonal = column[:-1] + (letters != letter)
        if edits:
            for row in range(length):
                column[row + 1] = np.minimum(diagonal[row], column[row : row + 2].min(axis=0) + 1)
        else:
            column[1:] = np.minimum(diagonal, length)
        least = np.minimum(least, column[-1])
    return least


def table_of(words, texts, allowed, edits, strand):
    """Each word's row, in the order of the output."""
    letters = np.frombuffer("".join(words).encode(), np.uint8).reshape(len(words), -1)
    reads = [
        {"+": [t], "-": [turned(t)], "both": [t, turned(t)]}[strand] for t in map(plain, texts)
    ]
    each = np.array([np.min([distances(letters, t, edits) for t in own], axis=0) for own in reads])
    rows = zip(words, (each <= allowed).sum(0).tolist(), each.sum(0).tolist(), strict=True)
    kept = [row for row in rows if strand != "both" or row[0] <= turned(row[0])]
    return sorted(kept, key=lambda row: (row[2], row[0]))


@cache
def all_words(length):
    return list(map("".join, product("ACGT", repeat=length)))


@cache
def case(kind, number, lengths):
    random, edits = Random(f"{kind} {number}"), kind == "errors"
    length = lengths[number % len(lengths)]
    allowed = random.randint(0, min(length - 1, length // 2 + (length == 8)))
    word, texts = random_letters(random, length), []
    for _ in range(random.randint(1, 6)):
        site = mutated(random, word, random.randint(0, min(length, allowed + 1)), edits)
        flanks = [random_letters(random, random.randint(0, 9), "ACGT" * 3 + "N") for _ in "lr"]
        texts.append(random.choice([site, turned(site), site.lower()]).join(flanks))
    texts += [word + random_letters(random, 150 if length < 7 else 1), word[1:], ""][
        : 1 + number % 3
    ]
    strand = ["both", "+", "-", "+"][number % 4]
    options = {kind: allowed, "strand": strand, "threads": 1 + number % 2}
    table = table_of(all_words(length), texts, allowed, edits, strand)
    return dict(enumerate(texts)), length, options, table, random.choice([1, 0.7, 0.5, 0.01])


def reaching(table, share, count):
    return [row for row in table if row[1] >= math.ceil(share * count - 1e-9)]


def least(table):
    return [row for row in table if row[2] == table[0][2]]


@pytest.mark.parametrize("kind", ["mismatches", "errors"])
def test_both_methods_equal_a_search_of_all_words(each_instruction_set, kind):
    rows = 0
    for number in range(CASES):
        texts, length, options, table, share = case(kind, number, (5, 1, 4, 6, 2, 3, 7))
        wanted = reaching(table, share, len(texts))
        assert list(common_words(texts, length, quorum=share, **options)) == wanted, number
        assert list(common_words(texts, length, method="median", **options)) == least(table), number
        with_quorum = common_words(texts, length, method="median", quorum=share, **options)
        assert list(with_quorum) == least(wanted), number
        rows += len(wanted)
    assert rows > 20 * CASES


@pytest.fixture(params=["bitmaps", "anchors"])
def way(request, monkeypatch):
    """Makes the other way look hopeless."""
    forecast = prefix_search.PrefixSearch.forecast

    def biased(search, effort=0):
        chosen = search.anchored == (request.param == "anchors")
        return forecast(search) if chosen else prefix_search.Forecast(work=1e99, words=0)

    monkeypatch.setattr(prefix_search.PrefixSearch, "forecast", biased)
    monkeypatch.setattr(exhaustive, "_QUICK", 0)
    monkeypatch.setattr(exhaustive, "_least_anchored_work", lambda *_: 0)


@pytest.mark.parametrize("name", EACH_VECTOR_SET)
def test_bitmaps_and_anchors_equal_a_search_of_all_words(force_kernels, name, way):
    force_kernels(name)
    for number in range(CASES // 2 if name in _native.instruction_sets() else 2):
        texts, length, options, table, share = case("mismatches", number, (8, 8, 9))
        found = common_words(texts, length, quorum=share, **options)
        assert list(found) == reaching(table, share, len(texts)), number


def test_the_bitmaps_of_the_twin_equal_a_search_of_all_words(force_kernels):
    force_kernels("none")
    for number in range(CASES // 2):
        texts, length, options, table, share = case("mismatches", number, (8, 8, 9))
        found = common_words(texts, length, quorum=share, **options)
        assert list(found) == reaching(table, share, len(texts)), number


@pytest.mark.sanitize
@pytest.mark.parametrize("quorum", [None, 0.5])
def test_the_median_of_bitmaps_equals_a_search_of_all_words(quorum):
    for number in range(CASES // 2):
        texts, length, options, table, _ = case("mismatches", number, (8, 8, 9))
        found = common_words(texts, length, method="median", quorum=quorum, **options)
        assert list(found) == least(reaching(table, quorum or 0, len(texts))), number


@pytest.mark.parametrize(("kind", "length"), [("errors", 5), ("mismatches", 8)])
def test_many_sequences_equal_a_search_of_all_words(kind, length):
    """They fill more than one group of lanes, and need many bits to count their misses."""
    _, texts = planted(Random(0), length, 2, sequences=150, letters=length + 3)
    table = table_of(all_words(length), texts, 2, kind == "errors", "+")
    options = {kind: 2, "strand": "+"}
    assert list(common_words(texts, length, method="median", **options)) == least(table)
    found = list(common_words(texts, length, quorum=0.1, **options))
    assert found == reaching(table, 0.1, len(texts)) != []


def neighbours(word, changes):
    for places in combinations(range(len(word)), changes):
        for letters in product("ACGT", repeat=changes):
            new = dict(zip(places, letters, strict=True))
            yield "".join(new.get(place, letter) for place, letter in enumerate(word))


@cache
def long_case(length):
    """The first sequence is one window, so each common word is among its neighbours."""
    word, texts = planted(Random(length), length, 1, sequences=4, letters=length + 70)
    texts = [word, *texts, word[:3] + "N" + word[4:]]
    return texts, table_of(sorted(set(neighbours(word, 2))), texts, 2, False, "+")


@pytest.mark.sanitize
@pytest.mark.parametrize("length", [16, 17, 33, 64])
def test_long_words_equal_a_search_around_one_sequence(length, way):
    texts, table = long_case(length)
    found = list(common_words(texts, length, mismatches=2, strand="+"))
    assert found == reaching(table, 1, len(texts))
    assert len(found) > 3 * length


@pytest.mark.sanitize
def test_a_long_word_with_many_errors_is_found_through_anchors():
    word, texts = planted(Random(0), 30, 6)
    assert [row.word for row in common_words(texts, 30, mismatches=6, strand="+")] == [word]


@pytest.mark.parametrize(("name", "quorum"), [("15_4", 1), ("13_4", 1), ("15_5", 1), ("13_3", 0.5)])
def test_exact_gives_the_lists_of_qpms9(data, expected, cli, name, quorum):
    length, allowed = name.split("_")
    options = "--length", length, "--mismatches", allowed, "--quorum", quorum, "--strand", "+"
    rows = cli("common", data / f"planted/planted_{name}.fa", *options).rows
    wanted = (expected / f"planted/planted_{name}.txt").read_text().split()
    assert sorted(row["word"] for row in rows) == wanted
