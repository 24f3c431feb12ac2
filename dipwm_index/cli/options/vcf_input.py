"""The options that `variants` and `haplotypes` share."""

from typing import Annotated

from typer import Argument, Option

from dipwm_index.cli.help import INPUT

Vcf = Annotated[str, Argument(metavar="VCF")]
Genome = Annotated[
    str,
    Option(
        "--genome",
        metavar="FILE",
        help="The assembly that the variants were called on: FASTA or 2bit.",
        rich_help_panel=INPUT,
    ),
]
Samples = Annotated[
    list[str] | None,
    Option(
        "--sample",
        metavar="S",
        help="Only what this sample carries; may be repeated.",
        rich_help_panel=INPUT,
    ),
]
Within = Annotated[
    int | None,
    Option(
        "--within",
        metavar="N",
        help="Variants at most N letters apart are neighbours. Default: 20.",
        rich_help_panel=INPUT,
    ),
]
