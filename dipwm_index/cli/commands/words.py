from typing import Annotated

from dipwm_index.cli.base import INPUT, OUTPUT, THRESHOLD, command, option
from dipwm_index.cli.console import write_table
from dipwm_index.cli.options.general import (
    TABLE_FORMATS,
    Db,
    Output,
    TableFormat,
    Threads,
    check_output,
)
from dipwm_index.cli.options.motifs import OneMotif, motif_files, open_one_motif
from dipwm_index.cli.options.thresholds import Threshold

Top = Annotated[int | None, option(THRESHOLD, "--top N", "List the N best words, best first.")]
Genome = Annotated[
    str | None,
    option(INPUT, "--genome FILE", "Add how often each word occurs there, on both strands."),
]
Limit = Annotated[int | None, option(OUTPUT, "--limit N", "Stop after N words.")]


@command("dipwm-index words --motif CTCF --top 5")
def words(
    motif: OneMotif,
    threshold: Threshold,
    top: Top = None,
    limit: Limit = None,
    genome: Genome = None,
    output: Output = None,
    format: TableFormat = None,
    threads: Threads = None,
    db: Db = None,
) -> None:
    """List a motif's valid words with their scores.

    They come in lexicographic order, as a stream, so even billions start at once. The default
    threshold is --ratio 0.9.
    """
    background = threshold["background"]
    format = check_output(output, format, TABLE_FORMATS, background, genome, *motif_files(motif))
    with open_one_motif(motif, db) as (index, chosen):
        found = index.words(
            chosen.name, top=top, limit=limit, genome=genome, threads=threads, **threshold
        )
        write_table(found, output, format)
