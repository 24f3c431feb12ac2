import gzip
import json
from pathlib import Path

import numpy as np
import pytest
import zstandard
from support.examples import matrix_text

FASTA = b'>none\nTT\n>s"1;\xc3\xa9 about\nTTACGNAC\nGTT\n>last\n'
EXPECTED = {
    "tsv": "sequence\tstart\tend\tmotif\tscore\tstrand\tpvalue\tword\n"
    's"1;é\t2\t5\tM=1\t3.7500\t+\t1.562e-02\tACG\n'
    's"1;é\t6\t9\tM=1\t3.7500\t+\t1.562e-02\tACG\n'
    's"1;é\t7\t10\tM=1\t3.7500\t-\t1.562e-02\tACG\n',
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
    assert scan("--format", format).out == EXPECTED[format]


def test_jsonl_has_the_columns_of_tsv(scan):
    hits = list(map(json.loads, scan("--format", "jsonl").out.splitlines()))
    assert list(hits[2].values()) == ['s"1;é', 7, 10, "M=1", 3.75, "-", 0.01562, "ACG"]
    assert [list(hit) for hit in hits] == [list(row) for row in scan().rows]


@pytest.mark.parametrize(
    ("name", "format", "expand"),
    [
        ("h.txt", "tsv", bytes),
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
    assert expand(Path(name).read_bytes()).decode() == EXPECTED[format]


@pytest.mark.parametrize("chunk", [2, 1000])
def test_best_and_summary_cover_every_record(scan, set_chunks, chunk):
    set_chunks(chunk)
    assert scan("--best", "--format", "sarus").out == '>none\n>s"1;é\n3.7500\t2\t+\n>last\n'
    assert scan("--summary", "count").out == 'sequence\tM=1\nnone\t0\ns"1;é\t3\nlast\t0\n'
    assert scan("--summary", "best").out == 'sequence\tM=1\nnone\tNA\ns"1;é\t3.7500\nlast\tNA\n'
