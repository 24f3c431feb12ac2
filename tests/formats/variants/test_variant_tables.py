"""Tables, ids, BED and MAF give the effects of the same variants as VCF."""

import random
from pathlib import Path

import pandas
import polars
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.examples import grid, index_of, motif_of, random_weights
from support.resaving import WAYS, resaved
from support.variant_tables import FORMS, GENOME, either_way, random_variants, table
from support.vcf import write_genome

from dipwm_index import DataError, UsageError
from dipwm_index.formats.variants import find_table
from dipwm_index.formats.variants.tally import Remark
from dipwm_index.formats.variants.variant_files import VariantFile
from dipwm_index.variants import scorer

INDEX = index_of(motif_of("M", random_weights(6, 0)))


@pytest.fixture(autouse=True)
def _genome(_own_folder):
    write_genome(GENOME)


def effects(given, **options):
    return list(INDEX.variants(given, "g.fa", ratio=0, fold=1, **options))


def read(content, **options):
    Path("v.txt").write_bytes(content.encode() if isinstance(content, str) else content)
    return effects("v.txt", **options)


def without_names(rows):
    return [row._replace(id="", sequence=row.sequence.lower()) for row in rows]


def as_vcf(variants):
    return read("##fileformat=VCFv4.2\n" + grid(variants))


@pytest.mark.parametrize("form", FORMS)
@given(seed=st.integers(0, 2**32), count=st.integers(1, 30), batch=st.sampled_from([3, 4096]))
def test_every_form_gives_the_effects_of_the_vcf(form, seed, count, batch):
    expected, text = as_vcf(variants := random_variants(seed, count)), FORMS[form](variants)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(scorer, "_MAX_VARIANTS", batch)
        found = read(text)
    assert len(expected) == count
    assert found == expected if "rs0" in text else without_names(found) == without_names(expected)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("form", ["GWAS-SSF", "glm", "bim", "GTEx", "BED", "MAF", "gnomAD's ids"])
def test_a_table_reads_the_same_however_it_was_saved(form, way):
    variants = random_variants(0)
    found = read(resaved(FORMS[form](variants), way))
    assert without_names(found) == without_names(as_vcf(variants))


@pytest.mark.parametrize(("gap", "corner"), [(" ", []), ("\t", []), (",", ['""'])])
def test_r_numbers_the_rows_and_shortens_round_positions(gap, corner):
    variants = [
        ("chr1", n, f"rs{n}", "T", "G") for n, t in enumerate(GENOME["chr1"], 1) if t == "T"
    ][:9]
    rows = [
        (f'"{n}"', f'"{c}"', f"{p / 100}e+02", f'"{i}"', "TRUE", f'"{a}"')
        for n, (c, p, i, _, a) in enumerate(variants, 1)
    ]
    assert read(grid([[*corner, '"CHR"', '"BP"', '"SNP"', '"A1"', '"A2"'], *rows], gap)) == as_vcf(
        variants
    )


@pytest.mark.parametrize("library", [pandas, polars])
@pytest.mark.parametrize("form", ["GWAS-SSF", "GTEx", "bioframe", "MAF"])
def test_a_data_frame_serves_as_often_as_it_is_asked(library, form):
    text = FORMS[form](vs := random_variants(1)).removeprefix("#version 2.4\n")
    heading, *rows = (line.split("\t") for line in text.splitlines())
    columns = {
        title: [int(c) if c.isdigit() else c for c in cells]
        for title, *cells in zip(heading, *rows, strict=True)
    }
    found = INDEX.variants(library.DataFrame(columns), "g.fa", ratio=0, fold=1)
    assert without_names(found) == without_names(found) == without_names(as_vcf(vs))


def test_pandas_may_have_floats_missing_values_and_the_ids_as_row_names(caplog):
    ref, alt = GENOME["chr1"][9], GENOME["chr1"][9] + "T"
    frame = pandas.DataFrame({"chr": [1, None], "pos": [10, None], "ref": ref, "alt": alt})
    assert [(row.sequence, row.position) for row in effects(frame)] == [("1", 10)]
    assert "the DataFrame: skipped 1 row with no chromosome or no position (line 3)" in caplog.text
    assert effects(pandas.DataFrame({"p": [0.1]}, [id_ := f"1:10:{ref}:{alt}"]))[0].id == id_


