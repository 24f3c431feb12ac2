"""Measure how well, and how fast, `enrich` and `discover` answer.

Needs DIPWM_INDEX_REFERENCE, and takes about ten minutes.
"""

import argparse
import csv
import logging
import os
import tempfile
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path

import numpy as np
from measuring import (
    COMMAND,
    chromosome_20,
    hardware,
    median_seconds,
    print_table,
    reference,
    run,
    seconds_and_megabytes,
)
from scipy.stats import mannwhitneyu

from dipwm_index import Index, build_index, discover_motifs
from dipwm_index.errors import LOGGER
from dipwm_index.formats.motifs.motif_files import read_motifs
from dipwm_index.kernels.letters import ASCII, other_strand
from dipwm_index.motif.matrix import SCALE
from dipwm_index.peaks.samples import read_sample

Rows = Iterator[list[object]]

#: Short, long, palindromic and GC-rich ones.
PLANTED = ["GATA4", "FOXP2", "BHE40", "REST", "CTCF", "ESR1", "USF1", "NRF1", "SP1", "EGR1"]
PIECE = 101
#: How many of each other factor's test sequences make the second control.
OTHERS = 200
NULL_RUNS = 100


@cache
def peers() -> dict[str, dict[str, str]]:
    with (reference("").parent / "expected/chipseq_peers.tsv").open() as file:
        return {row["factor"]: row for row in csv.DictReader(file, delimiter="\t")}


def peer_mean(column: str) -> float:
    return float(np.mean([float(row[column]) for row in peers().values()]))


def chipseq(factor: str, part: str) -> list[bytes]:
    return read_sample(reference(f"chipseq/{factor}.{part}.fa.gz"), "").sequences


