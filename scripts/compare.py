"""Time the working tree beside an earlier commit, and check that both give the same bytes.

Each is installed in an environment of its own, and builds its own index. Needs git and
DIPWM_INDEX_REFERENCE, and takes about ten minutes.
"""

import argparse
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from measuring import (
    PART_LENGTH,
    PART_START,
    chromosome_20,
    hardware,
    print_table,
    reference,
    run,
    write_fasta,
)

ROOT = Path(__file__).parents[1]

# Only the public API, which every release has. The first scan warms the caches.
_IN_MEMORY = """
import hashlib, json, sys, time
from dipwm_index import Index
db, file, options = sys.argv[1:]
text, seconds = open(file).read(), []
scanner = Index.open(db).scanner(threads=1, **json.loads(options))
while len(seconds) < 2 or sum(seconds) < 1:
    start = time.perf_counter()
    hits = scanner.scan(text)
    seconds.append(time.perf_counter() - start)
print(min(seconds[1:]), hashlib.sha256(hits.start.tobytes() + hits.score.tobytes()).hexdigest())
"""


@dataclass(frozen=True)
class Install:
    folder: Path

    @property
    def db(self) -> Path:
        return self.folder / "human.sqlite"

    def start(self, *arguments: object) -> "subprocess.Popen[bytes]":
        command = [str(self.folder / "env/bin/dipwm-index"), *map(str, arguments)]
        environment = os.environ | {"DIPWM_INDEX_DB": str(self.db)}
        return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE)


@dataclass(frozen=True)
class Timed:
    seconds: float
    #: Of the result, to compare.
    digest: str


Job = Callable[[Install], Timed]


def install(commit: str | None, folder: Path) -> Install:
    """Of a commit, or for None of the working tree; from a copy, as a user would install it."""
    source = folder / "source"
    if commit:
        run("git", "clone", ROOT, source)
        run("git", "-C", source, "checkout", commit)
    else:
        ignored = shutil.ignore_patterns(".*", "*.so", "*.egg-info", "__pycache__", "build")
        shutil.copytree(ROOT, source, ignore=ignored)
    run(sys.executable, "-m", "venv", folder / "env")
    run(folder / "env/bin/pip", "install", source)
    installed = Install(folder)
    command("build", reference("hocomoco/human"))(installed)
    return installed


def command(*arguments: object, same_output: bool = True) -> Job:
    """The output goes down a pipe, so that no disk takes part."""

    def job(installed: Install) -> Timed:
        start = time.perf_counter()
        with installed.start(*arguments) as process:
            assert process.stdout
            checksum = 0
            while block := os.read(process.stdout.fileno(), 1 << 20):
                checksum = zlib.crc32(block, checksum)
        if process.returncode:
            sys.exit(f"{process.args!r} failed")
        return Timed(time.perf_counter() - start, str(checksum) if same_output else "")

    return job


def in_memory(text: Path, options: dict[str, object], installed: Install) -> Timed:
    python = installed.folder / "env/bin/python"
    printed = run(python, "-I", "-c", _IN_MEMORY, installed.db, text, json.dumps(options))
    seconds, digest = printed.decode().split()
    return Timed(float(seconds), digest)


def quick_jobs() -> dict[str, Job]:
    return {
        "`--help`": command("--help", same_output=False),
        "`scan --help`": command("scan", "--help", same_output=False),
        "`counts --motif GATA2`": command("counts", "--motif", "GATA2"),
    }


def scans(folder: Path) -> dict[str, Job]:
    text = chromosome_20()
    fasta = write_fasta(folder / "20.fa", text, record=len(text), line=60)
    peaks = write_fasta(folder / "peaks.fa", text, record=200, line=200)
    whole, part = folder / "whole.txt", folder / "part.txt"
    whole.write_text(text)
    part.write_text(text[PART_START : PART_START + PART_LENGTH])
    return {
        "`scan --motif GATA2`": command("scan", "--motif", "GATA2", fasta),
        "`scan --all`": command("scan", "--all", fasta),
        "The same, one thread": command("scan", "--all", fasta, "--threads", 1),
        "The same, as 200-base records": command("scan", "--all", peaks),
        "In memory: GATA2, 0.9": partial(in_memory, whole, {"motifs": "GATA2"}),
        "In memory: 292 motifs, 0.9": partial(in_memory, whole, {}),
        "The same, 5 Mb, `window`": partial(in_memory, part, {"engine": "window"}),
        "In memory: 292 motifs, 0.8": partial(in_memory, part, {"ratio": 0.8}),
        "In memory: 292 motifs, p = 1e-4": partial(in_memory, part, {"pvalue": 1e-4}),
    }


def rows(jobs: dict[str, Job], old: Install, new: Install, repeats: int) -> Iterator[list[str]]:
    """The earlier commit runs twice in each round, which shows how far noise moves a ratio."""
    for label, job in jobs.items():
        rounds = [(job(old), job(new), job(old)) for _ in range(repeats)]
        if len({timed.digest for runs in rounds for timed in runs}) > 1:
            sys.exit(f"{label}: the results differ")
        before, now, _ = (statistics.median(r[i].seconds for r in rounds) for i in range(3))
        speed = statistics.median((a.seconds + c.seconds) / 2 / b.seconds for a, b, c in rounds)
        noise = statistics.median(a.seconds / c.seconds for a, _, c in rounds)
        yield [label, f"{before:.3f}", f"{now:.3f}", f"**{speed:.2f}**", f"{noise:.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("--repeats", type=int, default=9, help="ten times as many for start-up")
    options = parser.parse_args()
    print(hardware())
    heading = ["Work", f"{options.commit}, s", "Now, s", "Times as fast", "It against itself"]
    with tempfile.TemporaryDirectory(prefix="dipwm-index-") as scratch:
        folder = Path(scratch)
        old, new = install(options.commit, folder / "old"), install(None, folder / "new")
        print_table("Start-up", heading, rows(quick_jobs(), old, new, 10 * options.repeats))
        print_table("Scans", heading, rows(scans(folder), old, new, options.repeats))


if __name__ == "__main__":
    main()
