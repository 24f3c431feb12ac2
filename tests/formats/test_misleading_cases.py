"""The inputs of `tests/cases` that invite a wrong answer or a needless refusal."""

import gzip
import shutil
from pathlib import Path

import pytest
from support.platforms import htslib

from dipwm_index import Index

SCAN = "scan --matrix m.jaspar --ratio 0.9 g.fa"
ON_G, ON_C1 = "--matrix m.jaspar --genome g.fa", "--matrix gata.pwm --genome c1.fa --ratio 0.9"


@pytest.fixture
def run(cli):
    shutil.copytree(Path(__file__).parents[1] / "cases", ".", dirs_exist_ok=True)
    return lambda line, **options: cli(*line.split(), **options)


def cells(outcome, names):
    return [" ".join(row[name] for name in names.split()) for row in outcome.rows]


@pytest.mark.parametrize(
    "command", [f"variants {ON_G} --sample TUMOR", f"variants {ON_G} --haplotypes", "haplotypes"]
)
def test_a_file_with_no_genotypes_is_an_error_where_they_are_needed(run, command):
    run(f"{command} no_gt.vcf").failed(1, "no_gt.vcf, line 3", "no GT")


def test_a_split_site_is_scored_as_the_joined_one(run):
    split, joined = (
        run(f"variants split_alleles{kind}.vcf {ON_G} --haplotypes") for kind in ("", ".joined")
    )
    names = "position ref alt effect alt_score frequency"
    assert cells(split, names) == cells(joined, names)
    assert cells(split, "position effect frequency") == ["52 gain 0.5"]
    assert not split.err


@pytest.mark.parametrize(
    ("file", "haplotypes", "frequency"),
    [
        ("phase_pgt.vcf", "01 10", "0.5"),
        ("phase_hp.vcf", "01 10", "0.5"),
        ("psl_crossed.vcf", "01 10", "0.5"),
        ("psl.vcf", "00 01 10 11", "0.25"),
        ("partly_phased.vcf", "00 01 10", "0.333333"),
    ],
)
def test_phase_is_read_as_callers_write_it(run, file, haplotypes, frequency):
    outcome = run(f"haplotypes {file}")
    assert cells(outcome, "haplotype frequency") == [f"{h} {frequency}" for h in haplotypes.split()]
    assert ("leave the phase open" in outcome.err) == (file == "psl.vcf")


def test_bed_is_not_taken_for_a_vcf(run):
    assert cells(run(f"variants alleles.bed {ON_G}"), "position id ref alt") == ["24 . G A"]


def test_a_strand_is_the_regions_own_only_if_they_are_stranded(run):
    plain = run(line := f"{SCAN} --regions stranded.bed --strand +")
    assert cells(plain, "start end") == ["20 27"]
    assert "--strand + means the genome's strand" in plain.err
    assert "--stranded" in plain.err
    stranded = run(f"{line} --stranded")
    assert (cells(stranded, "start end strand"), stranded.err) == (["20 27 +", "80 87 -"], "")


@pytest.mark.parametrize("arguments", ["gwas.tsv", "plink_swapped.vcf --swap"])
def test_the_genome_says_which_allele_is_ref(run, arguments):
    outcome = run(f"variants {arguments} {ON_G}")
    assert cells(outcome, "position ref alt effect") == ["23 G T loss"]


def test_plinks_export_is_told_of_swap_and_not_of_another_assembly(run):
    outcome = run(f"variants plink_swapped.vcf {ON_G}")
    assert "--swap" in outcome.err
    assert "assembly" not in outcome.err


def test_a_rejected_call_is_left_out_or_counted(run):
    kept, left_out = (run(f"variants rejected_call.vcf {ON_G} {flag}") for flag in ("", "--pass"))
    assert (cells(kept, "position effect"), left_out.rows) == (["23 loss"], [])
    assert "kept 1 record whose FILTER is not PASS; --pass leaves" in kept.err


@pytest.mark.parametrize(
    ("arguments", "rows"),
    [
        ("words_swapped.csv short.fa", ["GATA 8 28"]),
        ("words_heading.txt short.fa", ["TTTACTTACCGACGTAGGTC 8 28"]),
        ("words_hash.csv short.fa", ["#2 0 8", "#1 8 28", "ctrl 27 37"]),
        ("words_refused.csv short.fa", ["GAPDH_F 8 28"]),
        ("guide_names.tsv g.fa", ["sg1 16 36", "sg2 46 66"]),
        ("library.txt g.fa", ["sg1 16 36", "sg2 46 66"]),
    ],
)
def test_a_table_of_guides_gives_its_words_and_their_names(run, arguments, rows):
    assert cells(run(f"match --words {arguments}"), "name start end") == rows


def test_two_columns_of_primers_are_both_named(run):
    run("match --words words_two_columns.csv short.fa").failed(1, "column 2", "column 3")


