"""Every engine and instruction set against brute force, and against `naive`."""

import io
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import brute
from support.examples import ORDERS, RATIOS, index_of, motif_of, random_dna, random_weights, scans

from dipwm_index import Index
from dipwm_index.demo import DEMO_MOTIFS, DEMO_SEQUENCE
from dipwm_index.motif.matrix import SCALE
from dipwm_index.scan import candidates, chunk_scanner
from dipwm_index.scan.engines import words
from dipwm_index.store import lookup

CHUNKS = st.sampled_from([(7, 1000), (40, 20), (257, 100), (10_000, 5000)])


def written(scanner, sequences):
    scanner.write(sequences, output := io.BytesIO())
    return output.getvalue()


@pytest.mark.usefixtures("no_pvalues")
@given(scans(), RATIOS, st.sampled_from(["both", "+", "-"]), CHUNKS, st.integers(1, 2))
def test_hits_are_those_of_brute_force(engine, set_chunks, scan, ratio, strand, chunks, threads):
    motifs, records = scan
    set_chunks(*chunks)
    scanner = index_of(*motifs).scanner(ratio=ratio, strand=strand, threads=threads, **engine)
    thresholds = [brute.ratio_threshold(motif.scaled.weights, ratio) for motif in motifs]
    expected = brute.hits(motifs, thresholds, records, "+-" if strand == "both" else strand)
    assert brute.as_tuples(scanner.scan(records)) == expected


@pytest.mark.usefixtures("no_pvalues")
@given(scans(), st.none() | RATIOS, st.booleans(), CHUNKS)
def test_best_hits_and_summaries_are_those_of_brute_force(
    engine, set_chunks, scan, ratio, best, chunks
):
    motifs, records = scan
    set_chunks(max(chunks[0], 40), 1000)
    scanner = index_of(*motifs).scanner(ratio=ratio, best=best, **engine)
    ratio = ratio or ("0" if best else "0.9")
    found = brute.hits(
        motifs, [brute.ratio_threshold(m.scaled.weights, ratio) for m in motifs], records
    )
    table = [
        [[hit[4] / SCALE for hit in found if (hit[0], hit[3]) == (name, m.name)] for m in motifs]
        for name in records
    ]
    reduce = (lambda scores: max(scores, default=np.nan)) if best else len
    summary = scanner.summary(records)
    assert summary.sequences == list(records)
    np.testing.assert_array_equal(summary.values, [list(map(reduce, row)) for row in table])
    if best:
        assert brute.as_tuples(scanner.scan(records)) == brute.best_hits(found)


@pytest.mark.usefixtures("no_pvalues")
@pytest.mark.parametrize(("length", "order"), [(35, 5), (64, 3)])
def test_a_long_motif_of_a_high_order_has_the_hits_of_brute_force(engine, length, order):
    weights = random_weights(length, length, order=order)
    motifs, best = [motif_of("M", weights)], brute.best_word(weights)
    near = [best[:place] + letter + best[place + 1 :] for place in (0, 32) for letter in "ACGTN"]
    records = {"r": "".join(near) + brute.reverse_complement(best)}
    expected = brute.hits(motifs, [brute.ratio_threshold(weights, "0.95")], records)
    assert (
        brute.as_tuples(index_of(*motifs).scanner(ratio=0.95, **engine).scan(records)) == expected
    )
    assert {hit[5] for hit in expected} == {"+", "-"}


@cache
def full_vectors():
    motifs = [motif_of(f"M{n}", random_weights(n, n)) for n in (3, 6, 11, 27, 40)]
    motifs += [motif_of(f"K{k}", random_weights(20 - 2 * k, k, order=k)) for k in ORDERS[1:]]
    # Repeats fill some states' queues, while random letters leave others part full.
    text = (
        random_dna(20_000) + random_dna(50, 1) * 700 + random_dna(150, 2) * 200 + "N" * 999 + "ACGT"
    )
    index = index_of(*motifs)
    return index, text, index.scanner(ratio=0.72, engine="naive").scan(text)


