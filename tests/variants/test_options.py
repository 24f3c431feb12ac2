"""`--swap`, `--pass`, `--keep` and `--top`; and variants in stranded regions."""

import gzip
import math
import random
import shutil
import subprocess
from itertools import groupby
from pathlib import Path

import pytest
from support.examples import grid, write_motifs
from support.vcf import snv, vcf_text

from dipwm_index import Index, UsageError

INFO = '##INFO=<ID={},Number={},Type=String,Description="">\n'


@pytest.fixture
def run(cli, genome):
    write_motifs(Path("m.dpwm"), 5, 6)
    common = "--genome=g.fa", "--matrix=m.dpwm", "--ratio=0", "--fold=1"

    def on(text, *options):
        Path("v.txt").write_text(text)
        return cli("variants", "v.txt", *common, *options)

    return on


def exchanged(record, allele):
    name, position, ref, alts, *calls = record
    alleles = [ref, *alts.split(",")]
    alleles[0], alleles[allele] = alleles[allele], alleles[0]
    numbers = str.maketrans(f"0{allele}", f"{allele}0")
    return name, position, alleles[0], ",".join(alleles[1:]), *(c.translate(numbers) for c in calls)


@pytest.mark.parametrize("options", ["", "--sample=s2", "--haplotypes", "--format=vcf"])
def test_swap_undoes_any_exchange_of_alleles_in_the_genotypes_too(run, genome, options):
    rng, records, swapped = random.Random(0), [], []
    for position in range(10, 300, 7):
        ref = genome["chr1"][position - 1]
        alts = rng.sample("ACGT".replace(ref, ""), rng.randint(1, 2))
        calls = ["|".join(rng.choices("012"[: len(alts) + 1], k=2)) for _ in range(3)]
        records.append(("chr1", position, ref, ",".join(alts), *calls))
        swapped.append(exchanged(records[-1], rng.randint(0, len(alts))))
    expected = run(vcf_text(records), "--swap", *options.split())
    found = run(vcf_text(swapped), "--swap", *options.split())
    assert (found.out, expected.err) == (expected.out, "")
    count = sum(a != b for a, b in zip(records, swapped, strict=True))
    assert f"swapped REF and ALT in {count} records" in found.err
    run(vcf_text(swapped)).failed(1, "--swap")
    assert "assembly" not in run(vcf_text(swapped)).err


def test_a_swapped_record_loses_what_was_given_for_each_allele(run, genome):
    name, position, ref, alt = snv(genome, "chr1", 50)
    record = [
        name,
        position,
        "v",
        alt,
        ref,
        ".",
        ".",
        "AF=0.1;MINE=2;DP=9",
        "GT:AD:DP",
        "0/0:9,0:9",
    ]
    text = INFO.format("MINE", "A") + vcf_text([(name, 1, "A", "C", "0")]).rpartition("chr1")[0]
    outcome = run(text + grid([record]), "--swap", "--format=vcf")
    cells = outcome.out.splitlines()[-1].split("\t")
    assert cells[3:5] + cells[8:] == [ref, alt, "GT:DP", "1/1:9"]
    assert cells[7].startswith("DP=9;DIPWM=")
    assert {row["AF"] for row in run(text + grid([record]), "--swap", "--keep=AF").rows} == {"NA"}


def test_an_indel_whose_alleles_both_fit_stays_and_is_counted(run, genome):
    text = vcf_text([("chr1", 9, genome["chr1"][8:11], genome["chr1"][8])])
    outcome = run(text, "--swap")
    assert outcome.out == run(text).out
    assert "both alleles fit the genome in 1 record; kept the first as REF" in outcome.err


