"""Where sequences come from, and which parts of them count."""

import os
import stat
import sys
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated, TypedDict

from typer import Argument

from dipwm_index.cli.base import INPUT, OUTPUT, REGIONS, Default, expand_wildcards, option
from dipwm_index.errors import UsageError, notice

if TYPE_CHECKING:
    from dipwm_index.formats.streams import Source

Files = Annotated[list[str] | None, Argument(metavar="[FILE]...", callback=expand_wildcards)]
Sequences = Annotated[
    list[str] | None, option(INPUT, "--sequence ACGT...", "Scan these bases; may be repeated.")
]
Coordinates = Annotated[
    str | None,
    option(
        REGIONS,
        "--coordinates C",
        "How --regions counts, if that is unclear: {0-based or 1-based}.",
    ),
]
SkipMasked = Annotated[
    bool, option(INPUT, "--skip-masked", "Leave out soft-masked, lower-case bases.")
]
Genome = Annotated[
    str | None,
    option(
        INPUT,
        "--genome FILE",
        "FASTA, 2bit or an index. The file argument may then be regions on it.",
    ),
]
Strand = Annotated[str, option(INPUT, "--strand S", "{both, + or -}.")]


class GeneChoice(TypedDict):
    stranded: Annotated[
        bool,
        option(
            REGIONS, "--stranded", "Read each region on its own strand: --strand + is its sense."
        ),
    ]
    promoters: Annotated[
        str | None,
        option(
            REGIONS,
            "--promoters UP,DOWN",
            "Take so many bp before and after the 5' end of each gene or region; stranded.",
        ),
    ]
    genes: Annotated[
        str | None,
        option(REGIONS, "--genes FILE", "Only the genes or regions listed, by symbol or id."),
    ]


class _Places(TypedDict):
    regions: Annotated[
        str | None,
        option(
            REGIONS,
            "--regions FILE",
            "Only these regions: BED, narrowPeak, GFF, GTF, or a table.",
        ),
    ]
    region: Annotated[
        list[str],
        option(
            REGIONS,
            "--region CHR:FROM-TO",
            "Only this region, 1-based and inclusive; may be repeated.",
        ),
        Default([]),
    ]
    coordinates: Coordinates
    width: Annotated[
        int | None,
        option(REGIONS, "--width N", "Take N bp around each region's summit, or else its middle."),
    ]
    aliases: Annotated[
        str | None,
        option(
            REGIONS,
            "--aliases FILE",
            "Other names of the records: two columns, a chromAlias or an assembly report.",
        ),
    ]


class RegionChoice(_Places, GeneChoice):
    pass


class _OnGenome(TypedDict):
    genome: Genome


class GenomeParts(_OnGenome, RegionChoice):
    pass


class SequenceParts(GenomeParts):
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


def region_inputs(choice: RegionChoice) -> list[str | None]:
    return [choice["regions"], choice["genes"], choice["aliases"]]


def has_sequences(files: list[str] | None, typed: list[str] | None, parts: GenomeParts) -> bool:
    return bool(files or typed or parts["genome"]) or not sys.stdin.isatty()


def sequence_sources(
    files: list[str] | None, typed: list[str] | None, parts: GenomeParts, *others: str | None
) -> "list[Source]":
    """None at all if the genome is to be read. `others` are the command's other inputs."""
    from dipwm_index.formats.streams import NamedText

    if not has_sequences(files, typed, parts):
        raise UsageError("no sequence given; pass a FILE or --sequence ACGT..., or pipe one in")
    named = files or ([] if typed or parts["genome"] else ["-"])
    inputs = [*named, parts["genome"], *region_inputs(parts), *others]
    require_one_standard_input(*inputs, cure="name a file for the sequences")
    if not (named or typed or parts["regions"] or parts["region"] or "-" in inputs) and _is_piped():
        notice("took the whole genome; to read regions from standard input, pass - as FILE")
    return [*named, *(NamedText("--sequence", os.fsencode(letters)) for letters in typed or ())]


def file_or_genome(file: str | None, parts: GenomeParts) -> list[str]:
    """For the commands whose one file argument does not default to standard input."""
    if not (file or parts["genome"]):
        raise UsageError(
            "no file given; pass one of sequences, or one of regions and --genome FILE"
        )
    return [file] if file else []


def _is_piped() -> bool:
    with suppress(OSError):
        status = os.fstat(sys.stdin.fileno())
        return stat.S_ISFIFO(status.st_mode) or status.st_size > 0
    return False


def require_one_standard_input(
    *names: str | None, cure: str = "name a file in place of one -"
) -> None:
    if names.count("-") > 1:
        raise UsageError(f"standard input can be read only once; {cure}")
