"""`variants --haplotypes` and `--sample`: what people really carry."""

from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import brute_variants
from support.examples import index_of, motif_of, random_dna, random_weights
from support.vcf import snv, write_genome, write_vcf

from dipwm_index.variants import scorer

TEXT = random_dna(200)
MOTIF = motif_of("M", random_weights(6, 1))


@st.composite
def phased_records(draw):
    """Of three samples, and with no REF that overlaps another."""
    records, position = [], 1
    for _ in range(draw(st.integers(1, 9))):
        position += draw(st.integers(0, 9))
        ref = TEXT[position - 1 :][: draw(st.integers(1, 3))]
        alleles = st.text("ACGT", min_size=1, max_size=3).filter(lambda alt, ref=ref: alt != ref)
        alts = draw(st.lists(alleles, min_size=1, max_size=2, unique=True))
        copy = st.integers(0, len(alts)).map(str)
        calls = [f"{draw(copy)}|{draw(copy)}" for _ in range(3)]
        records.append(("r", position, ref, ",".join(alts), *calls))
        position += len(ref)
    return records


def carried_runs(records, within):
    """By ids, position, REF and ALT, how many of the six copies have each."""
    counts = Counter()
    for copy in range(6):
        runs, previous = [], -99
        for number, (_, position, ref, alts, *calls) in enumerate(records, 1):
            if allele := int("|".join(calls).split("|")[copy]):
                if position - previous > within:
                    runs.append(["", position, "", ""])
                ids, first, old, new = runs[-1]
                between = TEXT[first - 1 + len(old) : position - 1]
                alt = alts.split(",")[allele - 1]
                runs[-1] = f"{ids},v{number}", first, old + between + ref, new + between + alt
                previous = position
        counts.update((ids[1:], *rest) for ids, *rest in runs)
    return counts


@given(phased_records(), st.integers(0, 12), st.sampled_from([1, 3, 4096]))
def test_each_carried_run_is_scored_as_one_variant(monkeypatch, records, within, batch):
    monkeypatch.setattr(scorer, "_MAX_VARIANTS", batch)
    files = write_vcf(records), write_genome({"r": TEXT})
    ours = list(index_of(MOTIF).variants(*files, ratio=0, fold=1, haplotypes=True, within=within))
    counts = Counter()
    for effect in ours:
        counts[effect.id, effect.position, effect.ref, effect.alt] += round(6 * effect.frequency)
    runs = carried_runs(records, within)
    assert counts == {run: count for run, count in runs.items() if run[2] != run[3]}
    alone = [("r", effect.position, effect.ref, effect.alt) for effect in ours]
    expected = brute_variants.effects([MOTIF], [MOTIF.scaled.lowest], {"r": TEXT}, alone)
    assert brute_variants.as_tuples(ours) == expected


def test_two_changes_that_undo_each_other_have_no_row(variants):
    write_genome({"r": "GCTGCAAAAAACTGCG"})
    outcome = variants([("r", 5, "CA", "C", "1|1"), ("r", 9, "A", "AA", "0|1")], "--haplotypes")
    assert [(row["id"], row["frequency"]) for row in outcome.rows] == [("v1", "0.5")]
    assert "1 allele with no change from REF" in outcome.err


def test_of_two_alleles_that_overlap_on_one_copy_the_first_is_kept(variants, genome):
    deletion = "chr1", 10, genome["chr1"][9:13], genome["chr1"][9], "1|0"
    outcome = variants([deletion, snv(genome, "chr1", 12, "1|1")], "--haplotypes")
    assert [(row["id"], row["frequency"]) for row in outcome.rows] == [("v1", "0.5"), ("v2", "0.5")]
    assert "chromosome copy in 1 case; kept the first of each (line 4)" in outcome.err


def test_an_snv_and_an_insertion_after_it_do_not_overlap(variants, genome):
    change = _, _, ref, alt, _ = snv(genome, "chr1", 10, "1")
    (row,) = variants([change, ("chr1", 10, ref, f"{ref}GG", "1")], "--haplotypes").rows
    assert (row["id"], row["ref"], row["alt"]) == ("v1,v2", ref, f"{alt}GG")


def test_insertions_at_one_place_both_count_if_their_records_give_the_order(variants):
    write_genome({"r": "GATTACTGATTACA"})
    first = "r", 6, "C", "CAA", "1"
    (row,) = variants([first, ("r", 7, "T", "GGT", "1")], "--haplotypes").rows
    assert (row["id"], row["ref"], row["alt"]) == ("v1,v2", "CT", "CAAGGT")
    (row,) = variants([first, ("r", 6, "C", "CGG", "1")], "--haplotypes").rows
    assert (row["id"], row["alt"]) == ("v1", "CAA")


def test_unphased_calls_take_the_phase_of_the_other_samples(variants, genome):
    records = [snv(genome, "chr1", n, "0/1", "1/1", "0/0", "0/0") for n in (10, 14)]
    (row,) = variants(records, "--haplotypes").rows
    assert (row["id"], float(row["frequency"])) == ("v1,v2", pytest.approx(3 / 8))


def test_a_sample_alone_chooses_the_alleles_that_it_carries(variants, genome):
    ref = genome["chr1"][49]
    records = [snv(genome, "chr1", 9, "0/1", "./."), ("chr1", 50, ref, "TT,GG", "1/1", "0/2")]
    assert [(r["id"], r["alt"]) for r in variants(records, "--sample", "s2").rows] == [("v2", "GG")]
