"""TFFMs and higher orders in every command; and the real ones, against their own programs."""

import csv
import gzip
from pathlib import Path

import numpy as np
import pytest
from support import brute
from support.examples import index_of, motif_of, random_dna, random_weights
from support.models import Bamm, Tffm, write_tffm
from support.vcf import snv, write_genome, write_vcf

from dipwm_index import DataError, Index, Motif, UsageError, build_index
from dipwm_index.motif import kernel_tables
from dipwm_index.motif.matrix import SCALE

PEAKS = "peaks/Gm12878.CTCF.top500.w200.fa"


def table(path):
    return list(csv.DictReader(path.read_text().splitlines(), delimiter="\t"))


@pytest.fixture
def mixed():
    """An index of each kind, and the options that name the same motifs by their files."""
    write_tffm(".", Tffm.made_up(detailed=True))
    paths = [write_tffm(".").parent, Bamm.made_up().write()]
    build_index(*paths, ratio=0.9, pvalue=1e-3, background="human")
    return [word for path in paths for word in ("--matrix", path)]


def test_an_index_gives_what_the_files_give_in_every_command(cli, mixed):
    genome = {"r": random_dna(3000)}
    fasta, vcf = write_genome(genome), write_vcf([snv(genome, "r", n) for n in range(1, 200)])
    Path("p.fa").write_text("".join(f">{n}\n{random_dna(60, n)}\n" for n in range(60)))
    assert cli("index-genome", fasta, "-o", "g.gidx").status == cli("verify").status == 0
    for command in (
        ["scan", fasta, "--pvalue", "1e-3", "--background", "human"],
        ["scan", "g.gidx", "--engine", "lookup"],
        ["variants", vcf, "--genome", "g.gidx", "--pvalue", "0.01"],
        ["enrich", "p.fa"],
        ["info", "--format", "tsv"],
        ["export", "--format", "jaspar"],
    ):
        stored, read = cli(*command, "--all"), cli(*command, *mixed)
        assert (stored.status, stored.out) == (0, read.out)
        assert all(name in stored.out for name in ("_detailed", "_first_order", "made_up_motif_1"))
    (count,) = cli("counts", "--motif", "made_up_motif_1", "--ratio", 0.9).rows
    assert len(cli("words", "--motif", "made_up_motif_1").rows) == int(count["words"]) > 10
    assert cli("plot", "logo", "--motif", "made_up_motif_1", "-o", "a.svg").status == 0
    card = cli("info", "--motif", "made_up_motif_1").out
    assert "BaMM of order 3; letters of context: 2 before the site" in card


def test_the_same_weights_without_the_hmm_are_another_motif(mixed):
    with Index.open() as index:
        plain = Motif.from_weights(index.motif("*_detailed").weights, "TFFM9001.1_detailed")
    with pytest.raises(DataError, match="holds another matrix"):
        build_index(plain, ratio=0.9)


def test_export_says_what_a_format_cannot_hold(cli, mixed):
    notes = cli("export", "--all", "-o", "a.dpwm").err.splitlines()
    assert any("earlier ones is lost" in note and "made_up_motif_1" in note for note in notes)
    assert any("the HMM that --posterior needs" in note and "_detailed" in note for note in notes)
    assert any("letters of context" in note for note in notes)
    with Index.open() as index:
        tffm, bamm = index.motif("*_detailed"), index.motif("made_up_motif_1")
    read = Index.from_matrix("a.dpwm")
    np.testing.assert_array_equal(read.motif(tffm.name).weights, tffm.weights)
    assert (read.motif(bamm.name).length, read.motif(bamm.name).order) == (bamm.length, 1)


def test_a_higher_order_that_is_a_chain_of_pairs_is_exported_as_that_chain():
    steps = np.log(4 * np.random.default_rng(0).dirichlet([1] * 4, (3, 4))).reshape(3, 16)
    weights = np.tile(steps[1:], 4) + np.outer([1, 0], steps[0].repeat(4))
    Index.from_matrix(Motif.from_weights(weights, "M")).export(output="a.dpwm")
    np.testing.assert_allclose(Index.from_matrix("a.dpwm").motif("M").weights, steps, atol=1e-9)


@pytest.mark.parametrize("order", range(2, 6))
def test_from_weights_takes_a_row_for_each_run_of_letters(order):
    weights = np.random.default_rng(order).normal(size=(3, 4 ** (order + 1))).round(6)
    motif, word = Motif.from_weights(weights, "M"), random_dna(order + 3)
    runs = [int(word[r : r + order + 1].translate(brute.DIGITS), 4) for r in range(3)]
    assert brute.score(motif.scaled.weights, word) / SCALE == pytest.approx(
        weights[[0, 1, 2], runs].sum()
    )
    assert (motif.order, motif.length, motif.frequencies.shape) == (
        order,
        order + 3,
        (order + 3, 4),
    )
    np.testing.assert_allclose(motif.weights, weights)


def test_an_order_a_length_or_a_number_of_weights_past_its_limit_is_refused(monkeypatch):
    with pytest.raises(UsageError, match="for an order k up to 5"):
        Motif.from_weights(np.zeros((3, 4**7)), "M")
    with pytest.raises(UsageError, match="has 65 letters"):
        Motif.from_weights(np.zeros((63, 64)), "M")
    monkeypatch.setattr(kernel_tables, "MAX_WEIGHTS", 1000)
    with pytest.raises(UsageError, match="over 1,000 weights"):
        index_of(motif_of("M", random_weights(9, 0, order=2))).scanner()


