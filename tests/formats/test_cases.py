"""The made-up inputs of `tests/cases`, each with its right result."""

import gzip
import shutil
from pathlib import Path

import pytest

from dipwm_index import Index
from dipwm_index.formats.bgzf import END_BLOCK

AP1 = "scan", "--matrix", "ap1.jaspar", "--ratio", 1


@pytest.fixture(autouse=True)
def _cases(_own_folder):
    shutil.copytree(Path(__file__).parents[1] / "cases", ".", dirs_exist_ok=True)


def places(outcome):
    return [f"{row['sequence']}:{row['start']}-{row['end']}" for row in outcome.rows]


@pytest.mark.parametrize(
    ("file", "lengths"),
    [
        ("raw16.pfm", {"raw16": 16}),
        ("even16.pcm", {"even16": 16}),
        ("hocomoco.transfac", {"AP1_HUMAN.H11MO.0.A": 7}),
        ("homer_one.motif", {"Alpha(bZIP)/CellA/Homer": 7}),
        ("homer_known.motifs", {"Alpha(bZIP)/CellA/Homer": 7, "Beta(bZIP)/CellB/Homer": 7}),
        ("same_name.tf", {"Foo": 7, "Foo_2": 8}),
        ("cisbp_bundle.txt", {"M0_2.00": 7, "M1_2.00": 6}),
        ("consensus_column.txt", {"Foo_disc1": 7}),
        ("r_matrix.csv", {"r_matrix": 7}),
        ("motifs.zip", {"AP1": 7}),
    ],
)
def test_a_motif_file_gives_its_motifs(cli, file, lengths):
    assert {motif.name: motif.length for motif in Index.from_matrix(file).info()} == lengths
    if 7 in lengths.values():
        scan = "scan", "--matrix", file, "--motif", next(iter(lengths)), "--ratio", 1, "genome.fa"
        assert places(cli(*scan)) == ["1:10-17", "2:50-57"]


@pytest.mark.parametrize("name", ["TGACTCA", "alpha"])
def test_a_homer_motif_is_also_selected_by_its_consensus_and_its_factor(cli, name):
    assert cli("build", "homer_one.motif", "--ratio", 0.9).status == 0
    for source in ([], ["--matrix", "homer_one.motif"]):
        rows = cli("scan", *source, "--motif", name, "--ratio", 1, "genome.fa").rows
        assert [row["motif"] for row in rows] == ["Alpha(bZIP)/CellA/Homer"] * 2


def test_a_heading_that_lacks_a_letter_is_an_error(cli):
    cli("scan", "--matrix", "lost_column.tsv", "genome.fa").failed(1, "line 1", "heading lacks T")


@pytest.mark.parametrize(
    ("bundle", "sound", "odd"),
    [
        ("odd_one_in_bundle.pfm", "good", "uneven"),
        ("long_one_in_bundle.pfm", "good", "long"),
        ("cisbp_folder", "M1_2.00", "M2_2.00"),
    ],
)
def test_an_odd_motif_leaves_the_others_as_they_are_alone(cli, bundle, sound, odd):
    alone = cli("scan", "--matrix", "good_alone.pfm", "genome.fa").out.replace("good", sound)
    scan = "scan", "--matrix", bundle, "genome.fa"
    refusal = cli(*scan)
    refusal.failed(1, odd, "--skip-invalid")
    assert "--kind" not in refusal.err
    for choice in (["--motif", sound], ["--skip-invalid"]):
        outcome = cli(*scan, *choice)
        assert (outcome.status, outcome.out) == (0, alone)
        assert odd in outcome.err.partition("note: skipped")[2].splitlines()[0]
        assert cli("build", bundle, *choice, "--ratio", 0.9).status == 0
        assert Index.open().motifs == [sound]
    cli(*scan, "--motif", odd).failed(1, odd)


def test_counts_asked_of_a_bundle_do_not_flatten_its_frequencies(cli):
    scan = "scan", "--matrix", "odd_one_in_bundle.pfm", "--motif", "good", "--kind", "counts"
    assert float(cli(*scan, "genome.fa").rows[0]["score"]) == pytest.approx(7.89, abs=0.005)


