"""What the benchmarks and the study share: the reference data, and careful timing."""

import gzip
import os
import platform
import random
import statistics
import struct
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import islice
from pathlib import Path

import numpy as np

from dipwm_index import SequenceFiles
from dipwm_index.formats.sequences.blocks import to_pieces
from dipwm_index.formats.sequences.file_blocks import read_files
from dipwm_index.kernels.dispatch import chosen_kernels
from dipwm_index.stream.executor import thread_count

COMMAND = Path(sys.executable).with_name("dipwm-index")
#: Where parts of chromosome 20 start: just after its centromere, with no N for a long way.
PART_START = 30_000_000
PART_LENGTH = 5_000_000
PANEL = "variants/1kg_chr20_1-4Mb.300.phased.vcf.gz"
VCF_HEADER = "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n"

# A child's peak memory starts from its parent's, so a small process must stand between.
_PEAK_MEMORY = (
    "import resource, subprocess, sys;"
    "done = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss);"
    "sys.exit(done.returncode)"
)


def reference(path: str) -> Path:
    if not (folder := os.environ.get("DIPWM_INDEX_REFERENCE")):
        sys.exit(
            "set DIPWM_INDEX_REFERENCE to the folder of reference data; see docs/development.md"
        )
    return Path(folder, "data", path)


def chromosome_20() -> str:
    pieces = to_pieces(read_files(SequenceFiles(reference("genome/20.fa.gz"))))
    return b"".join(letters for _, letters in pieces).decode()


def write_fasta(path: Path, text: str, *, record: int, line: int, copies: int = 1) -> Path:
    """The text as records and lines of so many letters."""
    with path.open("w") as file:
        for number, start in enumerate([*range(0, len(text), record)] * copies):
            letters = text[start : start + record]
            file.write(f">record{number}\n")
            file.writelines(letters[i : i + line] + "\n" for i in range(0, len(letters), line))
    return path


def write_twobit(path: Path, text: str, copies: int) -> Path:
    """Of a text in capitals, with the names that `write_fasta` gives."""
    letters = np.frombuffer(text.encode(), np.uint8)
    starts, ends = (
        np.flatnonzero(np.diff(letters == ord("N"), prepend=0, append=0)).reshape(-1, 2).T
    )
    numbers = text.encode().translate(bytes.maketrans(b"TCAGN", bytes([0, 1, 2, 3, 0])))
    fours = np.frombuffer(numbers + bytes(-len(text) % 4), np.uint8).reshape(-1, 4)
    record = np.array([len(text), len(starts), *starts, *(ends - starts), 0, 0], "<u4").tobytes()
    record += (fours @ np.array([64, 16, 4, 1], np.uint8)).tobytes()
    names = [b"record%d" % number for number in range(copies)]
    first = 16 + sum(len(name) + 5 for name in names)
    with path.open("wb") as file:
        file.write(struct.pack("<4I", 0x1A412743, 0, copies, 0))
        for number, name in enumerate(names):
            file.write(bytes([len(name)]) + name + struct.pack("<I", first + number * len(record)))
        file.writelines([record] * copies)
    return path


