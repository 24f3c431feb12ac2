"""What the benchmarks and the study share: the reference data, and careful timing."""

import os
import platform
import random
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

from dipwm_index import SequenceFiles
from dipwm_index.formats.sequences.blocks import to_pieces
from dipwm_index.formats.sequences.file_blocks import read_files
from dipwm_index.kernels.dispatch import chosen_kernels
from dipwm_index.stream.executor import thread_count

COMMAND = Path(sys.executable).with_name("dipwm-index")
#: Where parts of chromosome 20 start: just after its centromere, with no N for a long way.
PART_START = 30_000_000
PART_LENGTH = 5_000_000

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
    def tenfold(self) -> Path:
        return self.copies(10)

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
        """100,000 of 500 letters, at random places of `fasta`, unsorted."""
        path = self.folder / "regions.bed"
        starts = random.Random(0).sample(range(len(self.text) - 500), 100_000)
        path.write_text("".join(f"record0\t{start}\t{start + 500}\n" for start in starts))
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
