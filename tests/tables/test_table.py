"""What every result gets from being a `Table`. The expected values are the cells of its TSV."""

import io
import pickle
import sys
from pathlib import Path

import duckdb
import polars
import pyarrow
import pyarrow.parquet
import pytest
from support import release
from support.examples import random_dna

import dipwm_index
from dipwm_index import Index, Motif, Table
from dipwm_index.tables import frames

#: For each, a line with rows, and what to add to it or to put in its place for none.
COMMANDS = {
    "counts --all": None,
    "words --motif TATA_DEMO --ratio 0.95": "--limit 0",
    "scan --all genome.fa": "--score 99",
    "scan --all --best genome.fa": "--score 99",
    "scan --all --qvalues --per-region --regions regions.bed genome.fa": "--score 99",
    "scan --all --summary count genome.fa": None,
    "scan --all --summary best genome.fa --ratio 0.9": None,
    "match --word TATAAAAG --errors 1 genome.fa": "match --word CGCGCGCG --errors 1 genome.fa",
    "match --word TATAAAAG --matches 7 --window 9 genome.fa": "--region chr1:1-9",
    "variants calls.vcf --genome genome.fa --all --ratio 0 --fold 1": "--region chr1:1-2",
    "variants calls.vcf --genome genome.fa --all --haplotypes": "--fold 1e30",
    "haplotypes calls.vcf": "--within 0 --region chr1:1-2",
    "enrich bound.fa": None,
    "discover bound.fa --max-motifs 1": "discover unbound.fa",
    "common bound.fa --length 10": "common bound.fa --length 20",
    "common bound.fa --length 10 --sites": "common bound.fa --length 20 --sites",
}
RESULTS = {
    "Counts": lambda index: index.counts(),
    "Words": lambda index: index.words("TATA_DEMO", ratio=0.95),
    "Hits": lambda index: index.scanner().scan(Path("genome.fa")),
    "Summary": lambda index: index.scanner(best=True).summary(Path("genome.fa")),
    "Matches": lambda _: dipwm_index.match_words("TATAAAAG", Path("genome.fa"), errors=1),
    "Effects": lambda index: index.variants("calls.vcf", "genome.fa", ratio=0, fold=1),
    "Haplotypes": lambda _: dipwm_index.estimate_haplotypes("calls.vcf"),
    "Enrichment": lambda index: index.enrich("bound.fa"),
    "Discovery": lambda _: dipwm_index.discover_motifs("bound.fa", max_motifs=1),
    "CommonWords": lambda _: dipwm_index.common_words("bound.fa", 10),
}
IN_MEMORY = ["Counts", "Hits", "Summary", "Enrichment", "Discovery", "CommonWords"]


@pytest.fixture(autouse=True)
def index():
    release.lay_out(Path(__file__).parents[1] / "release/a65df2c/index.sqlite")
    with Index.open() as opened:
        yield opened


def assert_rows_of(tsv, names, rows):
    heading, *lines = (line.split("\t") for line in tsv.splitlines())
    assert lines
    assert (list(names), len(rows)) == (heading, len(lines))
    for row, cells in zip(rows, lines, strict=True):
        for name, value, cell in zip(names, row, cells, strict=True):
            if value is None:
                assert cell in ("NA", ""), name
            elif isinstance(value, float):
                digits = {"rel": 5.1e-4, "abs": 0} if "e" in cell else {"abs": 5.1e-5}
                assert value == pytest.approx(float(cell), **digits), name
            else:
                assert cell == (str(value).lower() if isinstance(value, bool) else str(value)), name


def tsv_of(table):
    table.write(file := io.BytesIO())
    return file.getvalue().decode()


@pytest.mark.parametrize("line", COMMANDS)
def test_each_command_s_parquet_has_the_rows_of_its_tsv(cli, line):
    tsv = cli(*line.split()).out
    assert cli(*line.split(), "-o", "out.parquet").status == 0
    table = pyarrow.parquet.read_table("out.parquet")
    assert_rows_of(tsv, table.column_names, [list(row.values()) for row in table.to_pylist()])
    assert_rows_of(tsv, (frame := polars.read_parquet("out.parquet")).columns, frame.rows())
    assert_rows_of(tsv, (found := duckdb.read_parquet("out.parquet")).columns, found.fetchall())
    assert table.schema.metadata == {
        b"dipwm_index_version": dipwm_index.__version__.encode(),
        b"command": f"dipwm-index {line} -o out.parquet".encode(),
    }


@pytest.mark.parametrize(("line", "change"), [pair for pair in COMMANDS.items() if pair[1]])
def test_an_empty_result_has_the_schema_of_a_full_one(cli, line, change):
    empty = f"{line} {change}" if change.startswith("-") else change
    for words, name in (line, "full"), (empty, "empty"):
        assert cli(*words.split(), "--format", "parquet", "-o", name).status == 0
    full, empty = map(pyarrow.parquet.read_table, ("full", "empty"))
    assert len(empty) == 0 < len(full)
    assert empty.schema == full.schema


def test_all_the_tables_that_we_export_are_tried_here():
    exported = {name: getattr(dipwm_index, name) for name in dipwm_index.__all__}
    tables = {n for n, cls in exported.items() if isinstance(cls, type) and issubclass(cls, Table)}
    assert tables == {*RESULTS, "Table"}


