"""What `match` and `common` share: how a window may differ from a word, and the formats."""

from typing import Annotated

from typer import Option

from dipwm_index.cli.help import THRESHOLD

SITE_FORMATS = ("tsv", "csv", "bed", "gff3", "jsonl")

Mismatches = Annotated[
    int | None,
    Option(
        "--mismatches", metavar="K", help="Allow up to K substitutions.", rich_help_panel=THRESHOLD
    ),
]
Errors = Annotated[
    int | None,
    Option(
        "--errors",
        metavar="K",
        help="Allow up to K substitutions, insertions and deletions.",
        rich_help_panel=THRESHOLD,
    ),
]
