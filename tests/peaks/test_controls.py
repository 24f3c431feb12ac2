"""Bad peaks and unfair controls get a notice or an error, and never a confident false motif."""

import random
from pathlib import Path

import pytest
from support.brute import reverse_complement
from support.peaks import TATA, fasta, planted, random_peaks

from dipwm_index.peaks import samples
from dipwm_index.peaks.duplicates import Copies

PEAKS = random_peaks(600)
LOCI = random_peaks(50, 160)


def masked(texts, gap):
    """With an N after every `gap` letters."""
    return ["".join("N" if n % gap == 0 else own for n, own in enumerate(t)) for t in texts]


@pytest.fixture(params=["enrich", "discover"])
def ask(request, demo, cli):
    def run(peaks, control=None, *options):
        given = ("--control", fasta("control.fa", control)) if control else ()
        return cli(request.param, fasta("peaks.fa", peaks), *given, *options)

    return run


REFUSED = {
    "few": (PEAKS[:29], None, "peaks.fa: too few sequences to test, only 29"),
    "few in the control": (PEAKS, LOCI[:3], "control.fa: too few"),
    "short": (random_peaks(100, 5), None, "100 of 100 sequences are shorter than the shortest"),
    "all N": (["N" * 80] * 100, None, "100 of 100 sequences are N or masked"),
    "N throughout": (masked(PEAKS, 5), None, "are N or masked"),
    "duplicates": (PEAKS[:3] * 200, None, "597 of 600 sequences are duplicates"),
    "itself": (PEAKS, PEAKS[::-1], "control.fa: 600 of 600 sequences are the peaks themselves"),
    "its other strand": (PEAKS, list(map(reverse_complement, PEAKS)), "are the peaks themselves"),
    "GC": (random_peaks(gc=0.75), random_peaks(gc=0.25, seed=1), "the GC content is 75"),
}
NOTICED = {
    "few": (PEAKS[:40], None, "40 sequences are few"),
    "some short or N": ([*PEAKS, "ACG", "", "N" * 50], None, "2 of 603 sequences are shorter"),
    "duplicates": (LOCI * 30, None, "1,450 of 1,500 sequences are duplicates"),
    "overlaps": ([t[n : n + 120] for t in LOCI for n in range(40)], None, "overlap them"),
    "peaks in the control": (PEAKS[:300], PEAKS, "300 of 600 sequences are the peaks"),
    "short control": (random_peaks(600, 300, seed=1), PEAKS, "cropped to matching lengths, of 80"),
    "long control": (PEAKS, random_peaks(600, 300, seed=1), "cropped to matching lengths, of 80"),
    "uneven lengths": (
        [text[: 20 + n % 140] for n, text in enumerate(random_peaks(900, 160, seed=1))],
        PEAKS,
        "cropped",
    ),
    "long peaks": (random_peaks(100, 1200), None, "--width 200"),
    "more GC": (random_peaks(900, gc=0.6, seed=1), PEAKS, "of like GC content, are kept"),
    "a little less GC": (random_peaks(3000, gc=0.465, seed=1), PEAKS, "p-values allow for that"),
    "masked control": (random_peaks(600, seed=1), masked(PEAKS, 26), "masked like the other"),
    "one letter": (["A" * n for n in range(50, 150)], None, "nothing significant"),
}


@pytest.mark.parametrize(("peaks", "control", "phrase"), REFUSED.values(), ids=list(REFUSED))
def test_what_cannot_be_tested_is_refused_with_its_cause(ask, peaks, control, phrase):
    ask(peaks, control).failed(1, phrase)


@pytest.mark.parametrize(("peaks", "control", "phrase"), NOTICED.values(), ids=list(NOTICED))
def test_what_can_be_mended_gets_a_notice_and_gives_no_motif(ask, peaks, control, phrase):
    outcome = ask(peaks, control)
    assert phrase in outcome.err
    assert "nothing significant" in outcome.err
    assert all(float(row["qvalue"]) >= 0.01 for row in outcome.rows)


def test_a_real_motif_survives_the_matching(ask):
    peaks = planted(random_peaks(900, 100, gc=0.6), TATA, 0.8)
    first, *_ = ask(peaks, masked(random_peaks(900, 200, seed=1), 70)).rows
    assert first.get("nearest", first["motif"]) == "TATA_DEMO"
    assert float(first["pvalue"]) < 1e-6


def test_fair_input_gets_no_notice_of_its_own(ask):
    err = ask(planted(PEAKS, "TGACTCAT", 0.5), random_peaks(seed=1)).err
    assert [line for line in err.splitlines() if "made-up" not in line] == []


def test_motifs_that_are_longer_than_the_peaks_are_named(demo, cli):
    outcome = cli("enrich", fasta("peaks.fa", random_peaks(200, 10)))
    assert "at most 10 letters, so they are shorter than" in outcome.err
    assert {row["motif"]: row["pvalue"] for row in outcome.rows}["TATA_DEMO"] == "1.000e+00"


def test_copies_are_told_from_sequences_that_only_share_a_site():
    (site,), rng = random_peaks(1, 24, seed=4), random.Random(0)
    texts = planted(random_peaks(200, 200), site, 1)
    copies = [reverse_complement(text[rng.randrange(60) :]) + "ACCA" for text in texts]
    texts, copies = ([text.encode() for text in side] for side in (texts, copies))
    assert Copies(texts + copies).originals.tolist() == [*range(200)] * 2
    assert Copies(texts[:150]).originals_of(copies).tolist() == [*range(150), *[-1] * 50]


@pytest.mark.parametrize(
    ("limit", "value", "phrase"),
    [
        ("MAX_PEAK_LENGTH", 80, '"s599" has over 80 letters'),
        ("MAX_SEQUENCES", 599, "over 599 sequences"),
        ("MAX_PEAK_BASES", 48_000, "48,000 letters"),
    ],
)
def test_input_is_taken_up_to_each_limit_and_no_further(
    demo, cli, monkeypatch, limit, value, phrase
):
    enrich = "enrich", fasta("peaks.fa", [*PEAKS[:-1], f"{PEAKS[-1]}A"])
    monkeypatch.setattr(samples, limit, value + 1)
    assert cli(*enrich).status == 0
    monkeypatch.setattr(samples, limit, value)
    cli(*enrich).failed(1, phrase)


@pytest.mark.parametrize(
    ("options", "status", "phrase"),
    [
        ("--flanks", 2, "pass --regions"),
        ("--flanks --control peaks.fa", 2, "one of them"),
        ("--width 50", 2, "--width needs regions"),
        ("--strand x", 2, "unknown strand"),
        ("--seed -1", 2, "seed must be from 0"),
        ("--control - --regions -", 2, "only once"),
        ("--control r.bed", 1, "regions need a genome"),
        ("--report -", 2, "name a file"),
        ("-o same --report ./same", 2, "a file of its own"),
        ("-o peaks.fa", 2, "would overwrite"),
        ("--report peaks.fa", 2, "would overwrite"),
        ("--report index.sqlite", 2, "would overwrite"),
        ("--report missing/page.html", 1, "cannot write"),
    ],
)
def test_a_bad_option_is_named(ask, options, status, phrase):
    Path("r.bed").write_text("s0\t1\t20\n")
    ask(PEAKS[:100], None, *options.split()).failed(status, phrase)
