from typing import Any

import click

from dipwm_index.cli import options
from dipwm_index.cli.console import standard_output


@click.command("words")
@options.motif
@options.threshold
@click.option("--top", type=int, metavar="N", help="List the N best words, best first.")
@click.option("--limit", type=int, metavar="N", help="Stop after N words.")
@options.background
@options.db
def command(motif: str, db: str | None, **settings: Any) -> None:
    """List a motif's valid words with their scores.

    They come in lexicographic order, as a stream, so even billions start at once. The default
    threshold is --ratio 0.9.
    """
    from dipwm_index import Index

    with Index.open(db) as index, standard_output() as output:
        index.words(motif, **settings).write(output)
