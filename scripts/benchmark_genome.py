"""The figures of "The index of a genome" in docs/benchmarks.md.

Needs bowtie, DIPWM_INDEX_REFERENCE, and 12 GB of scratch space. All parts take about 20 minutes.
Each file is read just before it is timed, so that the page cache holds it; `cold` drops it there.
"""

import argparse
import json
import os
import random
import subprocess
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from measuring import (
    COMMAND,
    chromosome_20,
    hardware,
    median_seconds,
    peak_megabytes,
    print_table,
    reference,
    run,
    write_fasta,
)

from dipwm_index import GenomeIndex, Index, Scanner, build_index, index_genome, match_words

LARGE, HUGE = 8, 48
LEVELS: dict[str, dict[str, Any]] = {
    "Ratio 0.9": {"ratio": 0.9},
    "p = 1e-5": {"pvalue": 1e-5},
    "p = 1e-4": {"pvalue": 1e-4},
}
HEADING = ["Work", "Against", "Ours, s", "The other, s", "Times as fast"]
Row = list[str]


class Bench:
    """Each file is made when it is first asked for, unless the folder has it."""

    def __init__(self, folder: Path, every: int) -> None:
        self.folder, self.every = folder, every
        self.db = build_index(reference("hocomoco/human"), db=folder / "human.sqlite").path
        self.index = Index.open(self.db)

    @cached_property
    def text(self) -> str:
        return chromosome_20()

    def fasta(self, copies: int) -> Path:
        """The chromosome; or made-up copies of it, each with a tenth of its letters drawn anew."""
        if (path := self.folder / f"{copies}.fa").exists():
            return path
        if copies == 1:
            return write_fasta(path, self.text, record=len(self.text), line=60)
        generator, size = np.random.default_rng(0), len(self.text) // 60 * 60
        with path.open("wb") as file:
            for number in range(copies):
                letters = np.frombuffer(self.text[:size].encode(), np.uint8).copy()
                drawn = (generator.integers(10, size=size, dtype="u1") == 0) & (letters != ord("N"))
                letters[drawn] = generator.choice(np.frombuffer(b"ACGT", np.uint8), drawn.sum())
                lines = np.pad(letters.reshape(-1, 60), [(0, 0), (0, 1)], constant_values=10)
                file.write(b">copy%d\n%s" % (number, lines.tobytes()))
        return path

    def indexed(self, copies: int, *, packed_only: bool = False) -> Path:
        if not (path := self.folder / f"{copies}{'.packed' * packed_only}.gidx").exists():
            index_genome(self.fasta(copies), path, packed_only=packed_only)
        return path

    @cached_property
    def libraries(self) -> dict[str, list[str]]:
        """10,000 guides from random places of the chromosome that have NGG; and as many that have
        at most 20 sites there with 3 mismatches, as a designer would choose them.
        """
        draws = iter(partial(random.Random(0).randrange, len(self.text) - 23), None)
        sites = (self.text[start : start + 23] for start in draws)
        chosen = (site[:20] for site in sites if site.endswith("GG") and "N" not in site)
        drawn = list(dict.fromkeys(islice(chosen, 16_000)))
        if not (counted := self.folder / "sites.json").exists():
            found = match_words(drawn, self.indexed(1), mismatches=3)
            counted.write_text(json.dumps(Counter(match.name for match in found)))
        counts = json.loads(counted.read_text())
        specific = [guide for guide in drawn if counts[guide] <= 20]
        assert len(specific) >= 10_000
        return {"specific": specific[:10_000], "any": drawn[:10_000]}

    def file_of(self, guides: list[str]) -> Path:
        path = self.folder / "guides.fa"
        path.write_text("".join(f">g{n}\n{guide}\n" for n, guide in enumerate(guides)))
        return path

    @cached_property
    def in_memory(self) -> dict[str, bytes]:
        """The large text."""
        records = (r.partition(b"\n") for r in self.fasta(LARGE).read_bytes().split(b">")[1:])
        return {name.decode(): lines.replace(b"\n", b"") for name, _, lines in records}

    def ours(self, *arguments: object) -> Callable[[], object]:
        return quietly(COMMAND, *arguments, "--db", self.db, "--threads=1")


def quietly(*arguments: object) -> Callable[[], None]:
    def job() -> None:
        nowhere = subprocess.DEVNULL
        subprocess.run(list(map(str, arguments)), stdout=nowhere, stderr=nowhere, check=True)

    return job


def cached(*paths: Path) -> None:
    quietly("cat", *paths)()


def dropped(*paths: Path) -> None:
    for path in paths:
        with path.open("rb") as file:
            os.fsync(file.fileno())
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def row(work: str, against: str, ours: float, theirs: float) -> Row:
    return [
        work,
        against,
        f"{ours:.3g}",
        f"{theirs:.3g}",
        f"**{theirs / ours:.{1 + (theirs < 2 * ours)}f}**",
    ]


