import click

from dipwm_index.cli import options
from dipwm_index.cli.console import plural, progress_bar, show


@click.command("verify")
@options.threads
@options.db
def command(threads: int | None, db: str | None) -> None:
    """Check an index for damage.

    Checks every checksum, counts the words again, and holds the stored words against each matrix.
    This takes about as long as building.
    """
    from dipwm_index import Index

    with Index.open(db) as index, progress_bar("Verifying") as progress:
        index.verify(threads=threads, progress=progress)
    show(f"{index.path} is sound: {plural(len(index.motifs), 'motif')} checked")
