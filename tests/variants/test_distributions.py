"""Which motifs' p-values are worked out, and where they are kept."""

import tempfile

import pytest
from support.examples import index_of, motif_of, random_weights
from support.vcf import snv, write_vcf

from dipwm_index import DataError
from dipwm_index.variants import distributions, scorer

MOTIFS = [motif_of(f"M{n:02}", random_weights(5 + n % 7, n)) for n in range(30)]


def effects(genome, positions):
    vcf = write_vcf([snv(genome, "chr1", position) for position in positions])
    return list(
        index_of(*MOTIFS).variants(vcf, "g.fa", pvalue=5e-4, or_best=True, fold=1, threads=2)
    )


def test_only_the_motifs_that_may_give_a_row_get_a_distribution(genome, monkeypatch):
    worked, parts = [], distributions.distribution_parts
    monkeypatch.setattr(
        distributions, "distribution_parts", lambda m, b: worked.append(m.name) or parts(m, b)
    )
    rows = effects(genome, [50, 150, 250])
    assert set() < {row.motif for row in rows} <= set(worked)
    assert len(set(worked)) == len(worked) < len(MOTIFS) / 2


def test_neither_quick_thresholds_nor_the_scratch_file_change_a_row(genome, monkeypatch):
    monkeypatch.setattr(scorer, "_MAX_VARIANTS", 50)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(distributions, "threshold_below", lambda *_: None)
        expected = effects(genome, range(1, 400))
    assert len({row.motif for row in expected}) > 5
    for held in distributions.HELD_STEPS, 20_000, 0:
        monkeypatch.setattr(distributions, "HELD_STEPS", held)
        assert effects(genome, range(1, 400)) == expected


def test_no_room_for_the_scratch_file_is_a_clear_error(genome, monkeypatch):
    monkeypatch.setattr(distributions, "HELD_STEPS", 0)
    monkeypatch.setattr(tempfile, "tempdir", "missing")
    with pytest.raises(DataError, match=r"p-values in a scratch file.*set TMPDIR"):
        effects(genome, [50])
