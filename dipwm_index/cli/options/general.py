"""The options that nearly every command has: the index, the threads and the output."""

from collections.abc import Callable
from typing import Annotated

from typer import Option

from dipwm_index.cli.base import OUTPUT, PERFORMANCE
from dipwm_index.cli.console import destination

TABLE_FORMATS = ("tsv", "csv", "jsonl", "parquet")


def suggesting(*values: str) -> Callable[[], list[str]]:
    """For `autocompletion`. With typer's own choices, an error would differ from the API's."""
    return lambda: list(values)


def format_option(*formats: str, remark: str = ". Default: by -o's extension, else tsv") -> object:
    return Option(
        "--format",
        metavar="F",
        help=f"{', '.join(formats[:-1])} or {formats[-1]}{remark}.",
        autocompletion=suggesting(*formats),
        rich_help_panel=OUTPUT,
    )


TableFormat = Annotated[str | None, format_option(*TABLE_FORMATS)]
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


def check_output(
    output: str | None, format: str | None, formats: tuple[str, ...], *inputs: str | None
) -> str:
    """Raise now what writing would raise only after long work; and return the format."""
    from dipwm_index.tables.output import check_in_advance, format_for

    with destination(output) as target:
        if isinstance(target, str):
            check_in_advance(target, inputs)
        return format_for(target, format, formats)
