"""Fill an index."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from dipwm_index.demo import DEMO_MOTIFS
from dipwm_index.errors import (
    DataError,
    UsageError,
    notice,
    require_choice,
    require_range,
    some_of,
)
from dipwm_index.formats.backgrounds import load_background
from dipwm_index.formats.motifs.annotation import parse_annotation
from dipwm_index.formats.motifs.archives import MAX_MOTIF_BYTES
from dipwm_index.formats.motifs.motif_files import MotifSource, read_motifs
from dipwm_index.formats.motifs.name_lists import with_lists_read
from dipwm_index.formats.motifs.published import SPECIES, fetch_collection
from dipwm_index.formats.streams import FilePath, read_whole, source_name
from dipwm_index.motif.collection import (
    COLLECTIONS,
    DEFAULT_COLLECTION,
    Collection,
    collections_in,
    credits_for,
    parse_collections,
)
from dipwm_index.motif.levels import Level, Numbers, parse_levels
from dipwm_index.motif.matrix import DEMO_SPECIES, Motif
from dipwm_index.motif.names import ChosenNames, select_motifs, tell_of_demo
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
    *paths: MotifSource,
    db: FilePath | None = None,
    collection: ChosenNames = None,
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

    `collection` names published motifs to add. With neither, they are HOCOMOCO v11's for
    `species`, or with `demo` made-up ones. With no `ratio` or `pvalue`, they are stored at eight
    common thresholds. A set of at most `max_words` words is stored whole. `force` lets a changed
    matrix replace the stored one.
    """
    require_range("`max_words`", max_words, 0, _MAX_STORED_WORDS)
    threads, motifs = thread_count(threads), with_lists_read(motifs)
    levels = parse_levels(ratio, pvalue) or _DEFAULT_LEVELS
    recipe = Recipe(
        levels=tuple(levels), background=load_background(background), max_words=max_words
    )
    published = _published(collection, species, has_others=bool(paths or demo))
    genes = None
    if annotation:
        genes = parse_annotation(read_whole(annotation, MAX_MOTIF_BYTES), source_name(annotation))
    made_up = read_motifs([DEMO_MOTIFS], genes=genes) if demo else []
    found = [replace(motif, species=DEMO_SPECIES) for motif in made_up]
    for each in published:
        found += fetch_collection(each, species or "human", genes)
    # With only files, the choice is made as they are read, so that it can leave a bad motif out.
    skipped, chosen_in_files = list[str](), not found
    if paths:
        found += read_motifs(
            paths,
            names=motifs if chosen_in_files else None,
            genes=genes,
            kind=kind,
            orientation=orientation,
            skip_invalid=skip_invalid,
            skipped=skipped,
        )
    if genes and not any(map(genes.knows, found)):
        notice(f"{annotation} has no row for any of these motifs; is it for another species?")
    chosen = select_motifs(_each_once(found), None if chosen_in_files else motifs)
    tell_of_demo(chosen)
    path = index_path(db)
    added = _store(path, chosen, recipe, force=force, threads=threads, progress=progress)
    for credit in credits_for(*(motif.collection for motif in chosen)):
        notice(credit)
    return _summarise(path, added, skipped)


def _published(collection: ChosenNames, species: str | None, has_others: bool) -> list[Collection]:
    default = [] if has_others else [DEFAULT_COLLECTION]
    published = [COLLECTIONS[n] for n in (parse_collections(collection) if collection else default)]
    if species:
        require_choice("species", species, SPECIES)
        if all(each.is_jaspar for each in published):
            raise UsageError(
                "`species` chooses what to download from HOCOMOCO; "
                "leave it out with JASPAR, a PATH or `demo=True`"
            )
    # Where two releases name a motif's gene differently, the later has the last word.
    return sorted(published)


def _each_once(motifs: Sequence[Motif]) -> list[Motif]:
    """Two releases of JASPAR share most of their motifs."""
    by_id: dict[str, Motif] = {}
    for motif in motifs:
        if (other := by_id.get(motif.name)) and not _same_matrix(other, motif):
            raise DataError(
                f"{other.source} and {motif.source} have different matrices called {motif.name}; "
                "build from one of them, or rename the other's"
            )
        by_id[motif.name] = _with_names_of(other, motif) if other else motif
    return list(by_id.values())


def _same_matrix(one: Motif, other: Motif) -> bool:
    return one.scaled.identity == other.scaled.identity


def _with_names_of(old: Motif, new: Motif) -> Motif:
    """The gene by which another collection or species knows it goes on selecting it."""
    renamed = new.gene and old.gene and new.gene.casefold() != old.gene.casefold()
    elsewhere = old.collection != new.collection or new.species not in ("", old.species)
    former = [old.gene] if renamed and elsewhere else []
    return replace(
        old,
        gene=new.gene or old.gene,
        aliases=tuple(dict.fromkeys([*old.aliases, *new.aliases, *former])),
        species=new.species or old.species,
        collection=",".join(collections_in(old.collection, new.collection)),
        family=new.family or old.family,
        synonyms=new.synonyms or old.synonyms,
    )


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
    settings = recipe.levels, recipe.background.name, recipe.max_words, force
    with writing(path, (settings, list(map(MotifRow.of, motifs)))) as writer:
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
                writer.store(rows, drop=[change.motif.name] * change.replaces)
    return sum(len(change.levels) for change in changes)


def _changes(reader: IndexReader, motifs: Sequence[Motif], recipe: Recipe) -> list[_Change]:
    known = {each.name for each in reader.names}
    changes = []
    for motif in motifs:
        old = reader.motif(motif.name) if motif.name in known else None
        if old is None or not _same_matrix(old, motif):
            changes.append(_Change(motif, list(recipe.levels), replaces=old is not None))
            continue
        levels, new = recipe.missing_levels(reader.sets_of(old)), _with_names_of(old, motif)
        if levels or MotifRow.of(new) != MotifRow.of(old):
            changes.append(_Change(new, levels, replaces=False))
    return changes


def _summarise(path: Path, added: int, skipped: list[str]) -> BuildSummary:
    with closing(IndexReader(path)) as reader:
        sets = [row for each in reader.names for row in reader.sets_of(reader.motif(each.name))]
    return BuildSummary(
        path=path,
        size=path.stat().st_size,
        motifs=len(reader.names),
        sets=len(sets),
        words=sum(int(row.words) for row in sets),
        stored_words=sum(int(row.words) for row in sets if row.stored == "whole"),
        added_sets=added,
        skipped=skipped,
    )