def motifs(bench: Bench) -> Iterator[Row]:
    """Ten motifs take turns, so that none finds its buckets in the processor's cache."""
    genome = GenomeIndex.open(bench.indexed(LARGE))
    packed = GenomeIndex.open(bench.indexed(LARGE, packed_only=True))
    names = bench.index.motifs[:: bench.every]

    def beside_streaming(job: Callable[[GenomeIndex], object], repeats: int) -> list[float]:
        cached(genome.path, packed.path)
        job(genome)
        return median_seconds(repeats, partial(job, genome), partial(job, packed))

    for label, level in LEVELS.items():
        scanner: Callable[..., Scanner] = partial(bench.index.scanner, threads=1, **level)
        times = {}
        for ten in (names[first : first + 10] for first in range(0, len(names), 10)):
            cached(genome.path)
            scanners = list(map(scanner, ten))
            hits = [len(each.scan(genome)) for each in scanners]
            ours = median_seconds(3, *(partial(each.scan, genome) for each in scanners))
            on_text = [partial(each.scan, bench.in_memory) for each in scanners]
            assert hits == [len(scan()) for scan in on_text]
            others = median_seconds(1, *on_text)
            for name, each, *seconds in zip(ten, scanners, ours, others, strict=True):
                times[name] = *seconds, " lookup " in each.explain(genome).split("\n")[1]
        ranked = sorted(times, key=lambda name: times[name][1] / times[name][0])
        looked_up = [name for name in ranked if times[name][2]]
        work = f"{label}, the median motif; {len(looked_up)} of {len(names)} are looked up"
        yield row(work, "the text in memory", *times[ranked[len(ranked) // 2]][:2])
        # The others are streamed on both sides.
        again = {name: beside_streaming(scanner(name).scan, 5) for name in looked_up[:8]}
        worst = min(again, key=lambda name: again[name][1] / again[name][0])
        yield row(f"{label}, the worst of those: {worst.split('_')[0]}", "streaming", *again[worst])
        collection = partial(scanner().write, output=os.devnull)
        yield row(
            f"{label}, all at once",
            "streaming",
            *beside_streaming(collection, 5 if "ratio" in level else 1),
        )


def commands(bench: Bench) -> Iterator[Row]:
    scan, fasta = ("scan", "--motif=GATA2", "--ratio=0.9"), bench.fasta(HUGE)
    index, packed = bench.indexed(HUGE), bench.indexed(HUGE, packed_only=True)
    texts = index, packed, fasta
    assert len({run(COMMAND, *scan, text, "--db", bench.db) for text in texts}) == 1
    cached(*texts)
    on_index, on_packed, on_fasta = median_seconds(7, *(bench.ours(*scan, t) for t in texts))
    yield row("GATA2 on 3 Gb, the whole command", "plain FASTA", on_index, on_fasta)
    yield row("The same, `--packed-only`", "plain FASTA", on_packed, on_fasta)


def cold(bench: Bench) -> Iterator[Row]:
    scan, files = ("scan", "--motif=GATA2", "--ratio=0.9"), (bench.indexed(HUGE), bench.fasta(HUGE))
    dropped(*files)
    jobs = [bench.ours(*scan, file) for file in files]
    seconds = median_seconds(3, *jobs, tidy=partial(dropped, *files))
    yield row("GATA2 on 3 Gb, from the disk", "plain FASTA", *seconds)


def pams(bench: Bench) -> Iterator[Row]:
    for kind, library in bench.libraries.items():
        cached(*(texts := (bench.indexed(1), bench.fasta(1))))
        search = "match", "--mismatches=4", "--pam=NGG", "--words", bench.file_of(library)
        work = f"10,000 guides ({kind}), `--pam NGG`, 4 mismatches, chromosome 20's index"
        yield row(work, "plain FASTA", *median_seconds(3, *(bench.ours(*search, t) for t in texts)))


def guides(bench: Bench) -> Iterator[Row]:
    genome = GenomeIndex.open(bench.indexed(LARGE))
    for kind, library in bench.libraries.items():
        cached(genome.path)
        on_index, on_text = (
            partial(match_words(library[:100], text, mismatches=3, threads=1).write, os.devnull)
            for text in (genome, bench.in_memory)
        )
        on_index()
        work = f"100 guides ({kind}), 3 mismatches, the open index"
        yield row(work, "the text in memory", *median_seconds(5, on_index, on_text))


def bowtie(bench: Bench) -> Iterator[Row]:
    own, index = bench.folder / "bowtie", bench.indexed(1)
    if not own.with_suffix(".1.ebwt").exists():
        run("bowtie-build", "--threads=2", bench.fasta(1), own)
    for kind, library in bench.libraries.items():
        cached(index, *bench.folder.glob("*.ebwt"))
        ours = bench.ours(
            "match", "--words", file := bench.file_of(library), "--mismatches=3", index
        )
        theirs = quietly("bowtie", "-f", "-a", "-v", 3, "-x", own, file)
        work = f"10,000 guides ({kind}), 3 mismatches, chromosome 20's index"
        yield row(
            work, "`bowtie -a -v 3`", *median_seconds(3 if kind == "specific" else 1, ours, theirs)
        )


def indexing(bench: Bench) -> Iterator[Row]:
    fasta, path, bases = bench.fasta(HUGE), bench.folder / f"{HUGE}.gidx", HUGE * len(bench.text)
    for threads in 1, 2:
        path.unlink(missing_ok=True)
        cached(fasta)
        start = time.perf_counter()
        peak = peak_megabytes(COMMAND, "index-genome", fasta, "-o", path, f"--threads={threads}")
        seconds = time.perf_counter() - start
        figures = seconds, seconds / bases * 1e9, peak, path.stat().st_size / bases
        yield [str(threads), *map(format, figures, (".0f", ".1f", ",.0f", ".2f"))]


def main() -> None:
    parts = {
        part.__name__: part for part in (indexing, commands, cold, motifs, pams, guides, bowtie)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=parts, help="may be repeated")
    parser.add_argument("--every", type=int, default=1, help="time only every nth motif")
    parser.add_argument("--folder", help="keep the files here, for the next run")
    options = parser.parse_args()
    print(hardware())
    scratch = nullcontext(options.folder) if options.folder else tempfile.TemporaryDirectory()
    with scratch as folder:
        bench = Bench(Path(folder), options.every)
        for name in options.only or parts:
            sizes = ["Threads", "s", "ns a base", "Peak MB", "Bytes a base"]
            print_table(name, sizes if name == "indexing" else HEADING, parts[name](bench))


if __name__ == "__main__":
    main()
