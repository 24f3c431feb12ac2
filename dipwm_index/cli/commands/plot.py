from typing import Annotated

from typer import Argument, Context, Exit

from dipwm_index.cli.base import INPUT, OUTPUT, REGIONS, Group, command, new_app, option
from dipwm_index.cli.console import tell
from dipwm_index.cli.options.general import Db, UnusedDb
from dipwm_index.cli.options.motifs import (
    MotifChoice,
    OneMotif,
    motif_files,
    open_motifs,
    open_one_motif,
)
from dipwm_index.cli.options.sequences import Coordinates, GeneChoice
from dipwm_index.cli.options.thresholds import Background, Threshold
from dipwm_index.cli.options.vcf_input import GenomeFile
from dipwm_index.errors import require_extra

plot = new_app()

Picture = Annotated[str, option(OUTPUT, "-o --output FILE", "The picture: .png, .svg or .pdf.")]
ScannedSequences = Annotated[
    str | None,
    option(INPUT, "--sequences FILE", "The scanned file: measure from each sequence's centre."),
]
ScannedRegions = Annotated[
    str | None,
    option(REGIONS, "--regions FILE", "The scanned regions: measure from their centres."),
]


@plot.callback(
    cls=Group,
    invoke_without_command=True,
    epilog="dipwm-index plot logo --motif GATA2 -o gata2.png",
)
def _plot(context: Context) -> None:
    """Draw logos, word counts, hit positions and variants.

    Needs the extra [plot].
    """
    if not context.invoked_subcommand:
        tell(context.get_help())
        raise Exit(2)


@command("dipwm-index plot logo --motif GATA2 -o gata2.png", plot)
def logo(motif: OneMotif, output: Picture, threshold: Threshold, db: Db = None) -> None:
    """A motif's sequence logo.

    Its core is marked: the one stored for the threshold, by default --ratio 0.9.
    """
    require_extra("matplotlib", "plot")
    from dipwm_index.drawing.logo import mark_core
    from dipwm_index.plot.figure import save

    with open_one_motif(motif, db) as (index, chosen):
        mark_core(figure := chosen.logo(), index.core(chosen.name, **threshold))
        save(figure, output, motif_files(motif))


@command("dipwm-index plot counts --motif GATA2,CTCF -o counts.svg", plot)
def counts(output: Picture, motifs: MotifChoice, db: Db = None) -> None:
    """Words against ratio, or for many motifs against their length.

    The latter is for --all, for a --collection, and for a --matrix of over ten motifs.
    """
    require_extra("matplotlib", "plot")
    from dipwm_index.plot.counts import draw_words_by_length, draw_words_by_ratio
    from dipwm_index.plot.figure import MAX_CURVES, save

    index, selection = open_motifs(motifs, db)
    with index:
        chosen = index.info(**selection)
        by_ratio = motifs["motifs"] or (motifs["matrix"] and len(chosen) <= MAX_CURVES)
        draw = draw_words_by_ratio if by_ratio else draw_words_by_length
        save(draw(index, chosen), output, motif_files(motifs))


@command(
    """
    dipwm-index scan --motif CTCF --pvalue 1e-4 peaks.fa -o ctcf.tsv
    dipwm-index plot hits ctcf.tsv --sequences peaks.fa -o centres.png
    """,
    plot,
)
def hits(
    table: Annotated[str, Argument(metavar="HITS.tsv")],
    output: Picture,
    *,
    sequences: ScannedSequences = None,
    regions: ScannedRegions = None,
    coordinates: Coordinates = None,
    choice: GeneChoice,
    db: UnusedDb = None,
) -> None:
    """Where hits lie along their sequences.

    HITS.tsv is what scan writes by default. A motif that is really bound sits at the centres of
    the peaks. Hits that have the column distance are drawn by that.
    """
    require_extra("matplotlib", "plot")
    from dipwm_index.formats.regions.choice import RegionOptions
    from dipwm_index.plot.figure import save
    from dipwm_index.plot.hits import draw_hits

    # Released scripts may give --coordinates with no regions.
    options = RegionOptions(coordinates=regions and coordinates, **choice)
    figure = draw_hits(table, sequences, regions, options)
    save(figure, output, [table, sequences, regions, choice["genes"]])


@command(
    "dipwm-index plot variant 20:2539896:C:A --genome GRCh37.fa.gz --motif CTCF -o v.png", plot
)
def variant(
    change: Annotated[str, Argument(metavar="CHROM:POS:REF:ALT")],
    genome: GenomeFile,
    motif: OneMotif,
    output: Picture,
    background: Background = "uniform",
    db: Db = None,
) -> None:
    """A motif's logo, over the best window of each allele.

    Write the variant as in a VCF, so POS is 1-based.
    """
    require_extra("matplotlib", "plot")
    from dipwm_index.plot.figure import save
    from dipwm_index.plot.variant import draw_variant

    with open_one_motif(motif, db) as (index, chosen):
        figure = draw_variant(index, change, genome, chosen.name, background)
        save(figure, output, [genome, *motif_files(motif)])
