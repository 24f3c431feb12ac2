"""What `export` writes comes back, in our reader and in Biopython's."""

import io
from pathlib import Path

import numpy as np
import pytest
from Bio import motifs as biopython
from hypothesis import given
from hypothesis import strategies as st
from pyjaspar import jaspardb
from support import brute
from support.examples import index_of, matrices, motif_of
from support.peaks import TATA, fasta, planted, random_peaks

from dipwm_index import Index, Motif, __version__
from dipwm_index.demo import DEMO_MOTIFS

BIOPYTHON = {"meme": "minimal", "jaspar": "jaspar", "transfac": "transfac"}
BIOPYTHON["homer"] = "pfm-four-columns"


@pytest.fixture(scope="module")
def mixed():
    """Di-PWMs, and PWMs of every length that JASPAR has."""
    found = jaspardb(release="JASPAR2026").fetch_motifs(
        collection="CORE", tax_group=["vertebrates"]
    )
    return Index.from_matrix(DEMO_MOTIFS, found)


def assert_frequencies_come_back(index, format):
    index.export(path := f"out.{format}")
    back = Index.from_matrix(path)
    with Path(path).open() as file:
        parsed = list(biopython.parse(file, BIOPYTHON[format]))
    assert back.motifs == index.motifs
    for info, ours, other in zip(index.info(), back.info(), parsed, strict=True):
        np.testing.assert_allclose(ours.frequencies, info.frequencies, atol=2e-5)
        counts = np.array([other.counts[letter] for letter in "ACGT"]).T
        np.testing.assert_allclose(
            counts / counts.sum(axis=1)[:, None], info.frequencies, atol=2e-6
        )
        assert ours.gene == info.gene or format == "homer"


@pytest.mark.parametrize("format", BIOPYTHON)
def test_the_frequencies_come_back(mixed, format, caplog):
    assert_frequencies_come_back(mixed, format)
    (message,) = caplog.messages
    assert "letters is lost, for AP1_DEMO, CTCF_DEMO, EBOX_DEMO and 3 more;" in message


@pytest.mark.parametrize("format", BIOPYTHON)
def test_those_of_hocomoco_come_back(human, format):
    assert_frequencies_come_back(human, format)


@pytest.mark.parametrize("source", ["mixed", "human"])
def test_dpwm_keeps_every_weight(request, source, caplog):
    index = request.getfixturevalue(source)
    index.export("out.dpwm.gz")
    assert caplog.messages == []
    back = Index.from_matrix("out.dpwm.gz")
    for name in index.motifs:
        assert (back.motif(name).scaled.weights == index.motif(name).scaled.weights).all()


@given(matrices(st.sampled_from([2, 3, 5, 17, 64]), st.just(1)))
def test_dpwm_keeps_any_scores(weights):
    index_of(motif_of("m", weights)).export("m.dpwm")
    back = Index.from_matrix("m.dpwm", kind=None if weights.min() < 0 else "weights")
    assert back.motif("m").scaled.weights.tolist() == weights.tolist()


def test_weights_that_would_read_as_counts_get_a_notice(caplog):
    Index.from_matrix(Motif.from_weights([[1, 2, 3, 4]] * 3, "m")).export("m.dpwm")
    assert "kind='weights'" in caplog.text


@pytest.mark.parametrize(("name", "words"), [("MA0004.1", 1), ("MA0037.5", 6)])
def test_homers_threshold_admits_a_pvalue_of_1e_4_or_the_best_word(mixed, name, words):
    mixed.export(file := io.BytesIO(), name, format="homer")
    title, *rows = file.getvalue().decode().splitlines()
    odds = Motif.from_weights(np.log(4 * np.loadtxt(rows).clip(min=0.001)), "odds")
    scores = np.array(list(brute.all_scores(odds.scaled.weights).values())) / 1e12
    assert (scores >= float(title.split("\t")[2])).sum() == words


@pytest.mark.parametrize(
    ("output", "start"),
    [("x.txt", "MEME"), ("x.motifs", ">STATAAAAGSN\t"), ("X.TRANSFAC", "ID  TATA_DEMO")],
)
def test_the_extension_chooses_the_format(demo, cli, output, start):
    assert cli("export", "--motif", "TATA_DEMO", "-o", output).status == 0
    assert Path(output).read_text().startswith(start)


def test_meme_records_the_version_and_the_command(demo, cli):
    lines = cli("export", "--db", demo.path.name).out.splitlines()
    assert lines[2:4] == [
        f"# dipwm_index_version {__version__}",
        f"# dipwm_index_command dipwm-index export --db {demo.path.name}",
    ]


def test_a_wrong_format_or_an_input_is_not_written(demo, cli):
    cli("export", "-o", "x.csv").failed(2, ".meme, .jaspar")
    cli("export", "--format", "tsv").failed(2, "choose from meme")
    cli("export", "-o", "m.dpwm")
    cli("export", "--matrix", "m.dpwm", "-o", "m.dpwm").failed(2, "would overwrite")


@pytest.mark.parametrize("format", BIOPYTHON)
def test_discover_goes_by_the_extension(cli, format):
    learn = "discover", fasta("p.fa", planted(random_peaks(), TATA, 1)), "--max-motifs", 1, "-o"
    (row,) = cli(*learn, "new.dpwm").rows
    assert cli(*learn, f"new.{format}").rows == [row]
    with Path(f"new.{format}").open() as file:
        (parsed,) = biopython.parse(file, BIOPYTHON[format])
    right = Index.from_matrix("new.dpwm").motif(row["motif"]).frequencies
    np.testing.assert_allclose([parsed.pwm[letter] for letter in "ACGT"], right.T, atol=2e-6)
