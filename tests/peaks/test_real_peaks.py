"""Real ChIP-seq peaks, and made-up sites in a real genome."""

import csv
import random
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import false_discovery_control, mannwhitneyu
from support.peaks import auroc, drawn_sites, planted, read_fasta

from dipwm_index import Index, SequenceFiles, discover_motifs


@pytest.fixture(scope="module")
def peers(expected):
    with (expected / "chipseq_peers.tsv").open() as file:
        return {row["factor"]: row for row in csv.DictReader(file, delimiter="\t")}


@pytest.fixture(scope="module")
def pieces(data):
    genome = read_fasta(data / "genome/20.fa.gz")[0].replace("N", "")

    def draw(count, length, seed):
        starts = random.Random(seed).sample(range(len(genome) - length), count)
        return [genome[start : start + length] for start in starts]

    return draw


@pytest.fixture(scope="module")
def windows(data):
    """Writes random windows of chromosome 20 as BED."""
    genome = read_fasta(data / "genome/20.fa.gz")[0]

    def draw(count, lengths, low, high):
        rng, rows = random.Random(count), []
        while len(rows) < count:
            start = rng.randrange(len(genome) - 1000)
            text = genome[start : start + rng.randint(*lengths)]
            if "N" not in text and low <= (text.count("C") + text.count("G")) / len(text) <= high:
                rows.append(f"20\t{start}\t{start + len(text)}\n")
        Path("windows.bed").write_text("".join(rows))
        return "windows.bed"

    return draw


def middles(texts, length=101):
    return [text[(len(text) - length) // 2 :][:length] for text in texts]


def first_motif(peaks):
    discover_motifs(peaks, max_motifs=1).write_motifs("new.dpwm")
    return Index.from_matrix("new.dpwm")


def test_the_first_motif_beats_the_peers_on_both_controls(data, peers):
    tests, figures = {own: read_fasta(data / f"chipseq/{own}.test.fa.gz") for own in peers}, []
    for factor, test in tests.items():
        motif = first_motif(data / f"chipseq/{factor}.train.fa.gz")
        shuffles = read_fasta(data / f"chipseq/{factor}.test.control.fa.gz")
        others = [text for own in tests if own != factor for text in tests[own][:200]]
        figures.append([auroc(motif, test, shuffles), auroc(motif, middles(test), middles(others))])
    assert len(figures) == 12
    assert (np.mean(figures, axis=0) >= [0.925, 0.938]).all()


def test_each_sets_own_factor_is_in_the_top_four_and_the_first_group(data, peers, human):
    for factor, row in peers.items():
        best, *_ = top = list(human.enrich(data / f"chipseq/{factor}.train.fa.gz"))[:4]
        assert (row["model"], best.motif) in [(own.motif, own.group) for own in top]


def test_the_ets_factors_read_as_one_finding(data, human):
    groups = {row.gene: row.group for row in human.enrich(data / "chipseq/GABPA.train.fa.gz")}
    ets = [
        "EHF",
        "ELF1",
        "ELF2",
        "ELF3",
        "ELF5",
        "ELK1",
        "ELK4",
        "ERG",
        "ETS1",
        "ETV1",
        "FLI1",
        "GABPA",
        "SPI1",
        "SPIB",
    ]
    assert {groups[gene] for gene in ets} == {groups["GABPA"]}
    assert groups["GABPA"] not in {groups[gene] for gene in ("SP1", "NRF1", "GATA2", "YY1")}


@pytest.mark.parametrize("name", ["GATA4", "REST", "ESR1", "SP1", "CEBPA"])
def test_a_planted_motif_is_learnt_nearly_as_it_is(data, pieces, name):
    """Short, long, palindromic, GC-rich; and one whose words are each rarer than Alu's."""
    (path,) = data.glob(f"hocomoco/human/{name}_HUMAN*")
    learnt = first_motif(planted(pieces(1500, 101, 0), drawn_sites(path, 1500), 0.6))
    fresh = planted(pieces(2000, 101, 1), drawn_sites(path, 2000, 1), 1), pieces(2000, 101, 2)
    assert auroc(learnt, *fresh) > auroc(Index.from_matrix(path), *fresh) - 0.02


@pytest.mark.parametrize("length", [100, 50, 300])
def test_null_runs_call_a_motif_only_where_a_fair_test_does(human, pieces, length):
    """Run by run, since a count of about 1 in 100 says little. The benchmark has the counts."""
    motifs, common = human.motifs[::20], min(100, length)
    scanner, ours, fair = human.scanner(motifs, best=True, threads=1), [], []
    for seed in range(0, 200, 2):
        sides = pieces(200, 100, seed), pieces(200, length, seed + 1)
        found = human.enrich(sides[0], motifs, control=sides[1], ratio=0.9, threads=1)
        ours.append(min(row.qvalue for row in found))
        scores = (scanner.summary(middles(side, common)).values for side in sides)
        fair.append(false_discovery_control(mannwhitneyu(*scores, alternative="greater")[1]).min())
    assert np.median(ours) == pytest.approx(np.median(fair), rel=0.05)
    assert set(np.flatnonzero(np.less(ours, 0.01))) <= set(np.flatnonzero(np.less(fair, 0.01)))


@pytest.mark.parametrize(
    "kind",
    [
        (2000, (200, 200), 0, 1),
        (500, (200, 200), 0, 1),
        (2001, (200, 200), 0.58, 1),
        (2002, (200, 200), 0, 0.33),
        (2003, (100, 1000), 0, 1),
        (20_000, (200, 200), 0.58, 1),
    ],
    ids=str,
)
def test_random_windows_have_no_motif_against_their_genome(data, human, windows, kind):
    """The benchmark has the counts over 100 sets of each kind."""
    peaks, genome = windows(*kind), data / "genome/20.fa.gz"
    assert min(row.qvalue for row in human.enrich(peaks, genome=genome)) >= 0.01
    assert not list(discover_motifs(peaks, genome=genome))


def test_random_windows_beat_their_shuffles(data, human, windows):
    rows = human.enrich(
        windows(2000, (200, 200), 0, 1), genome=data / "genome/20.fa.gz", shuffles=True
    )
    assert sum(row.qvalue < 0.01 for row in rows) > 100


@pytest.mark.parametrize("name", ["CTCF", "HNF4A"])
def test_sites_in_a_tenth_of_the_windows_show_against_the_genome(data, human, pieces, name):
    (path,) = data.glob(f"hocomoco/human/{name}_HUMAN*")
    peaks = planted(pieces(2000, 200, 0), drawn_sites(path, 2000), 0.1)
    rows = human.enrich(peaks, genome=data / "genome/20.fa.gz")
    (own,) = (row for row in rows if row.gene == name)
    assert (own.group, own.qvalue < 0.01) == (rows[0].motif, True)


def test_real_peaks_give_the_ets_group_first_against_their_genome(data, human):
    peaks = SequenceFiles(*data.glob("peaks/*GABPA*"), genome=data / "genome/20.fa.gz", width=100)
    rows = human.enrich(peaks)
    (own,) = (row for row in rows if row.gene == "GABPA")
    assert (own.group, own.qvalue < 1e-20) == (rows[0].motif, True)
    groups = {row.motif: row.group for row in rows}
    assert groups[discover_motifs(peaks, known=human, max_motifs=1)[0].nearest] == own.group
