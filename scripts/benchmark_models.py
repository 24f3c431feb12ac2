"""Time BaMMs beside MOODS, and a TFFM's posteriors; and what their set-up costs.

Needs the extra `bench`, and DIPWM_INDEX_REFERENCE. It takes five minutes.
"""

import argparse
import statistics
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from measuring import (
    COMMAND,
    chromosome_20,
    hardware,
    median_seconds,
    print_table,
    reference,
    seconds_and_megabytes,
)
from peers import Moods

from dipwm_index import Index

Rows = Iterator[list[object]]
#: Of TFFM with GHMM, in nanoseconds a base. It comes with the reference data.
_TFFM_STATED = 27_000
_PVALUE = 1e-4


def _bamms() -> list[Path]:
    """The model of FOXA1 has no background."""
    return sorted(p for p in reference("models/bamm").glob("*.ihbcp") if "FOXA1" not in p.name)


def bamms(text: str, repeats: int) -> Rows:
    ratios = []
    for path in _bamms():
        index = Index.from_matrix(path)
        motif, scanner = index.motif(path.stem), index.scanner(pvalue=_PVALUE, threads=1)
        moods = Moods([motif], list(index.counts(pvalue=_PVALUE)))
        moods.require_same_hits(moods.scan(text), scanner.scan(text))
        seconds = median_seconds(repeats, partial(moods.scan, text), partial(scanner.scan, text))
        theirs, ours = (1e9 * each / len(text) for each in seconds)
        ratios.append(theirs / ours)
        facts = motif.name, motif.order, motif.length, scanner.explain().splitlines()[1].split()[2]
        yield [*facts, f"{theirs:.1f}", f"{ours:.2f}", f"**{ratios[-1]:.1f}**"]
    yield ["Median", *[""] * 5, f"**{statistics.median(ratios):.1f}**"]


def posteriors(text: str, repeats: int) -> Rows:
    index = Index.from_matrix(reference("models/tffm/TFFM0014.1"))
    for name in index.motifs:
        scanner = index.scanner(name, posterior=0.5, threads=1)
        hits = len(scanner.scan(text))
        (seconds,) = median_seconds(repeats, partial(scanner.scan, text))
        ours = 1e9 * seconds / len(text)
        yield [name, f"{hits:,}", f"{ours:.2f}", f"**{_TFFM_STATED / ours:,.0f}**"]


def setting_up(folder: Path) -> Rows:
    db, tffms = folder / "models.sqlite", reference("models/tffm/JASPAR2018_TFFM_trained.tar.gz")
    jobs: dict[str, list[object]] = {
        "`info` on the 892 TFFMs' archive": ["info", "--matrix", tffms]
    }
    for name in "CTCF_k2_motif_1", "gata2", "CTCF_k5_motif_1":
        path = reference(f"models/bamm/{name}.ihbcp")
        scan = ["scan", "--matrix", path, f"--pvalue={_PVALUE}", "--sequence=ACGT"]
        jobs |= {
            f"`scan`, four bases, {name}": scan,
            f"`build`, {name}": ["build", path, "--db", db],
        }
    for label, arguments in jobs.items():
        seconds, megabytes = seconds_and_megabytes(
            COMMAND, *arguments, tidy=partial(db.unlink, missing_ok=True)
        )
        yield [label, f"{seconds:.1f}", f"{megabytes:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    repeats, text = parser.parse_args().repeats, chromosome_20()
    print(hardware())
    heading = ["BaMM", "Order", "Letters", "Engine", "MOODS, ns a base", "Ours", "Times MOODS"]
    print_table("BaMMs at p = 1e-4", heading, bamms(text, repeats))
    heading = ["TFFM", "Hits", "ns a base", "Times TFFM's stated speed"]
    print_table("Posteriors above 0.5", heading, posteriors(text, repeats))
    with tempfile.TemporaryDirectory(prefix="dipwm-index-") as scratch:
        print_table("Setting up", ["Work", "Seconds", "MB"], setting_up(Path(scratch)))


if __name__ == "__main__":
    main()