class Inputs:
    """Files made from chromosome 20, each when it is first asked for."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.text = folder, chromosome_20()
        self.part = self.text[PART_START : PART_START + PART_LENGTH]

    def copies(self, count: int) -> Path:
        """Of the chromosome, as plain FASTA."""
        path = self.folder / f"{count}_copies.fa"
        return write_fasta(path, self.text, record=len(self.text), line=60, copies=count)

    @cached_property
    def fasta(self) -> Path:
        """The chromosome, with its `.fai`."""
        path, name = self.copies(1), "record0"
        Path(f"{path}.fai").write_text(f"{name}\t{len(self.text)}\t{len(name) + 2}\t60\t61\n")
        return path

    @cached_property
    def short_records(self) -> Path:
        return write_fasta(self.folder / "short.fa", self.text, record=200, line=200)

    @cached_property
    def peaks(self) -> Path:
        """20,000 pieces of 500 letters."""
        text = self.text[PART_START : PART_START + 20_000 * 500]
        return write_fasta(self.folder / "peaks.fa", text, record=500, line=500)

    @cached_property
    def regions(self) -> Path:
        return self.random_regions(100_000, 500)

    def random_regions(self, count: int, length: int) -> Path:
        """At random places of `fasta`, unsorted."""
        path = self.folder / f"{count}_regions.bed"
        starts = random.Random(0).sample(range(len(self.text) - length), count)
        path.write_text("".join(f"record0\t{start}\t{start + length}\n" for start in starts))
        return path

    def indels(self, count: int) -> Path:
        """Made-up insertions and deletions of 1 to 10 bp on `fasta`, mostly short, as a VCF."""
        path, text, draw = self.folder / f"{count}_indels.vcf", self.text, random.Random(0)
        places = (p for p in draw.sample(range(len(text) - 11), 2 * count) if text[p] != "N")
        with path.open("w") as file:
            file.write(VCF_HEADER)
            for place in sorted(islice(places, count)):
                (size,) = draw.choices(range(1, 11), [1 / n**2 for n in range(1, 11)])
                inserted = text[place], text[place] + "".join(draw.choices("ACGT", k=size))
                ref, alt = draw.choice([inserted, (text[place : place + size + 1], text[place])])
                file.write(f"record0\t{place + 1}\t.\t{ref}\t{alt}\t.\t.\t.\n")
        return path

    @cached_property
    def four_snvs(self) -> Path:
        """The first of the reference data's, for its own chromosome 20."""
        path = self.folder / "four.vcf"
        lines = reference("variants/snv300.vcf").read_text().splitlines(keepends=True)
        path.write_text(VCF_HEADER + "".join([line for line in lines if line[0] != "#"][:4]))
        return path

    @cached_property
    def unphased(self) -> Path:
        """The panel of 300 samples, with its phase removed."""
        path, phased = self.folder / "unphased.vcf", reference(PANEL).read_bytes()
        path.write_bytes(gzip.decompress(phased).replace(b"|", b"/"))
        return path


def median_seconds(
    repeats: int, *jobs: Callable[[], object], tidy: Callable[[], object] = lambda: None
) -> list[float]:
    """The jobs take turns, so that a machine whose speed drifts treats them alike."""
    seconds: list[list[float]] = [[] for _ in jobs]
    for _ in range(repeats):
        for job, times in zip(jobs, seconds, strict=True):
            start = time.perf_counter()
            result = job()
            times.append(time.perf_counter() - start)
            del result
            tidy()
    return list(map(statistics.median, seconds))


def run(*arguments: object, status: int = 0) -> bytes:
    """The output of a command, which must end with this exit status."""
    done = subprocess.run(list(map(str, arguments)), capture_output=True)
    if done.returncode != status:
        sys.exit(f"{done.args} ended with status {done.returncode}\n{done.stderr.decode()}")
    return done.stdout


def peak_megabytes(*arguments: object, status: int = 0) -> float:
    peak = int(run(sys.executable, "-c", _PEAK_MEMORY, *arguments, status=status))
    return peak * (1 if sys.platform == "darwin" else 1024) / 1e6


def seconds_and_megabytes(
    *arguments: object, status: int = 0, tidy: Callable[[], object] = lambda: None
) -> tuple[float, float]:
    """A command's median wall time and highest peak memory, of three runs."""
    peaks = list[float]()
    (seconds,) = median_seconds(
        3, lambda: peaks.append(peak_megabytes(*arguments, status=status)), tidy=tidy
    )
    return seconds, max(peaks)


@contextmanager
def instruction_set(name: str) -> Iterator[None]:
    before = chosen_kernels().instruction_set
    os.environ["DIPWM_INDEX_SIMD"] = name
    try:
        yield
    finally:
        os.environ["DIPWM_INDEX_SIMD"] = before


def hardware() -> str:
    details = Path("/proc/cpuinfo")
    lines = details.read_text().splitlines() if details.exists() else []
    facts = {
        key.strip(): value.strip() for key, _, value in (line.partition(":") for line in lines)
    }
    # A virtual machine's name for its CPU may leave out the generation.
    numbers = [f"{key} {facts[key]}" for key in ("cpu family", "model") if key in facts]
    cpu = ", ".join([facts.get("model name", platform.machine()), *numbers])
    return (
        f"{cpu}, {thread_count(None)} cores, "
        f"{chosen_kernels().instruction_set}, Python {platform.python_version()}"
    )


def print_table(title: str, heading: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """In Markdown, each row as soon as it is measured."""
    print(f"\n## {title}\n\n| {' | '.join(heading)} |\n{'|---' * len(heading)}|", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
