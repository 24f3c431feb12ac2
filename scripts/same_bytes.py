"""Hold another install's results to this one's, byte for byte.

The arguments are the command that starts its Python. The data is real if DIPWM_INDEX_REFERENCE is
set, and else made-up.
"""

import os
import random
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from measuring import PANEL, VCF_HEADER, reference, write_fasta

from dipwm_index.demo import DEMO_SEQUENCE

#: By the file that each writes.
JOBS = {
    "index.sqlite": "build motifs --db",
    "counts.tsv": "counts -o",
    "genome.gidx": "index-genome genome.fa -o",
    "hits.tsv": "scan --all --ratio 0.9 genome.fa -o",
    "looked_up.bed": "scan --motif GATA2* --pvalue 1e-5 genome.gidx -o",
    "effects.tsv": "variants calls.vcf --genome genome.fa --all -o",
    "factors.tsv": "enrich peaks.fa --genome genome.fa -o",
    "matches.tsv": "match --word TGAGGTAGTAGGTT --errors 2 genome.fa -o",
    "printed.tsv": "scan --all --pvalue 1e-4 peaks.fa",
}


def lay_out_real(folder: Path) -> None:
    """The readers go by content, so compressed files can keep these names."""
    shutil.copytree(reference("hocomoco/human"), folder / "motifs")
    shutil.copy(reference("genome/20.fa.gz"), folder / "genome.fa")
    shutil.copy(reference(PANEL), folder / "calls.vcf")
    shutil.copy(reference("peaks/Gm12878.CTCF.top500.w200.fa"), folder / "peaks.fa")


def lay_out_made_up(folder: Path) -> None:
    shutil.copy(DEMO_SEQUENCE.with_name("motifs.dpwm"), folder / "motifs")
    text = "".join(random.Random(0).choices("ACGT", k=5_000_000))
    write_fasta(folder / "genome.fa", text, record=len(text), line=60)
    write_fasta(folder / "peaks.fa", text[:100_000], record=200, line=200)
    snvs = (f"record0\t{p}\t.\t{text[p - 1]}\t{text[p]}\t.\t.\t.\n" for p in range(100, 10**6, 50))
    (folder / "calls.vcf").write_text(VCF_HEADER + "".join(snvs))


def printed(python: list[str], folder: Path, *arguments: str) -> bytes:
    command, index = [*python, "-m", "dipwm_index", *arguments], {"DIPWM_INDEX_DB": "index.sqlite"}
    done = subprocess.run(
        command, input=b"", capture_output=True, cwd=folder, env=os.environ | index
    )
    if done.returncode:
        sys.exit(f"{' '.join(command)} failed:\n{done.stderr.decode()}")
    return done.stdout


def result(python: list[str], folder: Path, name: str) -> bytes:
    arguments = JOBS[name].split()
    if not arguments[-1].startswith("-"):
        return printed(python, folder, *arguments)
    printed(python, folder, *arguments, name)
    if not name.endswith(".sqlite"):
        return (folder / name).read_bytes()
    # Every row with its blobs: the file itself also tells which SQLite wrote it.
    with closing(sqlite3.connect(folder / name)) as connection:
        return "\n".join(sorted(connection.iterdump())).encode()


def main() -> None:
    if not (other := sys.argv[1:]):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        (here := Path(scratch, "here")).mkdir()
        (lay_out_real if os.environ.get("DIPWM_INDEX_REFERENCE") else lay_out_made_up)(here)
        there = Path(shutil.copytree(here, Path(scratch, "there")))
        print(version := printed(other, there, "--version").decode(), end="", flush=True)
        failed = "with SIMD" not in version
        for name, job in JOBS.items():
            ours, theirs = result([sys.executable], here, name), result(other, there, name)
            failed |= ours != theirs
            verdict = "the same" if ours == theirs else "DIFFERENT"
            print(f"{verdict}: {len(ours):,} bytes of {job.removesuffix(' -o')}", flush=True)
    sys.exit(failed)


if __name__ == "__main__":
    main()
