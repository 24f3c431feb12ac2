"""Regions on their own strands, held to slices that are cut and turned here."""

import random
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import brute
from support.examples import grid, index_of, motif_of, random_dna, random_weights
from support.vcf import write_genome

from dipwm_index import SequenceFiles, common_words, match_words

GENOME = {"b": random_dna(120, 1), "a": random_dna(90, 2)}
MOTIFS = [motif_of("M", random_weights(3, 0)), motif_of("N", random_weights(6, 1))]
THRESHOLDS = [brute.ratio_threshold(motif.scaled.weights, 0.6) for motif in MOTIFS]
OTHER = {"+": "-", "-": "+"}


def random_regions(seed):
    """They nest and overlap, on one strand and on both."""
    rng, regions = random.Random(seed), []
    for number in range(rng.randint(1, 8)):
        start = rng.randrange(80)
        end = min(90, start + rng.choice([2, 9, 20, 80]))
        regions.append((rng.choice("aab"), start, end, f"r{number}", 0, rng.choice("+-")))
    write_genome(GENOME)
    Path("r.bed").write_text(grid(regions))
    return regions


def files(**options):
    return SequenceFiles("r.bed", genome="g.fa", stranded=True, **options)


def letters_of(region):
    name, start, end, *_, strand = region
    text = GENOME[name][start:end]
    return text if strand == "+" else brute.reverse_complement(text)


def on_genome(region, first, last, strand):
    """A place along the region, as the genome has it; and its distance from the middle."""
    name, start, end, *_, side = region
    middle = start + (end - start) // 2
    if side == "+":
        return (name, start + first, start + last, strand), start + first - middle
    return (name, end - last, end - first, OTHER[strand]), middle - (end - 1 - first)


def hits_of(region, strand):
    found = brute.hits(MOTIFS, THRESHOLDS, {"": letters_of(region)}, strand.replace("both", "+-"))
    placed = [(on_genome(region, a, b, on), motif, score) for _, a, b, motif, score, on, _ in found]
    rows = [
        (*place, motif, region[3], distance, score) for (place, distance), motif, score in placed
    ]
    return sorted(rows, key=lambda row: (row[1], row[4], row[3]))


def rows_of(result, columns):
    return list(result.to_pandas()[columns.split()].itertuples(index=False, name=None))


STRANDS, SEEDS = st.sampled_from(["+", "-", "both"]), st.integers(0, 2**32)


def assert_hits(regions, strand, **options):
    scanner = index_of(*MOTIFS).scanner(ratio=0.6, strand=strand, **options)
    each = [hit for region in regions for hit in hits_of(region, strand)]
    found = scanner.scan(files(per_region=True))
    assert rows_of(found, "sequence start end strand motif region distance") == [
        h[:7] for h in each
    ]
    assert found.distance.tolist() == [hit[6] for hit in each]
    once = sorted({hit[:5] for hit in each}, key=lambda h: (h[0] == "a", h[1], h[4], h[3]))
    assert rows_of(scanner.scan(files()), "sequence start end strand motif") == once
    counts = [[sum(h[4:6] == (m, r[3]) for h in each) for m in "MN"] for r in regions]
    assert scanner.summary(files()).values.tolist() == counts


@given(SEEDS, STRANDS, st.sampled_from([7, 1000]))
def test_hits_keep_the_genomes_places_and_order(set_chunks, seed, strand, chunk):
    set_chunks(chunk)
    assert_hits(random_regions(seed), strand)


def test_every_engine_reads_a_minus_region_on_its_own_strand(engine):
    assert_hits(random_regions(5), "+", **engine)


@given(SEEDS, STRANDS, st.sampled_from([7, 1000]))
def test_best_scores_are_those_of_the_turned_slices(set_chunks, seed, strand, chunk):
    set_chunks(chunk)
    texts = list(map(letters_of, random_regions(seed)))
    scanner = index_of(*MOTIFS).scanner(strand=strand, best=True)
    expected = scanner.summary(texts).values
    assert scanner.summary(files()).values == pytest.approx(expected, nan_ok=True)
    best = [(f"r{hit.sequence}", hit.motif, hit.score) for hit in scanner.scan(texts)]
    assert sorted(rows_of(scanner.scan(files(per_region=True)), "region motif score")) == sorted(
        best
    )


@given(SEEDS, st.sampled_from("+-"))
def test_qvalues_count_each_window_of_the_sense_once(seed, strand):
    regions = random_regions(seed)
    found = index_of(MOTIFS[1]).scanner(ratio=0.6, strand=strand, qvalues=True).scan(files())
    windows = {(r[0], start, r[5]) for r in regions for start in range(r[1], r[2] - 5)}
    if len(found):
        worst = found.pvalue.argmax()
        expected = min(1, found.pvalue[worst] * len(windows) / len(found))
        assert found.qvalue[worst] == pytest.approx(expected)


@pytest.mark.parametrize("errors", [{"mismatches": 1}, {"errors": 1, "every_end": True}], ids=str)
@given(seed=SEEDS, strand=STRANDS)
def test_words_are_matched_along_each_region(errors, seed, strand):
    regions, options = random_regions(seed), {"strand": strand, **errors}
    each = [
        (*place, distance)
        for region in regions
        for row in match_words("ACGA", letters_of(region), **options)
        for place, distance in [on_genome(region, row.start, row.end, row.strand)]
    ]
    found = match_words("ACGA", files(per_region=True), **options)
    assert sorted(rows_of(found, "sequence start end strand distance")) == sorted(each)
    once = rows_of(match_words("ACGA", files(), **options), "sequence start end strand")
    if "mismatches" in errors:
        assert once == sorted({row[:4] for row in each}, key=lambda row: (row[0] == "a", *row[1:]))
    elif strand != "both":
        expected = []
        for side, on in ("+", strand), ("-", OTHER[strand]):
            Path("side.bed").write_text(grid([r for r in regions if r[5] == side] or [("a", 0, 0)]))
            found = match_words(
                "ACGA", SequenceFiles("side.bed", genome="g.fa"), strand=on, **errors
            )
            expected += rows_of(found, "sequence start end strand")
        assert sorted(once) == sorted(expected)


def test_common_words_and_their_sites_lie_along_the_regions():
    write_genome({"a": "TTGATTACATTTTTGTAATCTTT"})
    Path("r.bed").write_text("a\t1\t10\tx\t0\t+\na\t12\t21\ty\t0\t-\n")
    found = common_words(files(), 7, strand="+")
    assert [row.word for row in found] == ["GATTACA"]
    assert rows_of(found.sites(), "start end strand") == [(2, 9, "+"), (13, 20, "-")]


def test_a_distance_counts_from_the_summit_and_comes_last_in_every_format(cli):
    write_genome({"a": "TTGATTACATTTTTGTAATCTTT"})
    Path("r.bed").write_text(
        grid([("a", 0, 11, "x", 0, ".", 1, 1, 1, 1), ("a", 12, 23, "y", 0, "-", 1, 1, 1, 10)])
    )
    command = "match", "--word=GATTACA", "r.bed", "--genome=g.fa", "--stranded", "--per-region"
    outcome = cli(*command)
    assert [(row["region"], row["distance"]) for row in outcome.rows] == [("x", "1"), ("y", "3")]
    assert "1 of 2 regions have no strand" in outcome.err
    assert cli(*command, "--format=bed").out.endswith("\t-\ty\t3\n")
    assert cli(*command, "--format=gff3").out.endswith(";region=y;distance=3\n")
    typed = cli(*command[:2], "g.fa", "--region=a", *command[4:])
    assert [row["distance"] for row in typed.rows] == ["-9", "2"]
