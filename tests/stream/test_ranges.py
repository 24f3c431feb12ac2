"""Threads that read their own ranges of a genome find what a stream of its FASTA holds."""

import io
import threading
from functools import cache
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import brute
from support.examples import index_of, motif_of, random_dna, random_weights
from support.genomes import fasta_of, output_of, records_with, twobit_of

from dipwm_index import SequenceFiles, match_words
from dipwm_index.match import chunk_matcher
from dipwm_index.scan import candidates
from dipwm_index.stream import ranges
from dipwm_index.stream.chores import Chores
from dipwm_index.stream.executor import map_in_order

MOTIFS = [motif_of(f"M{n}", random_weights(n, n)) for n in (3, 11)]
WORD = brute.best_word(MOTIFS[1].scaled.weights)
RECORDS = records_with([WORD, brute.reverse_complement(WORD)]).map(
    lambda records: {name: text.replace("U", "T") for name, text in records.items()}
)


@cache
def scanner(size, best):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(candidates, "CHUNK_SIZES", dict.fromkeys(candidates.CHUNK_SIZES, size))
        patch.setattr(candidates, "MAX_CANDIDATES", 20)
        return index_of(*MOTIFS).scanner(ratio=0.8, best=best, threads=2)


@pytest.mark.sanitize
@given(RECORDS, st.sampled_from([5, 64, 1000]), st.booleans(), st.booleans(), st.booleans())
def test_2bit_gives_the_rows_of_its_fasta(monkeypatch, records, size, best, summary, skip_masked):
    def outputs(source):
        files = SequenceFiles(source(), source(), skip_masked=skip_masked)
        hits = output_of(lambda file: scanner(size, best).write(files, file, summary=summary))
        files = SequenceFiles(source(), skip_masked=skip_masked)
        return hits, list(match_words(WORD, files, errors=2, threads=2))

    monkeypatch.setattr(chunk_matcher, "CHUNK_SIZE_RANGE", (8 * size, 8 * size))
    Path("g.2bit").write_bytes(twobit_of(records))
    assert outputs(lambda: "g.2bit") == outputs(lambda: io.BytesIO(fasta_of(records)))


def test_threads_that_parse_their_own_fasta_keep_the_order(monkeypatch):
    monkeypatch.setattr("dipwm_index.formats.sequences.plain_fasta._HEAD_BYTES", 20)
    monkeypatch.setattr(ranges, "BLOCK_BYTES", 1)
    records = {f"r{n}": random_dna(37 * n, n) for n in range(40)}
    Path("g.fa").write_bytes(fasta_of(records))
    assert list(scanner(64, False).scan(Path("g.fa"))) == list(scanner(64, False).scan(records))


def test_a_thread_that_waits_its_turn_does_the_readers_next_chore():
    chores, both_at_work = Chores(2), threading.Barrier(2)

    def parse(number):
        if number in (2, 3):  # the first two are read before there are threads
            both_at_work.wait(30)
        return 6 // (5 - number)

    results = map_in_order(str, chores(parse, range(9)), 2, meanwhile=chores.do_one)
    assert [next(results) for _ in range(5)] == list("11236")
    with pytest.raises(ZeroDivisionError):
        next(results)