def middles(sequences: list[bytes]) -> list[bytes]:
    return [letters[(len(letters) - PIECE) // 2 :][:PIECE] for letters in sequences]


def auroc(motif: Index, peaks: list[bytes], control: list[bytes]) -> float:
    """By `scan` and SciPy, not by the code under test."""
    scanner = motif.scanner(best=True)
    scores = (np.nan_to_num(scanner.summary(s).values[:, 0], nan=-np.inf) for s in (peaks, control))
    return float(mannwhitneyu(*scores).statistic) / len(peaks) / len(control)


def first_motif(peaks: list[bytes], folder: Path) -> Index:
    discover_motifs(peaks, max_motifs=1).write_motifs(folder / "new.dpwm")
    return Index.from_matrix(folder / "new.dpwm")


@cache
def genome() -> bytes:
    return chromosome_20().replace("N", "").encode()


def pieces(count: int, length: int, random: np.random.Generator) -> list[bytes]:
    return [genome()[n : n + length] for n in random.integers(len(genome()) - length, size=count)]


def planted(
    motif: Path, texts: list[bytes], share: float, random: np.random.Generator
) -> list[bytes]:
    """Made-up sites, drawn from the pair frequencies behind the di-PWM, on either strand."""
    odds = np.exp(read_motifs([motif])[0].scaled.weights / SCALE)
    columns = [random.choice(4, len(texts), p=odds[0].sum(axis=1) / odds[0].sum())]
    for row in odds:
        bounds = (row / row.sum(axis=1, keepdims=True)).cumsum(axis=1)[columns[-1], :3]
        columns.append((random.random((len(texts), 1)) > bounds).sum(axis=1))
    result = []
    for text, letters in zip(texts, ASCII[np.transpose(columns)], strict=True):
        site = other_strand(bytes(letters)) if random.random() < 0.5 else bytes(letters)
        start = random.integers(len(text) - len(site) + 1)
        with_site = text[:start] + site + text[start + len(site) :]
        result.append(with_site if random.random() < share else text)
    return result


def matrix_of(name: str) -> Path:
    return next(reference("hocomoco/human").glob(f"{name}_HUMAN*"))


def accuracy(index: Index, folder: Path) -> Rows:
    tests, figures = {factor: chipseq(factor, "test") for factor in peers()}, []
    for factor, row in peers().items():
        train = chipseq(factor, "train")
        motif = first_motif(train, folder)
        others = [peak for other in tests if other != factor for peak in tests[other][:OTHERS]]
        shuffles = auroc(motif, tests[factor], chipseq(factor, "test.control"))
        figures.append([shuffles, auroc(motif, middles(tests[factor]), middles(others))])
        ranking = index.enrich(train)
        rank = [result.motif for result in ranking].index(row["model"])
        first = "yes" if ranking[rank].group == ranking[0].motif else "no"
        yield [factor, *(f"{value:.3f}" for value in figures[-1]), rank + 1, first]
    yield ["Mean", *(f"**{value:.3f}**" for value in np.mean(figures, axis=0)), "", ""]
    for title in ("STREME", "diChIPMunk", "HOCOMOCO"):
        means = (peer_mean(f"{title.lower()}_{control}") for control in ("shuffled", "others"))
        yield [f"Mean of {title}", *(f"{value:.3f}" for value in means), "", ""]


def recovery(names: list[str], folder: Path) -> Iterator[tuple[float, float]]:
    """The true motif's AUROC and the learnt one's, on fresh pieces that all have a site."""
    for name in names:
        path, random = matrix_of(name), np.random.default_rng(0)
        learnt = first_motif(planted(path, pieces(1500, PIECE, random), 0.6, random), folder)
        fresh = planted(path, pieces(3000, PIECE, random), 1, random), pieces(3000, PIECE, random)
        yield auroc(Index.from_matrix(path), *fresh), auroc(learnt, *fresh)


def planted_rows(index: Index, folder: Path) -> Rows:
    for name, (true, learnt) in zip(PLANTED, recovery(PLANTED, folder), strict=True):
        yield [name, index.info(name)[0].length, f"{true:.3f}", f"{learnt - true:+.3f}"]
    names = [name.split("_")[0] for name in index.motifs]
    gaps = np.array([learnt - true for true, learnt in recovery(names, folder)])
    summary = f"{np.median(gaps):+.3f}; {(gaps < -0.02).sum()} below -0.02; {gaps.min():+.3f}"
    yield [f"All {len(names)}: median; misses; worst", "", "", summary]


def null_runs(index: Index) -> Rows:
    random = np.random.default_rng(0)
    for length in (200, 100, 600):
        ranked = learnt = 0
        for _ in range(NULL_RUNS):
            peaks, control = pieces(1000, 200, random), pieces(1000, length, random)
            ranked += any(row.qvalue < 0.01 for row in index.enrich(peaks, control=control))
            learnt += len(discover_motifs(peaks, control=control)) > 0
        yield [f"Chromosome 20, {length} letters", ranked, learnt]
    ranked = learnt = 0
    for _ in range(NULL_RUNS):
        peaks = list(map(bytes, ASCII[random.integers(4, size=(1000, 200))]))
        ranked += any(row.qvalue < 0.01 for row in index.enrich(peaks))
        learnt += len(discover_motifs(peaks)) > 0
    yield ["Shuffles, with random letters as the peaks", ranked, learnt]


def speed(repeats: int) -> Rows:
    for peer, options in (("STREME", ["discover", "--max-motifs", 1]), ("SEA", ["enrich"])):
        files = (reference(f"chipseq/{factor}.train.fa.gz") for factor in peers())
        jobs = (partial(run, COMMAND, *options, "--threads", 1, file) for file in files)
        ours, theirs = np.mean(median_seconds(repeats, *jobs)), peer_mean(f"{peer.lower()}_seconds")
        work = f"`{' '.join(map(str, options))}`"
        yield [work, peer, f"{ours:.2f}", f"{theirs:.1f}", f"**{theirs / ours:.1f}**"]


def scale(folder: Path) -> Rows:
    random, files = np.random.default_rng(0), []
    for count in (10_000, 100_000):
        starts = random.permutation(len(genome()) // 500)[:count] * 500
        texts = planted(matrix_of("CTCF"), [genome()[n : n + 500] for n in starts], 0.6, random)
        files.append(folder / f"{count}.fa")
        files[-1].write_bytes(b"".join(b">%d\n%s\n" % pair for pair in enumerate(texts)))
    for command in ("enrich", "discover"):
        page = "--report", folder / "page.html"
        (few, _), (many, peak) = (seconds_and_megabytes(COMMAND, command, f, *page) for f in files)
        yield [f"`{command}`", f"{few:.1f}", f"{many:.1f}", f"**{many / few:.1f}**", f"{peak:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--only", choices=["speed", "accuracy"])
    options = parser.parse_args()
    logging.getLogger(LOGGER).setLevel(logging.ERROR)
    print(hardware())
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ["DIPWM_INDEX_DB"] = str(folder / "index.sqlite")
        build_index(reference("hocomoco/human"))
        index = Index.open()
        if options.only != "accuracy":
            heading = ["Work", "Against", "Ours, s", "Theirs, s", "Times as fast"]
            print_table("Speed", heading, speed(options.repeats))
            heading = ["Command", "10,000 peaks, s", "100,000, s", "Times as long", "MB"]
            print_table("Many peaks", heading, scale(folder))
        if options.only == "speed":
            return
        controls = ["Against shuffles", "Against other factors"]
        heading = ["Factor", *controls, "Its rank in `enrich`", "In the first group"]
        print_table("ChIP-seq", heading, accuracy(index, folder))
        heading = ["Motif", "Length", "AUROC of the true motif", "The learnt one's differs by"]
        print_table("Planted sites", heading, planted_rows(index, folder))
        heading = ["Control", "Runs with q < 0.01 in `enrich`", "With a motif in `discover`"]
        print_table(f"{NULL_RUNS} null runs", heading, null_runs(index))


if __name__ == "__main__":
    main()
