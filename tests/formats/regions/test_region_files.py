import io

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.damage import damaged
from support.resaving import WAYS, resaved

from dipwm_index import DataError, UsageError
from dipwm_index.formats.regions.region_files import read_regions

#: Chromosome, start, end and summit, all 0-based, and a name.
PEAKS = [("2", 1040, 1070, 1050, "pa"), ("2", 99_999, 100_400, 100_300, "pb"), ("7", 5, 9, 6, "pc")]
#: The lines above the rows, and a row. `first` and `top` are 1-based; `|` stands for a tab.
FORMATS = {
    "BED": ("track name=x\n", "{c}|{start}|{end}|{name}|0|+"),
    "BED with its heading": ("#chrom|start|end|name\n", "{c}|{start}|{end}|{name}"),
    "BED with summits": ("#chr|start|end|summit|name\n", "{c}|{start}|{end}|{at}|{name}"),
    "BED12": ("", "{c}|{start}|{end}|{name}|0|+|{start}|{end}|0|1|{length}|0"),
    "narrowPeak": ("", "{c}|{start}|{end}|{name}|0|.|4.9|9.2|6.4|{offset}"),
    "UCSC": ("#bin|chrom|chromStart|chromEnd|name\n", "585|{c}|{start}|{end}|{name}"),
    "MACS 2": (
        "# MACS, version 2\n\nchr|start|end|length|abs_summit|pileup|name\n",
        "{c}|{first}|{end}|{length}|{top}|17.5|{name}",
    ),
    "MACS 1": ("chr|start|end|length|summit|name\n", "{c}|{first}|{end}|{length}|{rank}|{name}"),
    "MACS broad": ("chr|start|end|length|pileup|name\n", "{c}|{first}|{end}|{length}|3|{name}"),
    "GRanges": ("seqnames|start|end|strand|name\n", "{c}|{first}|{end}|*|{name}"),
    "GRanges of narrowPeak": (
        "seqnames|start|end|width|strand|name|peak\n",
        "{c}|{first}|{end}|{length}|*|{name}|{offset}",
    ),
    "GRanges without a heading": ("", "{c}|{first}|{end}|{length}|*|{name}"),
    "write.csv": ("|seqnames|start|end|name\n", "{n}|{c}|{first}|{end}|{name}"),
    "write.table": ("seqnames|start|end|name\n", "{n}|{c}|{first}|{end}|{name}"),
    "row names": ("seqnames|start|end\n", "{name}|{c}|{first}|{end}"),
    "DiffBind": ("|Chr|Start|End|Conc|Fold|FDR\n", "{name}|{c}|{first}|{end}|6.1|-2.5|1e-9"),
    "SAF": ("GeneID|Chr|Start|End|Strand\n", "{name}|{c}|{first}|{end}|+"),
    "SAF without a heading": ("", "{name}|{c}|{first}|{end}|+"),
    "HOMER": ("# HOMER\n#PeakID|chr|start|end|strand|Tags\n", "{name}|{c}|{first}|{end}|+|9.5"),
    "annotatePeaks": ("PeakID(cmd=a.pl)|Chr|Start|End|Strand\n", "{name}|{c}|{first}|{end}|+"),
    "GFF3": ("##gff-version 3\n", "{c}|me|peak|{first}|{end}|.|+|.|ID=x{n};Name={name}"),
    "GTF": ("", '{c}|me|exon|{first}|{end}|.|-|0|gene_id "g{n}"; gene_name "{name}";'),
    "interval list": ("@HD|VN:1.6\n@SQ|SN:2|LN:9\n", "{c}|{first}|{end}|+|{name}"),
    "list": ("", "{c}:{first}-{end}|{name}"),
    "list with thousands": ("name|place\n", "{name}|{c}:{first:,}-{end:,}"),
    "other order": ("end|name|width|chrom|start\n", "{end}|{name}|{length}|{c}|{start}"),
}
WITH_SUMMITS = {"BED with summits", "narrowPeak", "MACS 2", "MACS 1", "GRanges of narrowPeak"}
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


