"""Where sequences come from, and which parts of them count."""

import io
import os
import sys
from typing import TYPE_CHECKING, Annotated, TypedDict

from typer import Argument

from dipwm_index.cli.base import INPUT, OUTPUT, Default, option
from dipwm_index.errors import UsageError

if TYPE_CHECKING:
    from dipwm_index.formats.streams import Source

Files = Annotated[list[str] | None, Argument(metavar="[FILE]...")]
Sequences = Annotated[
    list[str] | None, option(INPUT, "--sequence ACGT...", "Scan these bases; may be repeated.")
]
Coordinates = Annotated[
    str | None,
    option(
        INPUT, "--coordinates C", "How --regions counts, if that is unclear: {0-based or 1-based}."
    ),
]
SkipMasked = Annotated[
    bool, option(INPUT, "--skip-masked", "Leave out soft-masked, lower-case bases.")
]
Strand = Annotated[str, option(INPUT, "--strand S", "{both, + or -}.")]


class RegionChoice(TypedDict):
    regions: Annotated[
        str | None,
        option(
            INPUT,
            "--regions FILE",
            "Only these regions: BED, narrowPeak, GFF, or a table of peaks.",
        ),
    ]
    region: Annotated[
        list[str],
        option(
            INPUT,
            "--region CHR:FROM-TO",
            "Only this region, 1-based and inclusive; may be repeated.",
        ),
        Default([]),
    ]
    coordinates: Coordinates
    width: Annotated[
        int | None,
        option(INPUT, "--width N", "Take N bp around each region's summit, or else its middle."),
    ]


class SequenceParts(RegionChoice):
    header_coordinates: Annotated[
        bool,
        option(INPUT, "--header-coordinates", "Shift hits by the chr:start-end in FASTA names."),
    ]
    skip_masked: SkipMasked
    per_region: Annotated[
        bool,
        option(
            OUTPUT,
            "--per-region",
            "A hit once for each region that holds it, with the region's name.",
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
