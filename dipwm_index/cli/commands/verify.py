from typing import Annotated

from typer import Argument

from dipwm_index.cli.base import command
from dipwm_index.cli.console import plural, progress_bar, show
from dipwm_index.cli.options.general import Db, Threads

File = Annotated[str | None, Argument(metavar="[FILE]")]


@command("dipwm-index verify")
def verify(file: File = None, threads: Threads = None, db: Db = None) -> None:
    """Check an index for damage.

    Of the motifs' index it checks every checksum, counts the words again, and holds the stored
    words against each matrix, which takes about as long as building. FILE may name that, or the
    index of a genome, whose every byte is then checked.
    """
    from dipwm_index import GenomeIndex, Index
    from dipwm_index.formats.streams import SQLITE_MAGIC, starts_with

    if file and not starts_with(file, SQLITE_MAGIC):
        with GenomeIndex.open(file) as genome, progress_bar("Verifying") as progress:
            genome.verify(progress=progress)
            checked = plural(len(genome.lengths), "record")
    else:
        with Index.open(file or db) as index, progress_bar("Verifying") as progress:
            index.verify(threads=threads, progress=progress)
            file, checked = str(index.path), plural(len(index.motifs), "motif")
    show(f"{file} is sound: {checked} checked")
