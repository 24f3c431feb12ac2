"""Time the working tree beside an earlier commit, and check that both give the same bytes.

Each is installed in an environment of its own, and builds its own index. Needs git and
DIPWM_INDEX_REFERENCE. All parts take about half an hour.

A round runs the commit, the working tree, and the commit again. A ratio is the median of the
rounds' own ratios, which drift moves less than it moves the times. The last column sets the
commit's two runs against each other, and so shows the noise.
"""

import argparse
import hashlib
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from measuring import (
    Inputs,
    hardware,
    peak_megabytes,
    print_table,
    reference,
    run,
    write_fasta,
    write_twobit,
)

ROOT = Path(__file__).parents[1]
_HOCOMOCO_12, _CIS_BP = "hocomoco/other-forms/hocomoco_12_core_pwm.tar.gz", "formats/CIS-BP.pfm.gz"
_GENOME = "genome/20.fa.gz"

# Only the public API, which every release has. The first scan warms the caches.
_IN_MEMORY = """
import hashlib, json, sys, time
from dipwm_index import Index
db, file, options = sys.argv[1:]
text, seconds = open(file).read(), []
scanner = Index.open(db).scanner(threads=1, **json.loads(options))
while len(seconds) < 4 or sum(seconds) < 1:
    hits = None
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

    @property
    def program(self) -> Path:
        return self.folder / "env/bin/dipwm-index"

    def call(self, *arguments: object, digest: bool = False) -> str:
        """The output goes to the null device, unless its digest is wanted."""
        command = [str(self.program), *map(str, arguments)]
        environment = os.environ | {"DIPWM_INDEX_DB": str(self.db)}
        output = subprocess.PIPE if digest else subprocess.DEVNULL
        with subprocess.Popen(command, env=environment, stdout=output) as process:
            total = hashlib.sha256()
            while process.stdout and (block := process.stdout.read(1 << 20)):
                total.update(block)
        if process.returncode:
            sys.exit(f"{process.args!r} failed")
        return total.hexdigest()


@dataclass(frozen=True)
class Job:
    seconds: Callable[[Install], float]
    #: Of the result, to compare; None if the results may differ.
    digest: Callable[[Install], str] | None


def install(folder: Path, *, commit: str | None = None, wheel: Path | None = None) -> Install:
    """With neither, of the working tree; from a copy, as a user would install it."""
    source = wheel or folder / "source"
    if commit:
        run("git", "clone", ROOT, source)
        run("git", "-C", source, "checkout", commit)
    elif not wheel:
        ignored = shutil.ignore_patterns(".*", "*.so", "*.egg-info", "__pycache__", "build")
        shutil.copytree(ROOT, source, ignore=ignored)
    run(sys.executable, "-m", "venv", folder / "env")
    run(folder / "env/bin/pip", "install", source)
    installed = Install(folder)
    time_build(installed)
    return installed


def time_command(installed: Install, *arguments: object) -> float:
    start = time.perf_counter()
    installed.call(*arguments)
    return time.perf_counter() - start


def time_build(installed: Install) -> float:
    installed.db.unlink(missing_ok=True)
    return time_command(installed, "build", reference("hocomoco/human"))


def command(*arguments: object, same_output: bool = True) -> Job:
    """The bytes are compared in a run apart, since to read them would take a core from the scan."""
    return Job(
        seconds=lambda installed: time_command(installed, *arguments),
        digest=(lambda installed: installed.call(*arguments, digest=True)) if same_output else None,
    )


def in_memory(text: Path, **options: object) -> Job:
    def printed(installed: Install) -> list[str]:
        python = installed.folder / "env/bin/python"
        arguments = "-I", "-c", _IN_MEMORY, installed.db, text, json.dumps(options)
        return run(python, *arguments).decode().split()

    return Job(
        seconds=lambda install: float(printed(install)[0]),
        digest=lambda install: printed(install)[1],
    )


def start_up(inputs: Inputs) -> dict[str, Job]:
    return {
        "`--help`": command("--help", same_output=False),
        "`counts --motif GATA2`": command("counts", "--motif", "GATA2"),
        "`scan --motif GATA2`, four bases": command("scan", "--motif=GATA2", "--sequence=ACGT"),
        "`scan --all`, four bases": command("scan", "--all", "--sequence=ACGT"),
    }


def kernels(inputs: Inputs) -> dict[str, Job]:
    whole, part = inputs.folder / "whole.txt", inputs.folder / "part.txt"
    whole.write_text(inputs.text)
    part.write_text(inputs.part)
    return {
        "In memory: GATA2, 0.9": in_memory(whole, motifs="GATA2"),
        "In memory: 292 motifs, 0.9": in_memory(whole),
        "In memory: 292 motifs, 0.8, 5 Mb": in_memory(part, ratio=0.8),
        "In memory: 292 motifs, p = 1e-4, 5 Mb": in_memory(part, pvalue=1e-4),
    }


def commands(inputs: Inputs) -> dict[str, Job]:
    scan, fasta = partial(command, "scan"), inputs.fasta
    other = "--pvalue=1e-4", "--background=gc=0.43", "--sequence=ACGT"
    twobit = write_twobit(inputs.folder / "19_copies.2bit", inputs.text, 19)
    return {
        "`scan --motif GATA2`, 1.2 Gb of FASTA": scan("--motif=GATA2", inputs.copies(19)),
        "The same, as 2bit": scan("--motif=GATA2", twobit),
        "`scan --all`": scan("--all", fasta),
        "The same, as 200-base records": scan("--all", inputs.short_records),
        "`scan --all --pvalue 1e-4 --background gc=0.43`, four bases": scan("--all", *other),
        "`scan --all --summary best`, 20,000 peaks": scan("--all", "--summary=best", inputs.peaks),
        "`scan --motif CTCF`, 100,000 regions": scan(
            "--motif=CTCF", "--regions", inputs.regions, fasta
        ),
        "`scan --matrix`, HOCOMOCO 12's archive, p = 1e-4, four bases": scan(
            "--matrix", reference(_HOCOMOCO_12), "--pvalue=1e-4", "--sequence=ACGT"
        ),
    }


def long_jobs(inputs: Inputs) -> dict[str, Job]:
    word, text = inputs.folder / "word.txt", inputs.part[:100_000]
    word.write_text(text[45_000:55_000])
    around = write_fasta(inputs.folder / "around.fa", text, record=len(text), line=60)
    return {
        "`build`": Job(
            seconds=time_build, digest=lambda install: install.call("counts", digest=True)
        ),
        "`variants --all`, 100,000 indels": command(
            "variants", inputs.indels(100_000), "--all", "--genome", inputs.fasta
        ),
        "`variants --matrix`, CIS-BP, four SNVs": command(*_with_cis_bp(inputs.four_snvs)),
        # The output of a65df2c is wrong where a site's alleles stand on several lines.
        "`haplotypes`, the panel without its phase": command(
            "haplotypes", inputs.unphased, same_output=False
        ),
        "`match --errors 1000`, a word of 10,000 bp in 100 kb": command(
            "match", "--words", word, "--errors=1000", around
        ),
    }


def _with_cis_bp(vcf: Path) -> list[object]:
    return [
        "variants",
        vcf,
        "--matrix",
        reference(_CIS_BP),
        "--skip-invalid",
        "--genome",
        reference(_GENOME),
    ]


def memory(inputs: Inputs, old: Install, new: Install) -> Iterator[list[str]]:
    regions, fresh = inputs.random_regions(3_000_000, 100), inputs.folder / "fresh.sqlite"
    matrix = next(reference("hocomoco/human").glob("CTCF_*"))
    jobs: dict[str, list[object]] = {
        "`variants --matrix`, CIS-BP, four SNVs": _with_cis_bp(inputs.four_snvs),
        "The same, 2,000 SNVs": _with_cis_bp(reference("variants/snv2000.vcf")),
        "`scan`, 3,000,000 regions": [
            "scan",
            "--matrix",
            matrix,
            "--regions",
            regions,
            inputs.fasta,
        ],
        "`build`": ["build", reference("hocomoco/human"), "--db", fresh],
    }
    for label, arguments in jobs.items():
        peaks = []
        for installed in old, new:
            fresh.unlink(missing_ok=True)
            peaks.append(f"{peak_megabytes(installed.program, *arguments):,.0f}")
        yield [label, *peaks]


def rows(jobs: dict[str, Job], old: Install, new: Install, repeats: int) -> Iterator[list[str]]:
    """The earlier commit runs twice in each round, which shows how far noise moves a ratio."""
    for label, job in jobs.items():
        if job.digest and job.digest(old) != job.digest(new):
            sys.exit(f"{label}: the results differ")
        rounds = [[job.seconds(install) for install in (old, new, old)] for _ in range(repeats)]
        before, now, _ = map(statistics.median, zip(*rounds, strict=True))
        speed = statistics.median((a + c) / 2 / b for a, b, c in rounds)
        noise = statistics.median(a / c for a, _, c in rounds)
        yield [label, f"{before:.3f}", f"{now:.3f}", f"**{speed:.2f}**", f"{noise:.2f}"]


def main() -> None:
    #: Each with its share of the repeats.
    shares = {kernels: 1, commands: 1, long_jobs: 0.2, start_up: 5}
    parts = {function.__name__: function for function in shares}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("--wheel", type=Path, help="time this in place of the working tree")
    parser.add_argument(
        "--only", action="append", choices=[*parts, "memory"], help="may be repeated"
    )
    parser.add_argument(
        "--repeats", type=int, default=15, help="a fifth for long jobs, five times for start-up"
    )
    options = parser.parse_args()
    print(hardware())
    heading = ["Work", f"{options.commit}, s", "Now, s", "Times as fast", "It against itself"]
    with tempfile.TemporaryDirectory(prefix="dipwm-index-") as scratch:
        folder = Path(scratch)
        old = install(folder / "old", commit=options.commit)
        new = install(folder / "new", wheel=options.wheel)
        inputs = Inputs(folder)
        for name in options.only or [*parts, "memory"]:
            if name == "memory":
                titles = ["Work", f"{options.commit}, MB", "Now, MB"]
                print_table(name, titles, memory(inputs, old, new))
                continue
            repeats = max(1, round(shares[parts[name]] * options.repeats))
            print_table(name, heading, rows(parts[name](inputs), old, new, repeats))


if __name__ == "__main__":
    main()
