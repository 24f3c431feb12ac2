"""Measure the client's share of the CPU time, on a Dask cluster of two workers on this computer.

Needs the extra `dask`, DIPWM_INDEX_REFERENCE and 7 GB in TMPDIR. It takes five minutes.
"""

import os
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmark_variants import random_snvs, write_vcf
from distributed import Client, LocalCluster
from measuring import (
    COMMAND,
    Inputs,
    hardware,
    print_table,
    reference,
    run,
    write_twobit,
)

#: So many copies of chromosome 20 are as long as a human genome.
_COPIES = 48


def jobs(inputs: Inputs) -> dict[str, list[object]]:
    folder, text = inputs.folder, inputs.text
    twobit, fasta = write_twobit(folder / "genome.2bit", text, _COPIES), inputs.copies(_COPIES)
    records = [f"record{number}" for number in range(_COPIES)]
    vcf = write_vcf(folder / "snvs.vcf", text, random_snvs(text, 10**6 // _COPIES), records)
    words = folder / "words.txt"
    words.write_text("".join(f"{inputs.part[n : n + 22][::-1]}\n" for n in range(0, 10**5, 1000)))
    return {
        "`scan --all --pvalue 1e-6`, 2bit": ["scan", "--all", "--pvalue=1e-6", twobit],
        "The same, FASTA with no index": ["scan", "--all", "--pvalue=1e-6", fasta],
        "`scan --all --summary count`, 2bit": ["scan", "--all", "--summary=count", twobit],
        "`scan --all`, 2bit": ["scan", "--all", twobit],
        "`scan --motif GATA2`, 2bit": ["scan", "--motif=GATA2", twobit],
        "`match --errors 3`, 100 made-up words, 2bit": [
            "match",
            "--words",
            words,
            "--errors=3",
            twobit,
        ],
        "`variants --all`, 1,000,000 made-up SNVs, 2bit": [
            "variants",
            vcf,
            "--all",
            "--genome",
            twobit,
        ],
    }


def rows(inputs: Inputs, client: Client, address: str) -> Iterator[list[object]]:
    def cpu_seconds() -> tuple[float, float]:
        """Of the commands that have ended; and of the workers, with the scheduler here."""
        times, workers = os.times(), sum(client.run(time.process_time).values())
        return times.children_user + times.children_system, workers + time.process_time()

    run(COMMAND, "build", reference("hocomoco/human"), "--db", db := inputs.folder / "human.sqlite")
    for label, arguments in jobs(inputs).items():
        before = cpu_seconds()
        run(COMMAND, *arguments, "--db", db, "--scheduler", address, "-o", os.devnull)
        ours, theirs = (after - each for after, each in zip(cpu_seconds(), before, strict=True))
        yield [label, f"{ours:.1f}", f"{theirs:.1f}", f"**{ours / (ours + theirs):.0%}**"]


def main() -> None:
    print(hardware())
    with (
        tempfile.TemporaryDirectory(prefix="dipwm-index-") as folder,
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        cluster.get_client() as client,
    ):
        heading = ["Work on 3 Gb", "The client, CPU s", "The cluster", "The client's share"]
        print_table(
            "A cluster", heading, rows(Inputs(Path(folder)), client, cluster.scheduler_address)
        )


if __name__ == "__main__":
    main()
