import io
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import brute
from support.examples import index_of, motif_of, random_dna, random_weights

from dipwm_index import DataError, SequenceFiles, UsageError
from dipwm_index.formats.sequences import cutting

MOTIFS = [motif_of(f"M{n}", random_weights(n, n)) for n in (3, 8)]
GENOME = {"1": random_dna(100), "2": random_dna(80, 1)}


@pytest.fixture(scope="module")
def scanner():
    return index_of(*MOTIFS).scanner(ratio=0.6)


def write_genome(indexed):
    text, index = "", ""
    for name, letters in GENOME.items():
        text += f">{name}\n"
        index += f"{name}\t{len(letters)}\t{len(text)}\t30\t31\n"
        text += "".join(f"{letters[i : i + 30]}\n" for i in range(0, len(letters), 30))
    Path("g.fa").write_bytes(text.encode())
    Path("g.fa.fai").write_text(index)
    if not indexed:
        Path("g.fa.fai").unlink()


def hits_inside(regions):
    found = brute.hits(
        MOTIFS, [brute.ratio_threshold(m.scaled.weights, 0.6) for m in MOTIFS], GENOME
    )
    return [h for h in found if any(h[0] == n and a <= h[1] and h[2] <= b for n, a, b in regions)]


REGIONS = st.tuples(st.sampled_from("12"), st.integers(0, 99), st.integers(0, 50))


@pytest.mark.sanitize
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


@pytest.mark.parametrize("indexed", [False, True])
def test_regions_longer_than_a_block_are_cut_whole(scanner, monkeypatch, indexed):
    write_genome(indexed)
    monkeypatch.setattr(cutting, "BLOCK_BYTES", 25)
    hits = scanner.scan(SequenceFiles("g.fa", region=["2:3-77", "1:1-12", "1:9-30", "1:20-99"]))
    right = hits_inside([("2", 2, 77), ("1", 0, 12), ("1", 8, 30), ("1", 19, 99)])
    assert brute.as_tuples(hits) == right


def test_an_index_is_read_where_there_is_no_pread_as_on_windows(scanner, monkeypatch):
    write_genome(indexed=True)
    monkeypatch.delattr("os.pread", raising=False)
    hits = scanner.scan(SequenceFiles("g.fa", region="2:3-77"))
    assert brute.as_tuples(hits) == hits_inside([("2", 2, 77)])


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


@given(st.lists(REGIONS, min_size=1, max_size=6), st.integers(1, 60), st.booleans())
def test_per_region_gives_each_window_around_a_summit_its_own_hits(scanner, peaks, width, indexed):
    write_genome(indexed)
    rows = (f"{n} {a} {a + b + 1} p{i} 0 . 1 1 1 {b // 3}\n" for i, (n, a, b) in enumerate(peaks))
    Path("r.bed").write_text("".join(rows))
    starts = [(n, a + b // 3 - width // 2) for n, a, b in peaks]
    inside = [hits_inside([(n, start, start + width)]) for n, start in starts]
    files = SequenceFiles("g.fa", regions="r.bed", width=width, per_region=True)
    hits = scanner.scan(files)
    assert brute.as_tuples(hits) == [hit for found in inside for hit in found]
    names = [f"p{i}" for i, found in enumerate(inside) for _ in found]
    assert hits.region.tolist() == hits.to_pandas()["region"].tolist() == names
    assert scanner.summary(files).sequences == [f"p{i}" for i in range(len(peaks))]


def test_a_width_may_reach_past_the_ends_without_a_notice(scanner, caplog):
    write_genome(indexed=False)
    hits = scanner.scan(SequenceFiles("g.fa", region="2:41-50", width=500))
    assert brute.as_tuples(hits) == hits_inside([("2", 0, 80)])
    assert (hits.region, caplog.text) == (None, "")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"width": 10}, "`width` needs regions"),
        ({"per_region": True}, "`per_region=True` needs regions"),
        ({"coordinates": "1-based", "region": "1"}, "pass `regions=FILE`"),
        ({"width": 10, "region": "1"}, "has no end"),
        ({"width": 0, "region": "1:1-5"}, "width must be from 1 to"),
        ({"region": "1:0-50"}, "needs 1 <= start"),
    ],
)
def test_options_that_do_not_fit_the_regions_are_refused(scanner, options, message):
    write_genome(indexed=False)
    with pytest.raises(UsageError, match=message):
        scanner.scan(SequenceFiles("g.fa", **options))


def test_a_typed_region_may_be_a_name_with_colons_and_braces_settle_doubt(scanner):
    names = ["a", "a:5-40", "a:01", "b:0-50"]
    Path("g.fa").write_text("".join(f">{name}\n{GENOME['1']}\n" for name in names))

    def found(region):
        hits = scanner.scan(SequenceFiles("g.fa", region=region))
        return {*hits.sequence}, len(hits)

    whole, part = (len(hits_inside([("1", *ends)])) for ends in ((0, 100), (4, 40)))
    assert found("b:0-50") == ({"b:0-50"}, whole)
    assert found("b:0-50:5-40") == ({"b:0-50"}, part)
    assert found("a:01") == ({"a:01"}, whole)
    assert found("{a:5-40}") == ({"a:5-40"}, whole)
    assert found("{a}:5-40") == ({"a"}, part)
    with pytest.raises(UsageError, match=r"write \{a:5-40\} or \{a\}:5-40"):
        found("a:5-40")
