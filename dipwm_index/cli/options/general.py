"""The options that nearly every command has: the index, the threads and the output."""

from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING, Annotated

from typer import Option

from dipwm_index.cli.base import GENERAL, OUTPUT, PERFORMANCE, option
from dipwm_index.cli.console import destination
from dipwm_index.errors import require_extra

if TYPE_CHECKING:
    from distributed import Client

    from dipwm_index.formats.streams import FilePath

TABLE_FORMATS = ("tsv", "csv", "jsonl", "parquet")
MOTIF_FORMATS = ("meme", "jaspar", "homer", "transfac", "dpwm")


def format_option(*formats: str, remark: str = ". Default: by -o's extension, else tsv") -> object:
    listed = f"{', '.join(formats[:-1])} or {formats[-1]}"
    return option(OUTPUT, "--format F", "{" + listed + "}" + remark + ".")


TableFormat = Annotated[str | None, format_option(*TABLE_FORMATS)]
Db = Annotated[
    str | None,
    option(
        GENERAL,
        "--db PATH",
        "The index. Default: $DIPWM_INDEX_DB, else a file in your data folder.",
    ),
]
#: Every command takes `--db`, also one that needs no index.
UnusedDb = Annotated[str | None, Option("--db", hidden=True)]
Threads = Annotated[int | None, option(PERFORMANCE, "--threads N", "Default: all usable cores.")]
Scheduler = Annotated[
    str | None,
    option(PERFORMANCE, "--scheduler ADDRESS", "Run on this Dask cluster (extra [dask])."),
]
Explain = Annotated[
    bool, option(PERFORMANCE, "--explain", "Print the plan to standard error first.")
]
Output = Annotated[
    str | None, option(OUTPUT, "-o --output FILE", "Write here; .gz (as BGZF) and .zst compress.")
]


def cluster_at(address: str | None) -> "AbstractContextManager[Client | None]":
    if not address:
        return nullcontext()
    require_extra("distributed", "dask")
    from dipwm_index.stream.cluster import connect

    return connect(address)


def check_output(
    output: str | None, format: str | None, formats: tuple[str, ...], *inputs: "FilePath | None"
) -> str:
    """Raise now what writing would raise only after long work; and return the format."""
    from dipwm_index.tables.output import check_in_advance, format_for

    with destination(output) as target:
        check_in_advance(target, inputs)
        return format_for(target, format, formats)