def text_of(form):
    above, row = FORMATS[form]
    rows = [
        row.format(
            **{"c": c, "start": start, "end": end, "name": name, "n": n, "length": end - start},
            **{
                "first": start + 1,
                "at": top,
                "top": top + 1,
                "offset": top - start,
                "rank": top - start + 1,
            },
        )
        for n, (c, start, end, top, name) in enumerate(PEAKS, 1)
    ]
    return (above + "\n".join(rows) + "\n").replace("|", "\t")


def read(content, **options):
    content = content.replace("|", "\t").encode() if isinstance(content, str) else content
    regions = read_regions(io.BytesIO(content), **options)
    return [(r.name.decode(), r.start, r.end, r.label.decode().lower()) for r in regions]


def places(content, **options):
    return [region[:3] for region in read(content, **options)]


@pytest.mark.parametrize("form", FORMATS)
def test_every_format_gives_the_same_regions_however_it_was_saved(form):
    named = [(c, start, end, name) for c, start, end, _, name in PEAKS]
    centres = [top if form in WITH_SUMMITS else (a + b) // 2 for _, a, b, top, _ in PEAKS]
    for way in WAYS:
        content = resaved(text_of(form), way)
        assert read(content, named=True) == named, way
        assert [start + 2 for _, start, _ in places(content, width=4)] == centres, way


@pytest.mark.parametrize("form", FORMATS)
def test_a_known_format_needs_no_word_on_its_coordinates(form, caplog):
    read(text_of(form))
    assert "coordinates=" not in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "chr|start|end\n2|40|70",
        "Chromosom;Anfang;Ende\n2;40;70",
        "id,peak_chr,peak_start,peak_end\np,2,40,70",
        '"","V1","V2","V3"\n"1","2",40,70',
        "V1 V2 V3\n1 2 40 70",
        '"1" "2" 40 70',
        '"chr" "start" "end"\n"1" "2" 40 70',
        ",0,1,2\n0,2,40,70",
        "2,40,70",
    ],
)
def test_an_unknown_convention_is_assumed_aloud_and_can_be_set(text, caplog):
    assert places(text, coordinates="1-based") == [("2", 39, 70)]
    assert places(text, coordinates="0-based") == [("2", 40, 70)]
    assert "coordinates=" not in caplog.text
    assert places(text) == [("2", 40, 70)]
    assert "took the starts for 0-based" in caplog.text
    assert "coordinates='1-based'" in caplog.text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("form", BEDS)
def test_every_way_to_save_a_bed_file_gives_the_same_regions(form, encoding):
    regions = read_regions(io.BytesIO(BEDS[form].encode(encoding)))
    assert [(r.name, r.start, r.end) for r in regions] == [(b"chr1", 10, 2000), (b"chr2", 0, 5)]