def test_all_of_jaspars_tffms_load_under_distinct_names_with_their_genes(data):
    found = Index.from_matrix(data / "models/tffm/JASPAR2018_TFFM_trained.tar.gz").info()
    assert len({info.name for info in found if info.gene}) == 892
    assert {info.gene for info in found if info.name.startswith("TFFM0014.1_")} == {"CTCF"}


def sites(hits, values, before, after=0):
    """By the place of the site alone, as the models' own programs give it."""
    context = {"+": (before, after), "-": (after, before)}
    return {
        (h.sequence, h.start + context[h.strand][0], h.end - context[h.strand][1], h.strand): value
        for h, value in zip(hits, values.tolist(), strict=True)
    }


def stated(path, column):
    """Without the sites that lack their context."""
    rows = (row for row in table(path) if row.get("score") != "nan")
    return {
        (r["sequence"], int(r["start"]), int(r["end"]), r["strand"]): float(r[column]) for r in rows
    }


@pytest.mark.parametrize("kind", ["first_order", "detailed"])
def test_ctcfs_weights_sites_and_posteriors_are_tffms_own(data, expected, kind):
    name, stem = f"TFFM0014.1_{kind}", expected / f"models/tffm_CTCF_{kind}"
    index = Index.from_matrix(data / "models/tffm/TFFM0014.1")
    converted = Index.from_matrix(f"{stem}.dpwm").motif("TFFM0014.1")
    np.testing.assert_allclose(index.motif(name).weights, converted.weights, rtol=0, atol=2e-12)
    hits = index.scanner(name, posterior=0.5).scan(data / PEAKS)
    right = stated(Path(f"{stem}_posterior_0.5.tsv"), "posterior")
    assert sites(hits, hits.posterior, 1, kind == "detailed") == pytest.approx(right, abs=1e-6)


@pytest.fixture(scope="module")
def chr20_start(data):
    """20:60,001-2,060,000, with N before it, so that places are the chromosome's."""
    with gzip.open(data / "genome/20.fa.gz", "rt") as file:
        return "".join(file.read(2_200_000).split("\n")[1:])[:2_060_000]


def test_posteriors_on_a_chromosome_are_tffms_own(data, expected, chr20_start):
    index = Index.from_matrix(data / "models/tffm/TFFM0014.1/TFFM_first_order_trained.xml")
    hits = index.scanner(posterior=0.5).scan({"20": chr20_start[:160_000]})
    path = expected / "models/tffm_CTCF_first_order_chr20_100kb_posterior_0.5.tsv"
    assert sites(hits, hits.posterior, 1) == pytest.approx(stated(path, "posterior"), abs=1e-6)


@pytest.mark.parametrize(
    "name",
    [
        "CTCF_k1_motif_1",
        "CTCF_k2_motif_1",
        "CTCF_k5_motif_1",
        "Hepg2JunD_motif_1",
        "JunD_motif_1",
        "gata2",
    ],
)
def test_best_scores_are_bammmotifs(data, expected, name, no_pvalues):
    index = Index.from_matrix(data / f"models/bamm/{name}.ihbcp")
    best = index.scanner(best=True).scan(data / PEAKS)
    right = stated(expected / f"models/bamm_{name}_best.tsv", "score")
    ours = dict(zip(best.sequence, best.score.tolist(), strict=True))
    assert ours == pytest.approx({key[0]: score for key, score in right.items()}, abs=5e-5)


@pytest.mark.parametrize(
    ("name", "listed", "score"),
    [
        ("CTCF_k5_motif_1", "CTCF_k5", "6.40"),
        ("JunD_motif_1", "JunD_motif_1", "6.85"),
        ("gata2", "gata2", "7.30"),
    ],
)
def test_hits_are_bammmotifs(data, expected, chr20_start, no_pvalues, name, listed, score):
    index = Index.from_matrix(data / f"models/bamm/{name}.ihbcp")
    hits = index.scanner(score=score).scan({"20": chr20_start})
    right = stated(expected / f"models/bamm_{listed}_chr20_score_{score}.tsv", "score")
    assert sites(hits, hits.score, 2) == pytest.approx(right, abs=5e-5)


def test_the_word_counts_of_real_bamms(data, expected):
    for row in table(expected / "models/bamm_word_counts.tsv"):
        index = Index.from_matrix(data / f"models/bamm/{row['model']}.ihbcp")
        (count,) = index.counts(score=row["score"])
        assert (count.length, count.words, count.exact) == (
            int(row["letters"]),
            int(row["words"]),
            True,
        )


def test_a_leaky_bamm_goes_to_the_cores_engine_and_gives_the_hits_of_naive(data, chr20_start):
    paths = [data / f"models/bamm/{name}.ihbcp" for name in ("Hepg2JunD_motif_1", "myog")]
    index, text = Index.from_matrix(paths), chr20_start[:300_000]
    scanner = index.scanner(score=7.3)
    assert [line.split()[2] for line in scanner.explain().splitlines()[1:3]] == ["cores", "window"]
    assert list(scanner.scan(text)) == list(index.scanner(score=7.3, engine="naive").scan(text))
