from typing import Annotated

from typer import Context, Option

from dipwm_index.cli.base import OUTPUT, THRESHOLD, command, command_line, new_app
from dipwm_index.cli.console import destination
from dipwm_index.cli.options.general import Db, Output, TableFormat
from dipwm_index.cli.options.motifs import OneMotif
from dipwm_index.cli.options.thresholds import Threshold

app = new_app()

Top = Annotated[
    int | None,
    Option(
        "--top", metavar="N", help="List the N best words, best first.", rich_help_panel=THRESHOLD
    ),
]
Limit = Annotated[
    int | None, Option("--limit", metavar="N", help="Stop after N words.", rich_help_panel=OUTPUT)
]


@command(app, "dipwm-index words --motif CTCF --top 5")
def words(
    context: Context,
    motif: OneMotif,
    threshold: Threshold,
    top: Top = None,
    limit: Limit = None,
    output: Output = None,
    format: TableFormat = None,
    db: Db = None,
) -> None:
    """List a motif's valid words with their scores.

    They come in lexicographic order, as a stream, so even billions start at once. The default
    threshold is --ratio 0.9.
    """
    from dipwm_index import Index

    with Index.open(db) as index, destination(output) as target:
        found = index.words(motif, top=top, limit=limit, **threshold)
        found.write(target, format=format, command=command_line(context))
