import csv
import gzip
import json
from pathlib import Path

import numpy as np
import pytest
import zstandard
from support.examples import matrix_text, random_dna
from support.platforms import htslib
from support.release import without_origin

from dipwm_index.tables.output import atomic_output

pytestmark = pytest.mark.sanitize

FASTA = b'>none\nTT\n>s"1;\xc3\xa9 about\nTTACGNAC\nGTT\n>last\n'
EXPECTED = {
    "tsv": "sequence\tstart\tend\tmotif\tscore\tstrand\tpvalue\tword\n"
    's"1;é\t2\t5\tM=1\t3.7500\t+\t1.562e-02\tACG\n'
    's"1;é\t6\t9\tM=1\t3.7500\t+\t1.562e-02\tACG\n'
    's"1;é\t7\t10\tM=1\t3.7500\t-\t1.562e-02\tACG\n',
    "csv": "sequence,start,end,motif,score,strand,pvalue,word\n"
    '"s""1;é",2,5,M=1,3.7500,+,1.562e-02,ACG\n'
    '"s""1;é",6,9,M=1,3.7500,+,1.562e-02,ACG\n'
    '"s""1;é",7,10,M=1,3.7500,-,1.562e-02,ACG\n',
    "bed": 's"1;é\t2\t5\tM=1\t18\t+\ns"1;é\t6\t9\tM=1\t18\t+\ns"1;é\t7\t10\tM=1\t18\t-\n',
    "gff3": "##gff-version 3\n"
    + "".join(
        f"s%221%3B%C3%A9\tdipwm-index\tTF_binding_site\t{a}\t{a + 2}\t3.7500\t{strand}\t.\t"
        "Name=M%3D1;pvalue=1.562e-02;word=ACG\n"
        for a, strand in ((3, "+"), (7, "+"), (8, "-"))
    ),
    "fimo": "motif_id\tmotif_alt_id\tsequence_name\tstart\tstop\tstrand\tscore\tp-value\tq-value\t"
    "matched_sequence\n"
    + "".join(
        f'M=1\tGENE\ts"1;é\t{a}\t{a + 2}\t{strand}\t3.7500\t1.562e-02\t\tACG\n'
        for a, strand in ((3, "+"), (7, "+"), (8, "-"))
    ),
    "sarus": '>none\n>s"1;é\n3.7500\t2\t+\n3.7500\t6\t+\n3.7500\t7\t-\n>last\n',
}


@pytest.fixture
def scan(cli):
    """Scans FASTA for a motif whose only valid word is ACG."""
    weights = np.full((2, 4, 4), -(10**12))
    weights[0, 0, 1], weights[1, 1, 2] = 1.5e12, 2.25e12
    Path("m.dpwm").write_text(matrix_text("M=1 GENE", weights))
    return lambda *options: cli("scan", "--matrix", "m.dpwm", *options, stdin=FASTA)


@pytest.mark.parametrize("simd", ["", "none"])
@pytest.mark.parametrize("chunk", [1, 5, 1000])
@pytest.mark.parametrize("format", EXPECTED)
def test_each_format_has_its_columns_coordinates_and_escapes(
    scan, format, chunk, simd, set_chunks, monkeypatch
):
    monkeypatch.setenv("DIPWM_INDEX_SIMD", simd)
    set_chunks(chunk)
    assert without_origin(scan("--format", format).out) == EXPECTED[format]


def test_jsonl_has_the_columns_of_tsv(scan):
    hits = list(map(json.loads, scan("--format", "jsonl").out.splitlines()))
    assert list(hits[2].values()) == ['s"1;é', 7, 10, "M=1", 3.75, "-", 0.01562, "ACG"]
    assert [list(hit) for hit in hits] == [list(row) for row in scan().rows]


@pytest.mark.parametrize(
    ("name", "format", "expand"),
    [
        ("h.txt", "tsv", bytes),
        ("h.csv.bgz", "csv", gzip.decompress),
        ("h.GFF", "gff3", bytes),
        ("h.bed.gz", "bed", gzip.decompress),
        (
            "h.fimo.zst",
            "fimo",
            lambda data: zstandard.ZstdDecompressor().decompressobj().decompress(data),
        ),
    ],
)
def test_the_extension_chooses_format_and_compression(scan, name, format, expand):
    assert scan("-o", name).out == ""
    assert without_origin(expand(Path(name).read_bytes()).decode()) == EXPECTED[format]