@pytest.mark.parametrize(
    ("command", "rows"),
    [
        (f"{SCAN} --regions seacr.bed --width 12", ["20 27 chr1:10-70"]),
        (f"{SCAN} --regions markers.tsv", ["20 27 chr1:16-32", "80 87 chr1:76-92"]),
        (f"{SCAN} --regions dash_peaks.txt", ["20 27 chr1:16-32", "80 87 chr1:76-92"]),
        (f"{SCAN} --regions ten_columns.txt --width 12", ["20 27 chr1:14-34"]),
        ("scan --matrix gata.pwm c1.fa --regions note_name.gff3", ["20 26 GATA2"]),
        ("scan --matrix gata.pwm hash.fa --regions escaped_seqid.gff3", ["2 8 g1"]),
    ],
)
def test_a_peak_callers_file_gives_its_places_and_names(run, command, rows):
    outcome = run(f"{command} --per-region")
    assert cells(outcome, "start end region") == rows
    *options, genome, _, regions = command.removesuffix(" --width 12").split()
    width = " --width 12" * command.endswith("12")
    assert run(f"{' '.join(options)} {regions} --genome {genome} --per-region{width}") == outcome


@pytest.mark.parametrize(
    "arguments",
    ["--regions stale.bed stale.fa", "--region plasmid stale.fa", "--region chr1:1-5 huge.fa"],
)
def test_an_index_that_does_not_fit_its_fasta_is_named(run, arguments):
    run(f"match --word GATA {arguments}").failed(1, ".fa.fai", "samtools faidx")


def test_a_variant_on_a_record_that_the_index_lacks_names_the_index(run):
    vcf = b"chr1\t2\t.\tC\tA\nplasmid\t3\t.\tG\tA\n"
    run("variants - --matrix gata.pwm --genome stale.fa", stdin=vcf).failed(1, "stale.fa.fai")


@pytest.mark.parametrize(
    ("arguments", "rows", "told"),
    [
        (f"odd_alt.vcf {ON_G}", ["23 T loss"], ["1 odd allele"]),
        (f"star_in_bases.vcf {ON_C1}", ["22 C loss", "24 TC loss"], ["1 odd allele"]),
        (f"refseq_names.vcf {ON_G}", ["23 T loss"], ['matched "NC_000001.11" to "chr1"']),
        (f"sv_ref_n.vcf {ON_C1}", [], ["1 symbolic allele"]),
        (f"telomere.vcf {ON_C1}", ["22 C loss"], ["2 breakends"]),
    ],
)
def test_an_odd_record_is_counted_and_the_rest_are_scored(run, arguments, rows, told):
    outcome = run(f"variants {arguments}")
    assert cells(outcome, "position alt effect") == rows
    assert all(map(str.__contains__, outcome.err.splitlines(), told))
    assert len(outcome.err.splitlines()) == len(told)


def test_a_bcf_that_is_not_utf8_gives_its_rows(run):
    htslib()
    content = Path("latin1.bcf").read_bytes()
    assert "Sjögren".encode("latin-1") in gzip.decompress(content)
    assert cells(run(f"variants latin1.bcf {ON_C1}"), "position alt effect") == ["22 C loss"]
    assert run(f"variants - {ON_C1}", stdin=content).out == run(f"variants latin1.bcf {ON_C1}").out


@pytest.mark.parametrize(
    ("file", "sound", "told"),
    [
        ("averaged_counts.pfm", "averaged", "averaged: took the numbers for counts, as those of"),
        ("stray_lines.pfm", "first", "first: skipped the lines of text"),
    ],
)
def test_both_motifs_of_a_bundle_load_with_a_notice(run, file, sound, told):
    outcome = run(f"scan --matrix {file} --ratio 0.9 g.fa")
    assert cells(outcome, "motif start") == [f"{sound} 20", f"{sound} 80"]
    assert told in outcome.err
    assert [motif.length for motif in Index.from_matrix(file).info()] == [7, 7]


def test_a_pcm_holds_counts_however_uneven(run):
    Path("a.pcm").write_text(text := Path("averaged_counts.pfm").read_text().partition("0\n>")[2])
    Path("a.pfm").write_text(text)
    scan = "scan --ratio 0.9 g.fa --matrix"
    assert run(f"{scan} a.pcm") == run(f"{scan} a.pfm --kind counts")
    run(f"{scan} a.pfm").failed(1, "--kind")


def test_a_cisbp_folder_has_its_genes(run):
    outcome = run("scan --matrix cisbp --skip-invalid --motif GATA1 --sequence AGA")
    assert cells(outcome, "motif word") == ["M00001_3.00 AGA"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("option", "length"), [("", 8), ("--length 4-12", 5)])
def test_sites_that_fill_their_peaks_get_no_idle_flanks(run, option, length):
    assert cells(run(f"discover centred.fa {option}"), "motif length") == [f"new1_GGACC {length}"]


@pytest.mark.parametrize(
    "command", ["match --word GATA --region chr1 g.fa", "variants odd_alt.vcf " + ON_G]
)
def test_the_index_of_a_genome_is_never_overwritten(run, command):
    Path("g.fa.fai").write_text(index := "chr1\t100\t6\t100\t101\n")
    run(f"{command} -o g.fa.fai").failed(2, "would overwrite g.fa.fai")
    assert Path("g.fa.fai").read_text() == index


def test_a_headers_keys_come_in_any_order(run):
    outcome = run(f"variants field_order.vcf {ON_C1} --format vcf")
    assert (outcome.out.count("ID=DIPWM"), outcome.out.count("##contig")) == (1, 1)
    assert "another length for c1" in outcome.err


def test_csv_tells_that_a_haplotype_may_pass_for_a_number(run):
    assert (
        "read the haplotype 001 as the number 1" in run("haplotypes phase_hp.vcf --format csv").err
    )
