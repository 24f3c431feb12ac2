import io

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.damage import damaged
from support.examples import random_dna
from support.resaving import WAYS, resaved

from dipwm_index import DataError, SequenceFiles
from dipwm_index.formats.sequences.blocks import to_pieces
from dipwm_index.formats.sequences.file_blocks import read_files

A, B, C = (random_dna(length, length) for length in (30, 45, 12))
RECORDS = [("S1", A), ("GATA", B), ("S3", C)]
#: The heading and a row. `|` stands for a tab.
TABLES = {
    "plain": ("", "{name}|{dna}"),
    "heading": ("name|sequence\n", "{name}|{dna}"),
    "heading as a comment": ("#group|id|seq\n", "g|{name}|{dna}"),
    "unknown heading": ("Bezeichnung|Folge\n", "{name}|{dna}"),
    "sequence first": ("", "{dna}|{name}"),
    "more columns": ("", "{name}|0.5|{dna}|+|A"),
    "two sequences": ("id|primer|sequence\n", "{name}|ACGTACGTAC|{dna}"),
    "write.csv": ("|name|seq\n", "{n}|{name}|{dna}"),
    "write.table": ("name|seq\n", "{n}|{name}|{dna}"),
    "row names": ("|x\n", "{name}|{dna}"),
}


def text_of(form):
    heading, row = TABLES[form]
    rows = (row.format(n=n, name=name, dna=dna) for n, (name, dna) in enumerate(RECORDS, 1))
    return (heading + "\n".join(rows) + "\n").replace("|", "\t")


def read(content):
    content = content.replace("|", "\t").encode() if isinstance(content, str) else content
    records = []
    for name, letters in to_pieces(read_files(SequenceFiles(io.BytesIO(content)))):
        if name is not None:
            records.append((name.decode().upper(), ""))
        if letters:
            records[-1] = records[-1][0], records[-1][1] + letters.decode("latin-1").upper()
    return records


@pytest.mark.parametrize("form", TABLES)
def test_every_table_gives_the_same_records_however_it_was_saved(form):
    for way in WAYS:
        assert read(resaved(text_of(form), way)) == RECORDS, way


@pytest.mark.parametrize(
    ("text", "right"),
    [
        (f"1|{A}\n2|{B}", [("1", A), ("2", B)]),
        (f"A {A}\nB {B}", [("A", A), ("B", B)]),
        ("s1|ACGT", [("S1", "ACGT")]),
        (f"GATA|{A}", [("GATA", A)]),
        (f"my peak|{A}\nnone|\n#old|{B}", [("MY_PEAK", A), ("NONE", "")]),
        (f"#1|{A}\ns|{B}\n#3|{C}", [("#1", A), ("S", B), ("#3", C)]),
        (f"name|seq\nnone|\ns2|{A}\ns3|{B}", [("NONE", ""), ("S2", A), ("S3", B)]),
        (f"name|seq\na|\nc|{A}", [("A", ""), ("C", A)]),
        (f"s1|ACGTACRYRYRYRY\ns2|{A}\ns3|{B}", [("S1", "ACGTACRYRYRYRY"), ("S2", A), ("S3", B)]),
        (f"chr1|5|35|p|0|+|{A}", [("CHR1:5-35", A)]),
        (f"1 {A}\n31 {B}", [("SEQUENCE", A + B)]),
        (f"1|{A}\n31|{B}", [("SEQUENCE", A + B)]),
        (f"{A} 30\n{B} 75", [("SEQUENCE", A + B)]),
        (f"1 {A} {B}", [("SEQUENCE", A + B)]),
        (f"ACG {A}\n{C}", [("SEQUENCE", "ACG" + A + C)]),
        (f"my CAT\n{A}", [("SEQUENCE", A)]),
        (f"sites like TGACTCA\n>s\n{A}", [("S", A)]),
    ],
)
def test_a_table_is_told_from_a_numbered_sequence_and_from_a_title(text, right):
    assert read(text) == right


def test_lines_that_may_be_sequences_of_their_own_are_joined_with_a_notice(caplog):
    assert read(f"{A}\n{A}\n{C}") == [("SEQUENCE", A + A + C)]
    assert not caplog.text
    assert read(f"{A}\n{B}\n{C}") == [("SEQUENCE", A + B + C)]
    assert "joined the lines into one sequence" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"s1|{A}|{B}", "line 1: columns 2 and 3 may each be the sequence"),
        (f"s1|{A}\ns2|{B}\ns3", "line 3: expected a name and a sequence"),
        (f"s1|{A}\n|{B}", "line 2: expected a name and a sequence"),
        (f"s1|{A}!\ns2|{B}\ns3|{C}", "line 1: '!' does not belong"),
        (f"s1|ACGTACG!!!!!!\ns2|{B}\ns3|{C}", "line 1: '!' does not belong"),
        (f"name|seq\ns1|failed\ns2|{B}\ns3|{C}", "line 2: 'f' does not belong"),
        (f"name|seq\na|failed\nc|{B}", "line 2: 'f' does not belong"),
        (f"s1|{A}\ns2|{B}\ns3|MKLVEQ", "line 3: 'L' does not belong"),
        (f"s1 {A}\ns2 {A}\ns3 {B} {C}", "line 3: the sequence has a space"),
        ("p1|MKLVEQFFILPEQRSTL", "line 1: this looks like protein"),
        (f"seq1\n{A}\nseq2\n{B}", "line 3: 'seq2' looks like a name"),
        (f">s1|{A}\n>s2|{B}", "line 1: the sequence is on its name's line"),
        (f"CLUSTAL W\n\ns1 {A}\ns2 {A}", "line 1: this is an alignment"),
        (">M\nA [ 1 2 3 4 ]\nC [ 1 2 3 4 ]\nG [ 1 2 3 4 ]", "line 2: found numbers.*from_matrix"),
        (">M\n1 2 3 4\n1 2 3 4\n1 2 3 4", "line 2: found numbers"),
    ],
)
def test_what_would_be_misread_is_named_with_the_cause(text, message):
    with pytest.raises(DataError, match=f"the input, {message}"):
        read(text)


@given(st.lists(damaged([text_of(form).encode() for form in TABLES]), min_size=20, max_size=20))
def test_a_broken_table_gives_records_or_our_error(contents):
    for content in contents:
        try:
            assert all(name for name, _ in read(content))
        except DataError as error:
            assert "the input" in str(error)  # noqa: PT017