@pytest.mark.parametrize("name", RESULTS)
def test_each_result_gives_arrow_and_polars_and_duckdb_read_it(index, name):
    result = RESULTS[name](index)
    tsv, table = tsv_of(result), result.to_arrow()
    assert_rows_of(tsv, table.column_names, [list(row.values()) for row in table.to_pylist()])
    assert pyarrow.RecordBatchReader.from_stream(result).read_all() == table
    assert_rows_of(tsv, (frame := polars.DataFrame(result)).columns, frame.rows())
    source = table if isinstance(result, list) else result  # DuckDB takes no kind of list
    assert_rows_of(tsv, (found := duckdb.from_arrow(source)).columns, found.fetchall())
    assert len(result.to_pandas()) == len(table)


@pytest.mark.parametrize("name", IN_MEMORY)
def test_a_result_in_memory_has_a_length_an_index_and_html(index, name):
    result = RESULTS[name](index)
    rows, (heading, first, *_) = list(result), tsv_of(result).splitlines()
    assert len(result) == len(rows) > 0
    assert (result[0], result[-1], result[1:3], result[::-2]) == (
        rows[0],
        rows[-1],
        rows[1:3],
        rows[::-2],
    )
    with pytest.raises(IndexError):
        result[len(rows)]
    for tag, line in ("th", heading), ("td", first):
        assert "".join(f"<{tag}>{c}</{tag}>" for c in line.split("\t")) in result._repr_html_()


def test_a_name_stays_text_in_a_notebook(index):
    html = index.scanner("TATA_DEMO").scan({"<script>": "GTATAAAAGGC"})._repr_html_()
    assert "<td>&lt;script&gt;</td>" in html


def test_an_empty_frame_has_the_types_of_a_full_one(index):
    full, empty = (index.scanner().scan(text).to_pandas() for text in ("GTATAAAAGGC", "ACGT"))
    assert len(empty) == 0 < len(full)
    assert empty.dtypes.equals(full.dtypes)


@pytest.mark.parametrize("name", ["Counts", "Hits", "Summary", "Enrichment", "Discovery"])
def test_a_result_in_memory_can_go_to_another_process(index, name):
    result = RESULTS[name](index)
    assert tsv_of(pickle.loads(pickle.dumps(result))) == tsv_of(result)


def test_a_count_past_64_bits_keeps_its_value():
    motif = Motif.from_weights([[0, 1, 2, 3]] * 40, "long")
    counts = Index.from_matrix(motif).counts(ratio=0)
    assert counts.to_arrow()["words"].to_pylist() == [4**40]
    assert f"\t{4**40}\t" in tsv_of(counts)


def test_parquet_leaves_a_row_group_at_a_time(index, monkeypatch, set_chunks):
    monkeypatch.setattr(frames, "_ROW_GROUP_BYTES", 1)
    set_chunks(1000)
    sizes, file, text = [], io.BytesIO(), random_dna(5000)
    file.write = lambda data: sizes.append(io.BytesIO.write(file, data))
    scanner = index.scanner(ratio=0.5)
    scanner.write(text, file, format="parquet")
    parquet = pyarrow.parquet.ParquetFile(file)
    assert len(sizes) > parquet.num_row_groups >= 5
    assert max(sizes) < sum(sizes) / 3
    assert parquet.read()["start"].to_pylist() == scanner.scan(text).start.tolist()


def test_parquet_that_fails_on_the_way_never_looks_whole(index, monkeypatch, set_chunks):
    monkeypatch.setattr(frames, "_ROW_GROUP_BYTES", 1)
    set_chunks(1000)
    Path("bad.fa").write_text(">a\nAC!GT\n")
    files = dipwm_index.SequenceFiles(*["chr9.fa"] * 3, "bad.fa")
    for output in "out.parquet", (file := io.BytesIO()):
        with pytest.raises(dipwm_index.DataError, match=r"bad\.fa, line 2"):
            index.scanner(threads=1).write(files, output, format="parquet")
    assert not list(Path().glob("*out.parquet*"))
    assert file.getvalue()
    with pytest.raises(pyarrow.ArrowInvalid):
        pyarrow.parquet.read_table(file)


@pytest.mark.parametrize("line", COMMANDS)
@pytest.mark.parametrize("name", ["out.xlsx", "out.BAM", "out.rds.gz"])
def test_an_extension_that_we_cannot_write_is_refused(cli, line, name):
    cli(*line.split(), "-o", name).failed(2, name, ".parquet", "--format")
    assert not Path(name).exists()


def test_a_format_overrules_any_extension(cli):
    assert cli("counts", "--format", "tsv", "-o", "out.xlsx").status == 0
    assert Path("out.xlsx").read_text() == cli("counts").out


def test_parquet_is_not_compressed_again_and_says_what_it_needs(cli, monkeypatch):
    cli("counts", "-o", "out.parquet.gz").failed(2, "drop .gz")
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    cli("scan", "--all", "genome.fa", "-o", "out.parquet").failed(2, "[arrow]")


@pytest.mark.parametrize("name", RESULTS)
def test_no_result_overwrites_its_input(index, name):
    source = {"Counts": index.path, "Words": index.path, "Effects": "calls.vcf"}.get(name)
    source = source or {"Haplotypes": "calls.vcf"}.get(name)
    source = source or ("genome.fa" if name in ("Hits", "Summary", "Matches") else "bound.fa")
    with pytest.raises(dipwm_index.UsageError, match="would overwrite"):
        RESULTS[name](index).write(source, format="tsv")


def test_without_pyarrow_polars_still_reads_a_stream(index, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    effects = RESULTS["Effects"](index)
    assert polars.DataFrame(effects)["motif"].to_list() == [row.motif for row in effects] != []
