from typing import Any

import click

from dipwm_index.cli import options
from dipwm_index.cli.console import plural, progress_bar


@click.command("build")
@click.argument("paths", nargs=-1, metavar="[PATH]...")
@options.once("--species", metavar="S", help="What to download: human (the default) or mouse.")
@click.option("--demo", is_flag=True, help="Index six made-up motifs; needs no network.")
@options.motifs
@options.thresholds("ratio", "pvalue")
@options.background
@options.once("--annotation", metavar="FILE", help="HOCOMOCO's table, for gene symbols.")
@click.option(
    "--max-words",
    type=int,
    default=1_000_000,
    metavar="N",
    help="Store a word list whole if it has at most so many words. Default: 1000000.",
)
@options.matrix_reading
@click.option("--skip-invalid", is_flag=True, help="List bad motif files and go on without them.")
@click.option("--force", is_flag=True, help="Let a changed matrix replace the one of that name.")
@options.threads
@options.db
def command(paths: tuple[str, ...], motifs: tuple[str, ...], **settings: Any) -> None:
    """Index motifs: count and store their words.

    Each PATH is a motif file, a folder or a .tar.gz archive. With none, HOCOMOCO v11 is
    downloaded. Unless thresholds are given, it stores the ratios 0.8, 0.85, 0.9 and 0.95 and the
    p-values 1e-3, 5e-4, 1e-4 and 1e-5. Run again, it adds what is missing and keeps the rest.
    """
    from dipwm_index import build_index

    with progress_bar("Indexing") as progress:
        built = build_index(*paths, motifs=motifs or None, progress=progress, **settings)
    lines = [
        f"{plural(built.motifs, 'motif')}, {plural(built.sets, 'set')} ({built.added_sets:,} new), "
        f"{plural(built.words, 'word')} ({built.stored_words:,} stored whole)",
        f"{built.size / 1e6:.1f} MB in {built.path}",
    ]
    if built.skipped:
        lines.append(f"{plural(len(built.skipped), 'file')} skipped, as listed above")
    click.echo("\n".join(lines), err=True)
