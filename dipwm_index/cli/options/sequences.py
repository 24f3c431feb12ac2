"""The options that say what `scan` reads, what it writes, and how it runs."""

from typing import Annotated

from typer import Argument, Option

from dipwm_index.cli.help import INPUT, MOTIFS, OUTPUT, PERFORMANCE
from dipwm_index.cli.options.general import suggesting

Matrices = Annotated[
    list[str] | None,
    Option(
        "--matrix",
        metavar="FILE",
        help="Motifs from a file, folder or archive, with no index; may be repeated.",
        rich_help_panel=MOTIFS,
    ),
]

Files = Annotated[list[str] | None, Argument(metavar="[FILE]...")]
Sequences = Annotated[
    list[str] | None,
    Option(
        "--sequence",
        metavar="ACGT...",
        help="Scan these letters; may be repeated.",
        rich_help_panel=INPUT,
    ),
]
RegionFile = Annotated[
    str | None,
    Option(
        "--regions",
        metavar="FILE",
        help="Only these regions: BED, narrowPeak, GFF, or a table of peaks.",
        rich_help_panel=INPUT,
    ),
]
Regions = Annotated[
    list[str] | None,
    Option(
        "--region",
        metavar="CHR:FROM-TO",
        help="Only this region, 1-based and inclusive; may be repeated.",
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
Width = Annotated[
    int | None,
    Option(
        "--width",
        metavar="N",
        help="Take N letters around each region's summit, or else its middle.",
        rich_help_panel=INPUT,
    ),
]
HeaderCoordinates = Annotated[
    bool,
    Option(
        "--header-coordinates",
        help="Shift hits by the chr:start-end in FASTA names.",
        rich_help_panel=INPUT,
    ),
]
SkipMasked = Annotated[
    bool, Option("--skip-masked", help="Leave out lower-case letters.", rich_help_panel=INPUT)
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

PerRegion = Annotated[
    bool,
    Option(
        "--per-region",
        help="A hit once for each region that holds it, with the region's name.",
        rich_help_panel=OUTPUT,
    ),
]
Best = Annotated[
    bool,
    Option(
        "--best",
        help="Only the best hit of each sequence and motif; no threshold unless one is given.",
        rich_help_panel=OUTPUT,
    ),
]
Summary = Annotated[
    str | None,
    Option(
        "--summary",
        metavar="count|best",
        help="A table of sequences by motifs, in place of hits.",
        autocompletion=suggesting("count", "best"),
        rich_help_panel=OUTPUT,
    ),
]
Qvalues = Annotated[
    bool,
    Option(
        "--qvalues",
        help="Add each hit's q-value, among all the windows scored for its motif.",
        rich_help_panel=OUTPUT,
    ),
]
Format = Annotated[
    str | None,
    Option(
        "--format",
        metavar="F",
        help="tsv, csv, bed, gff3, jsonl, fimo or sarus. Default: by -o's extension, else tsv.",
        autocompletion=suggesting("tsv", "csv", "bed", "gff3", "jsonl", "fimo", "sarus"),
        rich_help_panel=OUTPUT,
    ),
]

Scheduler = Annotated[
    str | None,
    Option(
        "--scheduler",
        metavar="ADDRESS",
        help="Run on this Dask cluster (extra [dask]).",
        rich_help_panel=PERFORMANCE,
    ),
]
Engine = Annotated[
    str,
    Option(
        "--engine",
        metavar="E",
        help="auto, words, window, aho, lookahead or naive. All give the same hits.",
        autocompletion=suggesting("auto", "words", "window", "aho", "lookahead", "naive"),
        rich_help_panel=PERFORMANCE,
    ),
]
Bound = Annotated[
    str,
    Option(
        "--bound",
        metavar="B",
        help="For lookahead: lam or lat.",
        autocompletion=suggesting("lam", "lat"),
        rich_help_panel=PERFORMANCE,
    ),
]
Direction = Annotated[
    str | None,
    Option(
        "--direction",
        metavar="D",
        help="For lookahead: ltr or rtl. Default: the hint.",
        autocompletion=suggesting("ltr", "rtl"),
        rich_help_panel=PERFORMANCE,
    ),
]
Explain = Annotated[
    bool,
    Option(
        "--explain", help="Print the plan to standard error first.", rich_help_panel=PERFORMANCE
    ),
]