@pytest.mark.parametrize("chunk", [2, 1000])
def test_best_and_summary_cover_every_record(scan, set_chunks, chunk):
    set_chunks(chunk)
    assert scan("--best", "--format", "sarus").out == '>none\n>s"1;é\n3.7500\t2\t+\n>last\n'
    assert scan("--summary", "count").out == 'sequence\tM=1\nnone\t0\ns"1;é\t3\nlast\t0\n'
    assert scan("--summary", "best").out == 'sequence\tM=1\nnone\tNA\ns"1;é\t3.7500\nlast\tNA\n'
    assert scan("--summary", "count", "--format", "csv").out.splitlines()[::2] == [
        "sequence,M=1",
        '"s""1;é",3',
    ]


@pytest.mark.parametrize("best", [[], ["--best"]])
@pytest.mark.parametrize(
    ("format", "heading", "ending"),
    [
        ("tsv", "\tword\tregion", "\tACG\t=p;1"),
        ("csv", ",word,region", ',ACG,"\'=p;1"'),
        ("bed", "", "\t+\t=p;1"),
        ("gff3", "##gff-version 3", ";word=ACG;region=%3Dp%3B1"),
        ("jsonl", "", '"word":"ACG","region":"=p;1"}'),
        ("fimo", "\tmatched_sequence\tregion", "\tACG\t=p;1"),
        ("sarus", ">=p;1", "\t2\t+"),
    ],
)
def test_per_region_puts_the_name_last(scan, set_chunks, format, heading, ending, best):
    set_chunks(2)
    Path("r.bed").write_text("x\t0\t6\t=p;1\n")
    Path("x.fa").write_text(">x\nTTACGTT")
    options = "x.fa", "--regions", "r.bed", "--per-region", "--strand", "+", *best
    outcome = scan(*options, "--format", format)
    lines = without_origin(outcome.out).splitlines()
    assert len(lines) == 1 + bool(heading)
    assert lines[0].endswith(heading)
    assert lines[-1].endswith(ending)
    assert ("=p;1 for a formula" in outcome.err) == (format in ("tsv", "bed", "fimo"))


def test_only_names_that_are_written_get_a_notice(scan):
    Path("x.fa").write_text(">=none\nTTTT\n>NA\nACG\n>NAME\nACG")
    notices = scan("x.fa", "--ratio", 0.9).err.splitlines()
    assert notices == [
        "note: pandas would take NA for a missing value; give it keep_default_na=False"
    ]
    assert "take =none for a formula" in scan("x.fa", "--summary", "count").err


def test_counts_as_csv_keep_a_motif_s_name_text(cli):
    Path("m.dpwm").write_text(matrix_text("=1,1", np.arange(-8, 8).reshape(1, 4, 4) * 10**12))
    assert cli("build", "m.dpwm", "--ratio", 1).status == 0
    heading, row = csv.reader(cli("counts", "--format", "csv").out.splitlines())
    assert dict(zip(heading, row, strict=True)) == cli("counts").rows[0] | {"motif": "'=1,1"}


@pytest.mark.parametrize(("name", "preset"), [("h.bed.gz", "bed"), ("h.gff3.bgz", "gff")])
def test_tabix_indexes_a_compressed_result_as_it_is(demo, cli, name, preset):
    Path("g.fa").write_text("".join(f">r{n}\n{random_dna(60_000, n)}\n" for n in (2, 1)))
    scan = "scan", "--all", "--ratio", 0.6, "g.fa"
    assert cli(*scan, "-o", name).status == 0
    assert len(gzip.decompress(Path(name).read_bytes())) > 3 * 65_536
    htslib().tabix_index(name, preset=preset)
    rows = [row for row in cli(*scan).rows if row["sequence"] == "r1"]
    right = [row["end"] for row in rows if int(row["end"]) > 30_000 and int(row["start"]) < 40_000]
    with htslib().TabixFile(name) as file:
        lines = file.fetch("r1", 30_000, 40_000)
        assert [line.split("\t")[2 if preset == "bed" else 4] for line in lines] == right != []


def test_bgzf_holds_what_does_not_compress():
    noise = np.random.default_rng(0).bytes(200_000)
    with atomic_output("noise.gz") as file:
        file.write(noise)
    with htslib().BGZFile("noise.gz") as file:
        assert file.read() == noise
