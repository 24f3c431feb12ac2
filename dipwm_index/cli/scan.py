import io
import os
import sys
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

import click

from dipwm_index.cli import options
from dipwm_index.cli.console import standard_output
from dipwm_index.errors import UsageError, require_choice, require_extra

if TYPE_CHECKING:
    from dipwm_index import Scanner
    from dipwm_index.formats.streams import Source

_INPUT_OPTIONS = ("regions", "region", "header_coordinates", "skip_masked")


@click.command("scan")
@click.argument("files", nargs=-1, metavar="[FILE]...")
@options.motifs
@click.option("--all", "all_motifs", is_flag=True, help="Every motif in the index.")
@click.option(
    "--matrix", multiple=True, metavar="FILE", help="Motifs from a file or folder; needs no index."
)
@options.matrix_reading
@options.threshold
@options.background
@click.option("--strand", default="both", metavar="S", help="both (the default), + or -.")
@click.option("--sequence", multiple=True, metavar="ACGT...", help="Scan these letters.")
@options.once("--regions", metavar="BED", help="Scan only the regions in a BED or narrowPeak file.")
@click.option(
    "--region",
    multiple=True,
    metavar="CHR:FROM-TO",
    help="Scan only this region, 1-based and inclusive; may be repeated.",
)
@click.option(
    "--header-coordinates", is_flag=True, help="Shift hits by the chr:start-end in FASTA names."
)
@click.option("--skip-masked", is_flag=True, help="Leave out lower-case letters.")
@click.option(
    "--best",
    is_flag=True,
    help="Only the best hit of each sequence and motif; no threshold unless one is given.",
)
@click.option(
    "--summary", metavar="count|best", help="A table of sequences by motifs, in place of hits."
)
@click.option(
    "--format",
    metavar="F",
    help="tsv, bed, gff3, jsonl, fimo or sarus. Default: by the extension of -o, else tsv.",
)
@options.once("-o", "--output", metavar="FILE", help="Write here; .gz and .zst compress.")
@click.option(
    "--engine",
    default="auto",
    metavar="E",
    help="auto (the default), words, window, aho, lookahead or naive. All give the same hits.",
)
@click.option(
    "--bound", default="lam", metavar="B", help="For lookahead: lam (the default) or lat."
)
@click.option("--direction", metavar="D", help="For lookahead: ltr or rtl. Default: the hint.")
@click.option("--explain", is_flag=True, help="Print the plan to standard error first.")
@options.threads
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster (extra [dask]).")
@options.db
def command(
    files: tuple[str, ...],
    sequence: tuple[str, ...],
    summary: str | None,
    format: str | None,
    output: str | None,
    explain: bool,
    scheduler: str | None,
    **settings: Any,
) -> None:
    """Find the hits of motifs in sequences.

    Each FILE is FASTA, FASTQ or 2bit, compressed or not; with none, or with -, standard input is
    read. Choose motifs with --motif, --all or --matrix. The default threshold is --ratio 0.9.
    Positions are 0-based and half-open, on the forward strand.
    """
    from dipwm_index import SequenceFiles

    if summary is not None:
        require_choice("summary", summary, ("count", "best"))
        if summary == "count" and settings["best"]:
            raise UsageError("--best would make every count 0 or 1; use --summary best, or drop it")
        settings["best"] = summary == "best"
    input_settings = {name: settings.pop(name) for name in _INPUT_OPTIONS}
    scanner = _scanner(**settings)
    if explain:
        click.echo(scanner.explain(), err=True)
    sources: list[Source] = [*files, *map(_Letters, sequence)]
    if not sources and sys.stdin.isatty():
        if explain:
            return
        raise UsageError("no sequence given; pass a FILE or --sequence ACGT..., or pipe one in")
    sequences = SequenceFiles(*sources or ["-"], **input_settings)
    with ExitStack() as stack:
        client = None
        if scheduler:
            require_extra("distributed", "dask")
            from dipwm_index.scan.cluster import connect

            client = stack.enter_context(connect(scheduler))
        target = output if output and output != "-" else stack.enter_context(standard_output())
        scanner.write(sequences, target, format=format, summary=bool(summary), client=client)


def _scanner(
    motifs: tuple[str, ...],
    all_motifs: bool,
    matrix: tuple[str, ...],
    kind: str | None,
    orientation: str | None,
    db: str | None,
    **settings: Any,
) -> "Scanner":
    from dipwm_index import Index

    if not (motifs or all_motifs or matrix):
        raise UsageError("no motif chosen; pass --motif NAME, --all or --matrix FILE")
    if motifs and all_motifs:
        raise UsageError("--all and --motif contradict each other; pass one of them")
    if matrix and all_motifs:
        raise UsageError("--all means the indexed motifs; --matrix alone takes all in its file")
    index = (
        Index.from_matrix(*matrix, kind=kind, orientation=orientation) if matrix else Index.open(db)
    )
    with index:
        return index.scanner(motifs or None, **settings)


class _Letters(io.BytesIO):
    """The value of `--sequence`, read and checked like a file."""

    name = "--sequence"

    def __init__(self, letters: str) -> None:
        super().__init__(os.fsencode(letters))
