"""Measure `variants` and `haplotypes`, beside a release that can only scan both alleles' flanks.

Needs git, the extra `bcf`, DIPWM_INDEX_REFERENCE and 7 GB in TMPDIR, and takes about ten minutes.
"""

import argparse
import gzip
import os
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pysam
from compare import Install, install
from measuring import (
    chromosome_20,
    hardware,
    median_seconds,
    print_table,
    reference,
    run,
    seconds_and_megabytes,
    write_fasta,
)

RELEASE = "6c82694"
SNVS = 100_000
#: PERFECTOS-APE 3.0.2 with 292 motifs, as stated with the reference data.
PERFECTOS_SECONDS_A_SNV = 1.2e-3
#: The longest motif has 27 letters.
FLANK = 26
#: So many copies of chromosome 20 are as long as a human genome.
COPIES = 50

Rows = Iterator[list[object]]
Snv = tuple[int, str]


def random_snvs(text: str, count: int) -> list[Snv]:
    """Sorted 0-based places that are not N, each with another letter."""
    random = np.random.default_rng(0)
    known = np.flatnonzero(np.frombuffer(text.encode(), np.uint8) != ord("N"))
    places = np.sort(random.choice(known, count, replace=False)).tolist()
    choices = random.integers(3, size=count).tolist()
    return [(p, "ACGT".replace(text[p], "")[n]) for p, n in zip(places, choices, strict=True)]


def write_vcf(path: Path, text: str, snvs: list[Snv], sequences: list[str]) -> Path:
    """The same SNVs on each of the sequences."""
    with path.open("w") as file:
        file.write("##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n")
        for name in sequences:
            file.writelines(f"{name}\t{p + 1}\t.\t{text[p]}\t{alt}\t.\t.\t.\n" for p, alt in snvs)
    return path


def write_flanks(path: Path, text: str, snvs: list[Snv]) -> Path:
    with path.open("w") as file:
        for place, alt in snvs:
            before, after = text[place - FLANK : place], text[place + 1 : place + 1 + FLANK]
            file.writelines(f">{place}{a}\n{before}{a}{after}\n" for a in (text[place], alt))
    return path


def command(installed: Install, *arguments: object) -> list[object]:
    program = installed.folder / "env/bin/dipwm-index"
    return [program, *arguments, "--db", installed.db, "-o", os.devnull]


def speed(folder: Path, text: str, old: Install, new: Install, repeats: int) -> Rows:
    snvs = random_snvs(text, SNVS)
    vcf = write_vcf(folder / "snvs.vcf", text, snvs, ["20"])
    flanks = write_flanks(folder / "flanks.fa", text, snvs)
    variants = command(new, "variants", vcf, "--all", "--genome", reference("genome/20.fa.gz"))
    scan = command(old, "scan", flanks, "--all", "--pvalue", "5e-4")
    jobs = ((variants, 1), (variants, 2), (scan, 1))
    one, two, scanning = median_seconds(
        repeats, *(partial(run, *job, "--threads", threads) for job, threads in jobs)
    )
    for label, other in {
        "PERFECTOS-APE, as stated": SNVS * PERFECTOS_SECONDS_A_SNV,
        f"`scan` of {RELEASE} on the flanks": scanning,
    }.items():
        yield ["One thread", label, f"{one:.2f}", f"{other:.2f}", f"**{other / one:.2f}**"]
    yield ["Two threads", "One thread", f"{two:.2f}", f"{one:.2f}", f"**{one / two:.2f}**"]


def growth(folder: Path, text: str, new: Install) -> Rows:
    def row(label: str, *arguments: object) -> list[object]:
        seconds, megabytes = seconds_and_megabytes(*command(new, *arguments))
        return [label, f"{seconds:.1f}", f"{megabytes:.0f}"]

    genome = write_fasta(folder / "genome.fa", text, record=len(text), line=60, copies=COPIES)
    sequences = [f"record{number}" for number in range(COPIES)]

    def on_the_genome(label: str, count: int) -> list[object]:
        vcf = write_vcf(folder / "spread.vcf", text, random_snvs(text, count // COPIES), sequences)
        return row(f"{count:,} SNVs{label}", "variants", vcf, "--all", "--genome", genome)

    yield on_the_genome(", genome with no index", SNVS)
    pysam.faidx(str(genome))
    yield from (on_the_genome("", count) for count in (SNVS, 10 * SNVS, 100 * SNVS))

    phased, unphased = reference("variants/1kg_chr20_1-4Mb.300.phased.vcf.gz"), folder / "un.vcf"
    unphased.write_bytes(gzip.decompress(phased.read_bytes()).replace(b"|", b"/"))
    yield row("`haplotypes`, 300 phased samples", "haplotypes", phased)
    yield row("The same, with the phase removed", "haplotypes", unphased)
    options = "--all", "--haplotypes", "--genome", reference("genome/20.fa.gz")
    yield row("`variants --haplotypes`, phased", "variants", phased, *options)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=9)
    repeats = parser.parse_args().repeats
    print(hardware())
    with tempfile.TemporaryDirectory(prefix="dipwm-index-") as scratch:
        folder, text = Path(scratch), chromosome_20().upper()
        old, new = install(RELEASE, folder / "old"), install(None, folder / "new")
        heading = ["Work", "Against", "Ours, s", "The other, s", "Times as fast"]
        print_table(f"{SNVS:,} SNVs", heading, speed(folder, text, old, new, repeats))
        print_table("Time and memory", ["Work", "Seconds", "MB"], growth(folder, text, new))


if __name__ == "__main__":
    main()