def test_a_frame_of_another_kind_is_refused():
    with pytest.raises(UsageError, match="cannot read a Table; turn it into a DataFrame"):
        effects(polars.DataFrame({"id": ["1:5:A:C"]}).to_arrow())


def test_ids_may_be_listed_or_typed(cli):
    ids = FORMS["ids with colons"](variants := random_variants(2, 3)).split()
    assert without_names(effects(ids)) == without_names(as_vcf(variants))
    assert effects(pandas.Series(ids)) == effects(iter(ids)) == effects(ids)
    assert effects(ids[0]) == effects(ids)[:1]
    INDEX.export("m.dpwm")
    command = "variants", "--genome=g.fa", "--matrix=m.dpwm", "--ratio=0", "--fold=1"
    assert [row["id"] for row in cli(*command, *(f"--variant={i}" for i in ids)).rows] == ids
    cli(*command, "--variant", ids[0], "--variant", "rs7").failed(2, "rs7", "look them up")
    cli(*command, "--variant", "chr1:5").failed(2, "CHROM:POS:REF:ALT")
    cli(*command, "v.txt", "--variant", ids[0]).failed(2, "either")
    cli(*command).failed(2, "--variant")
    with pytest.raises(UsageError, match="empty"):
        effects([])


def test_ids_that_may_be_spdi_get_a_notice(caplog):
    write_genome({"1": "ACGTACGTCCTACGTACGT"})
    assert effects(["1:9:C:A", "NC_000001.11-9-C-A"])
    assert "SPDI" not in caplog.text
    assert [row.position for row in effects(["1:9:C:A", "NC_000001.11:9:C:A"])] == [9, 9]
    assert f"{Remark.LIKE_SPDI.told(1)} (line 2)" in caplog.text


def test_a_variant_that_fits_on_both_sides_of_its_position_gets_both_cures():
    write_genome({"1": "ACGTACGTCACACGTACGT"})
    with pytest.raises(DataError, match="add 1 to each, or one too high, so take 1 from each"):
        effects("1:10:C:T")


def test_a_deletion_of_the_first_letters_has_its_anchor_after_it():
    first, second, third = GENOME["chr1"][:3]
    expected = as_vcf([("chr1", 1, ".", first + second + third, third)])
    assert read(f"Chr Start End Ref Alt\nchr1 1 2 {first}{second} -\n") == expected


def test_where_the_genome_decides_letters_that_it_lacks_are_inserted(caplog):
    anchor, letters = GENOME["chr1"][19], GENOME["chr1"][20:23]
    assert GENOME["chr1"][19:23] != "GGGG"
    found = read(f"CHR BP A1 A2\n1 21 - {letters}\n1 20 - GGGG\n1 20 GGGG -\n")
    pairs = [(anchor + letters, anchor), *[(anchor, anchor + "GGGG")] * 2]
    assert [(row.position, row.ref, row.alt) for row in found] == [(20, *pair) for pair in pairs]
    assert "to follow its position, as in MAF" in caplog.text


@pytest.mark.parametrize(
    ("row", "told"),
    [
        ("1 NA x A C", "1 row with no chromosome or no position (line 14)"),
        ("#NA 5 x A C", "1 row with no chromosome or no position"),
        ("NA 5 x A C", "1 row with no chromosome or no position"),
        ("1 5 x I D", "1 row with an allele that is missing or not spelt out"),
        ("1 5 x 0 A", "1 row with an allele that is missing or not spelt out"),
        ("1 5 x {others}", "1 record of which neither allele is the genome's (line 14)"),
        ("7 5 x A C", "1 record on sequences that the genome lacks"),
    ],
)
def test_a_row_that_cannot_be_scored_is_counted_and_no_strand_is_guessed(caplog, row, told):
    others = " ".join({"A": "TG", "C": "GA", "G": "CT", "T": "AC"}[GENOME["chr1"][4]])
    text = table("CHR BP SNP A1 A2", either_way(variants := random_variants(3)), " ")
    assert read(text + row.format(others=others)) == as_vcf(variants)
    assert f"skipped {told}" in caplog.text


def test_what_the_genome_decided_is_counted(caplog):
    text = GENOME["chr1"]
    other = "ACGT".replace(text[4], "")[0]
    read(
        f"CHR BP A1 A2\n1 5 {text[4]} {other}\n1 5 {other} {text[4]}\n1 9 {text[8:11]} {text[8]}\n"
    )
    assert "the effect allele is the genome's, and so REF, in 1 row" in caplog.text
    assert "fit the genome in 1 row; took the non-effect allele for REF (line 4)" in caplog.text


