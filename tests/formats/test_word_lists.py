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


ONE, TWO = "CCAACAGGTAGAATTCCAAT", "TAATCTGGTCGAATTCCAAT"
BOTH = [("sg1", ONE), ("sg2", TWO)]
#: The heading and a row, in which `|` stands for a tab.
LIBRARIES = {
    "MAGeCK": ("", "{name}|{word}|ABC1"),
    "word first": ("", "{word}|{name}|0.5"),
    "gene first": ("", "ABC1|{name}|{word}|AGG"),
    "GeCKO": ("gene_id|UID|seq\n", "ABC1|{name}|{word}"),
    "Brunello": (
        "sgRNA ID|Strand|sgRNA Target Sequence|Target Context Sequence|PAM Sequence\n",
        "{name}|sense|{word}|ACGT{word}AGGCAT|AGG",
    ),
    "Brunello with no ids": (
        "Target Gene ID|Target Gene Symbol|Genomic Sequence|sgRNA Target Sequence|PAM Sequence\n",
        "1|{name}|NC_{name}|{word}|AGG",
    ),
    "a paper's primers": ("Name|Sequence\n", "{name}|5'-{word}-3'"),
    "an order sheet": ("Primer|Primer sequence|Tm\n", "{name}|{word}|61"),
    "titles that are codes": ("sgRNA|chr|crRNA|strand\n", "{name}|1|{word}|+"),
    "no known title": ("Bezeichnung|Gen|Folge\n", "{name}|MYC|{word}"),
    "a word's title over the names": ("oligo|guide|gene\n", "{name}|{word}|ABC1"),
    "write.table": ("name|target\n", "7|{name}|{word}"),
    "heading as a comment": ("#id|gene|sequence\n", "{name}|ABC1|{word}"),
}


@pytest.mark.parametrize("form", LIBRARIES)
def test_the_cells_tell_which_column_has_the_words(form):
    heading, row = LIBRARIES[form]
    text = heading + "".join(row.format(name=name, word=word) + "\n" for name, word in BOTH)
    for way in WAYS:
        if way != "spaces" or (" " not in heading and "AGG" not in row):
            found = read(resaved(text.replace("|", "\t"), way))
            assert [(name.lower(), word) for name, word in found] == BOTH, way


@pytest.mark.parametrize(
    "title", ["sgRNA", "gRNA", "SHRNA", "DNA", "Target site", "mutant", "Tags"]
)
def test_the_title_of_a_lone_column_is_no_word(title):
    assert read(f"{title}\n{ONE}\n{TWO}\n") == [(ONE, ONE), (TWO, TWO)]


@pytest.mark.parametrize("word", ["WGATAR", "GATA", "tata", "RRRCWWGYYY", "CANNTG"])
def test_a_short_first_word_is_no_title(word):
    assert read(f"{word}\n{ONE}\n") == [(word, word.upper()), (ONE, ONE)]


@pytest.mark.parametrize(
    ("text", "names", "told"),
    [
        (f"#1,{ONE}\n#A2,{TWO}\n", ["#1", "#A2"], "line 1, 2: took # for the start of a name"),
        (f"name,seq\n#ctrl,{ONE}\n# old,{TWO}\n", ["#ctrl"], "line 2: took #"),
        (f"#see {TWO} too\n#{TWO}\n{ONE}\n", [ONE], ""),
        (f"name;seq\n;{ONE}\nb;{TWO}\n", [ONE, "b"], ""),
        (f";{TWO}\n{ONE}\n", [ONE], ""),
        (f"a\tto do\nb\t{TWO}\n", ["b"], "line 1: took 'a to do' for a heading"),
        (f"name,guide,site\na,{ONE},{TWO}\n", ["a"], 'of column 2 ("guide"), not of column 3'),
    ],
)
def test_no_row_and_no_column_of_words_is_dropped_in_silence(caplog, text, names, told):
    assert [name for name, _ in read(text)] == names
    assert told in caplog.text
    assert bool(caplog.text) == bool(told)


@pytest.mark.parametrize(
    "heading", ["pair,forward,reverse", "name,sequence,sequence", "id,primer,primer2", "a,b,c"]
)
def test_two_columns_of_words_are_both_named(heading):
    _, one, other = heading.split(",")
    with pytest.raises(
        DataError, match=rf'line 2: .*column 2 \("{one}"\) and column 3 \("{other}"'
    ):
        read(f"{heading}\np,{ONE},{TWO}\n")


def test_rs_missing_value_is_no_word_among_long_ones():
    with pytest.raises(DataError, match=r"line 3: the word is missing \(NA\)"):
        read(f"name,seq\na,{ONE}\nb,NA\n")
    assert read("NA\nNC\n") == [("NA", "NA"), ("NC", "NC")]


def test_a_word_that_is_marked_as_backwards_is_refused():
    with pytest.raises(DataError, match="line 1: '3', at 1"):
        read(f"a,3'-{ONE}-5'\n")


def test_a_fault_in_the_first_word_is_no_title():
    with pytest.raises(DataError, match="line 1: 'X', at 21"):
        read(f"a\t{ONE}X\nb\t{TWO}\n")
