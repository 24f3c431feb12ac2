"""The files of words that `match` reads."""

from pathlib import Path

import pytest
from support.resaving import WAYS, resaved

from dipwm_index import DataError
from dipwm_index.formats import word_lists
from dipwm_index.formats.word_lists import read_words


def read(content):
    Path("w.txt").write_bytes(content if isinstance(content, bytes) else content.encode())
    return [(word.name, word.letters.decode()) for word in read_words("w.txt")]


@pytest.mark.parametrize("way", WAYS)
def test_a_table_survives_resaving(way):
    text = resaved("name\tsequence\nlet-7\tUGAGGUAGUAGG\nGATA_site\twgataa\n", way)
    found = [(name.lower(), letters) for name, letters in read(text)]
    assert found == [("let-7", "TGAGGTAGTAGG"), ("gata_site", "WGATAA")]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (">a one\nACG\nTTn\n\n>b\nGG A\n", [("a", "ACGTTN"), ("b", "GGA")]),
        ("; comment\n>\nACGU\n", [("ACGT", "ACGT")]),
        ("ACGTACGT\nttgacc\n", [("ACGTACGT", "ACGTACGT"), ("ttgacc", "TTGACC")]),
        ("Sequence,Tm,Name\nACG TTG,61,my primer\n", [("my_primer", "ACGTTG")]),
        ("primer\tsequence\n\tACGT\np2\tTTGA\n", [("ACGT", "ACGT"), ("p2", "TTGA")]),
        ("guide\tWGATAR\nword\tACGT\n", [("guide", "WGATAR"), ("word", "ACGT")]),
        ("name,strand,start,guide\ng1,+,5,ACGT\n", [("g1", "ACGT")]),
        ("GATA\tWGATAA\n", [("GATA", "WGATAA")]),
    ],
)
def test_fasta_and_lists_are_read(text, expected):
    assert read(text) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (">a\nACGT\n>b\nAC\nGTXA\n", "w.txt, line 5: 'X', at 3"),
        (">a\n>b\nACGT\n", 'w.txt, line 1: the word "a" is empty'),
        ("ACGT\n>b\nACGT\n", "w.txt, line 1: this has no header"),
        ("ACGT\nAC-GT\n", "w.txt, line 2: '-'"),
        ("ACG TAC\n", "w.txt, line 1: expected one word"),
        ("ACGTACGTAC\tTTGACGTTGA\n", "w.txt, line 1: expected one word"),
        ("pair\tACGTACGTAC\tTTGACGTTGA\n", "w.txt, line 1: expected one word"),
        ("a\tACGT\nAHR\t\n", "w.txt, line 2: other lines have a name and a word"),
        ("name\tword\nAHR\t\n", 'w.txt, line 2: the word "AHR" is empty'),
        ("# nothing\n", "w.txt holds no word"),
        (f">{'n' * 1001}\nACGT\n", "shorten it"),
    ],
)
def test_a_fault_is_named_with_its_line(text, message):
    with pytest.raises(DataError) as raised:
        read(text)
    assert message in str(raised.value)


def test_the_words_have_a_limit(monkeypatch):
    monkeypatch.setattr(word_lists, "MAX_WORDS", 2)
    assert len(read("AC\nGT\n")) == 2
    with pytest.raises(DataError, match="over 2 words"):
        read("AC\nGT\nTT\n")


def test_a_word_that_is_listed_twice_counts_once_and_a_shared_name_is_told(cli):
    Path("w.fa").write_text(">a\nACCA\n>a\nACCA\n>a\nCCAT\n")
    outcome = cli("match", "--words", "w.fa", "--sequence", "ACCAT")
    assert [row["word"] for row in outcome.rows] == ["ACCA", "CCAT"]
    assert "share a name" in outcome.err
