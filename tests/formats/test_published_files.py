"""Real motif and peak files, as their makers publish them."""

import numpy as np
import pytest

from dipwm_index import Index
from dipwm_index.formats.motifs.motif_files import read_motifs
from dipwm_index.motif.profile import information


@pytest.mark.parametrize(
    ("file", "total", "unusable"),
    [
        ("vertebrates.known.motifs", 364, []),
        ("CIS-BP.pfm.gz", 10_033, ["add up to 0.8", "has 1 letter"]),
        ("IMAGE.pfm.gz", 1611, ["a motif may have 2 to 64"] * 3),
        ("PWM.cisbp", 2, []),
        ("streme.xml", 7, []),
        ("meme.INO_up800.classic.oops.xml", 2, []),
    ],
)
def test_each_motif_of_a_collection_loads_or_is_named_with_the_reason(data, file, total, unusable):
    skipped = []
    motifs = read_motifs([data / "formats" / file], skip_invalid=True, skipped=skipped)
    assert len({motif.name for motif in motifs}) == total - len(unusable)
    assert len(skipped) == len(unusable)
    assert all(any(reason in message for message in skipped) for reason in unusable)


@pytest.mark.parametrize(
    ("file", "length", "site"),
    [("E2F3.adm", 15, "GGCGCC"), ("MA0088.2.ZNF143.pwm", 16, "TACCCACAATGCATTG")],
)
def test_a_single_motif_has_its_length_and_its_site(data, file, length, site):
    (motif,) = Index.from_matrix(data / "formats" / file).info()
    assert motif.length == length
    assert site in "".join("ACGT"[letter] for letter in motif.frequencies.argmax(axis=1))


def test_every_hocomoco_file_gives_its_own_numbers(data):
    paths = sorted(data.glob("hocomoco/*/*.dpwm"))
    assert len(paths) >= 292
    for path in paths:
        weights = read_motifs([path])[0].scaled.weights.reshape(-1, 16) / 1e12
        np.testing.assert_allclose(weights, np.loadtxt(path, comments=">"), rtol=0, atol=1e-11)


def test_the_logo_shows_the_frequencies_of_the_counts_behind_the_matrix(data):
    pairs = np.loadtxt(data / "hocomoco/other-forms/GATA2_counts.dpcm", comments=">")
    pairs = pairs.reshape(-1, 4, 4)
    letters = np.vstack([pairs.sum(axis=2), pairs[-1].sum(axis=0)])
    (motif,) = Index.from_matrix(data / "hocomoco/human/GATA2_HUMAN.H11DI.0.A.dpwm").info()
    assert abs(motif.frequencies - letters / letters.sum(axis=1, keepdims=True)).max() < 0.02
    assert information(motif.frequencies).sum() == pytest.approx(11.0, abs=0.5)


def test_the_three_files_of_a_macs_run_give_the_same_hits(human, data, cli):
    def hits(file, *options):
        scan = "scan", "--motif", "CTCF,GATA2,SP1", "--ratio", 0.8, data / "genome/20.fa.gz"
        outcome = cli(*scan, "--regions", data / "peaks" / file, *options)
        assert "--coordinates" not in outcome.err
        return outcome.rows

    table, narrow = "NA_peaks.chr20.xls", "NA_peaks.chr20.narrowPeak"
    assert hits(table) == hits(narrow) != hits(table, "--coordinates", "0-based")
    for options in (["--width", 100], ["--width", 100, "--per-region"]):
        found = hits("NA_summits.chr20.bed", *options)
        assert found == hits(table, *options) == hits(narrow, *options)
        assert 0 < len(found) < len(hits(narrow))
