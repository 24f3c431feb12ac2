"""`enrich` and `discover` on a list of genes, with the other promoters as the control."""

import random
import re
from pathlib import Path

import numpy as np
import pytest
from support.brute import reverse_complement
from support.examples import grid
from support.peaks import TATA, planted, random_peaks
from support.vcf import write_genome

from dipwm_index import SequenceFiles
from dipwm_index.formats.regions.choice import RegionOptions
from dipwm_index.plot.hits import hit_offsets

ENRICH = "enrich genes.bed --genome g.fa --promoters 70,10 --genes up.txt"


@pytest.fixture
def run(cli, demo):
    """Made-up: 200 genes on both strands, of which the first 60 have TATA in their sense."""
    promoters = [*planted(random_peaks(60), TATA, 1, minus=0), *random_peaks(140, seed=1)]
    units = [text + body for text, body in zip(promoters, random_peaks(200, seed=2), strict=True)]
    write_genome({"c": "".join(reverse_complement(u) if n % 2 else u for n, u in enumerate(units))})
    spans = [(0, 90, "-") if n % 2 else (70, 160, "+") for n in range(200)]
    rows = [("c", 160 * n + a, 160 * n + b, f"G{n}", 0, on) for n, (a, b, on) in enumerate(spans)]
    Path("genes.bed").write_text(grid(rows))

    def on(line, count=60):
        Path("up.txt").write_text("".join(f"G{n}\n" for n in range(count)))
        return cli(*line.split())

    return on


def test_the_other_promoters_are_the_control_and_each_is_read_on_its_strand(run):
    sense = run(f"{ENRICH} --strand + --report page.html")
    assert sense.rows[0]["motif"] == "TATA_DEMO"
    assert float(sense.rows[0]["auroc"]) > 0.95
    assert "the other promoters: 140 sequences used" in Path("page.html").read_text()
    antisense = run(f"{ENRICH} --strand - --motif TATA_DEMO").rows[0]
    assert float(antisense["auroc"]) < float(sense.rows[0]["auroc"]) - 0.05
    assert "TATA" in run(ENRICH.replace("enrich", "discover") + " --strand +").rows[0]["consensus"]


def test_a_control_that_is_given_comes_first_and_has_promoters_too(run):
    Path("c.bed").write_text("".join(Path("genes.bed").read_text().splitlines(True)[100:]))
    run(f"{ENRICH} --control c.bed --report page.html")
    told = "the promoters of c.bed on g.fa: 100 sequences used, of 80 letters"
    assert told in Path("page.html").read_text()


def test_too_few_genes_are_an_error_and_too_few_others_get_a_notice(run):
    run(ENRICH, 29).failed(1, "too few genes", "only 29", "30 or more")
    for count in 190, 200:
        assert "the other promoters are too few for a control" in run(ENRICH, count).err


@pytest.fixture
def real(data):
    gtf = data / "genes/chr20_genes.gtf"
    return gtf, data / "genome/20.fa.gz", re.findall('gene_name "(.*?)"', gtf.read_text())


def test_random_lists_of_real_genes_call_no_motif(human, real):
    gtf, genome, genes = real
    lists = [random.Random(seed).sample(genes, 100) for seed in range(5)]
    given = (SequenceFiles(gtf, genome=genome, promoters=(1000, 100), genes=up) for up in lists)
    assert min(row.qvalue for files in given for row in human.enrich(files)) >= 0.01


def test_nfya_has_one_peak_just_upstream_of_real_genes(cli, human, real):
    gtf, genome, _ = real
    scan = "scan", gtf, "--genome", genome, "--promoters=1000,1000", "--motif=NFYA", "--pvalue=1e-4"
    cli(*scan, "--per-region", "-o", "each.tsv")
    (distances,) = hit_offsets("each.tsv", None, None).by_motif.values()
    counts, edges = np.histogram(distances, range(-1000, 1001, 200))
    assert edges[counts.argmax()] == -200
    assert counts.max() > 3 * np.sort(counts)[-2]
    cli(*scan, "-o", "once.tsv")
    options = RegionOptions(promoters=(1000, 1000))
    (measured,) = hit_offsets("once.tsv", None, gtf, options).by_motif.values()
    assert sorted(measured) == sorted(distances)
    for arguments in ["each.tsv"], ["once.tsv", "--regions", gtf, "--promoters=1000,1000"]:
        assert cli("plot", "hits", *arguments, "-o", "p.svg").status == 0
        assert "upstream is negative" in Path("p.svg").read_text()
