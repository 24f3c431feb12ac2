"""Matrix Market and AnnData equal the TSV, as SciPy and anndata read them."""

import dataclasses
import io
import os
import pickle
import sys
import tracemalloc
from pathlib import Path

import anndata
import numpy as np
import pandas
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import mmread
from scipy.sparse import issparse
from support.examples import index_of, motif_of, random_dna, random_weights, scans

from dipwm_index import Summary, UsageError, __version__
from dipwm_index.demo import DEMO_SEQUENCE

FASTA = f">long\n{random_dna(3000)}\n>empty\n>=odd\n{random_dna(400, 1)}\n>last\nNNNN\n".encode()


@pytest.fixture
def scan(demo, cli):
    Path("s.fa").write_bytes(FASTA)
    return lambda *options: cli("scan", "--all", "--pvalue=1e-3", "s.fa", *options)


def frame(outcome):
    return pandas.read_csv(io.StringIO(outcome.out), sep="\t", index_col=0)


def lines(path):
    return Path(path).read_text().splitlines()


@pytest.mark.parametrize("summary", ["count", "best"])
@pytest.mark.parametrize("chunk", [70, 10_000])
def test_both_equal_the_tsv(scan, set_chunks, summary, chunk):
    set_chunks(chunk)
    right = frame(scan("--summary", summary))
    assert scan("--summary", summary, "-o", "x.mtx.gz").status == 0
    assert scan("--summary", summary, "-o", "x.h5ad").status == 0
    matrix, data = mmread("x.mtx.gz"), anndata.read_h5ad("x.h5ad")
    for cells in (matrix, data.X):
        assert issparse(cells) == (summary == "count")
        np.testing.assert_allclose(cells.toarray() if issparse(cells) else cells, right, atol=6e-5)
    assert lines("x.rows.tsv") == list(data.obs_names) == list(right.index)
    assert lines("x.columns.tsv") == list(data.var_names) == list(right.columns)
    assert data.uns["dipwm_index_version"] == __version__
    assert data.uns["command"].endswith(f"--summary {summary} -o x.h5ad")


@given(scans(), st.sampled_from([1, 7, 100, 10_000]), st.sampled_from(["0.6", "0.9", "1"]))
def test_sparse_counts_are_those_of_the_hits(no_pvalues, set_chunks, case, chunk, ratio):
    set_chunks(chunk * 5)
    scanner, records = index_of(*case[0]).scanner(ratio=ratio), case[1]
    right = np.zeros((len(records), len(scanner.motifs)), int)
    for hit in scanner.scan(records):
        right[list(records).index(hit.sequence), scanner.motifs.index(hit.motif)] += 1
    summary = scanner.summary(records)
    sparse = summary.to_sparse()
    assert (sparse.toarray().tolist(), sparse.nnz) == (right.tolist(), np.count_nonzero(right))
    assert [list(row[1:]) for row in summary] == right.tolist()
    summary.write("held.mtx")
    scanner.write(records, "streamed.mtx", summary=True)
    assert lines("held.mtx") == lines("streamed.mtx")
    assert mmread("held.mtx").toarray().tolist() == summary.values.tolist() == right.tolist()


def test_counts_are_never_dense_on_the_way():
    motifs = [motif_of(f"M{n}", random_weights(9, n)) for n in range(400)]
    scanner = index_of(*motifs).scanner(ratio=1, threads=1)
    peaks = [random_dna(20, n) for n in range(20_000)]
    scanner.summary(peaks[:1]).to_anndata()
    tracemalloc.start()
    summary = scanner.summary(peaks)
    assert summary.to_sparse().nnz == summary.to_anndata().X.nnz > 0
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < summary.values.nbytes / 2


def test_anndata_has_the_genes_and_families_under_any_label():
    motif = motif_of("MA1.1", random_weights(4, 0), "JUN", family="Jun-related")
    data = index_of(motif).scanner(label="gene").summary({"peak": "ACGT"}).to_anndata()
    assert data.var.to_dict("index") == {"JUN": {"gene": "JUN", "family": "Jun-related"}}


def test_a_summary_stays_the_dataclass_that_it_was(demo):
    summary = demo.scanner(ratio=0.8).summary(DEMO_SEQUENCE)
    copy = pickle.loads(pickle.dumps(summary))
    summary.values[0, 0] = 99
    assert summary.values.dtype == np.int64
    assert summary.to_sparse()[0, 0] == summary[0][1] == 99 != copy.values[0, 0]
    assert dataclasses.replace(copy, sequences=["a"] * len(copy))[0][0] == "a"
    made = Summary(values=np.array([[0, 2]]), sequences=["s"], motifs=["a", "b"])
    assert made.to_anndata().X.toarray().tolist() == [[0, 2]]


def test_no_sequence_and_no_hit_give_empty_matrices(demo):
    for sequences, shape in (([], (0, 6)), (["NNN"], (1, 6))):
        for name in ("x.mtx", "x.h5ad"):
            demo.scanner(ratio=1).write(sequences, name, summary=True)
        assert mmread("x.mtx").shape == anndata.read_h5ad("x.h5ad").shape == shape


def test_rows_of_one_name_get_a_notice(scan):
    assert "same name" in scan("s.fa", "--summary=count", "-o", "x.h5ad").err


def test_what_cannot_be_written_is_refused_and_leaves_nothing(scan, demo, monkeypatch):
    before = set(Path().iterdir())
    scan("-o", "x.mtx").failed(2, "add --summary count")
    scan("--summary=count", "--format=mtx").failed(2, "name a file")
    scan("--summary=count", "--format=mtx", "-o", os.devnull).failed(2, "name a file")
    scan("--summary=count", "-o", "x.h5ad.gz").failed(2, "drop .gz")
    scan("lost.fa", "--summary=count", "-o", "x.mtx").failed(1, "lost.fa")
    with pytest.raises(UsageError, match="dense"):
        demo.scanner(best=True).summary("ACGT").to_sparse()
    monkeypatch.setitem(sys.modules, "anndata", None)
    scan("--summary=count", "-o", "x.h5ad").failed(2, "pip install '.[anndata]'")
    assert set(Path().iterdir()) == before


def test_the_labels_replace_no_input(scan):
    Path("x.rows.tsv").write_text("long\t0\t50\n")
    scan("--regions=x.rows.tsv", "--summary=count", "-o", "x.mtx").failed(2, "would overwrite")