@pytest.mark.usefixtures("no_pvalues")
@pytest.mark.parametrize("limit", [-1, 1000], ids=["wide, on pairs", "narrow, on letters"])
def test_a_text_that_fills_the_vectors_gives_the_hits_of_naive(engine, monkeypatch, limit):
    monkeypatch.setattr(words, "_LEAK_FOR_WIDE", limit)
    monkeypatch.setattr(candidates, "_FEW", limit)
    index, text, expected = full_vectors()
    hits = index.scanner(ratio=0.72, **engine).scan(text)
    assert len(set(expected.motif)) == 9
    for column in ("start", "motif", "strand", "score", "word"):
        np.testing.assert_array_equal(getattr(hits, column), getattr(expected, column))


def test_the_bytes_depend_on_no_engine_chunk_size_or_thread_count(demo, set_chunks):
    expected = written(demo.scanner(ratio=0.8, engine="naive", threads=1), DEMO_SEQUENCE)
    assert expected.count(b"\n") > 100
    for engine in ("auto", "words", "window", "cores", "aho", "lookahead"):
        for size, threads in ((100, 3), (1001, 1), (1 << 20, 2)):
            set_chunks(size)
            scanner = demo.scanner(ratio=0.8, engine=engine, threads=threads)
            assert written(scanner, DEMO_SEQUENCE) == expected


@pytest.mark.parametrize("threads", [1, 2])
def test_hits_that_would_take_too_much_room_as_text_come_in_parts(demo, monkeypatch, threads):
    scanner = demo.scanner(ratio=0.7, threads=threads)
    expected, batches = written(scanner, DEMO_SEQUENCE), list(scanner.scan_file(DEMO_SEQUENCE))
    monkeypatch.setattr(chunk_scanner, "MAX_RESULT_BYTES", 3000)
    assert written(scanner, DEMO_SEQUENCE) == expected
    assert max(map(len, scanner.scan_file(DEMO_SEQUENCE))) < 40 < 400 < max(map(len, batches))


def test_stored_words_give_the_bytes_of_words_worked_out_on_the_spot(demo, engine):
    expected = written(Index.from_matrix(DEMO_MOTIFS).scanner(engine="naive"), DEMO_SEQUENCE)
    assert written(demo.scanner(**engine), DEMO_SEQUENCE) == expected


@pytest.mark.parametrize("order", [1, 2])
def test_the_largest_weights_and_length_do_not_overflow(engine, order):
    weights = np.sign(random_weights(64, 1, order=order) + SCALE) * 10_000 * SCALE
    motif, word = motif_of("M", weights), brute.best_word(weights)
    text = word + brute.best_word(-weights)
    hits = index_of(motif).scanner(ratio=0, **engine).scan(text)
    expected = brute.hits([motif], [-(10**18)], {"sequence": text})
    assert hits.word.tolist() == [hit[6] for hit in expected]
    assert hits.score.tolist() == pytest.approx([hit[4] / SCALE for hit in expected])


def test_a_score_beyond_the_best_word_finds_nothing_and_says_so(demo, engine, caplog):
    assert not demo.scanner("TATA_DEMO", score=999, **engine).scan(DEMO_SEQUENCE)
    assert "no word reaches score 999" in caplog.text


@pytest.mark.parametrize("name", ["words", "cores", "aho"])
def test_stored_words_are_loaded_and_not_worked_out_again(demo, monkeypatch, name):
    for function in ("choose_cores", "enumerate_words", "distribution_parts", "tail_to_work_out"):
        monkeypatch.delattr(lookup, function)
    scanner = demo.scanner(ratio=0.9, engine=name)
    assert len(scanner.scan(DEMO_SEQUENCE)) >= 18
    assert ("whole words" in scanner.explain()) == (name == "aho")
