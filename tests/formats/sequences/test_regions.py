import io
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import brute
from support.damage import damaged
from support.examples import index_of, random_dna, random_weights

from dipwm_index import DataError, SequenceFiles, UsageError
from dipwm_index.formats.sequences.bed import read_regions
from dipwm_index.motif.matrix import Motif

MOTIFS = [Motif(f"M{n}", random_weights(n, n)) for n in (3, 8)]
GENOME = {"1": random_dna(100), "2": random_dna(80, 1)}
BED = "chr1\t10\t2000\tpeak\nchr2\t0\t5\n"
BEDS = {
    "track line": 'track name="a b"\nbrowser hide all\n' + BED,
    "title": "chrom\tstart\tend\n" + BED,
    "comments and blank lines": "# peaks\n\n" + BED + "\n",
    "CRLF": BED.replace("\n", "\r\n"),
    "CR": BED.replace("\n", "\r"),
    "spaces": BED.replace("\t", "  "),
    "commas": BED.replace("\t", ","),
    "exponents": BED.replace("2000", "2e+03"),
    "thousands": BED.replace("2000", "2,000"),
    "no final newline": BED[:-1],
}


@pytest.fixture(scope="module")
def scanner():
    return index_of(*MOTIFS).scanner(ratio=0.6)


def write_genome(indexed):
    text, index = "", ""
    for name, letters in GENOME.items():
        text += f">{name}\n"
        index += f"{name}\t{len(letters)}\t{len(text)}\t30\t31\n"
        text += "".join(f"{letters[i : i + 30]}\n" for i in range(0, len(letters), 30))
    Path("g.fa").write_text(text)
    Path("g.fa.fai").write_text(index)
    if not indexed:
        Path("g.fa.fai").unlink()


def hits_inside(regions):
    found = brute.hits(MOTIFS, [brute.ratio_threshold(m.weights, 0.6) for m in MOTIFS], GENOME)
    return [h for h in found if any(h[0] == n and a <= h[1] and h[2] <= b for n, a, b in regions)]


REGIONS = st.tuples(st.sampled_from("12"), st.integers(0, 99), st.integers(0, 50))


@given(
    st.lists(REGIONS.map(lambda r: (*r[:2], r[1] + r[2])), min_size=1, max_size=6), st.booleans()
)
def test_regions_give_each_hit_inside_them_once_and_a_summary_row_each(scanner, regions, indexed):
    write_genome(indexed)
    Path("r.bed").write_text("".join(f"chr{n}\t{a}\t{b}\n" for n, a, b in regions))
    files = SequenceFiles("g.fa", regions="r.bed")
    assert brute.as_tuples(scanner.scan(files)) == hits_inside(regions)
    summary = scanner.summary(files)
    assert summary.sequences == [f"chr{n}:{a}-{b}" for n, a, b in regions]
    assert summary.values.sum(axis=1).tolist() == [len(hits_inside([region])) for region in regions]


def test_a_typed_region_is_1_based_and_inclusive(scanner):
    write_genome(indexed=True)
    hits = scanner.scan(SequenceFiles("g.fa", region=["1:11-0,050", "2"]))
    assert brute.as_tuples(hits) == hits_inside([("1", 10, 50), ("2", 0, 80)])
    with pytest.raises(UsageError, match="start <= end"):
        SequenceFiles("g.fa", region="1:50-10")


def test_regions_on_no_record_are_reported(scanner, caplog):
    write_genome(indexed=False)
    scanner.scan(SequenceFiles("g.fa", region=["chr1:1-50", "chrX:1-50"]))
    assert "1 of 2 regions match no record; they are on chrX" in caplog.text
    with pytest.raises(DataError, match=r'on chrX, but records have names like "1"'):
        scanner.scan(SequenceFiles("g.fa", region="chrX:1-50"))


def test_a_stale_fasta_index_is_refused(scanner):
    write_genome(indexed=True)
    Path("g.fa").write_text(Path("g.fa").read_text().replace(">1", ">1 edited"))
    with pytest.raises(DataError, match="samtools faidx"):
        scanner.scan(SequenceFiles("g.fa", region="2:1-50"))


@pytest.mark.parametrize("name", ["1:10-50", "1:11-50", "peak::1:10-50(+)", "1:10-50(-)"])
def test_header_coordinates_place_hits_on_the_genome(scanner, name):
    letters = GENOME["1"][10:50]
    text = f">{name}\n{brute.reverse_complement(letters) if '(-)' in name else letters}\n"
    hits = scanner.scan(SequenceFiles(io.BytesIO(text.encode()), header_coordinates=True))
    assert brute.as_tuples(hits) == hits_inside([("1", 10, 50)])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("form", BEDS)
def test_every_way_to_save_a_bed_file_gives_the_same_regions(form, encoding):
    regions = read_regions(io.BytesIO(BEDS[form].encode(encoding)))
    assert [(r.name, r.start, r.end) for r in regions] == [(b"chr1", 10, 2000), (b"chr2", 0, 5)]


@pytest.mark.parametrize(
    "line", ["chr1\t5", "chr1\t-5\t9", "chr1\t9\t5", "chr1\tx\ty", "chr1\t1.5\t9"]
)
def test_a_bad_bed_line_is_named(line):
    with pytest.raises(DataError, match="line 3"):
        read_regions(io.BytesIO((BED + line).encode()))


@given(st.lists(damaged([BED.encode()]), min_size=10, max_size=10))
def test_a_broken_bed_file_gives_regions_or_our_error(contents):
    for content in contents:
        try:
            regions = read_regions(io.BytesIO(content))
        except DataError as error:
            assert "the input" in str(error)  # noqa: PT017
        else:
            assert all(0 <= region.start <= region.end for region in regions)
