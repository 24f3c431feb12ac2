"""Fill an index."""

import hashlib
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from dipwm_index.demo import DEMO_MOTIFS
from dipwm_index.errors import DataError, UsageError, notice, require_range, some_of
from dipwm_index.formats.backgrounds import load_background
from dipwm_index.formats.motifs.annotation import parse_annotation
from dipwm_index.formats.motifs.archives import MAX_MOTIF_BYTES
from dipwm_index.formats.motifs.hocomoco import download_genes, download_motifs
from dipwm_index.formats.motifs.motif_files import read_motifs
from dipwm_index.formats.streams import FilePath, read_whole, source_name
from dipwm_index.motif.levels import Level, Numbers, parse_levels
from dipwm_index.motif.matrix import DEMO_SPECIES, Motif
from dipwm_index.motif.names import ChosenNames, name_list, select_motifs, tell_of_demo
from dipwm_index.store.entries import Recipe, make_rows
from dipwm_index.store.reader import IndexReader, index_path
from dipwm_index.store.rows import MotifRow
from dipwm_index.store.writer import writing
from dipwm_index.stream.executor import Progress, map_in_order, reporting, thread_count

_DEFAULT_LEVELS = parse_levels(("0.8", "0.85", "0.9", "0.95"), ("1e-3", "5e-4", "1e-4", "1e-5"))
_MAX_STORED_WORDS = 100_000_000


@dataclass(frozen=True)
class BuildSummary:
    """What the index holds after a build."""

    path: Path
    #: Of the file, in bytes.
    size: int
    motifs: int
    #: A set is one motif's valid words at one threshold.
    sets: int
    words: int
    #: The words of the sets that are stored whole.
    stored_words: int
    #: The sets that this build worked out.
    added_sets: int
    #: For each bad motif or file that was left out, what is wrong with it.
    skipped: list[str]


@dataclass(frozen=True)
class _Change:
    motif: Motif
    levels: list[Level]
    #: Whether the index has another matrix under this name.
    replaces: bool


def build_index(
    *paths: FilePath,
    db: FilePath | None = None,
    species: str | None = None,
    demo: bool = False,
    motifs: ChosenNames = None,
    ratio: Numbers = None,
    pvalue: Numbers = None,
    background: FilePath = "uniform",
    annotation: FilePath | None = None,
    kind: str | None = None,
    orientation: str | None = None,
    max_words: int = 1_000_000,
    force: bool = False,
    skip_invalid: bool = False,
    threads: int | None = None,
    progress: Progress | None = None,
) -> BuildSummary:
    """Add the motifs in `paths` to the index `db`, and keep what it has.

    With no path, the motifs are HOCOMOCO v11's for `species`, or with `demo` made-up ones. With
    no `ratio` or `pvalue`, they are stored at eight common thresholds. A set of at most
    `max_words` words is stored whole. `force` lets a changed matrix replace the stored one.
    """
    require_range("`max_words`", max_words, 0, _MAX_STORED_WORDS)
    threads, motifs = thread_count(threads), None if motifs is None else name_list(motifs)
    levels = parse_levels(ratio, pvalue) or _DEFAULT_LEVELS
    recipe = Recipe(
        levels=tuple(levels), background=load_background(background), max_words=max_words
    )
    if species and (paths or demo):
        raise UsageError(
            "`species` chooses what to download; leave it out with a PATH or `demo=True`"
        )
    genes = None
    if annotation:
        genes = parse_annotation(read_whole(annotation, MAX_MOTIF_BYTES), source_name(annotation))
    skipped: list[str] = []
    found = [replace(m, species=DEMO_SPECIES) for m in read_motifs([DEMO_MOTIFS])] if demo else []
    if paths:
        found += read_motifs(
            paths,
            names=None if demo else motifs,
            genes=genes,
            kind=kind,
            orientation=orientation,
            skip_invalid=skip_invalid,
            skipped=skipped,
        )
    elif not demo:
        found = download_motifs(species or "human")
        genes = genes or download_genes(species or "human", found)
    if annotation and genes and not any(map(genes.knows, found)):
        notice(f"{annotation} has no row for any of these motifs; is it for another species?")
    chosen = select_motifs(list(map(genes.annotate, found)) if genes else found, motifs)
    tell_of_demo(chosen)
    path = index_path(db)
    added = _store(path, chosen, recipe, force=force, threads=threads, progress=progress)
    return _summarise(path, added, skipped)


def _store(
    path: Path,
    motifs: Sequence[Motif],
    recipe: Recipe,
    *,
    force: bool,
    threads: int,
    progress: Progress | None,
) -> int:
    """Store what is missing, motif by motif, and return the number of sets added."""
    job = [recipe.levels, recipe.background.name, recipe.max_words, force]
    job += map(MotifRow.of, motifs)
    with writing(path, hashlib.sha256(repr(job).encode()).hexdigest()[:12]) as writer:
        with closing(IndexReader(writer.side)) as reader:
            changes = _changes(reader, motifs, recipe)
        if not force and (names := [change.motif.name for change in changes if change.replaces]):
            raise DataError(
                f"{path} holds another matrix for {some_of(names)}; "
                "pass `force=True` to replace it, or give the new one another name"
            )
        # Motifs differ a hundredfold in their work, so none waits for the one before it.
        count, work = len(changes), lambda change: make_rows(change.motif, recipe, change.levels)
        results = map_in_order(work, changes, threads, ahead=count, slow=True)
        with closing(results):
            for change, rows in zip(reporting(changes, count, progress), results, strict=True):
                writer.store(rows, drop=change.motif.name if change.replaces else None)
    return sum(len(change.levels) for change in changes)


def _changes(reader: IndexReader, motifs: Sequence[Motif], recipe: Recipe) -> list[_Change]:
    known = {motif.name: motif for motif in reader.motifs}
    changes = []
    for motif in motifs:
        old = known.get(motif.name)
        if old is None or not np.array_equal(old.scaled.weights, motif.scaled.weights):
            changes.append(_Change(motif, list(recipe.levels), replaces=old is not None))
            continue
        levels, gene = recipe.missing_levels(reader.sets_of(old)), motif.gene or old.gene
        if levels or gene != old.gene:
            changes.append(_Change(replace(old, gene=gene), levels, replaces=False))
    return changes


def _summarise(path: Path, added: int, skipped: list[str]) -> BuildSummary:
    with closing(IndexReader(path)) as reader:
        sets = [row for motif in reader.motifs for row in reader.sets_of(motif)]
    return BuildSummary(
        path=path,
        size=path.stat().st_size,
        motifs=len(reader.motifs),
        sets=len(sets),
        words=sum(int(row.words) for row in sets),
        stored_words=sum(int(row.words) for row in sets if row.stored == "whole"),
        added_sets=added,
        skipped=skipped,
    )
