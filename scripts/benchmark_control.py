"""Measure the control that `enrich` and `discover` draw from a genome: its fairness and its cost.

Needs DIPWM_INDEX_REFERENCE and 3 GB of scratch space, and takes about an hour.
"""

import argparse
import logging
import os
import re
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from benchmark_peaks import Rows, matrix_of, planted
from measuring import COMMAND, Inputs, hardware, median_seconds, print_table, reference, run

from dipwm_index import Index, SequenceFiles, build_index, discover_motifs
from dipwm_index.errors import LOGGER
from dipwm_index.kernels.arrays import Ints

GABPA = "peaks/ChIPseq.HepG2.GABPA.conservative.train.narrowPeak.gz"
#: Of chromosome 20, to make 3 Gb.
COPIES = 48


class WindowSet(NamedTuple):
    title: str
    number: int = 2000
    lengths: tuple[int, int] = 200, 200
    gc: tuple[float, float] = 0, 1
    #: If not, the peaks are given as sequences.
    as_regions: bool = True


NULL_SETS = [
    WindowSet("2,000"),
    WindowSet("2,000, as sequences", as_regions=False),
    WindowSet("2,000 with 58% GC or more", gc=(0.58, 1)),
    WindowSet("2,000 with 33% GC or less", gc=(0, 0.33)),
    WindowSet("2,000 of 100 to 1,000 bp", lengths=(100, 1000)),
    WindowSet("500", 500),
    WindowSet("20,000", 20_000),
    WindowSet("20,000 with 58% GC or more", 20_000, gc=(0.58, 1)),
    WindowSet("20,000 with 33% GC or less", 20_000, gc=(0, 0.33)),
]


class Chromosome:
    def __init__(self, inputs: Inputs) -> None:
        self.fasta, self.text, self.folder = inputs.fasta, inputs.text.encode(), inputs.folder
        letters = np.frombuffer(self.text, np.uint8)
        self._gc, self._unknown = (
            np.append(0, np.isin(letters, list(kind)).cumsum(dtype=np.int32))
            for kind in (b"CG", b"N")
        )

    def windows(self, wanted: WindowSet, random: np.random.Generator) -> Ints:
        """Rows of a start and an end. They are free of N, and may overlap."""
        starts = random.integers(len(self.text) - wanted.lengths[1], size=50 * wanted.number)
        ends = starts + random.integers(*wanted.lengths, size=len(starts), endpoint=True)
        gc = (self._gc[ends] - self._gc[starts]) / (ends - starts)
        fit = (self._unknown[ends] == self._unknown[starts]) & (gc == gc.clip(*wanted.gc))
        return np.column_stack([starts, ends])[fit][: wanted.number]

    def letters(self, windows: Ints) -> list[bytes]:
        return [self.text[start:end] for start, end in windows.tolist()]

    def peaks(self, wanted: WindowSet, seed: int) -> list[bytes] | Path:
        windows = self.windows(wanted, np.random.default_rng(seed))
        if not wanted.as_regions:
            return self.letters(windows)
        np.savetxt(path := self.folder / "windows.bed", windows, "record0\t%d\t%d")
        return path


def null_runs(index: Index, chromosome: Chromosome, sets: int) -> Rows:
    genome = chromosome.fasta
    for wanted, shuffles in [*((wanted, False) for wanted in NULL_SETS), (NULL_SETS[0], True)]:
        ranked = learnt = 0
        for seed in range(sets):
            peaks = chromosome.peaks(wanted, seed)
            rows = index.enrich(peaks, genome=genome, shuffles=shuffles)
            ranked += any(row.qvalue < 0.01 for row in rows)
            learnt += len(discover_motifs(peaks, genome=genome, shuffles=shuffles, max_motifs=1))
        yield [wanted.title + ", with `--shuffles`" * shuffles, ranked, learnt]


def gene_lists(index: Index, sets: int) -> Rows:
    gtf, genome = reference("genes/chr20_genes.gtf"), reference("genome/20.fa.gz")
    genes = re.findall('gene_id "(.*?)"', gtf.read_text())
    for count in 40, 100, 280:
        ranked = learnt = low = 0
        for random in map(np.random.default_rng, range(sets)):
            listed = random.choice(genes, count, replace=False)
            peaks = SequenceFiles(gtf, genome=genome, promoters=(1000, 100), genes=listed)
            rows = index.enrich(peaks)
            ranked += any(row.qvalue < 0.01 for row in rows)
            low += sum(row.pvalue < 0.05 for row in rows)
            learnt += len(discover_motifs(peaks, max_motifs=1))
        yield [count, ranked, f"{low / sets / len(index.motifs):.1%}", learnt]


