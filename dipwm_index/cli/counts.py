import sys
from typing import TYPE_CHECKING, Any

import click

from dipwm_index.cli import options
from dipwm_index.cli.console import progress_bar, show
from dipwm_index.errors import require_choice
from dipwm_index.formats.tables import aligned

if TYPE_CHECKING:
    from dipwm_index import Count


@click.command("counts")
@options.motifs
@options.thresholds("ratio", "pvalue", "score")
@click.option(
    "--top", type=int, metavar="N", help="Find the threshold that keeps the N best words, and ties."
)
@options.background
@click.option(
    "--format", metavar="F", help="table, tsv or json. Default: table on a terminal, else tsv."
)
@options.db
def command(motifs: tuple[str, ...], format: str | None, db: str | None, **settings: Any) -> None:
    """Tell how many words each motif has.

    With no --motif it counts for all motifs, and with no threshold at all the stored ones. Any
    other threshold is worked out on the spot. A count too large to be exact is marked.
    """
    from dipwm_index import Index

    format = format or ("table" if sys.stdout.isatty() else "tsv")
    require_choice("format", format, ("table", "tsv", "json"))
    with Index.open(db) as index, progress_bar("Counting") as progress:
        counts = index.counts(motifs or None, progress=progress, **settings)
    heading = list(vars(counts[0]))
    if format == "json":
        import json

        show(json.dumps([vars(count) for count in counts], indent=1))
    elif format == "tsv":
        show("\n".join("\t".join(row) for row in [heading, *map(_for_programs, counts)]))
    else:
        show(aligned([heading, *(list(for_people(count).values()) for count in counts)]))


def for_people(count: "Count") -> dict[str, str]:
    return dict(zip(vars(count), _for_programs(count), strict=True)) | {
        "threshold": f"{count.threshold:.4f}",
        "words": f"{count.words:,}" if count.exact else f"~{count.words:.2e}",
        "exact": "yes" if count.exact else "no",
    }


def _for_programs(count: "Count") -> list[str]:
    cells = vars(count) | {
        "level": f"{count.level:.15g}",
        "threshold": f"{count.threshold:.12f}",
        "exact": str(count.exact).lower(),
    }
    return list(map(str, cells.values()))
