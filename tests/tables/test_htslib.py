"""bcftools and tabix take what we write, with the options that the manual gives."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
from support.examples import random_dna
from support.vcf import snv, vcf_text, write_genome

from dipwm_index.variants import scorer

pytestmark = pytest.mark.skipif(
    not (shutil.which("bcftools") and shutil.which("tabix")), reason="needs bcftools and tabix"
)
DOCS = Path(__file__).parents[2] / "docs"
GENOME = {"chr2": random_dna(3000, 1), "chr1": random_dna(2000, 2)}
RECORDS = [snv(GENOME, name, position, "0|1") for name in GENOME for position in (100, 105, 900)]
VARIANTS = "variants v.vcf --genome g.fa --motif AP1_DEMO --ratio 0 --fold 1"


@pytest.fixture(autouse=True)
def _files(_own_folder, demo):
    write_genome(GENOME)
    Path("v.vcf").write_text(vcf_text(RECORDS))


def shell(line):
    done = subprocess.run(["bash", "-o", "pipefail", "-c", line], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.splitlines()


UNTIDY = {
    "no contigs": lambda text: text,
    "no header": lambda text: text.split("\n", 2)[2],
    "five columns": lambda text: re.sub(r"\t(QUAL|\.).*", "", text),
    "another contig": lambda text: "##contig=<ID=chrM>\n" + text,
    "other names": lambda text: text.replace("chr", ""),
    "an absent record": lambda text: text + "decoy\t5\t.\tA\tC\t.\t.\t.\tGT\t0/1\n",
    "undeclared keys": lambda text: text.replace(".\t.\tGT\t0|1", "q10;low\tDB;AC=1\tGT:DP\t0|1:7"),
}


@pytest.mark.parametrize("batch", [1, 4096])
@pytest.mark.parametrize("way", UNTIDY)
def test_bcftools_makes_bcf_of_our_vcf(cli, monkeypatch, way, batch):
    monkeypatch.setattr(scorer, "_MAX_VARIANTS", batch)
    Path("v.vcf").write_text(UNTIDY[way](vcf_text(RECORDS)))
    assert cli(*VARIANTS.split(), "-o", "x.vcf").status == 0
    written = Path("x.vcf").read_text()
    assert re.search(r"##contig=<ID=(chr)?1,length=2000>", written)
    shell("bcftools view -Ob -o x.bcf x.vcf")
    assert shell("bcftools view -H x.bcf") == [n for n in written.splitlines() if n[0] != "#"]


def test_the_manuals_recipe_for_split_vep_gives_the_rows(cli):
    rows = cli(*VARIANTS.split()).rows
    assert cli(*VARIANTS.split(), "-o", "annotated.vcf.gz").status == 0
    (recipe,) = re.findall(
        r"^```text\n(.*split-vep.*?)^```", (DOCS / "variants.md").read_text(), re.M | re.S
    )
    names = "sequence", "position", "motif", "effect", "log2_fold"
    assert shell(recipe) == ["\t".join(row[name] for name in names) for row in rows]


@pytest.mark.parametrize(
    ("command", "file"),
    [
        *(("scan --all --ratio 0.7 g.fa", f"hits.{end}.gz") for end in ("tsv", "bed", "gff3")),
        ("match --word ACGT g.fa", "hits.tsv.gz"),
        ("haplotypes v.vcf", "hits.tsv.gz"),
        (VARIANTS, "effects.tsv.gz"),
        (VARIANTS, "annotated.vcf.gz"),
    ],
)
def test_tabix_finds_the_rows_with_the_manuals_options(cli, command, file):
    (line,) = re.findall(rf"`(tabix [^`]* {file})`", (DOCS / "formats.md").read_text())
    assert cli(*command.split(), "-o", file).status == 0
    shell(line)
    rows = [row for row in cli(*command.split()).rows if row["sequence"] == "chr1"]
    spans = [
        (int(r.get("start") or int(r["position"]) - 1), int(r.get("end") or r["position"]))
        for r in rows
    ]
    # At the first base of a row, and at the one before, a slip by one would show.
    for base in spans[-1][0], spans[-1][0] + 1:
        right = sum(start < base <= end for start, end in spans)
        assert len(shell(f"tabix {file} chr1:{base}-{base}")) == right
