"""The options that `variants` and `haplotypes` share."""

from typing import Annotated, TypedDict

from typer import Argument, Option

from dipwm_index.cli.base import INPUT
from dipwm_index.cli.options.sequences import RegionChoice

Vcf = Annotated[str, Argument(metavar="VCF")]
GenomeFile = Annotated[
    str,
    Option(
        "--genome",
        metavar="FILE",
        help="The assembly that the variants were called on: FASTA or 2bit.",
        rich_help_panel=INPUT,
    ),
]


class _Neighbours(TypedDict):
    within: Annotated[
        int | None,
        Option(
            "--within",
            metavar="N",
            help="Variants at most N bp apart are neighbours. Default: 20.",
            rich_help_panel=INPUT,
        ),
    ]
    samples: Annotated[
        list[str] | None,
        Option(
            "--sample",
            metavar="S",
            help="Only what this sample carries; may be repeated.",
            rich_help_panel=INPUT,
        ),
    ]


class RecordChoice(_Neighbours, RegionChoice):
    pass
