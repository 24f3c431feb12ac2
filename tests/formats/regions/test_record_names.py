from pathlib import Path

import pytest
from support.examples import matrix_text, random_weights
from support.vcf import write_genome, write_vcf


@pytest.mark.parametrize(
    ("names", "asked", "meant"),
    [
        (["chrM", "chrMT"], "MT", "chrMT"),
        (["chrMT", "chrM"], "MT", "chrMT"),
        (["chrMT", "chrM"], "M", "chrM"),
        (["chrM", "chr1"], "MT", "chrM"),
        (["chr1", "1"], "1", "1"),
        (["2", "1"], "CHR1", "1"),
    ],
)
def test_regions_and_variants_mean_the_same_record(cli, names, asked, meant):
    write_genome({name: ("A" if name == meant else "C") * 30 for name in names})
    Path("m.dpwm").write_text(matrix_text("M", random_weights(4, 0)))
    motif = "--matrix", "m.dpwm", "--ratio", 0, "--strand", "+"
    hits = cli("scan", "g.fa", "--region", f"{asked}:1-9", *motif).rows
    assert {hit["sequence"] for hit in hits} == {meant}
    vcf = write_vcf([(asked, 15, "A", "G")])
    (effect,) = cli("variants", vcf, "--genome", "g.fa", "--fold", 1, *motif).rows
    assert set(effect["ref_word"]) == {"A"}
