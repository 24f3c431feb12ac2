import sys
from typing import TYPE_CHECKING, Annotated

from typer import Option

from dipwm_index.cli.base import Command, new_app
from dipwm_index.cli.console import as_lines, destination, progress_bar
from dipwm_index.cli.help import OUTPUT, THRESHOLD
from dipwm_index.cli.options import general as options
from dipwm_index.cli.options.motifs import open_motifs
from dipwm_index.errors import require_choice
from dipwm_index.tables.aligned import aligned

if TYPE_CHECKING:
    from dipwm_index import Count

app = new_app()

_FORMATS = ("table", "tsv", "csv", "jsonl", "json")

Top = Annotated[
    int | None,
    Option(
        "--top",
        metavar="N",
        help="Find the threshold that keeps the N best words, and ties.",
        rich_help_panel=THRESHOLD,
    ),
]
Format = Annotated[
    str | None,
    Option(
        "--format",
        metavar="F",
        help="table, tsv, csv, jsonl or json. Default: table on a terminal; else by -o, or tsv.",
        autocompletion=options.suggesting(*_FORMATS),
        rich_help_panel=OUTPUT,
    ),
]


@app.command(cls=Command, epilog="dipwm-index counts --motif GATA2 --ratio 0.9 --pvalue 1e-4")
def counts(
    motifs: options.Motifs = None,
    all_motifs: options.AllMotifs = False,
    ratio: options.Ratios = None,
    pvalue: options.Pvalues = None,
    score: options.Scores = None,
    top: Top = None,
    background: options.Background = "uniform",
    output: options.Output = None,
    format: Format = None,
    db: options.Db = None,
) -> None:
    """Tell how many words each motif has.

    With no --motif it counts for all motifs, and with no threshold at all the stored ones. Any
    other threshold is worked out on the spot. A count too large to be exact is marked.
    """
    from dipwm_index.tables.output import write_rendered
    from dipwm_index.tables.templates import format_for

    with destination(output) as target:
        on_terminal = not isinstance(target, str) and sys.stdout.isatty()
        format = format or ("table" if on_terminal else format_for(target, _FORMATS))
        require_choice("format", format, _FORMATS)
        with (
            open_motifs(motifs, all_motifs=all_motifs or not motifs, db=db) as index,
            progress_bar("Counting") as progress,
        ):
            found = index.counts(
                motifs,
                ratio=ratio,
                pvalue=pvalue,
                score=score,
                top=top,
                background=background,
                progress=progress,
            )
        write_rendered(target, as_lines(_text(found, format)), iter(()), [background])


def _text(found: "list[Count]", format: str) -> str:
    import json

    heading = list(vars(found[0]))
    match format:
        case "json":
            return json.dumps([vars(count) for count in found], indent=1)
        case "jsonl":
            return "\n".join(json.dumps(vars(count), separators=(",", ":")) for count in found)
        case "tsv":
            return "\n".join("\t".join(row) for row in [heading, *map(_for_programs, found)])
        case "csv":
            return "\n".join(",".join(row) for row in [heading, *map(_for_spreadsheets, found)])
    return aligned([heading, *(list(for_people(count).values()) for count in found)])


def for_people(count: "Count") -> dict[str, str]:
    return dict(zip(vars(count), _for_programs(count), strict=True)) | {
        "threshold": f"{count.threshold:.4f}",
        "words": f"{count.words:,}" if count.exact else f"~{count.words:.2e}",
        "exact": "yes" if count.exact else "no",
    }


def _for_spreadsheets(count: "Count") -> list[str]:
    from dipwm_index.tables.escapes import as_csv

    motif, *numbers = _for_programs(count)
    return [as_csv([motif.encode()])[0].decode(), *numbers]


def _for_programs(count: "Count") -> list[str]:
    cells = vars(count) | {
        "level": f"{count.level:.15g}",
        "threshold": f"{count.threshold:.12f}",
        "exact": str(count.exact).lower(),
    }
    return list(map(str, cells.values()))
