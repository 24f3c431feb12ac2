"""Whatever is looked up or streamed, an index gives the bytes that its FASTA gives."""

import io
import os
from functools import partial
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import brute
from support.alignment import mutated, random_letters, turned
from support.emulation import EACH_VECTOR_SET
from support.examples import index_of, matrices, motif_of, random_dna, random_weights
from support.genomes import CHOICES, LAYOUTS, fasta_of, output_of, records_with

from dipwm_index import SequenceFiles, index_genome, match_words
from dipwm_index.match import chunk_matcher

fewer = settings(max_examples=settings().max_examples * 2 // 3)
LENGTHS = st.integers(2, 14) | st.sampled_from([17, 23, 27, 31, 33, 48, 64])
SCANS = [{}, {}, {"strand": "-"}, {"best": True}, {"qvalues": True}]
CRITERIA = [
    {},
    {"mismatches": 1},
    {"mismatches": 3, "strand": "-"},
    {"mismatches": 4, "alignment": True},
    {"errors": 1},
    {"errors": 2, "every_end": True},
    {"mismatches": 2, "pam": "NGG"},
    {"mismatches": 3, "pam_before": "TTTV", "strand": "+"},
    {"mismatches": 1, "bulges": 1, "pam": "NGG"},
    {"matches": 5, "window": 7},
]


@st.composite
def scans(draw):
    found = draw(st.lists(matrices(LENGTHS), min_size=1, max_size=3))
    words = [brute.best_word(weights) for weights in found]
    words += [brute.reverse_complement(word) for word in words]
    words += [change for w in words for change in (w.lower(), w[:-1], f"{w[0]}C{w[2:]}")]
    motifs = [motif_of(f"M{number}", weights) for number, weights in enumerate(found)]
    return motifs, draw(records_with(words))


@st.composite
def searches(draw):
    random = Random(draw(st.integers(0, 2**32)))
    lengths = draw(st.lists(st.integers(5, 24) | st.sampled_from([40, 70]), min_size=1, max_size=3))
    words = [random_letters(random, length, "ACGT" * 9 + "NRB") for length in lengths]
    sites = [
        f"{random.choice(['', 'TTTC'])}{mutated(random, word, changes, changes < 3)}{pam}"
        for word in words
        for changes, pam in [(0, ""), (0, "TGG"), (1, "AGG"), (2, "CGG"), (3, ""), (4, "")]
    ]
    return words, draw(records_with([*sites, *map(turned, sites), sites[0].lower()]))


@fewer
@given(
    scans(),
    LAYOUTS,
    st.sampled_from(list(CHOICES)),
    st.sampled_from(["0.6", "0.8", "0.9", "0.97", "1"]),
    st.sampled_from(SCANS),
    st.sampled_from([100, 1 << 21]),
    st.booleans(),
)
def test_a_scan_gives_the_bytes_of_the_fasta(
    each_instruction_set, indexed, force_choice, set_chunks, no_pvalues,
    scan, layout, choice, ratio, options, chunk, skip_masked,
):  # fmt: skip
    (motifs, records), masking = scan, partial(SequenceFiles, skip_masked=skip_masked)
    fasta, genome = map(masking, indexed(records, **layout))
    force_choice(choice)
    set_chunks(chunk, 400)
    scanner = index_of(*motifs).scanner(ratio=ratio, threads=2, **options)
    for summary in {False, "qvalues" not in options}:
        ours, theirs = (partial(scanner.write, text, summary=summary) for text in (genome, fasta))
        assert output_of(ours) == output_of(theirs)


@fewer
@given(
    searches(),
    LAYOUTS,
    st.sampled_from(["all", *CHOICES]),
    st.sampled_from(CRITERIA),
    st.sampled_from([(150, 150), chunk_matcher.CHUNK_SIZE_RANGE]),
    st.booleans(),
)
def test_a_match_gives_the_bytes_of_the_fasta(
    each_instruction_set, indexed, force_choice, monkeypatch,
    search, layout, choice, criterion, chunks, skip_masked,
):  # fmt: skip
    (words, records), masking = search, partial(SequenceFiles, skip_masked=skip_masked)
    texts = map(masking, indexed(records, **layout))
    force_choice(choice)
    monkeypatch.setattr(chunk_matcher, "CHUNK_SIZE_RANGE", chunks)
    theirs, ours = (match_words(words, text, threads=2, **criterion) for text in texts)
    assert output_of(ours.write) == output_of(theirs.write)


@pytest.mark.parametrize("key_letters", [5, 10])
@pytest.mark.parametrize("name", EACH_VECTOR_SET)
def test_full_buckets_and_loose_motifs_lose_no_hit(
    force_kernels, indexed, no_pvalues, monkeypatch, name, key_letters
):
    force_kernels(name)
    motifs = [motif_of(f"M{n}", random_weights(n, n)) for n in (3, 12, 20, 30)]
    repeat = brute.best_word(motifs[1].scaled.weights) * 1500
    fasta, genome = indexed({"a": random_dna(30_000), "b": repeat}, key_letters)
    index = index_of(*motifs)
    expected = brute.as_tuples(index.scanner(ratio=0.75, engine="naive").scan(fasta))
    assert {hit[3] for hit in expected} == {"M3", "M12", "M20", "M30"}
    monkeypatch.setattr("dipwm_index.scan.inputs.FEW_HITS", 1e9)
    for engine in "lookup", "window":
        assert brute.as_tuples(index.scanner(ratio=0.75, engine=engine).scan(genome)) == expected


@pytest.mark.sanitize
def test_a_file_that_is_not_in_the_page_cache_gives_the_same(indexed, no_pvalues):
    fasta, genome = indexed({"a": random_dna(300_000)}, 6)
    genome.close()
    with genome.path.open("r+b") as file:
        os.fsync(file.fileno())
        if hasattr(os, "posix_fadvise"):
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    scanner = partial(index_of(motif_of("M", random_weights(30, 1))).scanner, ratio=0.75)
    assert list(scanner(engine="lookup").scan(genome.path)) == list(scanner().scan(fasta)) != []


@pytest.mark.sanitize
@pytest.mark.parametrize("count", [1, 15])
def test_streaming_in_tiles_loses_no_hit_at_their_ends(monkeypatch, no_pvalues, count):
    monkeypatch.setattr("dipwm_index.scan.inputs.FEW_HITS", 1e9)
    motifs = [motif_of(f"M{n:02}", random_weights(64 - 4 * n, n)) for n in range(count)]
    site = brute.best_word(motifs[0].scaled.weights)
    # A tile has 2^14 letters, so the sites start on both sides of a tile's end.
    text = random_dna(2**14 - 4) + (site + random_dna(2**14 - 63)) * 6 + site
    genome = index_genome(io.BytesIO(fasta_of({"a": text})), "g.gidx", packed_only=True)
    scanner = index_of(*motifs).scanner(ratio=0.85, engine="window")
    hits = brute.as_tuples(scanner.scan(genome))
    assert hits == brute.as_tuples(scanner.scan({"a": text}))
    assert [hit[6] for hit in hits].count(site) == 7
