import io
from itertools import count, islice
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from Bio import SeqIO
from Bio.Seq import MutableSeq, Seq
from Bio.SeqRecord import SeqRecord
from hypothesis import given
from hypothesis import strategies as st
from support import brute
from support.examples import index_of, motif_of, random_dna, random_weights

from dipwm_index import UsageError
from dipwm_index.formats.sequences import memory
from dipwm_index.formats.sequences.memory import read_memory
from dipwm_index.scan import candidates

MOTIF = motif_of("M", random_weights(5, 0))
TEXTS = [random_dna(60), "", random_dna(40, 1)]
NAMED = dict(zip("abc", TEXTS, strict=True))


def records():
    return SeqIO.parse(io.StringIO("".join(f">{n} x\n{t}\n" for n, t in NAMED.items())), "fasta")


@pytest.mark.parametrize(
    ("make", "names"),
    [
        (lambda: TEXTS, "012"),
        (lambda: (text.encode() for text in TEXTS), "012"),
        (lambda: np.array(TEXTS), "012"),
        (lambda: list(map(Seq, TEXTS)), "012"),
        (lambda: [SeqRecord(Seq(text)) for text in TEXTS], "012"),
        (lambda: NAMED.items(), "abc"),
        (lambda: pd.Series(NAMED), "abc"),
        (records, "abc"),
        (lambda: SeqIO.to_dict(records()), "abc"),
        (lambda: next(records()), "a"),
        (lambda: MutableSeq(TEXTS[0]), ["sequence"]),
    ],
)
def test_lists_and_biopython_records_are_scanned_under_their_names(make, names):
    threshold = brute.ratio_threshold(MOTIF.scaled.weights, 0.7)
    right = brute.hits([MOTIF], [threshold], dict(zip(names, TEXTS, strict=False)))
    assert brute.as_tuples(index_of(MOTIF).scanner(ratio=0.7).scan(make())) == right != []


@given(st.lists(st.integers(0, 400), min_size=2, max_size=8), st.integers(5, 90), st.booleans())
def test_no_record_is_lost_where_blocks_and_chunks_end(monkeypatch, lengths, size, as_bytes):
    monkeypatch.setattr(memory, "BLOCK_BYTES", 50)
    monkeypatch.setattr(memory, "_VIEWED", 300)
    monkeypatch.setitem(candidates.CHUNK_SIZES, "window", size)
    texts = {str(n): random_dna(length, n) for n, length in enumerate(lengths)}
    right = brute.hits([MOTIF], [brute.ratio_threshold(MOTIF.scaled.weights, 0.7)], texts)
    own = {name: text.encode() for name, text in texts.items()} if as_bytes else texts
    scanner = index_of(MOTIF).scanner(ratio=0.7, engine="window")
    assert brute.as_tuples(scanner.scan(own)) == right
    assert scanner.summary(own).sequences == list(texts)


def test_a_long_text_that_is_not_ascii_keeps_its_positions():
    text = "\xe9" + "N" * memory.BLOCK_BYTES + brute.best_word(MOTIF.scaled.weights)
    hits = index_of(MOTIF).scanner(ratio=1, strand="+").scan(text)
    assert hits.end.tolist() == [len(text)]


def test_a_generator_is_read_as_it_is_needed():
    endless = (TEXTS[0] * 1000 for _ in count())
    assert len(list(islice(read_memory(endless), 10))) == 10


def test_an_empty_list_has_no_hits():
    assert len(index_of(MOTIF).scanner().scan([])) == 0


@pytest.mark.parametrize(
    "wrong",
    [
        *["genome.fa", "a/b.fq.gz", ">name\nACGT", "ACGT\nACGT", ["a.fa"], [">name", "ACGT"]],
        *[[Path("a")], list("ACGT"), {"ACGT"}, ["ACGT", None], io.StringIO("ACGT"), 7, None],
        *[Seq(None, 9), SeqRecord(None), pd.DataFrame(NAMED, index=[0])],
    ],
    ids=lambda wrong: type(wrong).__name__,
)
def test_what_is_not_letters_is_not_quietly_scanned(wrong):
    with pytest.raises(UsageError):
        index_of(MOTIF).scanner().scan(wrong)
