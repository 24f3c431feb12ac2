from collections import Counter
from typing import TYPE_CHECKING

from dipwm_index.cli.base import command
from dipwm_index.cli.commands.counts import for_people
from dipwm_index.cli.console import plural, show
from dipwm_index.cli.options.general import Db
from dipwm_index.cli.options.motifs import Motifs
from dipwm_index.cli.options.thresholds import Background

if TYPE_CHECKING:
    from dipwm_index import Index, MotifInfo


@command("dipwm-index info --motif GATA2")
def info(motifs: Motifs = None, background: Background = "uniform", db: Db = None) -> None:
    """Describe the index, or with --motif one motif."""
    from dipwm_index import Index

    with Index.open(db) as index:
        if motifs:
            show("\n\n".join(_card(index, motif, background) for motif in index.info(motifs)))
        else:
            show(_overview(index, background))


def _overview(index: "Index", background: str) -> str:
    from dipwm_index.tables.text import aligned

    motifs = index.info()
    rows = [[m.name, m.gene or "-", m.species or "-", str(m.length), m.consensus] for m in motifs]
    counts = index.counts(background=background)
    stored = Counter(f"{c.kind} {c.level:g}" for c in counts if c.stored != "none")
    levels = [
        level if n == len(motifs) else f"{level} ({plural(n, 'motif')})"
        for level, n in stored.items()
    ]
    return (
        f"{aligned([['motif', 'gene', 'species', 'length', 'consensus'], *rows])}\n\n"
        f"{plural(len(motifs), 'motif')} in {index.path}\n"
        f"stored: {', '.join(levels) or 'nothing on this background'}"
    )


def _card(index: "Index", motif: "MotifInfo", background: str) -> str:
    from dipwm_index.tables.text import aligned

    facts = {
        "motif": motif.name,
        "gene": motif.gene,
        "species": motif.species,
        "source": motif.source,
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
