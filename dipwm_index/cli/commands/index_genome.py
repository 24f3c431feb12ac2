from typing import Annotated

from typer import Argument

from dipwm_index.cli.base import OUTPUT, command, option
from dipwm_index.cli.console import plural, progress_bar, remark
from dipwm_index.cli.options.general import Threads, UnusedDb

Genome = Annotated[str, Argument(metavar="GENOME")]
Output = Annotated[
    str, option(OUTPUT, "-o --output FILE", "The index to write, such as hg38.gidx.")
]
PackedOnly = Annotated[
    bool,
    option(OUTPUT, "--packed-only", "Only the text: a ninth of the size, but nothing to look up."),
]


@command("dipwm-index index-genome genome.fa.gz -o genome.gidx")
def index_genome(
    genome: Genome,
    output: Output,
    packed_only: PackedOnly = False,
    threads: Threads = None,
    db: UnusedDb = None,
) -> None:
    """Index a genome once, for quicker scans and matches.

    GENOME is FASTA or 2bit, compressed or not, or - for standard input. The index takes about 2.3
    bytes a base. It stands alone, goes wherever a genome goes, and gives the same results.
    """
    import dipwm_index

    with progress_bar("Megabytes") as progress:
        index = dipwm_index.index_genome(
            genome, output, packed_only=packed_only, threads=threads, progress=progress
        )
    lengths, size = index.lengths, index.path.stat().st_size
    remark(
        f"{index.path}: {plural(sum(lengths.values()), 'base')} in "
        f"{plural(len(lengths), 'record')}, {size / 1e6:,.1f} MB"
    )