def test_the_option_overrules_the_format():
    assert places("seqnames|start|end\n2|40|70", coordinates="0-based") == [("2", 40, 70)]
    with pytest.raises(UsageError, match="0-based, 1-based"):
        places("2|40|70", coordinates="2-based")


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("1|2|41|70", [("1", 2, 41)]),
        ("1|0|100|500\n2|50|90|700", [("1", 0, 100), ("2", 50, 90)]),
        ("chrom|start|end\n1|200|300|400", [("1", 200, 300)]),
        ("chr start end\n1 2 41 70\n2 X 5 9", [("2", 41, 70), ("X", 5, 9)]),
        ("1|chr2|41|70|p|0|+\n2|chr2|5|9|q|0|-", [("chr2", 41, 70), ("chr2", 5, 9)]),
        ("chr1|1e+05|1,5e+05\nchr1 5 9.0", [("chr1", 100_000, 150_000), ("chr1", 5, 9)]),
        ("chr start end strand\n1 2 41 70 +", [("2", 41, 70)]),
        ("name chr start end\n1 p 2 41 70", [("2", 41, 70)]),
        ("seqnames start end\n1 2 41 70", [("2", 40, 70)]),
        ("chr1:15000-15200,100", [("chr1", 14_999, 15_200)]),
        ('"x"\n"chr1:5-9:+"\n"HLA-A*01:01:5..9"', [("chr1", 4, 9), ("HLA-A*01:01", 4, 9)]),
        ("Peaks with start and end\nchr1|5|9", [("chr1", 5, 9)]),
        ("seqnames|start|end\n1|5|9\n" * 2, [("1", 4, 9)] * 2),
        ("1|me|gene|5|9|.|+|.|ID=a\n##FASTA\n>1\nACGT", [("1", 4, 9)]),
        ("1|-20|-5\n1|7|7", [("1", 0, 0), ("1", 7, 7)]),
        (
            "name chr start end note\npa 2 5 9 x\npb 2 41 70 near 1 gene",
            [("2", 5, 9), ("2", 41, 70)],
        ),
        ("chr start end n note\n2 5 9 9 x\n2 41 70 90 a b", [("2", 5, 9), ("2", 41, 70)]),
        ('name chr start end\npa 2 5 9\n"peak 1" 2 41 70', [("2", 5, 9), ("2", 41, 70)]),
    ],
)
def test_what_looks_like_another_layout_is_told_apart(text, right):
    assert places(text) == right


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("chr1|5|9\nchr1|5", "line 2: expected a name, a start and an end"),
        ("chr1|5|9\nchr1|x|y", "line 2: expected"),
        ("chr1|5|9\nchr1|1.5|9", "line 2: expected"),
        ("chr1|5|9\nchr1||7|9", "line 2: expected"),
        ("chr1|5|9\n#N/A|#N/A|#N/A", "line 2: expected"),
        ("chr1|5|9\nchr1|9|5", "line 2: the start 9 is after the end 5"),
        ("chr1|5|x\nchr1|5|9", "line 1: expected"),
        ("chr1||5|9", "line 1: expected"),
        ("chr1:5\nchr1:5-9", "line 1: expected"),
        ("seqnames|start|end\n1|NA|9\n1|5|9", "line 2: expected a sequence, a start and an end"),
        ("chr;start;end\n1;5;9\n1;1.000;2.000", "line 3: .* without thousands separators"),
        ("chr|start|length\n1|5|90", "no end"),
        ("1|2|41|70\n2|2|50|90", "line 1: this may be 1:2-41, or 2:41-70"),
        ("1|2|41|70|+", "line 1: this may be 1:2-41, or 2:41-70"),
        ("end,start,seqnames\n70,41,2,1", "line 2: this may be 2:41-70, or 1:2-41"),
        (
            "name chr start end n\npa 2 5 9 0\npeak 1 2 41 70 0",
            "line 3: this may be 1:2-41, or 2:41-70",
        ),
        ("seqnames start end\npeak 1 2 41 70\npb 2 5 9", "line 2: this may be peak:1-2, or 1:2-41"),
        ("pa X 5 9 +\npeak 1 2 41 70 +", "line 2: this may be 1:2-41, or 2:41-70 .* has a space"),
        (",seqnames,start\n1,2,41", 'line 1: the heading has no "start" and "end"'),
        ("chr|start|end|n\n|5|70|90", "line 2: expected"),
        ("1:1-5, 2:41-70", "two regions"),
        ("chr|start|end\n", "holds no regions"),
        ("", "holds no regions"),
        (">chr1\nACGT", "line 1: expected"),
        ("x" * (1 << 21), "line 1: over 1,048,576 characters"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_file_is_named_with_the_cause(text, message):
    with pytest.raises(DataError, match=f"the input.*{message}"):
        read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1|5|9|p|0|.|1|1|1|50", "summit lies outside"),
        ("1|5|9|p|0|.|1|1|1|high", "expected the summit's position"),
        ("chr|start|end|summit\n1|5|90|20", "may count from the sequence's start or from the"),
    ],
)
def test_a_doubtful_summit_is_an_error_only_where_it_is_needed(text, message):
    assert len(read(text)) == 1
    with pytest.raises(DataError, match=message):
        read(text, width=10)


def test_a_peak_without_a_summit_or_a_name_has_its_middle_and_its_place():
    assert read("1|10|31|.|0|.|1|1|1|-1", width=5, named=True) == [("1", 18, 23, "1:10-31")]


