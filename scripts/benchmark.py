"""Measure dipwm-index beside MOODS and dipwmsearch on chromosome 20, and check that hits agree.

Needs the extra `bench`, and DIPWM_INDEX_REFERENCE. All parts take about half an hour.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from measuring import (
    COMMAND,
    Inputs,
    hardware,
    instruction_set,
    median_seconds,
    print_table,
    reference,
    run,
    seconds_and_megabytes,
    write_fasta,
)
from peers import Moods, dipwmsearch_count, dipwmsearch_scan

from dipwm_index import Index
from dipwm_index.formats.motifs.motif_files import read_motifs
from dipwm_index.kernels.dispatch import instruction_sets
from dipwm_index.motif.levels import DEFAULT_LEVEL, direct_threshold
from dipwm_index.motif.names import select_motifs
from dipwm_index.words.enumeration import enumerate_words
from dipwm_index.words.packing import spell

Rows = Iterator[list[object]]
#: Copies of chromosome 20 that come to 3 Gb, and units of simple repeats.
_GENOME, _UNITS = 48, ("A", "CA", "GA", "CGG", "GGAA", "TTTA", "GGGGC")


class Bench(Inputs):
    def __init__(self, folder: Path, db: Path, repeats: int) -> None:
        super().__init__(folder)
        self.db, self.repeats = db, repeats
        self.index = Index.open(db)
        self.motifs = read_motifs([reference("hocomoco/human")])

    def moods(
        self, names: str | None, *, ratio: float | None, pvalue: float | None = None
    ) -> Moods:
        counts = self.index.counts(names, ratio=ratio, pvalue=pvalue)
        return Moods(select_motifs(self.motifs, names), counts)

    def scan(self, *arguments: object) -> bytes:
        return run(COMMAND, "scan", "--db", self.db, *arguments)

    def matrix(self, name: str) -> Path:
        return reference("hocomoco/human") / select_motifs(self.motifs, name)[0].source


def in_memory(bench: Bench) -> Rows:
    """Text in memory to sorted hits, one thread"""
    vector_sets = [name for name in instruction_sets() if name != "none"]
    yield [
        "Work",
        "Hits a base",
        "MOODS, ns a base",
        *(f"{s}: ns, times MOODS" for s in vector_sets),
    ]
    works: list[tuple[str, str | None, str, float | None, float | None]] = [
        ("GATA2, 0.9", "GATA2", bench.text, 0.9, None),
        ("292 motifs, 0.9", None, bench.text, 0.9, None),
        ("292 motifs, 0.8", None, bench.part, 0.8, None),
        ("292 motifs, p = 1e-4", None, bench.part, None, 1e-4),
    ]
    for label, names, text, ratio, pvalue in works:
        moods, scanners = bench.moods(names, ratio=ratio, pvalue=pvalue), []
        for name in vector_sets:
            with instruction_set(name):
                scanners.append(bench.index.scanner(names, threads=1, ratio=ratio, pvalue=pvalue))
        hits = scanners[0].scan(text)
        moods.require_same_hits(moods.scan(text), hits)
        jobs = [partial(moods.scan, text), *(partial(scanner.scan, text) for scanner in scanners)]
        theirs, *ours = (s / len(text) * 1e9 for s in median_seconds(bench.repeats, *jobs))
        cells = [f"{taken:.2f}, **{theirs / taken:.1f}**" for taken in ours]
        yield [label, f"{len(hits) / len(text):.2g}", f"{theirs:,.1f}", *cells]


def commands(bench: Bench) -> Rows:
    """Whole commands, on plain FASTA"""
    yield ["Work", "Against", "Ours, s", "The other, s", "Times as fast"]

    def row(work: str, other: str, ours: float, theirs: float) -> list[object]:
        return [work, other, f"{ours:.2f}", f"{theirs:.2f}", f"**{theirs / ours:.2f}**"]

    peer = partial(dipwmsearch_scan, bench.matrix("GATA2"), bench.fasta, 0.9)
    one = partial(bench.scan, "--motif", "GATA2", bench.fasta)
    if peer() != sorted(line.split(b"\t")[-1] for line in one().splitlines()[1:]):
        sys.exit("dipwmsearch finds other hits")
    yield row("GATA2, 0.9", "dipwmsearch", *median_seconds(3 * bench.repeats, one, peer))

    # Each run writes a new file, and leaves nothing for the system to flush during the next.
    output = bench.folder / "hits.tsv"
    timed = partial(median_seconds, tidy=partial(output.unlink, missing_ok=True))
    collection = partial(bench.scan, "--all", bench.fasta, "-o", output)
    moods = partial(bench.moods(None, ratio=0.9).scan, bench.text)
    seconds = timed(bench.repeats, collection, moods)
    yield row("292 motifs, 0.9, to a file", "the scan of MOODS alone", *seconds)


def genome(bench: Bench) -> Rows:
    """3 Gb of plain FASTA at ratio 0.9, to the null device"""
    yield ["Work", "Two threads, s", "One thread, s", "Gain of two", "MB"]
    fasta = bench.copies(_GENOME)
    for label, motifs in {"GATA2": "--motif=GATA2", "292 motifs": "--all"}.items():
        scan = COMMAND, "scan", "--db", bench.db, motifs, fasta, "-o", os.devnull, "--threads"
        _, megabytes = seconds_and_megabytes(*scan, 2)
        two, one = median_seconds(bench.repeats, *(partial(run, *scan, n) for n in (2, 1)))
        yield [label, f"{two:.2f}", f"{one:.2f}", f"**{one / two:.2f}**", f"{megabytes:.0f}"]
    cat = partial(subprocess.run, ["cat", fasta], stdout=subprocess.DEVNULL, check=True)
    yield ["`cat`", "", f"{median_seconds(bench.repeats, cat)[0]:.2f}", "", ""]
    fasta.unlink()


def set_up(bench: Bench) -> Rows:
    """Whole commands on four bases"""
    yield ["Motifs", "Ratio 0.9, s", "p = 1e-4, s"]
    others = reference("hocomoco/other-forms/hocomoco_12_core_pwm.tar.gz")
    choices: dict[str, list[object]] = {
        "GATA2": ["--motif=GATA2"],
        "292, from the index": ["--all"],
        "The same, on another background": ["--all", "--background=gc=0.43"],
        "292, from their files": ["--matrix", reference("hocomoco/human")],
        "HOCOMOCO v12's 1,443 PWMs, from an archive": ["--matrix", others],
    }
    for label, chosen in choices.items():
        scan = partial(bench.scan, "--sequence=ACGT", *chosen)
        jobs = (partial(scan, level) for level in ("--ratio=0.9", "--pvalue=1e-4"))
        yield [label, *(f"{taken:.2f}" for taken in median_seconds(3 * bench.repeats, *jobs))]


def engines(bench: Bench) -> Rows:
    """`auto` against the faster of `words` and `window`: its time over theirs"""
    ratios = (0.7, 0.8, 0.85, 0.9, 0.95, 0.99)
    yield ["Motifs", *map(str, ratios)]
    names = bench.index.motifs
    for chosen in (["GATA2"], names[::100], names[::50], names[::25], names[::6], names):
        cells = []
        for ratio in ratios:
            scanners = [
                bench.index.scanner(chosen, ratio=ratio, engine=engine, threads=1)
                for engine in ("auto", "words", "window")
            ]
            text = bench.part if len(chosen) > 50 else bench.part * 4
            jobs = [partial(scanner.scan, text) for scanner in scanners]
            auto, *forced = median_seconds(3 * bench.repeats, *jobs)
            cells.append(f"{auto / min(forced):.2f}")
        yield [len(chosen), *cells]


def memory(bench: Bench) -> Rows:
    """Peak memory and time of whole commands"""
    yield ["Work", "MB", "Seconds"]
    long = (bench.text * 4)[:250_000_000]
    one_line = write_fasta(bench.folder / "line.fa", long, record=len(long), line=len(long))
    repeats = "".join((unit * 5_000_000)[:5_000_000] for unit in _UNITS)
    simple = write_fasta(bench.folder / "repeats.fa", repeats, record=5_000_000, line=60)
    scan = "scan", "--all", "--db", bench.db
    works = {
        "292 motifs, 0.9": (*scan, bench.fasta),
        "The same, one 250 Mb line": (*scan, one_line),
        "The same, 35 Mb of made-up simple repeats": (*scan, simple),
        "292 motifs, 0.8": (*scan, "--ratio", 0.8, bench.fasta),
        "292 motifs, p = 1e-4": (*scan, "--pvalue", 1e-4, bench.fasta),
        "292 motifs, 0.9, as Parquet": (*scan, "--format", "parquet", bench.fasta),
        "The same, ten times the hits": (*scan, "--format", "parquet", *[bench.fasta] * 10),
    }
    for label, arguments in works.items():
        seconds, megabytes = seconds_and_megabytes(COMMAND, *arguments)
        yield [label, f"{megabytes:.0f}", f"{seconds:.1f}"]


def refusal(bench: Bench) -> Rows:
    """Refusing a matrix of 400,000 rows, beside a scan of four bases"""
    yield ["The matrix", "Seconds", "MB", "Times the scan's time"]
    sound = bench.matrix("GATA2")
    huge = bench.folder / "huge.dpwm"
    huge.write_text(("\t".join(["-0.1234", "0.5678"] * 8) + "\n") * 400_000)
    commands = [(COMMAND, "scan", "--sequence", "ACGT", "--matrix", path) for path in (sound, huge)]
    jobs = [partial(run, *command, status=status) for status, command in enumerate(commands)]
    seconds = median_seconds(3 * bench.repeats, *jobs)
    for status, label in enumerate(["GATA2, scanned", "400,000 rows, refused"]):
        _, megabytes = seconds_and_megabytes(*commands[status], status=status)
        taken = seconds[status]
        yield [label, f"{taken:.2f}", f"{megabytes:.0f}", f"**{taken / seconds[0]:.2f}**"]


def building(bench: Bench) -> Rows:
    """Building the index of 292 motifs"""
    yield ["Thresholds", "Seconds", "Peak memory, MB", "File, MB"]
    ratios = [f"--ratio={ratio}" for ratio in (0.8, 0.85, 0.9, 0.95)]
    for label, levels in {"Four ratios": ratios, "Default: also four p-values": []}.items():
        db = bench.folder / f"{len(levels)}.sqlite"
        build = "build", reference("hocomoco/human"), "--db", db, *levels
        kept = bench.folder / "built.sqlite"
        seconds, megabytes = seconds_and_megabytes(COMMAND, *build, tidy=partial(db.replace, kept))
        yield [label, f"{seconds:.1f}", f"{megabytes:.0f}", f"{kept.stat().st_size / 1e6:.0f}"]


def enumeration(bench: Bench) -> Rows:
    """Enumerating the words of EGR1 at 0.9"""
    yield ["Our words are", "Ours, ns a word", "dipwmsearch, ns a word", "Times as fast"]
    (motif,), words = select_motifs(bench.motifs, "EGR1"), bench.index.count("EGR1", ratio=0.9)
    matrix, threshold = bench.matrix("EGR1"), direct_threshold(motif, DEFAULT_LEVEL)

    def in_arrays() -> None:
        blocks = enumerate_words(motif.scaled.weights, threshold)
        if sum(len(spell(block, motif.length)) for block, _ in blocks) != words:
            sys.exit("the enumeration and the count differ")

    def in_a_file() -> None:
        with (bench.folder / "words.tsv").open("wb") as file:
            Index.from_matrix(matrix).words("EGR1", ratio=0.9).write(file)

    def theirs() -> None:
        if dipwmsearch_count(matrix, 0.9) != words:
            sys.exit("dipwmsearch finds other words")

    seconds = median_seconds(3 * bench.repeats, in_arrays, in_a_file, theirs)
    *ours, other = (each / words * 1e9 for each in seconds)
    for label, taken in zip(("Spelt and scored", "Also written to a file"), ours, strict=True):
        yield [label, f"{taken:.0f}", f"{other:,.0f}", f"**{other / taken:.0f}**"]


def main() -> None:
    functions = in_memory, commands, genome, set_up, engines, memory, building, enumeration, refusal
    parts = {function.__name__: function for function in functions}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=parts, help="may be repeated")
    parser.add_argument(
        "--db", type=Path, help="an index of the human motifs, to save building one"
    )
    parser.add_argument("--repeats", type=int, default=3, help="tripled where a run is quick")
    options = parser.parse_args()
    print(hardware())
    with tempfile.TemporaryDirectory(prefix="dipwm-index-") as folder:
        db = options.db or Path(folder, "human.sqlite")
        if not options.db:
            run(COMMAND, "build", reference("hocomoco/human"), "--db", db)
        bench = Bench(Path(folder), db, options.repeats)
        for name in options.only or parts:
            rows = parts[name](bench)
            print_table(parts[name].__doc__ or name, list(map(str, next(rows))), rows)


if __name__ == "__main__":
    main()
