from typing import Annotated

from typer import Argument

from dipwm_index.cli.base import MOTIFS, OUTPUT, command, expand_wildcards, option
from dipwm_index.cli.console import plural, progress_bar, remark
from dipwm_index.cli.options.general import Db, Threads
from dipwm_index.cli.options.motifs import Collections, MatrixReading, Motifs
from dipwm_index.cli.options.thresholds import Background, Pvalues, Ratios

Paths = Annotated[list[str] | None, Argument(metavar="[PATH]...", callback=expand_wildcards)]
Species = Annotated[
    str | None,
    option(MOTIFS, "--species S", "For HOCOMOCO: {human} (the default) or {mouse}."),
]
Demo = Annotated[bool, option(MOTIFS, "--demo", "Index six made-up motifs; needs no network.")]
Annotation = Annotated[
    str | None,
    option(MOTIFS, "--annotation FILE", "HOCOMOCO's annotation, for genes and families."),
]
MaxWords = Annotated[
    int, option(OUTPUT, "--max-words N", "Store a word list whole if it has at most so many words.")
]
Force = Annotated[
    bool, option(OUTPUT, "--force", "Let a changed matrix replace the one of that name.")
]


@command(
    """
    dipwm-index build
    dipwm-index build --collection jaspar2026 --motif 'JUN*'
    dipwm-index build my_motifs/ --ratio 0.9 --pvalue 1e-4
    """,
)
def build(
    paths: Paths = None,
    *,
    collection: Collections = None,
    species: Species = None,
    demo: Demo = False,
    motifs: Motifs = None,
    annotation: Annotation = None,
    reading: MatrixReading,
    ratio: Ratios = None,
    pvalue: Pvalues = None,
    background: Background = "uniform",
    max_words: MaxWords = 1_000_000,
    force: Force = False,
    threads: Threads = None,
    db: Db = None,
) -> None:
    """Index motifs: count and store their words.

    Each PATH is a motif file, a folder, or a tar or ZIP archive. A --collection is downloaded,
    by default hocomoco11; with the extra [jaspar], JASPAR needs no network. Unless thresholds are
    given, it stores the ratios 0.8, 0.85, 0.9 and 0.95 and the p-values 1e-3, 5e-4, 1e-4 and 1e-5.
    Run again, it adds what is missing and keeps the rest.
    """
    from dipwm_index import build_index

    with progress_bar("Indexing") as progress:
        built = build_index(
            *paths or (),
            db=db,
            collection=collection,
            species=species,
            demo=demo,
            motifs=motifs,
            ratio=ratio,
            pvalue=pvalue,
            background=background,
            annotation=annotation,
            max_words=max_words,
            force=force,
            threads=threads,
            progress=progress,
            **reading,
        )
    lines = [
        f"{plural(built.motifs, 'motif')}, {plural(built.sets, 'set')} ({built.added_sets:,} new), "
        f"{plural(built.words, 'word')} ({built.stored_words:,} stored whole)",
        f"{built.size / 1e6:.1f} MB in {built.path}",
    ]
    if built.skipped:
        lines.append(f"{len(built.skipped):,} skipped, as listed above")
    remark("\n".join(lines))