def test_rs_numbers_among_ids_are_skipped_and_counted(caplog):
    ids = FORMS["ids with colons"](random_variants(4, 2)).split()
    assert [row.id for row in effects(["rs1", ids[0], "rs2", "what", ids[1]])] == ids
    assert (
        "skipped 2 rows with an rs number, but no place or no alleles (lines 1, 3)" in caplog.text
    )
    assert "skipped 1 row whose id does not spell a variant" in caplog.text


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("rs1\nrs2\n", "line 1: rs numbers tell neither place nor alleles; look them up"),
        ("SNP A1 A2 P\nrs1 A C 0.1\n", "line 2: rs numbers"),
        ("chr1 4 5 rs1 0 +\n", "line 1: rs numbers"),
        ("CHR SNP BP A1 P\n1 rs1 5 A 0.1\n", "line 1: found no two alleles.*look them up"),
        ("CHR POS BP A1 A2\n1 5 6 A C\n", 'line 1: the position may be "POS" or "BP"'),
        ("chr pos_hg19 pos_hg38 ref alt\n1 5 6 A C\n", '"pos_hg19" or "pos_hg38"'),
        ("chr pos A1 A2 EA NEA\n1 5 A C C A\n", '"NEA" and "EA", or "A2" and "A1"'),
        ("chr pos ref alt alt\n1 5 A C G\n", 'the alleles may be "ref" and "alt", or'),
        ("lead proxy\n1:5:A:C 1:6:A:C\n", 'line 1: the variant may be "lead" or "proxy"'),
        ("chr start ref alt\n1 5 A C\n", 'line 1: "start" may count from 0, as in BED, or from 1'),
        ("1 5 5 A C\n1 7 8 A C\n", "from 0, as in BED, or from 1, as in ANNOVAR"),
        ("chr pos ref alt\n1 5 A C\n1 5.5 A C\n", "line 3: expected a position, found '5.5'"),
        (f"chr pos ref alt\n1 {10**30} A C\n", "line 2: expected a position"),
        ("chr pos ref alt\n1 1.23E+08 A C\n", "line 2: expected a position.*plain digits"),
        ("chr pos ref alt p\n1 5 A C 1\n1 6 A", "line 3: expected 5 columns, found 3"),
        ("chr,pos,ref,alt,p\n1,5,A,C,1\n1,6,A,C", "line 3: expected 5 columns, found 4"),
        ("chr,pos,ref,alt\n1,5,A,C\n1,1,006,A,C", "line 3: expected 4 columns, found 5"),
        ("chr pos A1 A2\n1 5 I D\n1 6 D I\n", "line 2: no row can be read.*not spelt out"),
        (f"chr pos snp ref alt\n1 5 {'x' * 10_001} A C\n", "line 2: the id is over 10,000 bytes"),
        (f"chr pos ref alt\n{'x' * 1001} 5 A C\n", "line 2: the chromosome is over 1,000 bytes"),
    ],
    ids=lambda value: value[:30],
)
def test_a_fault_is_named_with_its_line(text, told):
    with pytest.raises(DataError, match=told):
        read(text)


def test_no_row_passes_for_a_comment_or_a_heading(caplog):
    expected = as_vcf(variants := random_variants(5))
    rows = grid(("#N/A", *row) for row in either_way(variants))
    assert read("#gene\tCHR\tBP\tSNP\tA1\tA2\n# made-up\n" + rows) == expected
    assert len(read("chr1:17:A\n" + FORMS["ids with colons"](variants))) == len(variants)
    assert "line 1: skipped 'chr1:17:A' as a title" in caplog.text


def test_a_vcf_with_no_header_and_an_odd_first_record_is_still_one():
    variants = random_variants(5)
    assert read(grid([("chr1", 5, "rs9", "-", "A"), *variants])) == as_vcf(variants)


def test_too_many_columns_are_refused(monkeypatch):
    monkeypatch.setattr(find_table, "MAX_TABLE_COLUMNS", 4)
    with pytest.raises(DataError, match="over 4 columns"):
        read("chr pos ref alt p\n1 5 A C 1\n")


