from collections import Counter
from typing import TYPE_CHECKING, Annotated

from dipwm_index.cli.base import command
from dipwm_index.cli.commands.counts import for_people
from dipwm_index.cli.console import plural, show, write_table
from dipwm_index.cli.options.general import TABLE_FORMATS, Db, Output, check_output, format_option
from dipwm_index.cli.options.motifs import MotifChoice, motif_files, open_motifs
from dipwm_index.cli.options.thresholds import Background

if TYPE_CHECKING:
    from dipwm_index import Index, MotifInfo

_FORMATS = ("table", *TABLE_FORMATS)

Format = Annotated[
    str | None, format_option(*_FORMATS, remark=". Default: table; with -o, by its extension")
]


@command(
    """
    dipwm-index info --motif GATA2
    dipwm-index info -o motifs.tsv
    """
)
def info(
    motifs: MotifChoice,
    background: Background = "uniform",
    output: Output = None,
    format: Format = None,
    db: Db = None,
) -> None:
    """List what the index holds, or with --motif describe a motif.

    In every format but table, it writes a row for each motif, with its collection, family and
    synonyms.
    """
    format = check_output(
        output, format or (None if output else "table"), _FORMATS, background, *motif_files(motifs)
    )
    index, selection = open_motifs(motifs, db, all_by_default=True)
    with index:
        found = index.info(**selection)
        if format != "table":
            write_table(found, output, format)
        elif motifs["motifs"] or (motifs["matrix"] and len(found) == 1):
            show("\n\n".join(_card(index, motif, background) for motif in found), output)
        else:
            show(_overview(index, found, background), output)


def _overview(index: "Index", motifs: "list[MotifInfo]", background: str) -> str:
    from dipwm_index.motif.collection import credits_for
    from dipwm_index.tables.text import aligned

    if not motifs:
        return f"no motif in {index.path}; add some with `dipwm-index build`"
    rows = [["motif", "gene", "species", "length", "consensus", "collection"]]
    for m in motifs:
        cells = m.name, m.gene, m.species, str(m.length), m.consensus, m.collection
        rows.append([cell or "-" for cell in cells])
    mixed = len({motif.collection for motif in motifs}) > 1
    lines = [aligned(rows if mixed else [row[:-1] for row in rows]), ""]
    if index.path:
        lines.append(f"{plural(len(motifs), 'motif')} in {index.path}")
        lines.append(f"stored: {_stored_levels(index, motifs, background)}")
    else:
        lines.append(f"{plural(len(motifs), 'motif')}, from files")
    sizes = Counter(name for motif in motifs for name in motif.collection.split(",") if name)
    for name, size in sorted(sizes.items()):
        lines.append(". ".join([f"{name}: {plural(size, 'motif')}", *credits_for(name)]))
    return "\n".join(lines)


def _stored_levels(index: "Index", motifs: "list[MotifInfo]", background: str) -> str:
    counts = index.counts([motif.name for motif in motifs], background=background)
    stored = Counter(f"{c.kind} {c.level:g}" for c in counts if c.stored != "none")
    levels = [
        level if n == len(motifs) else f"{level} ({plural(n, 'motif')})"
        for level, n in stored.items()
    ]
    return ", ".join(levels) or "nothing on this background"


def _card(index: "Index", motif: "MotifInfo", background: str) -> str:
    from dipwm_index.motif.collection import credits_for
    from dipwm_index.tables.text import aligned

    facts = {
        "motif": motif.name,
        "gene": motif.gene,
        "synonyms": ", ".join(motif.synonyms),
        "family": motif.family,
        "species": motif.species,
        "collection": motif.collection,
        "credit": "".join(credits_for(motif.collection)[-1:]),
        "source": motif.source,
        "model": "" if motif.model in ("PWM", "di-PWM") else motif.model,
        "length": motif.length,
        "consensus": motif.consensus,
        "scores": f"{motif.lowest:.4f} to {motif.highest:.4f}",
        "background": f"{background}; hits/Mb counts both strands",
    }
    rows = [["kind", "level", "threshold", "words", "pvalue", "hits/Mb", "stored", "direction"]]
    for count in index.counts(motif.name, background=background):
        pvalue = index.pvalue(motif.name, count.threshold, background=background)
        rate = 2e6 * pvalue
        cells = for_people(count)
        cells |= {
            "pvalue": f"{pvalue:.2e}",
            "hits/Mb": f"{rate:,.0f}" if rate > 99 else f"{rate:.3g}",
        }
        rows.append([cells[name] for name in rows[0]])
    lines = [f"{name:<12}{value}" for name, value in facts.items() if value]
    return "\n".join([*lines, "", aligned(rows)])