@given(st.lists(damaged([text_of(form).encode() for form in FORMATS]), min_size=20, max_size=20))
def test_a_broken_file_gives_regions_or_our_error(contents):
    for number, content in enumerate(contents):
        try:
            regions = read(content, width=number % 2 * 9, named=True)
        except DataError as error:
            assert "the input" in str(error)  # noqa: PT017
        else:
            assert all(0 <= start <= end for _, start, end, _ in regions)


def test_a_line_that_is_not_utf_8_leaves_the_others_alone_and_gets_a_notice(caplog):
    content = "1\t5\t9\t\xe9\n".encode() + "1\t5\t9\t\xe8\n".encode("cp1252")
    assert [region[3] for region in read(content, named=True)] == ["\xe9", "\xe8"]
    assert "is not UTF-8" in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "1|10|31|2.5e-09|410.0|.|31|2|4e-08|3.75",
        "1|10|31|2.5e-09|410.0|.|31|2|4e-08|-2.0",
        "1|10|31|0.0|410.0|.|31|2|0.0|3",
        "#Chromosome|Start|End|PValue|Score|Strand|ChIPCount|InputCount|FDR|log2FoldChange\n"
        "1|10|31|0|410|.|31|2|0|3",
        "1|10|31|p|0|+|exon|ABC1|coding|4",
        "1|10|31|p|0|.|1|1|1|700\n" * 10,
    ],
)
def test_a_tenth_column_is_not_always_a_summit(text):
    assert set(places(text, width=5)) == {("1", 18, 23)}


def test_seacrs_summit_is_the_middle_of_its_sixth_column():
    text = "chr1|10|70|88.5|3.25|chr1:22-25\nchr2|100|900|1e+05|40|chr2:800-820\n"
    for way in WAYS.keys() - {"capitals"}:
        found = read(resaved(text.replace("|", "\t"), way), width=12, named=True)
        assert found == [("chr1", 17, 29, "chr1:10-70"), ("chr2", 804, 816, "chr2:100-900")], way


@pytest.mark.parametrize("number", ["7", "-0.25", "1e-5", "3,5", "Inf"])
@pytest.mark.parametrize(
    "row", ["1|10|31|{}", "1:11-31|{}", "chrom|chromStart|chromEnd|name\n1|10|31|{}"]
)
def test_a_number_is_never_a_name(row, number):
    ((*_, name),) = read(row.format(number), named=True)
    assert name in ("1:10-31", "1:11-31")


@pytest.mark.parametrize(
    "text",
    [
        "chr1-16-32\nchrUn_K1_random-76-92",
        "chr1_16_32\nchrUn_K1_random_76_92",
        "Exported 2024-11-30\nchr1-16-32\nchrUn_K1_random-76-92",
        '"","p_val","gene"\n"chr1-16-32",1e-5,"chr1-16-32"\n'
        '"chrUn_K1_random-76-921",0,"chrUn_K1_random-76-92"',
        "peak_1_2|chr1:16-32\npeak_1_3|chrUn_K1_random:76-92",
    ],
)
def test_signacs_and_ciceros_names_are_places(text):
    assert places(text) == [("chr1", 15, 32), ("chrUn_K1_random", 75, 92)]


@pytest.mark.parametrize(
    "attributes",
    [
        "Note=its name is x;ID=g1;Name=GATA2;Alias=gene_name y",
        "ID=g1; Name=GATA2; old-name=y",
        'gene_id "g1"; note "old name x; name y"; gene_name "GATA2";',
        "gene_id g1; gene_name GATA2",
    ],
)
def test_a_features_name_is_never_taken_from_inside_a_value(attributes):
    assert read(f"c1|.|gene|10|34|.|+|.|{attributes}", named=True) == [("c1", 9, 34, "gata2")]


def test_a_name_that_starts_like_a_comment_is_a_row_under_a_heading():
    text = "name,seqnames,start,end\np,1,5,9\n#2,1,15,19\n# 3,1,25,29\n"
    assert [name for *_, name in read(text, named=True)] == ["p", "#2"]
    assert len(read("seqnames|start|end\n1|5|9\n#1|15|19\n")) == 1
