"""The options that several commands share. The API checks their values."""

from collections.abc import Callable
from typing import Annotated

from typer import Context, Option

from dipwm_index.cli.help import MOTIFS, OUTPUT, PERFORMANCE, THRESHOLD


def suggesting(*values: str) -> Callable[[], list[str]]:
    """For `autocompletion`. With typer's own choices, an error would differ from the API's."""
    return lambda: list(values)


def _motif_names(context: Context, incomplete: str) -> list[str]:
    from dipwm_index.cli.options.completion import complete_motif

    given = context.params
    # On a line that breaks off after an option, the PATHs of `build` are left over in `args`.
    matrices = context.args if "paths" in given else given.get("matrix")
    return complete_motif(incomplete, given.get("db"), list(matrices or ()))


Db = Annotated[
    str | None,
    Option(
        "--db",
        metavar="PATH",
        help="The index. Default: $DIPWM_INDEX_DB, else a file in your data folder.",
    ),
]
#: Every command takes `--db`, also one that needs no index.
UnusedDb = Annotated[str | None, Option("--db", hidden=True)]
Threads = Annotated[
    int | None,
    Option(
        "--threads", metavar="N", help="Default: all usable cores.", rich_help_panel=PERFORMANCE
    ),
]

Motif = Annotated[
    str,
    Option(
        "--motif",
        metavar="M",
        help="A model id, short name or gene.",
        autocompletion=_motif_names,
        rich_help_panel=MOTIFS,
    ),
]
Motifs = Annotated[
    list[str] | None,
    Option(
        "--motif",
        metavar="M",
        help="A model id, short name, gene, comma list or glob; may be repeated.",
        autocompletion=_motif_names,
        rich_help_panel=MOTIFS,
    ),
]
AllMotifs = Annotated[
    bool, Option("--all", help="Every motif in the index.", rich_help_panel=MOTIFS)
]
Kind = Annotated[
    str | None,
    Option(
        "--kind",
        metavar="K",
        help="What a matrix holds, if that is unclear: weights, counts or frequencies.",
        autocompletion=suggesting("weights", "counts", "frequencies"),
        rich_help_panel=MOTIFS,
    ),
]
Orientation = Annotated[
    str | None,
    Option(
        "--orientation",
        metavar="O",
        help="Where a matrix has its positions, if that is unclear: rows or columns.",
        autocompletion=suggesting("rows", "columns"),
        rich_help_panel=MOTIFS,
    ),
]
SkipInvalid = Annotated[
    bool,
    Option(
        "--skip-invalid",
        help="Name bad motifs and motif files, and go on without them.",
        rich_help_panel=MOTIFS,
    ),
]

Output = Annotated[
    str | None,
    Option(
        "-o",
        "--output",
        metavar="FILE",
        help="Write here; .gz (as BGZF) and .zst compress.",
        rich_help_panel=OUTPUT,
    ),
]
TableFormat = Annotated[
    str | None,
    Option(
        "--format",
        metavar="F",
        help="tsv, csv or jsonl. Default: by -o's extension, else tsv.",
        autocompletion=suggesting("tsv", "csv", "jsonl"),
        rich_help_panel=OUTPUT,
    ),
]

_MEANINGS = {
    "ratio": "As a share of the score range, from 0 to 1",
    "pvalue": "As the chance that a random window is a hit",
    "score": "As a score",
}


def _threshold(kind: str, remark: str = "") -> object:
    text = f"{_MEANINGS[kind]}{remark}."
    return Option(f"--{kind}", metavar=kind[0].upper(), help=text, rich_help_panel=THRESHOLD)


# These stay text, since a ratio is the exact decimal that was typed.
Ratio = Annotated[str | None, _threshold("ratio")]
Pvalue = Annotated[str | None, _threshold("pvalue")]
Score = Annotated[str | None, _threshold("score")]
Ratios = Annotated[list[str] | None, _threshold("ratio", "; may be repeated")]
Pvalues = Annotated[list[str] | None, _threshold("pvalue", "; may be repeated")]
Scores = Annotated[list[str] | None, _threshold("score", "; may be repeated")]
Background = Annotated[
    str,
    Option(
        "--background",
        metavar="B",
        help="For p-values: uniform, human, mouse, gc=0.41, or a file of sequences or frequencies.",
        rich_help_panel=THRESHOLD,
    ),
]
