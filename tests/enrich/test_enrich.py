"""`enrich`, against the best scores of `scan` and SciPy's statistics."""

import csv
import io
import json
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import false_discovery_control, mannwhitneyu
from support.brute import reverse_complement
from support.examples import matrix_text, random_weights
from support.peaks import AP1, TATA, best_scores, fasta, planted, random_peaks

from dipwm_index import EnrichedMotif, Index, SequenceFiles
from dipwm_index.demo import DEMO_SEQUENCE

PEAKS, CONTROL = planted(random_peaks(), AP1, 0.5), random_peaks(250, seed=1)
MOTIFS = DEMO_SEQUENCE.with_name("motifs.dpwm")


@pytest.mark.parametrize("strand", ["both", "+", "-"])
def test_every_column_is_what_scan_and_scipy_give(demo, strand):
    found = demo.enrich(PEAKS, control=CONTROL, strand=strand, pvalue=1e-3)
    table = found.to_pandas().set_index("motif").loc[demo.motifs]
    scores = [best_scores(demo, texts, strand=strand) for texts in (PEAKS, CONTROL)]
    right = mannwhitneyu(*scores, alternative="greater")
    assert table.auroc.tolist() == pytest.approx(right.statistic / 300 / 250)
    assert table.pvalue.tolist() == pytest.approx(right.pvalue, rel=1e-9, abs=0)
    qvalues = false_discovery_control(right.pvalue)
    assert table.qvalue.tolist() == pytest.approx(qvalues, rel=1e-9, abs=0)
    scanner = demo.scanner(pvalue=1e-3, strand=strand)
    for texts, counts in ((PEAKS, table.peaks_with_site), (CONTROL, table.controls_with_site)):
        assert counts.tolist() == np.count_nonzero(scanner.summary(texts).values, axis=0).tolist()
    assert [row.auroc for row in found] == sorted(table.auroc, reverse=True)
    assert found[0].motif == "AP1_DEMO"


def test_the_default_control_is_a_shuffle_that_the_seed_decides(demo, cli):
    first, again, other = (cli("enrich", fasta("p.fa", PEAKS), "--seed", n) for n in (0, 0, 1))
    assert first == again == cli("enrich", "-", stdin=Path("p.fa").read_bytes())
    assert first.out != other.out
    assert tuple(first.rows[0]) == EnrichedMotif._fields
    assert [row["motif"] for row in first.rows if float(row["qvalue"]) < 1e-4] == ["AP1_DEMO"]


def test_the_bytes_are_the_same_on_any_threads_and_kernels(demo, cli, force_kernels):
    right = cli("enrich", fasta("p.fa", PEAKS), "--threads", 1)
    for name, threads in (("portable", 3), ("none", 2)):
        force_kernels(name)
        assert cli("enrich", "p.fa", "--threads", threads) == right


def test_motifs_that_look_the_same_share_a_group(cli):
    ap1 = MOTIFS.read_text().split(">AP1_DEMO")[1].split(">")[0]
    Path("m.dpwm").write_text(f"{MOTIFS.read_text()}>JUN{ap1}")
    rows = cli("enrich", fasta("p.fa", PEAKS), "--matrix", "m.dpwm").rows
    assert [(row["motif"], row["group"]) for row in rows[:2]] == [
        ("AP1_DEMO", "AP1_DEMO"),
        ("JUN", "AP1_DEMO"),
    ]
    assert all(row["group"] == row["motif"] for row in rows[2:])


def test_names_stay_text_in_every_format(cli):
    name = '=1+"%s",x'
    Path("m.dpwm").write_text(matrix_text(name, random_weights(8, 0)))
    enrich = "enrich", fasta("p.fa", PEAKS), "--matrix", "m.dpwm"
    plain = cli(*enrich)
    assert "for a formula" in plain.err
    assert cli(*enrich, "-o", "out.csv").out == ""
    (row,) = csv.DictReader(io.StringIO(Path("out.csv").read_text()))
    assert row == plain.rows[0] | {"motif": f"'{name}", "group": f"'{name}"}
    row = json.loads(cli(*enrich, "--format", "jsonl").out)
    assert (row["group"], row["auroc"]) == (name, float(plain.rows[0]["auroc"]))


def test_regions_flanks_and_control_regions_are_the_letters_that_they_name(demo, cli):
    left, right = random_peaks(seed=2), random_peaks(seed=3)
    texts = [before + own + after for before, own, after in zip(left, PEAKS, right, strict=True)]
    fasta("genome.fa", ["".join(texts)[30:]])  # which cuts the first flank short
    starts = range(50, 240 * 300, 240)
    Path("p.bed").write_text("".join(f"s0\t{n + 30}\t{n + 50}\n" for n in starts))
    Path("c.bed").write_text("".join(f"s0\t{n + 119}\t{n + 121}\n" for n in starts))
    on_genome = "enrich", "genome.fa", "--regions", "p.bed", "--width", 80
    in_files = "enrich", fasta("p.fa", PEAKS), "--control"
    assert cli(*on_genome, "--shuffles").rows == cli(*in_files[:2]).rows
    assert cli(*on_genome, "--flanks").rows == cli(*in_files, fasta("c.fa", left[1:] + right)).rows
    expected = cli(*in_files, fasta("c.fa", right)).rows
    assert cli(*on_genome, "--control", "c.fa").rows == expected
    assert cli(*on_genome, "--control-regions", "c.bed").rows == expected
    assert cli(*in_files, "genome.fa", "--control-regions", "c.bed", "--width", 80).rows == expected


def test_peaks_come_in_any_form(demo):
    right = list(demo.enrich(PEAKS))
    path = fasta("p.fa", [text.lower().replace("t", "u") for text in PEAKS])
    for peaks in (path, Path(path), SequenceFiles(path), dict(enumerate(PEAKS)), iter(PEAKS)):
        assert list(demo.enrich(peaks)) == right


def test_one_strand_sees_only_its_own_sites(demo):
    peaks = planted(random_peaks(), reverse_complement(TATA), 0.7, minus=0)
    plus, minus = (demo.enrich(peaks, "TATA_DEMO", strand=strand)[0] for strand in "+-")
    assert plus.peaks_with_site < 30 < 180 < minus.peaks_with_site


def test_progress_counts_the_motifs():
    calls = []
    Index.from_matrix(MOTIFS).enrich(PEAKS, progress=lambda *counts: calls.append(counts))
    assert calls == [(done, 6) for done in range(1, 7)]
