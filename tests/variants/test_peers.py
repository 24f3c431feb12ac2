"""Real variants, against PERFECTOS-APE, haplo.stats and htslib."""

import csv
import gzip
import re
from collections import Counter, defaultdict
from pathlib import Path

import pytest
from support.platforms import WINDOWS, htslib

from dipwm_index import estimate_haplotypes
from dipwm_index.formats.variants.variant_files import VariantFile

#: How far PERFECTOS-APE's tables may be off.
SLACK = 1.1


@pytest.fixture
def effects(human, data):
    def of(name, motifs=None, **options):
        return human.variants(data / "variants" / name, data / "genome/20.fa.gz", motifs, **options)

    return of


def perfectos(path):
    """By SNV and motif: offset, strand, word and p-value of REF, and the same of ALT."""
    rows = csv.reader(gzip.decompress(path.read_bytes()).decode().splitlines()[1:], delimiter="\t")
    return {
        (row[0], row[1]): [
            (int(offset), "+" if strand == "direct" else "-", word.upper(), float(pvalue))
            for offset, strand, word, pvalue in ((*row[2:5], row[9]), (*row[5:8], row[10]))
        ]
        for row in rows
    }


def by_snv(effects):
    return {
        (e.id, e.motif): [
            (e.ref_offset, e.ref_strand, e.ref_word, e.ref_pvalue),
            (e.alt_offset, e.alt_strand, e.alt_word, e.alt_pvalue),
        ]
        for e in effects
    }


def by_group(expected, name):
    """Each group's frequencies, by its 0-based start."""

    def table(name):
        lines = (expected / "variants" / name).read_text().splitlines()
        return csv.DictReader(lines, delimiter="\t")

    starts = {row["group"]: int(row["variants"].split(":")[1]) - 1 for row in table("groups.tsv")}
    groups = defaultdict(dict)
    for row in table(name):
        groups[starts[row["group"]]][row["haplotype"]] = float(row["frequency"])
    assert len(groups) == 453
    return groups


def test_every_best_window_is_that_of_perfectos(effects, expected):
    theirs = perfectos(expected / "variants/perfectos_snv300_unfiltered.tsv.gz")
    ours = by_snv(effects("snv300.vcf", sorted({motif for _, motif in theirs}), ratio=0, fold=1))
    assert ours.keys() == theirs.keys()
    assert len(ours) == 3000
    alleles = [pair for key in ours for pair in zip(ours[key], theirs[key], strict=True)]
    assert all(a[2] == b[2] and 1 / SLACK < a[3] / b[3] < SLACK for a, b in alleles)
    # The same word on another strand or at another place is a tie. One row has that.
    assert sum(a[:2] != b[:2] for a, b in alleles) == 2


def test_the_default_rows_are_those_of_perfectos_but_near_a_cut_off(effects, expected):
    theirs = perfectos(expected / "variants/perfectos_snv2000_defaults.tsv.gz").keys()
    sure = by_snv(effects("snv2000.vcf", pvalue=5e-4 / SLACK, fold=4 * SLACK**2)).keys()
    possible = by_snv(effects("snv2000.vcf", pvalue=5e-4 * SLACK, fold=4 / SLACK**2)).keys()
    ours = by_snv(effects("snv2000.vcf")).keys()
    assert sure <= theirs <= possible
    assert (len(ours & theirs), len(ours - theirs), len(theirs - ours)) == (12_436, 180, 30)


def test_both_spellings_of_an_indel_give_the_same_scores(effects):
    def scores(spelling):
        found = effects(f"vt_indels.{spelling}.vcf", ratio=0, fold=1)
        return Counter((*effect[5:12], *effect[14:]) for effect in found)

    normalized = scores("normalized")
    assert normalized.total() == 194 * 292
    assert normalized == scores("unnormalized")


def test_every_untidy_form_gives_the_effects_of_the_tidy_one(effects, data):
    def rows(name):
        return sorted((e.sequence.removeprefix("chr"), *e[1:]) for e in effects(f"untidy/{name}"))

    tidy, names = rows("tidy.vcf"), [path.name for path in (data / "variants/untidy").iterdir()]
    assert len(tidy) > 100
    assert len(names) == 17
    if WINDOWS:  # which has no pysam
        names.remove("tidy.bcf")
    assert [name for name in names if rows(name) != tidy] == []


def test_every_record_of_the_specification_is_read(data):
    paths = list((data / "variants/hts-specs").glob("*.vcf"))
    assert len(paths) == 28
    for path in paths:
        stated = re.findall(rb"^[^#\t]+\t(\d+)\t", path.read_bytes(), re.M)
        read = [position for batch in VariantFile(path).batches(7) for position in batch.positions]
        assert read == list(map(int, stated)), path.name


@pytest.mark.parametrize("pattern", ["untidy/*", "gatk/[Nnt]*.gz", "dream3*", "vt_*"])
def test_htslib_reads_every_record_of_our_vcf(effects, data, pattern):
    paths = list((data / "variants").glob(pattern))
    assert paths
    for path in paths:
        effects(path, "CTCF,GATA2", pvalue=0.01).write("out.vcf")
        with htslib().VariantFile("out.vcf") as file:
            found = [(record.pos, "DIPWM" in record.info) for record in file]
        stated = [own for batch in VariantFile(path).batches(999) for own in batch.positions]
        assert [position for position, _ in found] == stated
        assert any(annotated for _, annotated in found)


def test_calls_on_another_assembly_stop_the_run(human, data, cli):
    vcf, genome = data / "variants/gatk/24_samples.ref_mismatch.g.vcf.gz", data / "genome/20.fa.gz"
    cli("variants", vcf, "--genome", genome, "--all", "-o", "o.tsv").failed(1, "wrong assembly")
    assert not Path("o.tsv").exists()


def compare_groups(vcf, groups, tolerance):
    ours = defaultdict(dict)
    for row in estimate_haplotypes(vcf):
        ours[row.start][row.haplotype] = row.frequency
    assert ours.keys() == groups.keys()
    for start, theirs in groups.items():
        neither = dict.fromkeys([*theirs, *ours[start]], 0)
        assert neither | ours[start] == pytest.approx(neither | theirs, abs=tolerance)


def test_unphased_frequencies_are_those_of_haplo_stats(data, expected):
    vcf = data / "variants/unphased_groups.vcf.gz"
    compare_groups(vcf, by_group(expected, "haplo_em.tsv"), 0.002)


def test_phased_frequencies_are_the_counts(data, expected):
    """The groups were made without the variants that none of the 300 samples carries."""
    grouped = set(re.findall(r"20:[\w:]+", (expected / "variants/groups.tsv").read_text()))
    panel = data / "variants/1kg_chr20_1-4Mb.300.phased.vcf.gz"
    with gzip.open(panel, "rt") as source, Path("v.vcf").open("w") as target:
        for line in source:
            if line.startswith("#") or "{0}:{1}:{3}:{4}".format(*line.split("\t", 5)) in grouped:
                target.write(line)
    compare_groups("v.vcf", by_group(expected, "true_frequencies.tsv"), 1e-6)
