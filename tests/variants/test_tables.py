"""All formats hold the same effects, and names stay text in them."""

import csv
import io
import json
from pathlib import Path

import pandas
import pytest
from support.platforms import htslib
from support.vcf import snv, vcf_text, write_genome

from dipwm_index import Effect, Index

COLUMNS = """sequence position id ref alt motif effect log2_fold ref_score alt_score ref_pvalue
alt_pvalue ref_offset alt_offset ref_strand alt_strand ref_word alt_word""".split()  # noqa: SIM905


@pytest.fixture
def records(genome):
    """The last has an allele with no whole window."""
    write_genome(genome | {"short": "ACGTCA"})
    many = "chr2", 30, genome["chr2"][29:32], f"{genome['chr2'][29]},TTTTT"
    return [(*own, "0|1", "1|1") for own in (snv(genome, "chr1", 9), many, ("short", 2, "CG", "C"))]


def effects(**options):
    return Index.from_matrix("m.dpwm").variants("v.vcf", "g.fa", ratio=0, fold=1, **options)


def as_printed(effect):
    def cell(name, value):
        if isinstance(value, float):
            return format(value, ".3e" if "pvalue" in name else ".4f")
        return "NA" if value is None else str(value)

    return {name: cell(name, getattr(effect, name)) for name in COLUMNS}


def test_tsv_csv_and_jsonl_hold_the_effects_of_python(variants, records):
    rows = variants(records).rows
    assert list(rows[0]) == COLUMNS
    assert rows == [as_printed(effect) for effect in effects()]
    assert (len(rows), rows[-1]["alt_score"], rows[-1]["alt_pvalue"]) == (4, "NA", "1.000e+00")
    assert list(csv.DictReader(io.StringIO(variants(records, "--format", "csv").out))) == rows
    variants(records, "-o", "out.jsonl")
    parsed = map(json.loads, Path("out.jsonl").read_text().splitlines())
    assert [as_printed(Effect(**row)) for row in parsed] == rows


def test_the_data_frame_is_what_pandas_reads_from_the_table(variants, records):
    variants(records, "--haplotypes", "-o", "out.tsv")
    read = pandas.read_table("out.tsv", dtype={"ref_offset": "Int64", "alt_offset": "Int64"})
    frame = effects(haplotypes=True).to_pandas()
    assert list(frame) == [*COLUMNS, "frequency"]
    texts = list(frame.select_dtypes(exclude="number"))
    assert frame[texts].to_csv() == read[texts].to_csv()
    numbers = frame.drop(columns=texts), read.drop(columns=texts)
    pandas.testing.assert_frame_equal(*numbers, atol=1e-3)
    assert list(effects(region="chr1:1-2").to_pandas()) == COLUMNS


@pytest.mark.parametrize("options", [[], ["--haplotypes"]], ids=str)
@pytest.mark.parametrize("name", ["out.vcf", "out.vcf.gz"])
def test_htslib_reads_the_effects_back_from_the_vcf(variants, records, options, name):
    rows = variants(records, *options).rows
    assert variants(records, *options, "-o", name).status == 0
    with htslib().VariantFile(name) as file:
        fields = file.header.info["DIPWM"].description.partition("Format: ")[2].split("|")
        found = [
            {"sequence": record.chrom, "position": str(record.pos), "id": record.id}
            | {"ref": record.ref}
            | dict(zip(fields, entry.split("|"), strict=True))
            for record in file
            for entry in record.info["DIPWM"]
        ]
    assert found == rows


def test_a_second_run_replaces_the_field_and_keeps_the_others(variants, records, cli):
    variants(records)
    text = vcf_text(records).replace(".\tGT", "DP=3;XDIPWM=1\tGT").encode()
    command = "variants", "-", "--genome", "g.fa", "--matrix", "m.dpwm", "--format", "vcf"
    first = cli(*command, "--ratio", 0, "--fold", 1, stdin=text).out
    assert first.count("DP=3;XDIPWM=1;DIPWM=") == 3
    assert cli(*command, "--ratio", 0, "--fold", 1, stdin=first.encode()).out == first
    bare = cli(*command, "--fold", 1e9, stdin=first.encode()).out
    assert bare.splitlines()[-3:] == text.decode().splitlines()[-3:]


def test_odd_names_stay_text(variants, records, cli):
    variants(records)
    name = 'a,b;c=d|e"f%'
    Path("m.dpwm").write_text(Path("m.dpwm").read_text().replace(">M", f">{name}"))
    text = vcf_text(records[:1]).replace("v1", '=1+1,":NA').encode()
    command = "variants", "-", "--genome", "g.fa", "--matrix", "m.dpwm", "--ratio", 0, "--fold", 1
    row = json.loads(cli(*command, "--format", "jsonl", stdin=text).out)
    assert (row["id"], row["motif"]) == ('=1+1,":NA', name)
    (row,) = csv.DictReader(io.StringIO(cli(*command, "--format", "csv", stdin=text).out))
    assert (row["id"], row["motif"]) == ("'=1+1,\":NA", name)
    assert "|a%2Cb%3Bc%3Dd%7Ce" in cli(*command, "--format", "vcf", stdin=text).out


def test_a_file_with_no_records_gives_the_heading_and_a_notice(variants):
    outcome = variants([])
    assert outcome.out.split() == COLUMNS
    assert "v.vcf holds no variants" in outcome.err


def test_progress_counts_records(variants, records):
    variants(records)
    list(effects(progress=lambda *counts, seen=(told := []): seen.append(counts)))
    assert told == [(3, 0)]
