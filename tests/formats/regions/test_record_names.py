from pathlib import Path

import pytest
from support.examples import matrix_text, random_weights
from support.resaving import WAYS, resaved
from support.vcf import write_genome, write_vcf

from dipwm_index.formats.regions.record_names import Aliases, RecordNames


@pytest.mark.parametrize(
    ("names", "asked", "meant"),
    [
        (["chrM", "chrMT"], "MT", "chrMT"),
        (["chrMT", "chrM"], "MT", "chrMT"),
        (["chrMT", "chrM"], "M", "chrM"),
        (["chrM", "chr1"], "MT", "chrM"),
        (["chr1", "1"], "1", "1"),
        (["2", "1"], "CHR1", "1"),
        (["chr2", "chr20"], "NC_000020.11", "chr20"),
        (["NC_000024.10", "NC_000023.11"], "chrX", "NC_000023.11"),
        (["chrY", "chrM"], "NC_012920.1", "chrM"),
        (["chrY", "chrX"], "23", "chrX"),
        (["X", "Y"], "24", "Y"),
        (["Y", "X"], "25", "X"),
        (["X", "chrM"], "26", "chrM"),
        (["X", "chr23"], "23", "chr23"),
    ],
)
def test_regions_and_variants_mean_the_same_record(cli, names, asked, meant):
    assert_meant(cli, names, asked, meant)


def assert_meant(cli, names, asked, meant, *options):
    write_genome({name: ("A" if name == meant else "C") * 30 for name in names})
    Path("m.dpwm").write_text(matrix_text("M", random_weights(4, 0)))
    motif = "--matrix", "m.dpwm", "--ratio", 0, "--strand", "+", *options
    hits = cli("scan", "g.fa", "--region", f"{asked}:1-9", *motif).rows
    assert {hit["sequence"] for hit in hits} == {meant}
    vcf = write_vcf([(asked, 15, "A", "G")])
    (effect,) = cli("variants", vcf, "--genome", "g.fa", "--fold", 1, *motif).rows
    assert set(effect["ref_word"]) == {"A"}
    vcf = write_vcf([(name, 15, "A" if name == meant else "C", "G") for name in names])
    (chosen,) = cli(
        "variants", vcf, "--genome", "g.fa", "--fold", 1, "--region", asked, *motif
    ).rows
    assert chosen == effect | {"sequence": meant, "id": chosen["id"]}


REPORT = """# Assembly name:  made-up
# Sequence-Name|Sequence-Role|Molecule|Type|GenBank-Accn|Relationship|RefSeq-Accn|Unit|Length|UCSC
Chr_A|assembled-molecule|A|Chromosome|CM01.1|=|NC_901.1|Primary Assembly|30|na
un_A|unlocalized-scaffold|A|Chromosome|KI02.1|=|NT_902.1|Primary Assembly|30|chrA_random
"""
ALIASES = {
    "two columns": "old|new\nNC_901.1|Chr_A\nNT_902.1|un_A\nlonely|\n",
    "chromAlias": "# ucsc|genbank|refseq\nChr_A|CM01.1|NC_901.1\nun_A||NT_902.1\n",
    "the older chromAlias": "CM01.1|Chr_A|genbank\nNC_901.1|Chr_A|refseq\nNT_902.1|un_A|refseq\n",
    "an assembly report": REPORT,
}


@pytest.mark.parametrize("form", ALIASES)
def test_aliases_are_read_however_they_were_saved(form):
    for way in WAYS.keys() - {"capitals", "lower case"}:
        Path("a.txt").write_bytes(resaved(ALIASES[form].replace("|", "\t"), way))
        for asked, meant in ("NC_901.1", "Chr_A"), ("un_A", "NT_902.1"):
            other = b"un_A" if meant == "Chr_A" else b"NC_901.1"
            names = RecordNames([other, meant.encode()], Aliases("a.txt"))
            assert names.find(asked.encode()) == meant.encode(), way


@pytest.mark.parametrize(
    ("aliases", "names", "asked", "meant"),
    [
        ("I\tscaffold_7\n", ["x", "scaffold_7"], "I", "scaffold_7"),
        ("chr1\tscaffold_7\n", ["x", "scaffold_7"], "1", "scaffold_7"),
        ("1\tchr2\n2\tchr1\n", ["chr1", "chr2"], "1", "chr2"),
        ("23\tW\n", ["X", "W"], "23", "W"),
    ],
)
def test_an_alias_leads_regions_and_variants_to_their_record(cli, aliases, names, asked, meant):
    Path("a.txt").write_text(aliases)
    assert_meant(cli, names, asked, meant, "--aliases", "a.txt")
    write_vcf([(meant, position, "A", "C", "0|1") for position in (5, 6)])
    if "chr2" not in names:  # with no genome, nothing tells such names from their spellings
        assert cli("haplotypes", "v.vcf", "--region", asked, "--aliases", "a.txt").rows


@pytest.mark.parametrize(
    ("aliases", "told"),
    [
        ("I\ta\nI\tb\n", 'a.txt makes "I" an alias of both "a" and "b"'),
        ("I\n", "a.txt holds no aliases"),
        ("I " * 21, "a.txt, line 1: over 20 names"),
        ("J\ta\n", "--aliases FILE can say which are the same"),
    ],
)
def test_aliases_that_settle_nothing_are_an_error(cli, aliases, told):
    Path("a.txt").write_text(aliases)
    genome = write_genome({"a": "ACGT", "b": "ACGT"})
    cli("match", "--word", "ACG", genome, "--region", "I", "--aliases", "a.txt").failed(1, told)


def test_another_version_of_an_accession_is_another_assembly(cli):
    genome = write_genome({"NC_000020.11": "ACGT"})
    cli("match", "--word", "ACG", genome, "--region", "NC_000020.10").failed(1, "no region matches")
