from typing import Annotated

from typer import Option

from dipwm_index.cli.base import Command, new_app
from dipwm_index.cli.console import destination
from dipwm_index.cli.help import OUTPUT, THRESHOLD
from dipwm_index.cli.options import general as options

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


@app.command(cls=Command, epilog="dipwm-index words --motif CTCF --top 5")
def words(
    motif: options.Motif,
    ratio: options.Ratio = None,
    pvalue: options.Pvalue = None,
    score: options.Score = None,
    top: Top = None,
    background: options.Background = "uniform",
    limit: Limit = None,
    output: options.Output = None,
    format: options.TableFormat = None,
    db: options.Db = None,
) -> None:
    """List a motif's valid words with their scores.

    They come in lexicographic order, as a stream, so even billions start at once. The default
    threshold is --ratio 0.9.
    """
    from dipwm_index import Index

    with Index.open(db) as index, destination(output) as target:
        index.words(
            motif,
            ratio=ratio,
            pvalue=pvalue,
            score=score,
            top=top,
            limit=limit,
            background=background,
        ).write(target, format=format)
