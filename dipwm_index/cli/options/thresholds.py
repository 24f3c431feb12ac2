"""What makes a hit: of a motif, its score; of a word, its distance."""

from typing import Annotated, TypedDict

from typer import Option

from dipwm_index.cli.base import THRESHOLD, Default

_MEANINGS = {
    "ratio": "As a share of the score range, from 0 to 1",
    "pvalue": "As the probability that a random window is a hit",
    "score": "As a score",
}


def _threshold(kind: str, remark: str = "") -> object:
    text = f"{_MEANINGS[kind]}{remark}."
    return Option(f"--{kind}", metavar=kind[0].upper(), help=text, rich_help_panel=THRESHOLD)


Background = Annotated[
    str,
    Option(
        "--background",
        metavar="B",
        help="For p-values: uniform, human, mouse, gc=0.41, or a file of sequences or frequencies.",
        rich_help_panel=THRESHOLD,
    ),
    Default("uniform"),
]


class Threshold(TypedDict):
    # These stay text, since a ratio is the exact decimal that was typed.
    ratio: Annotated[str | None, _threshold("ratio")]
    pvalue: Annotated[str | None, _threshold("pvalue")]
    score: Annotated[str | None, _threshold("score")]
    background: Background


Ratios = Annotated[list[str] | None, _threshold("ratio", "; may be repeated")]
Pvalues = Annotated[list[str] | None, _threshold("pvalue", "; may be repeated")]
Scores = Annotated[list[str] | None, _threshold("score", "; may be repeated")]


class Distance(TypedDict):
    mismatches: Annotated[
        int | None,
        Option(
            "--mismatches",
            metavar="K",
            help="Allow up to K substitutions: the Hamming distance.",
            rich_help_panel=THRESHOLD,
        ),
    ]
    errors: Annotated[
        int | None,
        Option(
            "--errors",
            metavar="K",
            help="Allow up to K substitutions, insertions and deletions: the edit distance.",
            rich_help_panel=THRESHOLD,
        ),
    ]
