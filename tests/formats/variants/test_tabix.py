"""With an index, regions give the same rows from only a part of the file."""

import os
import random
import shutil
import subprocess
from pathlib import Path

import pytest
from support.examples import random_dna, write_motifs
from support.vcf import snv, vcf_text, write_genome

from dipwm_index import Index

pytestmark = pytest.mark.skipif(
    not (shutil.which("bcftools") and shutil.which("tabix")), reason="needs bcftools and tabix"
)
GENOME = {"chr2": random_dna(5000, 1) * 60, "chr1": random_dna(5000, 2) * 30}
INDEXED = {
    "v.vcf.gz.tbi": "bgzip -k v.vcf && tabix v.vcf.gz",
    "v.vcf.gz.csi": "bgzip -k v.vcf && bcftools index -m 10 v.vcf.gz",
    "v.bcf.csi": "bcftools view -Ob -o v.bcf v.vcf && bcftools index v.bcf",
}


@pytest.fixture(params=INDEXED)
def indexed(request):
    """The file, whose records fill many blocks. One deletion spans several bins."""
    rng, records = random.Random(0), []
    for name, text in GENOME.items():
        for position in sorted(rng.sample(range(1, len(text)), len(text) // 100)):
            records.append(snv(GENOME, name, position, *rng.choices(["0|1", "1|0", "0|0"], k=40)))
    start = records[500][1]
    records[500] = ("chr2", start, GENOME["chr2"][start - 1 :][:40_000], "A", *records[500][4:])
    declared = "".join(f"##contig=<ID={name}>\n" for name in ["unused", *sorted(GENOME)])
    declared += '##FORMAT=<ID=GT,Number=1,Type=String,Description="">\n'
    Path("v.vcf").write_text(vcf_text(records).replace("#CHROM", declared + "#CHROM"))
    subprocess.run(INDEXED[request.param], shell=True, check=True)
    write_genome(GENOME)
    write_motifs(Path("m.dpwm"), 1)
    return Path(request.param)


def effects(file, region, **options):
    index = Index.from_matrix("m.dpwm")
    return list(index.variants(file, "g.fa", ratio=0, fold=1, region=region, **options))


def test_the_rows_are_those_of_the_whole_file_and_few_records_are_read(indexed, caplog, cli):
    rng, read = random.Random(1), []
    for count in 1, 1, 2, 9:
        starts = [rng.randrange(1, 160_000) for _ in range(count)]
        region = [f"{rng.choice(['1', 'chr2'])}:{n}-{n + rng.randrange(3000)}" for n in starts]
        assert effects(indexed.stem, region) == effects("v.vcf", region)
    region = ["chr2:70000-70500", "chr2:80000-80500", "chr1:149000"]
    found = effects(indexed.stem, region, progress=lambda done, _: read.append(done))
    assert found == effects("v.vcf", region)
    assert sum(len(row.ref) == 40_000 for row in found) == 1
    assert read[-1] < 2000
    assert "read whole" not in caplog.text
    haplotypes = "haplotypes", "--region=chr1:1-9000", "--within=99"
    assert cli(*haplotypes, indexed.stem).rows == cli(*haplotypes, "v.vcf").rows != []
    assert "no record lies in the regions" in cli("haplotypes", indexed.stem, "--region=chr9").err


def test_a_vcf_that_is_written_still_has_every_record_and_the_index_is_protected(indexed, cli):
    command = "variants", indexed.stem, "--genome=g.fa", "--matrix=m.dpwm", "--region=chr1:1-500"
    assert cli(*command, "--format=vcf").out.count("\tGT\t") == 4500
    cli(*command, "-o", indexed).failed(2, "would overwrite")


@pytest.mark.parametrize("fault", ["older", "of another file", "cut off", "no index"])
def test_an_index_that_cannot_be_trusted_is_not_used(indexed, caplog, fault):
    content = indexed.read_bytes()
    if fault == "of another file":
        Path(indexed.stem).unlink()
        with Path("v.vcf").open("a") as file:
            file.write(vcf_text([snv(GENOME, "chr1", 150_000, *["0|1"] * 40)]).splitlines(True)[-1])
        subprocess.run(INDEXED[indexed.name].partition("&&")[0], shell=True, check=True)
    indexed.write_bytes({"cut off": content[:99], "no index": b"text"}.get(fault, content))
    if fault == "older":
        os.utime(indexed, (0, 0))
    assert effects(indexed.stem, "chr1:149000") == effects("v.vcf", "chr1:149000") != []
    assert "read whole; make it again" in caplog.text
