"""A made-up genome, and `variants` on it."""

import pytest

from support.examples import matrix_text, random_dna, random_weights
from support.vcf import write_genome, write_vcf


@pytest.fixture
def genome():
    """Made-up, and written to g.fa."""
    sequences = {"chr1": random_dna(400, 1), "chr2": random_dna(300, 2)}
    write_genome(sequences)
    return sequences


@pytest.fixture
def variants(cli, genome, tmp_path):
    """Runs `variants` on records, with a row for every allele."""
    (tmp_path / "m.dpwm").write_text(matrix_text("M", random_weights(6, 0)))

    def run(records, *options):
        common = ["--genome", "g.fa", "--matrix", "m.dpwm", "--ratio", 0]
        common += [] if "--fold" in options else ["--fold", 1]
        return cli("variants", write_vcf(records), *common, *options)

    return run
