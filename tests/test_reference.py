"""The real motifs and sequences, against answers from elsewhere."""

import csv
import gzip
import shutil
import subprocess
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from dipwm_index import Index, SequenceFiles, build_index
from dipwm_index.formats.motifs.motif_files import read_motifs

PEAKS = "peaks/Gm12878.CTCF.top500.w200.fa"
GABPA = "peaks/ChIPseq.HepG2.GABPA.conservative.train.narrowPeak.gz"


def table(path):
    return list(csv.DictReader(path.read_text().splitlines(), delimiter="\t"))


def test_all_word_counts_and_thresholds(human, expected, cli):
    def essence(row, level):
        return row["motif"], row["length"], float(row[level]), row["threshold"], row["words"]

    rows = [row for row in cli("counts").rows if row["kind"] == "ratio"]
    right = {essence(row, "ratio") for row in table(expected / "word_counts.tsv")}
    assert {essence(row, "level") for row in rows} == right
    assert len(rows) == 1168
    assert Counter(row["stored"] for row in rows)["whole"] == 796
    assert {row["exact"] for row in rows} == {"true"}


def test_the_counts_of_the_report(human):
    assert human.count("GATA2", ratio=0.98) == 17_421
    assert human.count("ZN274", ratio=0.98) == 4
    assert human.count("EBF1", ratio=0.9) == human.count("COE1", ratio=0.9)


@pytest.mark.parametrize(
    ("motif", "ratio", "stored"),
    [("CTCF", 0.95, "whole"), ("ZN274", 0.8, "whole"), ("GATA2", 0.97, "none")],
)
def test_words_are_as_many_as_counted_valid_and_distinct(human, data, cli, motif, ratio, stored):
    (count,) = human.counts(motif, ratio=ratio)
    words = [row["word"] for row in cli("words", "--motif", motif, "--ratio", ratio).rows]
    assert (len(words), count.stored) == (count.words, stored)
    assert words == sorted(set(words))
    weights = np.loadtxt(data / f"hocomoco/human/{count.motif}.dpwm", skiprows=1)
    letters = np.searchsorted(list(b"ACGT"), np.array(words, "S").view(np.uint8)).reshape(
        len(words), -1
    )
    scores = weights[np.arange(len(weights)), 4 * letters[:, :-1] + letters[:, 1:]].sum(axis=1)
    assert scores.min() >= count.threshold - 1e-9


@pytest.mark.parametrize("engine", ["auto", "words", "window", "aho"])
def test_gata2_on_chromosome_20(human, data, expected, cli, engine):
    rows = cli(
        "scan", "--motif", "GATA2", "--ratio", 0.9, "--engine", engine, data / "genome/20.fa.gz"
    ).rows
    right = table(expected / "chr20_GATA2_ratio_0.9.tsv")
    assert [(r["start"], r["strand"]) for r in rows] == [(r["start"], r["strand"]) for r in right]
    assert [float(r["score"]) for r in rows] == pytest.approx(
        [float(r["score"]) for r in right], abs=1.1e-4
    )


def test_all_motifs_on_chromosome_20(human, data, expected):
    hits = human.scanner(ratio=0.9).scan(data / "genome/20.fa.gz").to_pandas()
    counts, sums = hits.value_counts(["motif", "strand"]), hits.groupby("motif").start.sum()
    for row in table(expected / "chr20_hits_ratio_0.9.tsv"):
        motif, *right = row.values()
        ours = counts.get((motif, "+"), 0), counts.get((motif, "-"), 0), sums.get(motif, 0)
        assert list(ours) == list(map(int, right))
    assert len(hits) == 1_983_349


@pytest.mark.parametrize("level", [{"ratio": 0.8}, {"pvalue": 1e-4}, {"ratio": 0.93}])
def test_all_motifs_give_the_same_bytes_with_every_engine(human, data, level):
    region = SequenceFiles(data / "genome/20.fa.gz", region="20:31,000,001-31,020,000")
    outputs = set()
    for engine in ("naive", "auto", "words", "window", "aho", "lookahead"):
        human.scanner(engine=engine, **level).write(region, "hits.tsv")
        outputs.add(Path("hits.tsv").read_bytes())
    (output,) = outputs
    assert output.count(b"\n") > 100


def test_best_hits_are_those_of_sarus(human, data, expected, cli):
    ours = cli(
        "scan", "--motif", "CTCF", "--best", "--format", "sarus", data / PEAKS
    ).out.splitlines()
    right = (expected / "sarus_CTCF_besthit.txt").read_text().splitlines()
    assert ours[::2] == right[::2]
    for own, other in zip(ours[1::2], right[1::2], strict=True):
        assert own.split()[1:] == other.split()[1:]
        assert float(own.split()[0]) == pytest.approx(float(other.split()[0]), abs=1e-4)


def test_hits_in_header_coordinates_are_those_of_sarus(human, data, expected, cli):
    def places(text):
        return sorted((*row[:3], row[5]) for row in map(str.split, text.splitlines()))

    ours = cli(
        "scan",
        "--motif",
        "CTCF",
        "--score",
        10,
        "--header-coordinates",
        "--format",
        "bed",
        data / PEAKS,
    )
    assert places(ours.out) == places((expected / "sarus_CTCF_score_10.bed").read_text())


