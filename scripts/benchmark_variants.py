"""Measure `variants` and `haplotypes`, against PERFECTOS-APE, which is not run beside us.

Needs the extra `bcf`, DIPWM_INDEX_REFERENCE and 7 GB in TMPDIR, and takes about half an hour.
"""

import argparse
import os
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pysam
from measuring import (
    COMMAND,
    PANEL,
    VCF_HEADER,
    Inputs,
    chromosome_20,
    hardware,
    median_seconds,
    peak_megabytes,
    print_table,
    reference,
    run,
    seconds_and_megabytes,
    write_fasta,
)

SNVS = 100_000
#: PERFECTOS-APE 3.0.2 with 292 motifs. Its time comes with the reference data.
PERFECTOS_SECONDS_A_SNV = 1.2e-3
#: So many copies of chromosome 20 are as long as a human genome.
COPIES = 50

GWAS_HEADING = (
    "chromosome\tbase_pair_location\teffect_allele\tother_allele\tbeta\tstandard_error\t"
    "effect_allele_frequency\tp_value\trsid\n"
)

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
        file.write(VCF_HEADER)
        for name in sequences:
            file.writelines(f"{name}\t{p + 1}\t.\t{text[p]}\t{alt}\t.\t.\t.\n" for p, alt in snvs)
    return path


def write_gwas(folder: Path, text: str, count: int, sequences: list[str]) -> tuple[Path, Path]:
    """The same variants as VCF, and as GWAS-SSF with made-up statistics.

    One in twenty is a deletion, and the effect allele of every other SNV is the genome's.
    """
    records, rows = [], []
    for number, (place, alt) in enumerate(random_snvs(text, count // len(sequences))):
        ref = text[place]
        alleles = (ref, alt) if number % 2 else (alt, ref)
        if not number % 20:
            alleles = ref, text[place : place + 3]
            alt, ref = alleles
        figures = f"{number % 199 / 1000 - 0.1:.4f}\t0.0123\t0.{number % 997:03}\t{number % 89}e-4"
        records.append(f"\t{place + 1}\trs{number + 10**6}\t{ref}\t{alt}\t.\t.\t.\n")
        rows.append(f"\t{place + 1}\t{alleles[0]}\t{alleles[1]}\t{figures}\trs{number + 10**6}\n")
    paths = folder / f"{count}.vcf", folder / f"{count}.tsv"
    for path, heading, lines in zip(
        paths, (VCF_HEADER, GWAS_HEADING), (records, rows), strict=True
    ):
        with path.open("w") as file:
            file.write(heading)
            file.writelines(name + name.join(lines) for name in sequences)
    return paths


def command(db: Path, *arguments: object) -> list[object]:
    return [COMMAND, *arguments, "--db", db, "-o", os.devnull]


def speed(folder: Path, text: str, db: Path, repeats: int) -> Rows:
    vcf = write_vcf(folder / "snvs.vcf", text, random_snvs(text, SNVS), ["20"])
    variants = command(db, "variants", vcf, "--all", "--genome", reference("genome/20.fa.gz"))
    one, two = median_seconds(repeats, *(partial(run, *variants, "--threads", n) for n in (1, 2)))
    for work, against, ours, other in [
        ("One thread", "PERFECTOS-APE, not run beside us", one, SNVS * PERFECTOS_SECONDS_A_SNV),
        ("Two threads", "One thread", two, one),
    ]:
        yield [work, against, f"{ours:.2f}", f"{other:.2f}", f"**{other / ours:.2f}**"]


def sizes(folder: Path, text: str, db: Path) -> Rows:
    def row(label: str, *arguments: object) -> list[object]:
        seconds, megabytes = seconds_and_megabytes(*command(db, *arguments))
        return [label, f"{seconds:.1f}", f"{megabytes:.0f}"]

    genome = write_fasta(folder / "genome.fa", text, record=len(text), line=60, copies=COPIES)
    sequences = [f"record{number}" for number in range(COPIES)]

    def on_the_genome(label: str, count: int) -> list[object]:
        vcf = write_vcf(folder / "spread.vcf", text, random_snvs(text, count // COPIES), sequences)
        return row(f"{count:,} SNVs{label}", "variants", vcf, "--all", "--genome", genome)

    yield on_the_genome(", genome with no index", SNVS)
    pysam.faidx(str(genome))
    yield from (on_the_genome("", count) for count in (SNVS, 10 * SNVS, 100 * SNVS))

    phased, unphased = reference(PANEL), Inputs(folder).unphased
    yield row("`haplotypes`, 300 phased samples", "haplotypes", phased)
    yield row("The same, with the phase removed", "haplotypes", unphased)
    options = "--all", "--haplotypes", "--genome", reference("genome/20.fa.gz")
    yield row("`variants --haplotypes`, phased", "variants", phased, *options)


def tables(folder: Path, text: str, db: Path) -> Rows:
    genome = write_fasta(folder / "genome.fa", text, record=len(text), line=60, copies=COPIES)
    pysam.faidx(str(genome))
    for count in SNVS, 100 * SNVS:
        files = write_gwas(folder, text, count, [f"record{number}" for number in range(COPIES)])
        for label, motifs in ("All 292", "--all"), ("CTCF", "--motif=CTCF"):
            jobs = [command(db, "variants", file, motifs, "--genome", genome) for file in files]
            peaks: list[list[float]] = [[], []]
            vcf, table = median_seconds(3, *map(partial(partial, note_peak), peaks, jobs))
            times = f"{vcf:.1f}", f"{table:.1f}", f"**{table / vcf:.2f}**"
            yield [f"{count:,}", label, *times, *(f"{max(each):.0f}" for each in peaks)]


def note_peak(peaks: list[float], arguments: list[object]) -> None:
    peaks.append(peak_megabytes(*arguments))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=9)
    parser.add_argument("--only", choices=["vcf", "tables"])
    options = parser.parse_args()
    print(hardware())
    with tempfile.TemporaryDirectory(prefix="dipwm-index-") as scratch:
        folder, text = Path(scratch), chromosome_20().upper()
        run(COMMAND, "build", reference("hocomoco/human"), "--db", db := folder / "human.sqlite")
        if options.only != "tables":
            heading = ["Work", "Against", "Ours, s", "The other, s", "Times as fast"]
            print_table(f"{SNVS:,} SNVs", heading, speed(folder, text, db, options.repeats))
            print_table("Time and memory", ["Work", "Seconds", "MB"], sizes(folder, text, db))
        if options.only != "vcf":
            heading = ["Variants", "Motifs", "VCF, s", "Table, s", "Ratio", "VCF, MB", "Table, MB"]
            print_table("A GWAS table", heading, tables(folder, text, db))


if __name__ == "__main__":
    main()
