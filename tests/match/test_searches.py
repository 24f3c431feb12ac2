"""All three searches, by both prefilters and on every instruction set, against the textbook."""

import os
from functools import cache
from random import Random

import numpy as np
import pytest
from support.alignment import mutated, random_letters, rows_of, turned

from dipwm_index import match_words
from dipwm_index.match import choice, chunk_matcher, prefilters

SEARCHES = ["mismatches", "errors", "matches"]
#: Those around the ends of machine words, and then any.
LENGTHS = [1, 2, 3, 63, 64, 65, 128, 129, 200, 8, 22, 31]
CASES = int(os.environ.get("DIPWM_INDEX_EXAMPLES", 40))


def found_rows(words, records, **options):
    return [
        (*row[:4], row.errors if row.matches is None else row.matches, row.strand, row.word)
        for row in match_words(words, records, **options)
    ]


def text_with(random, words, changes, alphabet, indels):
    parts = []
    for word in [*words, *words]:
        site = list(mutated(random, word, random.randint(0, min(len(word), changes + 1)), indels))
        if site and random.random() < 0.3:
            site[random.randrange(len(site))] = random.choice("NnR-")
        site = "".join(site)
        parts += [random.choice([site, turned(site), site.lower(), site.replace("T", "U")])]
        parts += [random_letters(random, random.choice([0, 1, 30]), random.choice([alphabet, "N"]))]
    return "".join(parts)


@cache
def case(search, number, few_errors=False):
    random = Random(f"{search} {number}")
    length = LENGTHS[number] if number < len(LENGTHS) else int(200 ** random.random())
    length = max(length, random.randint(8, 30)) if few_errors else length
    changes = random.choice([length // 2, random.randint(0, length // 2)])
    changes = random.randint(0, min(7, length // 5)) if few_errors else changes
    alphabet = random.choice(["ACGT", "ACGT", "ACGT", "AC", "AAAAT"])
    codes = random.choice([alphabet, alphabet * 12 + "RYSWKMBDHVN"])
    lengths = [length, *random.choices(range(length, length + 4), k=2 * (length < 40))]
    words = {f"w{n}": random_letters(random, own, codes) for n, own in enumerate(lengths)}
    text = text_with(random, words.values(), changes, alphabet, search != "mismatches")
    cut = random.randrange(len(text) + 1)
    records = {"first": text[:cut], "empty": "", "second": text[cut:], "short": text[:1]}
    options = {search: changes, "every_end": number % 3 > 0, "strand": "both"}
    if search == "matches":
        slack = random.choice([0, 1] if few_errors else [0, 1, changes, length])
        options |= {"matches": length - changes // (1 + few_errors)}
        options |= {"window": options["matches"] + slack}
    elif search == "errors" and number % 4 == 3:
        options["window"] = max(lengths) + random.randint(-changes, changes)
    if number % 7 == 6:
        options["strand"] = random.choice("+-")
    return words, records, options, rows_of(words, records, **options)


@pytest.mark.parametrize("search", SEARCHES)
def test_lanes_find_what_dynamic_programming_finds(each_instruction_set, search, monkeypatch):
    monkeypatch.setattr(choice, "plan_seeds", lambda *_: None)
    rows = 0
    for number in range(CASES):
        words, records, options, expected = case(search, number)
        size = [1 << 20, 7 + len(words["w0"]), 1 << 20, 97][number % 4]
        monkeypatch.setattr(chunk_matcher, "CHUNK_SIZE_RANGE", (size, size))
        assert found_rows(words, records, threads=1 + number % 2, **options) == expected, number
        rows += len(expected)
    assert rows > 5 * CASES


@pytest.mark.sanitize
@pytest.mark.parametrize("name", ["portable", "none"])
@pytest.mark.parametrize("search", SEARCHES)
def test_seeds_find_what_dynamic_programming_finds(force_kernels, name, search, monkeypatch):
    force_kernels(name)
    monkeypatch.setattr(choice, "lane_costs", lambda q: np.full(len(q.loose), 1e3))
    used, real = set(), choice.SeedPrefilter
    monkeypatch.setattr(choice, "SeedPrefilter", lambda *own: used.add(number) or real(*own))
    for number in range(CASES):
        words, records, options, expected = case(search, number, few_errors=True)
        monkeypatch.setattr(prefilters, "_LOOK_UP", {6 + number % 6: 0})
        monkeypatch.setattr(chunk_matcher, "CHUNK_SIZE_RANGE", [(50, 50), (999, 999)][number % 2])
        assert found_rows(words, records, threads=1, **options) == expected, number
    assert len(used) > CASES / 2


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("size", [1, 2, 3])
def test_chunks_of_a_few_letters_change_nothing(search, size, monkeypatch):
    monkeypatch.setattr(chunk_matcher, "CHUNK_SIZE_RANGE", (size, size))
    for number in 0, 1, 2, 9, 10:
        words, records, options, expected = case(search, number)
        assert found_rows(words, records, threads=1, **options) == expected


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("limit", ["MAX_CANDIDATES", "MAX_SPELT"])
def test_too_many_candidates_split_a_chunk_and_lose_nothing(search, limit, monkeypatch):
    monkeypatch.setattr(chunk_matcher, limit, 4)
    for number in 1, 2, 9, 10:
        words, records, options, expected = case(search, number)
        assert found_rows(words, records, **options) == expected


@pytest.mark.parametrize(
    "options", [{"mismatches": 3}, {"errors": 3}, {"matches": 18, "window": 27}], ids=SEARCHES
)
def test_sites_are_found_in_every_lane_of_a_long_text(each_instruction_set, options):
    """Its unit has a prime length, so the sites fall on ever other places of the lanes."""
    random, word, copies = Random(0), "GATTACAGGCRTTCCGAATC", 300
    sites = mutated(random, word, 2, False), turned(mutated(random, word, 1, False))
    unit = "".join(site + random_letters(random, 30) for site in ["", *sites]).ljust(1999, "N")
    once = rows_of({"w": word}, {"s": unit}, **options)
    expected = [
        ("s", start + shift, end + shift, *rest)
        for shift in range(0, copies * len(unit), len(unit))
        for _, start, end, *rest in once
    ]
    assert len(once) == 2
    assert found_rows({"w": word}, {"s": unit * copies}, **options) == expected