@pytest.mark.skipif(not shutil.which("plink1.9"), reason="needs plink1.9")
def test_the_1000_genomes_through_plink_and_back_have_the_effects_of_their_snvs(cli, human, data):
    original, genome = data / "variants/1kg_chr20_1-4Mb.300.phased.vcf.gz", data / "genome/20.fa.gz"
    for step in f"--vcf {original} --double-id --make-bed", "--bfile plink --recode vcf-iid":
        subprocess.run(
            ["plink1.9", "--memory", "500", *step.split()], check=True, capture_output=True
        )
    with gzip.open(original, "rt") as file:
        sample = next(line for line in file if line.startswith("#CHROM")).split()[9]

    def snvs(file, **options):
        found = human.variants(file, genome, "GATA*,CTCF,SPI1", **options)
        return [row for row in found if len(row.ref) == len(row.alt) == 1]

    for options in {}, {"samples": sample}:
        expected = snvs(original, **options)
        assert snvs("plink.vcf", swap=True, **options) == expected != []
    assert snvs("plink.bim") == snvs(original)
    told = cli("variants", "plink.vcf", "--genome", genome, "--motif=CTCF").err
    assert "--swap" in told
    assert "assembly" not in told


@pytest.mark.parametrize(
    "heading", ["#CHROM POS ID REF ALT QUAL FILTER", "chr pos snp a2 a1 p filter"]
)
def test_pass_leaves_out_what_failed_a_filter(run, genome, heading):
    filters = "PASS", "q10", ".", "q10;s50"
    records = [snv(genome, "chr1", 10 * n) for n in range(1, 5)]
    rows = [(*r[:2], f"v{n}", *r[2:], 1, filters[n]) for n, r in enumerate(records)]
    every, passing = (run(grid([heading.split(), *rows]), *flag) for flag in ([], ["--pass"]))
    assert passing.rows == [row for row in every.rows if row["id"] in ("v0", "v2")] != every.rows
    assert "kept 2 records whose FILTER is not PASS; --pass leaves" in every.err
    assert "left out 2 records whose FILTER is not PASS (lines 3, 5)" in passing.err


def test_a_record_that_is_left_out_joins_no_haplotype(cli, genome):
    lines = vcf_text([snv(genome, "chr1", n, "0|1") for n in (10, 12, 14)]).splitlines(True)
    lines[3] = lines[3].replace("\t.\t.\t.", "\t.\tq10\t.")
    rows = cli("haplotypes", "-", "--pass", stdin="".join(lines).encode()).rows
    assert {row["variants"] for row in rows} == {"v1,v3"}


@pytest.fixture
def gwas(genome):
    rows = [snv(genome, "chr1", 10 * n) for n in range(1, 5)]
    cells = [("-0.2", "a b"), ("1e-9", "=1+1"), ("", "x|y"), ("NA", "é")]
    return grid([("chr", "pos", "ref", "alt", "Beta", "effect"), *map(tuple.__add__, rows, cells)])


def test_keep_carries_cells_as_text_and_a_negative_number_is_no_formula(run, gwas):
    outcome = run(gwas, "--motif=M00", "--keep=beta", "--keep=effect")
    assert list(outcome.rows[0])[-2:] == ["beta", "input_effect"]
    cells = [(row["beta"], row["input_effect"]) for row in outcome.rows]
    assert cells == [("-0.2", "a b"), ("1e-9", "=1+1"), ("NA", "x|y"), ("NA", "é")]
    assert "would take =1+1 for a formula" in outcome.err
    csv = run(gwas, "--motif=M00", "--keep=Beta", "--keep=effect", "--format=csv").out.splitlines()
    assert [line.split(",")[-2:] for line in csv[1:3]] == [["-0.2", "a b"], ["1e-9", "'=1+1"]]
    vcf = run(gwas, "--motif=M00", "--keep=effect", "--format=vcf").out
    assert "|alt_word|input_effect" in vcf
    assert "|x%7Cy\n" in vcf
    run(gwas, "--keep=p").failed(2, 'no column is called "p"', "Beta")


def test_new_columns_reach_python_through_its_frames(run, gwas):
    run(gwas)
    effects = Index.from_matrix("m.dpwm").variants(
        "v.txt", "g.fa", ratio=0, fold=1, keep="Beta", top=1
    )
    frame = effects.to_pandas()
    assert list(frame)[-3:] == ["alt_word", "impact", "Beta"]
    assert frame["Beta"].isna().tolist() == [False, False, True, True]
    assert effects.to_arrow()["Beta"].to_pylist() == ["-0.2", "1e-9", None, None]
    assert {row.frequency for row in effects} == {None}
    with pytest.raises(UsageError, match="up to 100 names"):
        Index.from_matrix("m.dpwm").variants("v.txt", "g.fa", keep=map(str, range(101)))


