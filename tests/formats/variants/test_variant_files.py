import gzip
import random
from pathlib import Path

import pytest
from support.platforms import htslib
from support.resaving import WAYS, resaved
from support.vcf import vcf_text, write_vcf

from dipwm_index.errors import DataError
from dipwm_index.formats.variants import variant_files
from dipwm_index.formats.variants.variant_files import VariantFile

RECORDS = [("1", 5, "A", "C", "0|1"), ("1", 70, "ACG", "A,TT", "1/2"), ("2", 9, "G", "*", "1")]
READ = [(b"1", 5, b"A", b"C"), (b"1", 70, b"ACG", b"A,TT"), (b"2", 9, b"G", b"*")]
TEXT = vcf_text(RECORDS)


def read(content, size=2):
    Path("v.vcf").write_bytes(content.encode() if isinstance(content, str) else content)
    return [
        row
        for batch in VariantFile("v.vcf").batches(size)
        for row in zip(batch.sequences, batch.positions, batch.refs, batch.alts, strict=True)
    ]


@pytest.fixture
def bcf():
    lines = '##contig=<ID=1>\n##contig=<ID=2>\n##FORMAT=<ID=GT,Number=1,Type=String,Description="">'
    Path("for.vcf").write_text(TEXT.replace("#CHROM", f"{lines}\n#CHROM"))
    with (
        htslib().VariantFile("for.vcf") as source,
        htslib().VariantFile("v.bcf", "wb", header=source.header) as target,
    ):
        for record in source:
            target.write(record)
    return Path("v.bcf").read_bytes()


@pytest.mark.parametrize("way", WAYS)
def test_a_vcf_reads_the_same_however_it_was_saved(way):
    assert read(resaved(TEXT, way)) == READ


@pytest.mark.parametrize("columns", [5, 8, 10])
@pytest.mark.parametrize("first_line", [0, 1, 2])
def test_the_header_and_the_last_columns_may_be_missing(columns, first_line):
    lines = TEXT.splitlines()[first_line:]
    assert read("".join("\t".join(line.split("\t")[:columns]) + "\n" for line in lines)) == READ


def test_a_first_id_may_be_as_long_as_any_other():
    assert read(f"1\t5\t{'r' * 10_000}\tA\tC\n") == READ[:1]


def test_a_number_for_an_id_is_no_end_of_a_bed_line():
    assert read("1\t5\t5\tA\tC\n") == read("1\t5\t1078\tA\tC\n") == READ[:1]


def test_bed_is_not_taken_for_a_vcf():
    assert read("chr1\t23\t24\tG\tA\n") == [(b"chr1", 24, b"G", b"A")]
    assert read("#chrom start end\n1 23 25 GT - 0.5\n") == [(b"1", 23, b"NGT", b"N")]


def test_joined_files_are_read_whole_if_their_samples_agree():
    assert read(TEXT * 2) == READ * 2
    with pytest.raises(DataError, match="line 7: a second header has other samples"):
        read(TEXT + TEXT.replace("s1", "s2"))


def test_bcf_and_standard_input_give_the_same(cli, bcf):
    assert read(bcf) == read(gzip.decompress(bcf)) == READ
    expected = cli("haplotypes", write_vcf(RECORDS), "--within", 99).rows
    assert len(expected) == 4
    for content in (bcf, TEXT.encode(), gzip.compress(TEXT.encode())):
        assert cli("haplotypes", "-", "--within", 99, stdin=content).rows == expected


def test_a_bcf_that_is_cut_off_is_an_error(bcf):
    for content in (bcf[:-40], gzip.decompress(bcf)[:-3], gzip.decompress(bcf)[:30]):
        with pytest.raises(DataError, match="cut off"):
            read(content)


def test_a_damaged_vcf_is_read_or_refused_but_never_crashes(cli):
    rng, statuses = random.Random(0), set()
    for _ in range(300):
        content = bytearray(TEXT.encode())
        place = rng.randrange(len(content))
        content[place : place + rng.randrange(3)] = rng.choice([b"", b"\t", b"\n", b"\xff", b"-"])
        statuses.add(cli("haplotypes", "-", "--within", 99, stdin=bytes(content)).status)
    assert statuses == {0, 1}


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ("\t70\t", "\t7e1\t", "line 4: expected POS, found '7e1'"),
        ("\t70\t", "\t-70\t", "line 4: expected POS"),
        ("\t70\t", f"\t{10**30}\t", "line 4: expected POS"),
        ("\t70\t", "\t\t", "line 4: expected POS, found an empty cell"),
        (TEXT, vcf_text([("1", 5, "-", "A")]), 'line 3: found "-" for an allele'),
        (TEXT, vcf_text([("1", 5, "1", "2")] * 2000), "line 3: expected REF"),
        (TEXT, vcf_text([("1", 5, "A", "A/TT")] * 3), "line 3: expected ALT"),
        (TEXT, "chr1\t23\t24\tG\tA\nchr1\t5\t9\tG\tA\n", "line 1: the third column is an end"),
        (TEXT, "##fileformat=VCFv4.2\n1 23 25 GT - 0.5\n", "line 2: the third column is an end"),
        ("v2", "v" * 10_001, "line 4: the ID is over 10,000 bytes"),
        ("\tGT\t1\n", "\n", "line 5: expected 10 columns, found 8"),
        ("REF\tALT", "ALT\tREF", "line 2: expected the columns CHROM POS ID REF ALT"),
        ("s1", "s1\ts1", "line 2: two samples are called s1"),
        (TEXT, "", "v.vcf is empty"),
        (TEXT, ">chr1\nACGT\n", "line 1: expected a variant, found '>chr1'"),
        (TEXT, "chr1\t5\t9\tpeak\n", "line 1: found fewer than five columns"),
        (TEXT, "chr1\t5\t9\tpeak\t0\t+\n", "line 1: expected REF, found 'PEAK'"),
    ],
    ids=lambda value: value[:30],
)
def test_a_fault_is_named_with_its_line(old, new, told):
    with pytest.raises(DataError, match=told):
        read(TEXT.replace(old, new))


def test_a_line_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(variant_files, "MAX_VCF_LINE", 1000)
    with pytest.raises(DataError, match="line"):
        read(TEXT + "A" * (3 << 20))
