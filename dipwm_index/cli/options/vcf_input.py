"""The options that `variants` and `haplotypes` share."""

from typing import Annotated, TypedDict

from typer import Argument

from dipwm_index.cli.base import INPUT, SAMPLES, option
from dipwm_index.cli.options.sequences import RegionChoice

Vcf = Annotated[str, Argument(metavar="VCF")]
GenomeFile = Annotated[
    str,
    option(INPUT, "--genome FILE", "The variants' assembly: FASTA, 2bit or an index."),
]


class _Calls(TypedDict):
    within: Annotated[
        int | None,
        option(SAMPLES, "--within N", "Variants at most N bp apart are neighbours. Default: 20."),
    ]
    samples: Annotated[
        list[str] | None,
        option(SAMPLES, "--sample S", "Only what this sample carries; may be repeated."),
    ]
    passing: Annotated[
        bool, option(INPUT, "--pass", "Leave out records whose FILTER is neither PASS nor a dot.")
    ]


class RecordChoice(_Calls, RegionChoice):
    pass