def test_2bit_gives_the_hits_of_its_fasta(human, data, cli):
    scan = "scan", "--all", "--ratio", 0.9
    twobit = data / "formats/human_g1k_v37_chr1_59kb.2bit"
    rows = cli(*scan, twobit.with_suffix(".fasta")).rows
    assert len(rows) > 1000
    assert cli(*scan, twobit).rows == rows
    assert cli(*scan, stdin=gzip.compress(twobit.read_bytes())).rows == rows
    inside = [row for row in rows if int(row["start"]) >= 20_002 and int(row["end"]) <= 30_001]
    assert cli(*scan, twobit, "--region", f"{rows[0]['sequence']}:20003-30001").rows == inside


@pytest.mark.parametrize("indexed", [True, False])
def test_peaks_give_the_hits_of_the_chromosome_that_lie_inside_them(human, data, cli, indexed):
    genome = data / "genome/20.fa.gz"
    scan = "scan", "--motif", "GABPA,SP1", "--ratio", 0.85
    lines = map(str.split, gzip.decompress((data / GABPA).read_bytes()).decode().splitlines())
    starts, ends = np.array([row[1:3] for row in lines if row[0] == "chr20"], int).T
    inside = [
        r
        for r in cli(*scan, genome).rows
        if ((starts <= int(r["start"])) & (ends >= int(r["end"]))).any()
    ]
    outcome = cli(*scan, "--regions", data / GABPA, genome if indexed else shutil.copy(genome, "."))
    assert outcome.rows == inside
    assert len(inside) > 100
    assert '"chr20" to "20"' in outcome.err
    assert "match no record" in outcome.err


@pytest.mark.skipif(not shutil.which("bedtools"), reason="bedtools is not installed")
def test_bedtools_reads_our_bed_and_finds_our_words(human, data, cli):
    Path("g.fa").write_bytes(gzip.decompress((data / "genome/chr2_1-2333275.fa.gz").read_bytes()))
    scan = "scan", "--motif", "GATA*,CTCF", "--ratio", 0.85, "g.fa"
    assert cli(*scan, "-o", "hits.bed").status == 0
    command = ["bedtools", "getfasta", "-s", "-tab", "-fi", "g.fa", "-bed", "hits.bed"]
    theirs = subprocess.check_output(command, text=True).upper().split()[1::2]
    assert theirs == [row["word"] for row in cli(*scan).rows]
    assert len(theirs) > 1000


def test_counts_become_the_weights_of_hocomoco(data):
    forms = data / "hocomoco/other-forms"
    for counts, weights in (
        (forms / "GATA2_counts.dpcm", data / "hocomoco/human/GATA2_HUMAN.H11DI.0.A.dpwm"),
        (forms / "GATA2_HUMAN.H11MO.0.A.pcm", forms / "GATA2_HUMAN.H11MO.0.A.pwm"),
    ):
        ours, right = (read_motifs([path])[0].scaled.weights / 1e12 for path in (counts, weights))
        np.testing.assert_allclose(ours, right, rtol=0, atol=1e-9)


def test_jaspar_meme_and_transfac_give_one_matrix(data):
    forms = [read_motifs([path])[0] for path in sorted(data.glob("formats/MA0139.1.*"))]
    assert [motif.name for motif in forms] == ["MA0139.1"] * 4
    for motif in forms[1:]:
        np.testing.assert_allclose(
            motif.scaled.weights / 1e12, forms[0].scaled.weights / 1e12, atol=0.02
        )
    assert Index.from_matrix(data / "formats/minimal_test.meme").motifs[0] == "IFXA"


def test_the_sample_sequence_files_are_read_or_refused(human, data, cli):
    scan = "scan", "--motif", "CTCF", "--summary", "best"
    for name, records in (("example_dos.fastq", 3), ("dups.fasta", 5), ("nucleotide_lib.fa", 7)):
        assert len(cli(*scan, data / "formats" / name).rows) == records
    reads = data / "formats/nanopore_18S.fq.gz"
    assert len(cli(*scan, reads).rows) == gzip.decompress(reads.read_bytes()).count(b"\n") // 4
    cli(*scan, data / "formats/protein_lib.fa").failed(1, "protein")


def test_the_matrices_of_hocomoco_12_scan_and_build(data):
    archive = data / "hocomoco/other-forms/hocomoco_12_core_pwm.tar.gz"
    unstored = Index.from_matrix(archive).scanner(ratio=0.97).summary(data / PEAKS)
    assert unstored.values.shape == (500, 1443)
    # A sample is built, since all of them take minutes.
    build_index(archive, motifs=unstored.motifs[::20], ratio=0.97)
    with Index.open() as index:
        stored = index.scanner(ratio=0.97, engine="aho").summary(data / PEAKS).values
    assert stored.sum() > 100
    np.testing.assert_array_equal(stored, unstored.values[:, ::20])