def test_joined_tables_repeat_their_heading_and_an_empty_one_is_no_error(caplog):
    text = FORMS["GWAS-SSF"](variants := random_variants(5))
    assert read(text * 2) == as_vcf(variants) * 2
    assert read(text.partition("\n")[0]) == []
    assert "holds no variants" in caplog.text


@pytest.mark.parametrize("form", ["GWAS-SSF", "FinnGen", "bim", "ids with colons"])
@pytest.mark.parametrize(
    ("shift", "told"),
    [
        (-1, "off by one: they are 0-based"),
        (1, "off by one: they are one too high"),
        (7, "so this is the wrong assembly"),
    ],
)
def test_a_file_that_does_not_fit_the_genome_is_refused_with_the_likely_cause(form, shift, told):
    variants = [(c, p + shift, *rest) for c, p, *rest in random_variants(6, 60)]
    with pytest.raises(DataError, match=told):
        read(FORMS[form](variants))


def test_insertions_with_nothing_to_compare_do_not_hide_the_wrong_assembly():
    wrong = [f"1 {n} {n} {'ACGT'.replace(GENOME['chr1'][n - 1], '')[0]} -\n" for n in range(5, 11)]
    with pytest.raises(DataError, match="in 6 of 6 records"):
        read("".join(["Chr Start End Ref Alt\n", *wrong, *["1 50 50 - AC\n"] * 99]))


@pytest.mark.parametrize("form", ["GWAS-SSF", "MAF", "BED"])
def test_regions_choose_the_rows_that_they_would_of_the_vcf(form):
    variants = random_variants(7, 200)
    region = [f"chr1:{start}-{start + 3}" for start in range(1, 400, 10)]
    expected = read("##fileformat=VCFv4.2\n" + grid(variants), region=region)
    assert 20 < len(expected) < 100
    assert read(FORMS[form](variants), region=region) == expected


@pytest.mark.parametrize("form", ["GWAS-SSF", "MAF"])
def test_a_table_can_be_written_as_a_vcf(form):
    expected = read(FORMS[form](random_variants(8)))
    INDEX.variants("v.txt", "g.fa", ratio=0, fold=1).write("out.vcf")
    assert effects("out.vcf") == expected
    assert Path("out.vcf").read_text().count("DIPWM=") == len(expected)


def test_a_damaged_table_is_read_or_refused_but_never_crashes():
    rng, outcomes = random.Random(0), set()
    for form in [*FORMS.values()] * 20:
        content = bytearray(form(random_variants(9, 3)).encode())
        place = rng.randrange(len(content))
        damage = rng.choice([b"", b"\t", b"\n", b"\xff", b"-", b",", b'"', b" ", b"9" * 20])
        content[place : place + rng.randrange(9)] = damage
        try:
            outcomes.add(bool(read(bytes(content))))
        except DataError:
            outcomes.add(None)
    assert outcomes >= {True, None}


@pytest.mark.parametrize("name", ["bed", "bim", "finngen.tsv", "gtex.txt", "gwas_ssf.tsv"])
def test_the_real_variants_in_a_table_give_the_effects_of_their_vcf(human, data, name):
    found, expected = (
        [row[1:2] + row[3:] for row in human.variants(data / file, data / "genome/20.fa.gz")]
        for file in (f"variants/tables/tidy.{name}", "variants/untidy/tidy.vcf")
    )
    assert found == expected != []


def test_the_real_indels_as_maf_give_the_effects_of_their_vcf(human, data):
    found, expected = (
        list(human.variants(data / "variants" / file, data / "genome/20.fa.gz"))
        for file in ("tables/vt_indels.maf", "vt_indels.normalized.vcf")
    )
    assert found == expected != []


@pytest.mark.parametrize(
    ("name", "count", "first", "skipped"),
    [
        ("eduAttainOkbay.txt", 93, (b"2", 100821548, b"rs12987662", b"C", b"A"), 0),
        ("snps.bed", 3, (b"chr2", 12594018, b"chr2:12594018:G:A", b"G", b"A"), 5),
        ("test.maf", 20, (b"1", 11290178, b".", b"NA", b"N"), 0),
    ],
)
def test_real_tables_parse(data, name, count, first, skipped):
    (found,) = (file := VariantFile(data / "variants/tables" / name)).batches(999)
    columns = found.sequences, found.positions, found.ids, found.refs, found.alts
    assert (len(found), tuple(column[0] for column in columns)) == (count, first)
    assert file.skipped().counts[Remark.RS_NUMBER] == skipped
