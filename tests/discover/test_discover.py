"""`discover`, on made-up peaks with known words in them."""

import io
import json
from pathlib import Path

import pytest
from support.brute import reverse_complement
from support.peaks import AP1, TATA, auroc, fasta, planted, random_peaks

from dipwm_index import Index, NewMotif, discover_motifs

PEAKS = planted(planted(random_peaks(600), AP1, 0.35, seed=1), TATA, 0.7, seed=2)


def holds(row, word):
    return any(own in row.consensus.upper() for own in (word, reverse_complement(word)))


def test_motif_follows_motif_until_none_is_left(demo):
    first, second = discover_motifs(PEAKS, known=demo)
    assert holds(first, TATA)
    assert holds(second, AP1[1:-1])
    assert (first.nearest, second.nearest) == ("TATA_DEMO", "AP1_DEMO")
    assert min(first.similarity, second.similarity) > 0.8
    assert first.sites == pytest.approx(0.7 * 600, rel=0.1)
    assert first.auroc == pytest.approx(0.85, abs=0.06)
    assert list(discover_motifs(PEAKS, known=demo, max_motifs=1)) == [first]


def test_flanks_that_tell_nothing_are_trimmed():
    assert len(TATA) <= discover_motifs(PEAKS, max_motifs=1)[0].length <= len(TATA) + 2


@pytest.mark.parametrize("length", [4, 7, 30, 64])
def test_a_motif_has_the_length_that_is_asked_for(length):
    peaks = planted(random_peaks(400, 100 if length > 20 else 30), TATA, 0.9)
    assert discover_motifs(peaks, max_motifs=1, length=length)[0].length == length


def test_two_short_words_with_a_gap_are_found():
    (row,) = discover_motifs(planted(random_peaks(500), "CGG" + "N" * 11 + "CCG", 0.9))
    assert (row.length, row.consensus[:3], row.consensus[-3:]) == (17, "CGG", "CCG")


def test_a_motif_of_one_peak_in_ten_is_found():
    (row,) = discover_motifs(planted(random_peaks(1500), TATA, 0.1))
    assert holds(row, TATA)


def test_a_motif_that_lies_only_in_a_repeat_is_found_and_said_to(caplog):
    (repeat,) = random_peaks(1, 40, seed=9)
    first, *_ = discover_motifs(planted(random_peaks(400, 200), repeat, 0.6), max_motifs=1)
    assert first.consensus in repeat + reverse_complement(repeat)
    assert first.auroc > 0.7
    assert f"many sites of {first.motif} lie in text that recurs" in caplog.text


def test_a_motif_that_the_control_has_too_is_no_finding():
    control = planted(random_peaks(600, seed=5), TATA, 0.7)
    (row,) = discover_motifs(PEAKS, control=control)
    assert holds(row, AP1[1:-1])


@pytest.mark.parametrize(("strand", "word"), [("+", TATA), ("-", reverse_complement(TATA))])
def test_on_one_strand_a_motif_reads_as_that_strand_does(strand, word):
    (row,) = discover_motifs(planted(random_peaks(), TATA, 0.8, minus=0), strand=strand)
    assert word in row.consensus


@pytest.mark.parametrize("seed", range(5))
def test_random_letters_have_no_motif(cli, seed):
    Path("new.dpwm").write_text("from an earlier run")
    peaks = fasta("p.fa", random_peaks(500, seed=seed))
    outcome = cli("discover", peaks, "--shuffles", "-o", "new.dpwm")
    assert (outcome.status, outcome.out.split()) == (0, list(NewMotif._fields))
    assert outcome.err.startswith("note: nothing significant")
    assert Path("new.dpwm").read_text() == ""


def test_the_motifs_go_straight_into_build_scan_and_variants(cli):
    rows = cli("discover", fasta("p.fa", PEAKS), "-o", "new.dpwm").rows
    assert [(row["nearest"], row["similarity"]) for row in rows] == [("", "")] * 2
    assert cli("discover", "p.fa", "-o", "-").out == Path("new.dpwm").read_text()
    fresh = planted(random_peaks(seed=7), TATA, 1), random_peaks(seed=8)
    assert auroc(Index.from_matrix("new.dpwm"), *fresh) > 0.99

    assert cli("build", "new.dpwm", "--ratio", 0.9).status == 0
    name = rows[0]["motif"]
    assert Index.open().info(name)[0].consensus == rows[0]["consensus"]
    genome = fasta("g.fa", [f"CCCCCCCCCC{TATA}CCCCCCCCCC"])
    assert len(cli("scan", "--motif", name, "--pvalue", 1e-5, genome).rows) == 1
    variants = "variants", "-", "--genome", genome, "--matrix", "new.dpwm"
    (effect,) = cli(*variants, stdin=b"s0\t15\t.\tA\tC\n").rows
    assert (effect["motif"], float(effect["log2_fold"]) < -2) == (name, True)


def test_the_bytes_are_the_same_on_any_threads_and_kernels(cli, force_kernels):
    discover = "discover", fasta("p.fa", PEAKS[:200]), "--max-motifs", 2, "-o", "-"
    right = cli(*discover, "--threads", 1)
    assert right.out.count(">") == 2
    assert cli(*discover, "--seed", 1).out != right.out
    for name, threads in (("portable", 3), ("none", 2)):
        force_kernels(name)
        assert cli(*discover, "--threads", threads) == right


def test_the_table_is_rows_a_data_frame_and_text():
    calls = []
    found = discover_motifs(PEAKS, max_motifs=1, progress=lambda *counts: calls.append(counts))
    assert calls == [(0, 1), (1, 1)]
    assert found.to_pandas().to_dict("records") == [found[0]._asdict()]
    found.write(text := io.BytesIO(), format="jsonl")
    rounded = {"auroc": round(found[0].auroc, 4), "pvalue": float(f"{found[0].pvalue:.3e}")}
    assert json.loads(text.getvalue()) == found[0]._asdict() | rounded
    assert discover_motifs(random_peaks()).to_pandas().shape == (0, 8)


@pytest.mark.parametrize(
    ("options", "status", "phrase"),
    [
        ("--length 3", 2, "from 4 to 64"),
        ("--length 8-65", 2, "from 4 to 64"),
        ("--length 12-8", 2, "write 8-12"),
        ("--length 8,24", 2, "write 12, or 8-24"),
        ("--max-motifs 0", 2, "from 1 to 100"),
        ("--db missing.sqlite", 1, "no index at missing.sqlite"),
    ],
)
def test_a_bad_option_is_named(cli, options, status, phrase):
    cli("discover", fasta("p.fa", PEAKS), *options.split()).failed(status, phrase)