def test_keep_gives_each_allele_its_own_value_of_an_info_key(run, genome):
    name, position, ref, alt = snv(genome, "chr1", 50)
    lines = vcf_text([(name, position, ref, f"{alt},{ref}T", "1|2"), snv(genome, name, 55, "1|0")])
    text = INFO.format("AF", "A") + lines.replace(
        ".\t.\t.\tGT\t1|2", "7\t.\tXAF=9;AF=0.1,0.2;DB\tGT\t1|2"
    )
    keep = "--motif=M00", "--keep=AF", "--keep=DB", "--keep=QUAL"

    def kept(*options):
        return [list(row.values())[-3:] for row in run(text, *keep, *options).rows]

    assert kept() == [["0.1", "1", "7"], ["0.2", "1", "7"], ["NA", "NA", "NA"]]
    assert kept("--haplotypes") == [["0.1,NA", "1,NA", "7,NA"], ["0.2", "1", "7"]]
    run(text, "--keep=DP").failed(2, 'no INFO key "DP"', "AF")


@pytest.mark.parametrize("top", [1, 2, 9])
def test_top_keeps_each_alleles_rows_of_greatest_impact(run, genome, top):
    text = genome["chr1"]
    records = [
        (*snv(genome, "chr1", n)[:3], f"{text[n - 1]}G,{text[n - 1]}TT") for n in range(9, 99, 9)
    ]
    run(vcf_text([*records, snv(genome, "chr2", 70)]))
    index, options = Index.from_matrix("m.dpwm"), {"ratio": 0, "fold": 1}

    def impact(row):
        return math.log2((1 / row.alt_pvalue + 2000) / (1 / row.ref_pvalue + 2000))

    alleles = groupby(index.variants("v.txt", "g.fa", **options), lambda row: (row.id, row.alt))
    best = [sorted(rows, key=lambda row: -abs(impact(row)))[:top] for _, rows in alleles]
    expected = [row for rows in best for row in sorted(rows, key=lambda row: row.motif)]
    found = index.variants("v.txt", "g.fa", top=top, **options)
    assert list(found) == expected
    assert found.to_pandas()["impact"].tolist() == pytest.approx(list(map(impact, expected)))
    run(vcf_text(records), "--top=0").failed(2, "--top must be from 1")


@pytest.mark.parametrize("strand", "+-")
def test_a_variant_is_scored_on_the_strand_of_each_region_that_holds_it(run, genome, strand):
    Path("r.bed").write_text("chr1\t0\t200\tA\t0\t+\nchr1\t100\t300\tB\t0\t-\n")
    text = genome["chr1"]
    records = [snv(genome, "chr1", n) for n in (50, 150, 250, 350)]
    records += [("chr1", n, text[n - 1 : n + 2], text[n - 1]) for n in (60, 160, 260)]
    strands = strand, "both", "+-".replace(strand, "")
    rows = [run(vcf_text(records), f"--strand={each}").rows for each in strands]
    expected = [
        same[int(same[0]["position"]) // 100]
        for same in zip(*rows, strict=True)
        if int(same[0]["position"]) < 300
    ]
    found = run(vcf_text(records), f"--strand={strand}", "--regions=r.bed", "--stranded")
    assert (found.rows, found.err) == (expected, "")
    assert "--stranded" in run(vcf_text(records), f"--strand={strand}", "--regions=r.bed").err


def test_promoters_and_genes_choose_variants_too(cli, run, genome):
    Path("r.bed").write_text("chr1\t100\t150\tA\t0\t+\nchr1\t200\t250\tB\t0\t-\n")
    Path("up.txt").write_text("B\n")
    text = vcf_text([snv(genome, "chr1", n, "0|1") for n in (95, 200, 245, 246, 260, 261)])
    options = "--regions=r.bed", "--promoters=10,5", "--genes=up.txt"
    assert {row["position"] for row in run(text, *options).rows} == {"246", "260"}
    assert {row["variants"] for row in cli("haplotypes", "v.txt", *options).rows} == {"v4,v5"}