@pytest.mark.parametrize(
    "file",
    ["rownames.csv", "macs_peaks.xls", "region_list.txt", "homer_peaks.txt", "features.gff3"],
)
def test_a_file_of_regions_gives_the_hit_inside(cli, file):
    outcome = cli(*AP1, "--regions", file, "genome.fa")
    assert places(outcome) == ["2:50-57"]
    assert "--coordinates" not in outcome.err


def test_a_negative_start_is_cut_with_a_notice(cli):
    outcome = cli(*AP1, "--regions", "negative.bed", "genome.fa")
    assert places(outcome) == ["1:10-17"]
    assert "cut what starts before the first letter: 1:-20-40" in outcome.err


def test_summits_need_a_width_and_say_so(cli):
    scan = *AP1, "--regions", "summits.bed", "genome.fa"
    outcome = cli(*scan)
    assert not places(outcome)
    assert "1 of 1 regions are shorter than the motif (7 letters)" in outcome.err
    assert "--width" in outcome.err
    assert places(cli(*scan, "--width", 7)) == ["2:50-57"]


def test_a_region_s_name_stands_beside_its_hit(cli):
    (row,) = cli(*AP1, "--regions", "named.bed", "--per-region", "genome.fa").rows
    assert (row["start"], row["region"]) == ("50", "myPeak")


def test_a_table_reads_as_named_records(cli):
    assert places(cli(*AP1, "named_rows.tsv")) == ["s1:2-9", "s2:2-9"]


def test_bgzip_without_its_end_block_is_read_with_a_notice(cli):
    outcome = cli(*AP1, "no_end_block.fastq.gz")
    assert len({row["sequence"] for row in outcome.rows}) == 2
    assert "lacks the end block" in outcome.err


def test_a_record_with_colons_in_its_name_is_a_region(cli):
    name = "HLA-A*01:01:01:01"
    assert places(cli(*AP1, "odd_names.fa", "--region", name)) == [f"{name}:2-9"]


@pytest.mark.parametrize("file", ["pair_counts.txt", "meme_background.txt"])
def test_a_file_of_frequencies_is_a_background(cli, file):
    found, right, uniform = (
        cli(*AP1, "genome.fa", "--background", choice).rows
        for choice in (file, "gc=0.4", "uniform")
    )
    assert found == right != uniform


@pytest.mark.parametrize("file", ["annotation_case.tsv", "annotation_spaces.tsv"])
def test_an_annotation_gives_the_gene(cli, file):
    assert cli("build", "ap1.jaspar", "--annotation", file, "--ratio", 0.9).status == 0
    assert [(motif.name, motif.gene) for motif in Index.open().info()] == [("AP1", "JUN")]


def test_bgz_is_bed_in_bgzf(cli):
    assert cli(*AP1, "genome.fa", "-o", "hits.bed.bgz").status == 0
    content = Path("hits.bed.bgz").read_bytes()
    assert gzip.decompress(content).decode() == cli(*AP1, "genome.fa", "--format", "bed").out
    assert content.endswith(END_BLOCK)


def test_csv_keeps_odd_names_text(cli):
    outcome = cli(*AP1, "odd_names.fa", "--format", "csv")
    names = [line.partition(",2,9,")[0] for line in outcome.out.splitlines()[1:]]
    assert names == ["'=1+1", '"""quoted"', "#3", "HLA-A*01:01:01:01"]
    assert not outcome.err


@pytest.mark.parametrize("format", ["tsv", "bed"])
def test_tsv_and_bed_say_which_names_would_be_misread(cli, format):
    outcome = cli(*AP1, "odd_names.fa", "--format", format)
    assert "=1+1\t2\t9" in outcome.out
    formula, quote, comment = outcome.err.splitlines()
    assert "spreadsheet would take =1+1 for a formula" in formula
    assert 'pandas or a spreadsheet would take "quoted' in quote
    assert "bedtools would take the lines of #3" in comment
