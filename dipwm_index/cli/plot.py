from typing import Any

import click

from dipwm_index.cli import options
from dipwm_index.errors import UsageError, require_extra

_output = options.once(
    "-o", "--output", required=True, metavar="FILE", help="The picture: .png, .svg or .pdf."
)


@click.group("plot")
def command() -> None:
    """Draw logos, word counts and hit positions.

    Needs the extra [plot].
    """


@command.command("logo")
@options.motif
@options.threshold
@options.background
@_output
@options.db
def logo(motif: str, output: str, db: str | None, **threshold: Any) -> None:
    """A motif's sequence logo.

    Its core is marked: the one stored for the threshold, by default --ratio 0.9.
    """
    require_extra("matplotlib", "plot")
    from dipwm_index import Index
    from dipwm_index.plot.figure import save
    from dipwm_index.plot.logo import draw_logo

    with Index.open(db) as index:
        core = index.core(motif, **threshold)
        save(draw_logo(index.info(motif)[0], core), output)


@command.command("counts")
@options.motifs
@click.option("--all", "all_motifs", is_flag=True, help="Words against length, for every motif.")
@_output
@options.db
def counts(motifs: tuple[str, ...], all_motifs: bool, output: str, db: str | None) -> None:
    """Words against ratio, or with --all against motif length."""
    if bool(motifs) == all_motifs:
        raise UsageError("pass either --motif NAME or --all")
    require_extra("matplotlib", "plot")
    from dipwm_index import Index
    from dipwm_index.plot.counts import draw_words_by_length, draw_words_by_ratio
    from dipwm_index.plot.figure import save

    with Index.open(db) as index:
        figure = draw_words_by_ratio(index, motifs) if motifs else draw_words_by_length(index)
        save(figure, output)


@command.command("hits")
@click.argument("hits", metavar="HITS.tsv")
@options.once(
    "--sequences", metavar="FILE", help="The scanned file: measure from each sequence's centre."
)
@options.once("--regions", metavar="BED", help="The scanned regions: measure from their centres.")
@_output
@click.option("--db", hidden=True, expose_value=False)  # every command takes it; this needs none
def hits(hits: str, sequences: str | None, regions: str | None, output: str) -> None:
    """Where hits lie along their sequences.

    HITS.tsv is what scan writes by default. A motif that is really bound sits at the centres of
    the peaks.
    """
    require_extra("matplotlib", "plot")
    from dipwm_index.plot.figure import save
    from dipwm_index.plot.hits import draw_hits

    save(draw_hits(hits, sequences, regions), output, [hits, sequences, regions])
