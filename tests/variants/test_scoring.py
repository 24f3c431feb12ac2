"""Every kind of allele, with every instruction set, against brute force on two whole sequences."""

import math
from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import brute, brute_variants
from support.emulation import EACH_VECTOR_SET
from support.examples import (
    ORDERS,
    RATIOS,
    index_of,
    matrices,
    motif_of,
    random_dna,
    random_weights,
)
from support.vcf import snv, write_genome, write_vcf

from dipwm_index.motif.matrix import SCALE
from dipwm_index.variants import scorer, stretches

LETTERS = st.builds(random_dna, st.integers(1, 5) | st.sampled_from([31, 70]), st.integers(0, 99))


@pytest.fixture(params=[*EACH_VECTOR_SET, "none"])
def _kernels(request, force_kernels):
    force_kernels(request.param)


@st.composite
def record_on(draw, genome, words):
    name = draw(st.sampled_from(list(genome)))
    text = genome[name]
    start = draw(st.sampled_from([0, len(text) - 1]) | st.integers(0, len(text) - 1))
    ref = text[start : start + draw(st.sampled_from([1, 1, 1, 2, 3, 7, 40]))]
    following = text[start + len(ref) :].upper().partition("N")[0].partition("R")[0]
    alts = st.one_of(
        st.sampled_from("ACGT"),
        st.sampled_from([ref[0], ref[-1]]),
        st.integers(1, 6).map(lambda count: ref + following[:count]),
        st.tuples(st.sampled_from(["", ref]), LETTERS | st.sampled_from(words)).map("".join),
        LETTERS.map(lambda letters: letters + ref),
    )
    # An N that the trimming leaves in ALT would count as a new one.
    if set(ref.upper()) - set("ACGT"):
        alts = LETTERS
    return name, start + 1, ref, ",".join(draw(st.lists(alts, min_size=1, max_size=3)))


@st.composite
def cases(draw):
    """Motifs, sequences with their best words, repeats and N, and unsorted records on these."""
    lengths = st.integers(2, 9) | st.sampled_from([13, 17, 27, 33, 64])
    found = draw(st.lists(matrices(lengths), min_size=1, max_size=3))
    words = [brute.best_word(weights) for weights in found]
    words += map(brute.reverse_complement, list(words))
    pieces = st.one_of(
        st.sampled_from(words),
        st.sampled_from(["N", "R", "acgtt", "A" * 9, "CA" * 12, "GTT" * 45]),
        LETTERS,
    )
    texts = st.lists(st.lists(pieces, min_size=1, max_size=5).map("".join), min_size=1, max_size=2)
    genome = {f"r{number}": text for number, text in enumerate(draw(texts))}
    motifs = [motif_of(f"M{number}", weights) for number, weights in enumerate(found)]
    return motifs, genome, draw(st.lists(record_on(genome, words), min_size=1, max_size=6))


def scored(motifs, genome, records, ratio, **options):
    files = write_vcf(records), write_genome(genome)
    return brute_variants.as_tuples(
        index_of(*motifs).variants(*files, ratio=ratio, fold=1, **options)
    )


def by_brute_force(motifs, genome, records, ratio, strand="both"):
    thresholds = [brute.ratio_threshold(motif.scaled.weights, ratio) for motif in motifs]
    return brute_variants.effects(motifs, thresholds, genome, records, strand.replace("both", "+-"))


@pytest.mark.usefixtures("_kernels", "no_pvalues")
@given(cases(), RATIOS, st.sampled_from(["both", "both", "+", "-"]))
def test_every_kind_of_allele_gets_the_windows_of_brute_force(case, ratio, strand):
    assert scored(*case, ratio, strand=strand) == by_brute_force(*case, ratio, strand)


@cache
def many_variants(ratio):
    motifs = [motif_of(f"M{n:02}", random_weights(n, n)) for n in (2, 7, 12)]
    motifs += [motif_of(f"N{k}", random_weights(k + 3, k, order=k)) for k in ORDERS[1:]]
    genome = {"r": random_dna(150) + "N" + random_dna(150, 1)}
    records = [snv(genome, "r", position) for position in range(1, 302) if position != 151]
    records += [("r", n, genome["r"][n - 1 : n + n % 4], "GA") for n in range(1, 140)]
    return motifs, genome, records, ratio, by_brute_force(motifs, genome, records, ratio)


@pytest.mark.usefixtures("_kernels", "no_pvalues")
@pytest.mark.parametrize("ratio", ["0", "0.75"])
def test_more_variants_than_a_vector_has_lanes_get_the_same(ratio):
    *case, expected = many_variants(ratio)
    assert scored(*case) == expected
    assert len(expected) > 500


@pytest.mark.usefixtures("no_pvalues")
@pytest.mark.parametrize("threads", [1, 2])
@given(cases(), RATIOS)
def test_tiny_batches_change_nothing(monkeypatch, threads, case, ratio):
    monkeypatch.setattr(scorer, "_MAX_VARIANTS", 2)
    monkeypatch.setattr(stretches, "_PART_LETTERS", 1)
    assert scored(*case, ratio, threads=threads) == by_brute_force(*case, ratio)


@pytest.mark.parametrize(("pvalue", "fold"), [(1, 1), (0.02, 1), (0.02, 4), (0.2, 2.5)])
def test_rows_are_chosen_by_the_pvalues_of_all_words(genome, pvalue, fold):
    motif = motif_of("M", random_weights(5, 3))
    scores = list(brute.all_scores(motif.scaled.weights).values())
    threshold = min(s for s in scores if sum(own >= s for own in scores) <= pvalue * len(scores))
    records = [snv(genome, "chr1", position) for position in range(1, 200)]
    expected = {}
    for row in brute_variants.effects([motif], [threshold], genome, records):
        a, b = (sum(own >= window[0] for own in scores) / len(scores) for window in row[-2:])
        if max(a, b) >= fold * min(a, b):
            expected[row[1], row[5]] = pytest.approx((a, b, math.log2(a / b)))
    ours = index_of(motif).variants(write_vcf(records), "g.fa", pvalue=pvalue, fold=fold)
    found = {(e.position, e.effect): (e.ref_pvalue, e.alt_pvalue, e.log2_fold) for e in ours}
    assert found == expected
    assert len(found) > 10


def test_a_site_that_slides_along_a_repeat_is_no_loss():
    weights = 0 * random_weights(6, 0)
    for row, (a, b) in enumerate(zip("AAAAG", "AAAGT", strict=True)):
        weights[row, "ACGT".index(a), "ACGT".index(b)] = SCALE
    genome = write_genome({"r": "CCCCC" + "A" * 200 + "GTCCCCC"})
    spellings = [("r", 5, "CA", "C"), ("r", 100, "AA", "A"), ("r", 205, "AG", "G")]
    found = index_of(motif_of("M", weights)).variants(write_vcf(spellings), genome, ratio=1, fold=1)
    assert [(e.effect, e.ref_word, e.alt_word) for e in found] == [("none", "AAAAGT", "AAAAGT")] * 3


def test_an_allele_with_no_whole_window_has_no_score_and_pvalue_one():
    motif = motif_of("M", random_weights(4, 0))
    word = brute.best_word(motif.scaled.weights)
    files = write_vcf([("r", 1, word[:2], word[0])]), write_genome({"r": word})
    (found,) = index_of(motif).variants(*files, ratio=0.9)
    assert (found.effect, found.ref_word, found.log2_fold) == ("loss", word, -8)
    assert (found.alt_score, found.alt_pvalue, found.alt_word) == (None, 1, None)
