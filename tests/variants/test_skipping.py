"""What cannot be scored is counted, and the wrong assembly stops the run."""

from pathlib import Path

import pytest
from support.examples import random_dna
from support.vcf import snv, write_genome

from dipwm_index.formats.variants.tally import MAX_STRETCH


def mismatch(genome, position):
    name, _, ref, alt = snv(genome, "chr1", position)
    return name, position, alt, next(letter for letter in "ACGT" if letter not in (ref, alt))


@pytest.mark.parametrize(
    ("alt", "told"),
    [
        ("<DEL>", "1 symbolic allele (line 4)"),
        ("<DUP:TANDEM>,<INV>", "2 symbolic alleles (line 4)"),
        ("G]chr2:50]", "1 breakend"),
        (".A", "1 breakend"),
        ("*", "1 `*` allele"),
        ("A/C", "1 odd allele"),
        ("*A,DEL,", "3 odd alleles"),
        ("-", "1 record with - for an allele; in VCF, both alleles of an indel start"),
        ("<NON_REF>", "1 gVCF block"),
        (".", "1 gVCF block"),
        ("N", "1 allele with a new letter other than A, C, G or T"),
        ("ARA", "1 allele with a new letter other than A, C, G or T"),
        ("{ref}", "1 allele with no change from REF"),
        ("{ref}" + "C" * (MAX_STRETCH + 1), "1 allele over 100,000 letters long"),
    ],
    ids=lambda value: value[:20],
)
def test_an_allele_that_cannot_be_scored_is_counted_by_kind(variants, genome, alt, told):
    odd = snv(genome, "chr1", 50)[:3]
    records = [snv(genome, "chr1", 9), (*odd, alt.format(ref=odd[2])), snv(genome, "chr2", 9)]
    outcome = variants(records)
    assert [row["id"] for row in outcome.rows] == ["v1", "v3"]
    assert outcome.err.count("\n") == 1
    assert f"v.vcf: skipped {told}" in outcome.err
    given_back = variants(records, "--format", "vcf").out.splitlines()[-2]
    assert given_back == Path("v.vcf").read_text().splitlines()[-2]


@pytest.mark.parametrize("options", [[], ["--haplotypes"], ["--sample", "s1"]], ids=str)
@pytest.mark.parametrize("ref", ["12", ".", "A,C", "<DEL>", "É"])
def test_a_record_with_an_odd_ref_is_counted(variants, genome, ref, options):
    outcome = variants([("chr1", 5, ref, "A", "0/1"), snv(genome, "chr1", 9, "0/1")], *options)
    assert [row["id"] for row in outcome.rows] == ["v2"]
    assert outcome.err == "note: v.vcf: skipped 1 record whose REF is not DNA (line 3)\n"


def test_a_record_in_which_the_sample_has_no_call_is_counted(variants, genome):
    records = [snv(genome, "chr1", 9, "./.", "0/1"), snv(genome, "chr1", 90, "0/0", "0/1")]
    outcome = variants(records, "--sample", "s1")
    assert not outcome.rows
    assert "1 variant for which no sample has a genotype (line 3)" in outcome.err


def test_the_other_alleles_of_its_record_are_scored(variants, genome):
    name, position, ref, alt = snv(genome, "chr1", 50)
    outcome = variants([(name, position, ref, f"*,{alt},<NON_REF>,{ref}TT")])
    assert [row["alt"] for row in outcome.rows] == [alt, f"{ref}TT"]
    assert "1 `*` allele" in outcome.err


def test_a_few_wrong_refs_are_skipped_and_counted(variants, genome):
    last = genome["chr1"][-1]
    records = [snv(genome, "chr1", position) for position in range(1, 31)]
    records += [mismatch(genome, 40), ("chr1", 400, f"{last}A", last), ("chr1", 999, "A", "C")]
    outcome = variants([*records, ("chr9", 5, "A", "C")])
    assert [row["id"] for row in outcome.rows] == [f"v{n}" for n in range(1, 31)]
    assert "1 record on sequences that the genome lacks (line 36)" in outcome.err
    assert "3 records whose REF differs from the genome (lines 33, 34, 35)" in outcome.err


@pytest.mark.parametrize(("good", "bad"), [(0, 1), (1, 2), (15, 5), (300, 900)])
def test_many_wrong_refs_stop_the_run_and_leave_no_file(variants, genome, good, bad):
    records = [snv(genome, "chr1", n % 400 + 1) for n in range(good)]
    records += [mismatch(genome, n % 400 + 1) for n in range(bad)]
    variants(records, "-o", "out.tsv").failed(1, f"{bad} of {good + bad:,}", "wrong assembly")
    assert not Path("out.tsv").exists()


def test_a_genome_with_none_of_the_sequences_is_an_error(variants):
    variants([("NC_01", 5, "A", "C")], "-o", "o.tsv").failed(1, "line 3", 'like "chr1"')


def test_a_masked_genome_is_not_taken_for_another_assembly(variants, genome):
    records = [snv(genome, "chr1", position) for position in range(1, 21)]
    write_genome({"chr1": "N" * 19 + genome["chr1"][19:]})
    outcome = variants(records)
    assert [row["id"] for row in outcome.rows] == ["v20"]
    assert "19 records with N in REF or in the genome" in outcome.err


@pytest.mark.parametrize(("ours", "theirs"), [("chr7", "7"), ("7", "chr7"), ("chrM", "MT")])
def test_names_with_and_without_chr_find_each_other(variants, ours, theirs):
    genome = {"other": "ACGT" * 9, ours: random_dna(50)}
    write_genome(genome)
    record = snv(genome, ours, 20)
    (expected,) = variants([record]).rows
    assert variants([(theirs, *record[1:])]).rows == [expected | {"sequence": theirs}]


def test_another_length_in_the_header_is_told(variants, genome, cli):
    variants([snv(genome, "chr1", 9)])
    lengths = "##contig=<ID=chr1,length=401>\n##contig=<ID=chr2,length=300>\n"
    text = lengths + Path("v.vcf").read_text()
    outcome = cli("variants", "-", "--genome", "g.fa", "--matrix", "m.dpwm", stdin=text.encode())
    assert "another length for chr1 than g.fa" in outcome.err


def test_regions_choose_the_records_whose_ref_they_touch(variants, genome):
    deletion = "chr1", 8, genome["chr1"][7:10], genome["chr1"][7]
    records = [deletion, *(snv(genome, name, n) for name in genome for n in (9, 10, 20, 21))]
    assert [r["id"] for r in variants(records, "--region", "1:10-20").rows] == ["v1", "v3", "v4"]
    assert "no record lies in the regions" in variants(records, "--region", "chr1:90-99").err


@pytest.mark.parametrize(
    ("options", "status", "told"),
    [
        (["--fold", 0.25], 2, "fold must be 1 or more"),
        (["--fold", "nan"], 2, "fold must be 1 or more"),
        (["--within", 5], 2, "pass --haplotypes"),
        (["--haplotypes", "--within", 10**6], 2, "10,000"),
        (["--haplotypes"], 1, "has no samples"),
        (["--format", "bed"], 2, "vcf"),
        (["-o", "out.bcf"], 2, "bcftools view"),
        (["-o", "v.vcf"], 2, "v.vcf"),
        (["-o", "g.fa"], 2, "g.fa"),
    ],
    ids=str,
)
def test_a_request_that_cannot_be_met_is_refused(variants, genome, options, status, told):
    variants([snv(genome, "chr1", 9)], *options).failed(status, told)
