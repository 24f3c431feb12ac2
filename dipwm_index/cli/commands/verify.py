from dipwm_index.cli.base import command
from dipwm_index.cli.console import plural, progress_bar, show
from dipwm_index.cli.options.general import Db, Threads


@command("dipwm-index verify")
def verify(threads: Threads = None, db: Db = None) -> None:
    """Check an index for damage.

    Checks every checksum, counts the words again, and holds the stored words against each matrix.
    This takes about as long as building.
    """
    from dipwm_index import Index

    with Index.open(db) as index, progress_bar("Verifying") as progress:
        index.verify(threads=threads, progress=progress)
    show(f"{index.path} is sound: {plural(len(index.motifs), 'motif')} checked")
