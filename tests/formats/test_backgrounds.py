import os
import threading
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.damage import damaged
from support.platforms import needs_posix
from support.resaving import WAYS, resaved

from dipwm_index import DataError
from dipwm_index.formats.backgrounds import load_background
from dipwm_index.motif.background import background_from_name

PAIRS = ["".join(pair) for pair in product("ACGT", repeat=2)]
HUMAN = background_from_name("human").pairs
LETTERS = "A\t0.3\nC\t0.2\nG\t0.2\nT\t0.3\n"
COUNTS = dict(zip(PAIRS, np.rint(HUMAN.flatten() * 1e7).astype(int).tolist(), strict=True))
PAIR_FORMS = {
    "counts": "".join(f"{pair}\t{n}\n" for pair, n in COUNTS.items()),
    "another order": "pair\tcount\n" + "".join(f"{p}\t{COUNTS[p]}\n" for p in PAIRS[::-1]),
    "uniq -c": "".join(f"{n}\t{pair}\n" for pair, n in (COUNTS | {"NN": 7}).items()),
    "write.csv": "".join(f"{i}\t{pair}\t{n}\n" for i, (pair, n) in enumerate(COUNTS.items(), 1)),
    "one row": "\t".join(PAIRS) + "\n" + "\t".join(map(str, COUNTS.values())) + "\n",
    "bare": "".join(f"{n / 1e7}\n" for n in COUNTS.values()),
    "MEME": f"# order 0\n{LETTERS}# order 1\n"
    + "".join(f"{pair}\t{n / 1e7:.5e}\n" for pair, n in COUNTS.items()),
}


def load(content):
    Path("b.txt").write_bytes(content.encode() if isinstance(content, str) else content)
    return load_background("b.txt")


@pytest.mark.parametrize("form", PAIR_FORMS)
def test_every_table_of_pairs_gives_the_same_background_however_it_was_saved(form):
    for way in WAYS:
        found = load(resaved(PAIR_FORMS[form], way))
        shares = found.pairs / found.pairs.sum()
        np.testing.assert_allclose(shares, HUMAN / HUMAN.sum(), rtol=1e-4, err_msg=way)
        np.testing.assert_array_equal(background_from_name(found.name).pairs, found.pairs)


@pytest.mark.parametrize(
    "text",
    [
        LETTERS,
        LETTERS.replace(".", ","),
        LETTERS.replace(".", ",").replace("\t", ";"),
        "A 0.3 C 0.2 G 0.2 U 0.3",
        "A: 30%\nC: 20%\nG: 20%\nT: 30%",
        "A 1,200\nC 800\nG 800\nT 1,200",
        "A 0.35\nC 0.1\nG 0.3\nT 0.25",
        "0.3 0.2 0.2 0.3",
    ],
)
def test_letters_give_the_background_of_their_gc_share_on_both_strands(text):
    assert load(text).name == "gc=0.4"


def test_longer_words_are_left_out_with_a_notice(caplog):
    assert load(LETTERS + "AAA\t0.027\n").name == "gc=0.4"
    assert "first-order" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LETTERS[:-6], "lacks the frequency of T"),
        (LETTERS + "AA 0.09", "lacks the frequency of AC"),
        (LETTERS + "A 0.3", "line 5: A comes twice"),
        (LETTERS.replace("C\t0.2", "C\t-1"), "line 2: -1 is no frequency"),
        (LETTERS.replace("C\t0.2", "C\thigh"), "line 2: expected a letter or a pair"),
        (LETTERS.replace("0.2", "0"), "share of 0; it must be from 0.01"),
        (LETTERS + "D 0.1\nE 0.1", "line 5: expected a letter or a pair"),
        ("A 1 2 3 4\nC 1 2 3 4\nG 1 2 3 4\nT 1 2 3 4", "line 1: expected a letter or a pair"),
        ("AAA 5\nAAC 7", "no frequencies of letters or pairs"),
        ("0.41", "line 1: expected a letter or a pair"),
    ],
)
def test_a_bad_table_is_named_with_the_cause(text, message):
    with pytest.raises(DataError, match=f"b.txt.*{message}"):
        load(text)


@pytest.mark.parametrize("text", [LETTERS, ">s\nACGGTCA", "1 ACGGTCAACGGT"])
@needs_posix
def test_a_pipe_gives_what_a_file_gives(text):
    os.mkfifo("pipe")
    threading.Thread(target=Path("pipe").resolve().write_text, args=(text,)).start()
    assert load_background("pipe").name == load(text).name


@given(st.lists(damaged([t.encode() for t in PAIR_FORMS.values()]), min_size=10, max_size=10))
def test_a_broken_table_gives_a_background_or_our_error(contents):
    for content in contents:
        try:
            assert load(content).pairs.min() > 0
        except DataError as error:
            assert "b.txt" in str(error)  # noqa: PT017
