"""Where sequences come from, and which parts of them count."""

import io
import os
import sys
from typing import TYPE_CHECKING, Annotated, TypedDict

from typer import Argument, Option

from dipwm_index.cli.base import INPUT, OUTPUT, Default
from dipwm_index.cli.options.general import suggesting
from dipwm_index.errors import UsageError

if TYPE_CHECKING:
    from dipwm_index.formats.streams import Source

Files = Annotated[list[str] | None, Argument(metavar="[FILE]...")]
Sequences = Annotated[
    list[str] | None,
    Option(
        "--sequence",
        metavar="ACGT...",
        help="Scan these bases; may be repeated.",
        rich_help_panel=INPUT,
    ),
]
Coordinates = Annotated[
    str | None,
    Option(
        "--coordinates",
        metavar="C",
        help="How --regions counts, if that is unclear: 0-based or 1-based.",
        autocompletion=suggesting("0-based", "1-based"),
        rich_help_panel=INPUT,
    ),
]
SkipMasked = Annotated[
    bool,
    Option("--skip-masked", help="Leave out soft-masked, lower-case bases.", rich_help_panel=INPUT),
]
Strand = Annotated[
    str,
    Option(
        "--strand",
        metavar="S",
        help="both, + or -.",
        autocompletion=suggesting("both", "+", "-"),
        rich_help_panel=INPUT,
    ),
]


class RegionChoice(TypedDict):
    regions: Annotated[
        str | None,
        Option(
            "--regions",
            metavar="FILE",
            help="Only these regions: BED, narrowPeak, GFF, or a table of peaks.",
            rich_help_panel=INPUT,
        ),
    ]
    region: Annotated[
        list[str],
        Option(
            "--region",
            metavar="CHR:FROM-TO",
            help="Only this region, 1-based and inclusive; may be repeated.",
            rich_help_panel=INPUT,
        ),
        Default([]),
    ]
    coordinates: Coordinates
    width: Annotated[
        int | None,
        Option(
            "--width",
            metavar="N",
            help="Take N bp around each region's summit, or else its middle.",
            rich_help_panel=INPUT,
        ),
    ]


class SequenceParts(RegionChoice):
    header_coordinates: Annotated[
        bool,
        Option(
            "--header-coordinates",
            help="Shift hits by the chr:start-end in FASTA names.",
            rich_help_panel=INPUT,
        ),
    ]
    skip_masked: SkipMasked
    per_region: Annotated[
        bool,
        Option(
            "--per-region",
            help="A hit once for each region that holds it, with the region's name.",
            rich_help_panel=OUTPUT,
        ),
    ]


def has_sequences(files: list[str] | None, typed: list[str] | None) -> bool:
    return bool(files or typed) or not sys.stdin.isatty()


def sequence_sources(files: list[str] | None, typed: list[str] | None) -> "list[Source]":
    if not has_sequences(files, typed):
        raise UsageError("no sequence given; pass a FILE or --sequence ACGT..., or pipe one in")
    return [*(files or ()), *map(_Letters, typed or ())] or ["-"]


def require_one_standard_input(
    *names: str | None, cure: str = "name a file in place of one -"
) -> None:
    if names.count("-") > 1:
        raise UsageError(f"standard input can be read only once; {cure}")


class _Letters(io.BytesIO):
    """The value of `--sequence`, read and checked like a file."""

    name = "--sequence"

    def __init__(self, letters: str) -> None:
        super().__init__(os.fsencode(letters))
