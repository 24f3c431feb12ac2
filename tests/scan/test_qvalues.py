"""Q-values against SciPy's, given a p-value of 1 for every window that is no hit."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import false_discovery_control
from support.commands import run
from support.examples import random_dna
from support.platforms import file_size_limit

from dipwm_index import SequenceFiles
from dipwm_index.demo import DEMO_SEQUENCE

RECORDS = {
    "a": random_dna(3000, 1) + "GTATAAAAGGC" * 3 + "N" + random_dna(9) + "NN" + random_dna(900),
    "short": "ACGT",
    "empty": "",
    "b": random_dna(2000, 2).lower() + "GTATAAAAGGC",
}


def right_qvalues(pvalues, tests):
    return false_discovery_control([*pvalues, *[1] * (tests - len(pvalues))])[: len(pvalues)]


def windows_in(text, length):
    return {m.start() for m in re.finditer(f"(?=[ACGT]{{{length}}})", text.upper())}


def check(hits, index, tests_for):
    assert len(set(hits.motif)) > 3
    assert hits.qvalue.min() < 0.1
    for info in index.info():
        own = hits.motif == info.name
        right = right_qvalues(hits.pvalue[own], tests_for(info.length))
        assert hits.qvalue[own] == pytest.approx(right, rel=1e-9)


@pytest.mark.parametrize("size", [97, 1 << 20])
@pytest.mark.parametrize(("strand", "strands"), [("both", 2), ("+", 1)])
def test_the_tests_are_the_scored_windows_of_each_strand(demo, set_chunks, size, strand, strands):
    set_chunks(size)
    hits = demo.scanner(pvalue=0.01, strand=strand, qvalues=True).scan(RECORDS)
    check(hits, demo, lambda n: strands * sum(len(windows_in(t, n)) for t in RECORDS.values()))
    assert list(hits) == list(demo.scanner(pvalue=0.01, strand=strand).scan(RECORDS))
    assert hits.to_pandas().qvalue.tolist() == hits.qvalue.tolist()


@pytest.mark.parametrize("per_region", [False, True])
def test_a_window_of_two_regions_counts_as_often_as_its_hit_would(demo, set_chunks, per_region):
    set_chunks(501)
    Path("a.fa").write_text(f">a\n{RECORDS['a']}\n")
    spans = [(100, 2000), (1995, 3500), (2500, 3900), (2600, 2700)]
    regions = [f"a:{start + 1}-{end}" for start, end in spans]
    files = SequenceFiles("a.fa", region=regions, per_region=per_region)

    def tests_for(length):
        starts = [a + n for a, b in spans for n in windows_in(RECORDS["a"][a:b], length)]
        return 2 * len(starts if per_region else set(starts))

    check(demo.scanner(pvalue=0.01, qvalues=True).scan(files), demo, tests_for)


def test_printed_qvalues_follow_from_the_printed_pvalues(demo, cli):
    text = RECORDS["b"]
    scan = "scan", "--motif", "TATA_DEMO", "--pvalue", 0.02, "--qvalues"
    rows = cli(*scan, stdin=f">b\n{text}\n".encode()).rows
    right = right_qvalues([float(row["pvalue"]) for row in rows], 2 * (len(text) - 10))
    assert len(rows) > 20
    assert [float(row["qvalue"]) for row in rows] == pytest.approx(right, rel=0.002)


def test_every_format_has_them_in_its_place(demo, cli):
    scan = "scan", "--all", DEMO_SEQUENCE, "--region", "made_up_1", "--per-region", "--qvalues"
    right = [row["qvalue"] for row in cli(*scan).rows]
    assert right

    def lines(format):
        return cli(*scan, "--format", format).out.splitlines()

    assert [row["q-value"] for row in cli(*scan, "--format", "fimo").rows] == right
    assert [line.split(",")[-1] for line in lines("csv")] == ["qvalue", *right]
    assert [line.split("\t")[7] for line in lines("bed")] == right
    assert [line.split(";qvalue=")[1] for line in lines("gff3")[3:]] == right
    assert [json.loads(line)["qvalue"] for line in lines("jsonl")] == list(map(float, right))


def test_no_hits_give_a_heading_and_an_empty_column(demo, cli):
    assert cli("scan", "--all", "--sequence", "NNN", "--qvalues").out.endswith("word\tqvalue\n")
    assert np.shape(demo.scanner(qvalues=True).scan({}).qvalue) == (0,)
    assert demo.scanner().scan(DEMO_SEQUENCE).qvalue is None


@pytest.mark.parametrize("option", ["--best", "--summary=count", "--format=sarus"])
def test_output_without_all_hits_or_a_place_for_them_is_refused(demo, cli, option):
    cli("scan", "--motif", "TATA_DEMO", DEMO_SEQUENCE, "--qvalues", option).failed(2, "values")


def test_a_full_scratch_folder_is_named(demo):
    outcome = run("scan", "--all", DEMO_SEQUENCE, "--qvalues", **file_size_limit(1000))
    outcome.failed(1, "hold the hits back", "TMPDIR")