def power(index: Index, chromosome: Chromosome, sets: int) -> Rows:
    for name in "CTCF", "HNF4A":
        first = significant = 0
        for random in map(np.random.default_rng, range(sets)):
            texts = chromosome.letters(chromosome.windows(NULL_SETS[0], random))
            rows = index.enrich(
                planted(matrix_of(name), texts, 0.1, random), genome=chromosome.fasta
            )
            (row,) = (row for row in rows if row.motif == index.motif(name).name)
            first, significant = (
                first + (row.group == rows[0].motif),
                significant + (row.qvalue < 0.01),
            )
        yield [f"{name}, made-up sites in 10% of 2,000 windows", first, significant]
    first = significant = 0
    peaks = SequenceFiles(reference(GABPA), genome=reference("genome/20.fa.gz"), width=100)
    for seed in range(sets):
        rows = index.enrich(peaks, seed=seed)
        (row,) = (row for row in rows if row.motif == index.motif("GABPA").name)
        first, significant = first + (row.group == rows[0].motif), significant + (row.qvalue < 0.01)
    yield ["GABPA, its 732 real peaks, 100 bp around each summit", first, significant]


def cost(inputs: Inputs, chromosome: Chromosome, repeats: int) -> Rows:
    genome, length = inputs.copies(COPIES), len(inputs.text)
    with Path(f"{genome}.fai").open("w") as fai:
        offset = 0
        for name in map("record{}".format, range(COPIES)):
            offset += len(name) + 2
            fai.write(f"{name}\t{length}\t{offset}\t60\t61\n")
            offset += length + -(-length // 60)
    for wanted in peak_sets():
        windows = chromosome.windows(wanted, np.random.default_rng(0))
        rows = np.column_stack([np.arange(len(windows)) % COPIES, windows])
        np.savetxt(peaks := inputs.folder / "peaks.bed", rows, "record%d\t%d\t%d")
        command = partial(run, COMMAND, "enrich", peaks, "--genome", genome, "--motif", "CTCF")
        drawn, shuffled = median_seconds(repeats, command, partial(command, "--shuffles"))
        yield [wanted.title, f"{drawn:.2f}", f"{shuffled:.2f}", f"**{drawn - shuffled:.2f}**"]


def peak_sets() -> Iterator[WindowSet]:
    for length in 200, 500:
        yield WindowSet(f"{length} bp", 10_000, (length, length))
        yield WindowSet(f"{length} bp with 58% GC or more", 10_000, (length, length), (0.58, 1))
    yield WindowSet("150 to 1,500 bp", 10_000, (150, 1500))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["null", "genes", "power", "cost"])
    parser.add_argument("--sets", type=int, default=100)
    parser.add_argument("--repeats", type=int, default=9)
    options = parser.parse_args()
    logging.getLogger(LOGGER).setLevel(logging.ERROR)
    print(hardware())
    with tempfile.TemporaryDirectory() as name:
        os.environ["DIPWM_INDEX_DB"] = str(Path(name, "index.sqlite"))
        build_index(reference("hocomoco/human"), pvalue=1e-4)
        index, chromosome = Index.open(), Chromosome(inputs := Inputs(Path(name)))
        if options.only in (None, "cost"):
            heading = ["10,000 peaks of", "Drawn, s", "Shuffles, s", "The drawing adds, s"]
            print_table("On 3 Gb", heading, cost(inputs, chromosome, options.repeats))
        if options.only in (None, "power"):
            heading = ["Motif and peaks", "In the first group", "With q < 0.01"]
            print_table(f"{options.sets} runs", heading, power(index, chromosome, options.sets))
        if options.only in (None, "genes"):
            heading = ["Genes", "Lists with q < 0.01", "Motifs with p < 0.05", "With a new motif"]
            print_table(f"{options.sets} lists", heading, gene_lists(index, options.sets))
        if options.only in (None, "null"):
            heading = ["Windows", "Sets with q < 0.01 in `enrich`", "With a motif in `discover`"]
            print_table(f"{options.sets} sets", heading, null_runs(index, chromosome, options.sets))


if __name__ == "__main__":
    main()
