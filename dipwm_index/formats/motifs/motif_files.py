"""Gather motifs from files, folders and archives, and choose among them."""

import io
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path, PurePath
from typing import Any

from dipwm_index.errors import DataError, UsageError, muted_notices, notice, some_of
from dipwm_index.formats.motifs.annotation import Genes, is_annotation, parse_annotation
from dipwm_index.formats.motifs.archives import (
    MAX_MOTIF_BYTES,
    files_in,
    is_archive,
    is_gene_table,
    members_of,
)
from dipwm_index.formats.motifs.biopython import from_biopython, is_biopython
from dipwm_index.formats.motifs.companions import is_companion, tffm_table_near
from dipwm_index.formats.motifs.parse import Parsed, ParseOptions, parse_motifs
from dipwm_index.formats.streams import read_whole
from dipwm_index.motif.matrix import Motif
from dipwm_index.motif.names import ChosenNames, is_pattern, name_list, select_motifs

#: A path, a `Motif`, one of Biopython's, or a list of any of these.
MotifSource = Any
#: A motif, sound or not, or the fault of a file that does not even give their names.
_Finding = Parsed | DataError


def read_motifs(
    sources: Iterable[MotifSource],
    *,
    names: ChosenNames = None,
    genes: Genes | None = None,
    kind: str | None = None,
    orientation: str | None = None,
    skip_invalid: bool = False,
    skipped: list[str] | None = None,
) -> list[Motif]:
    """The motifs in `sources` that `names` stand for, each once, by name.

    A bad motif or file raises an error, unless `names` or `skip_invalid` leave it out. Then a
    notice names it, and its message is added to `skipped`.
    """
    options, (paths, given) = ParseOptions(kind=kind, orientation=orientation), sort_out(sources)
    findings: list[_Finding] = list(map(Parsed, given))
    tables: list[Genes] = []
    for path in paths:
        if not path.exists():
            raise DataError(f"cannot read {path}: no such file or folder; check the path")
        files = files_in(path)
        if lost := [str(file) for file in files if not file.exists()]:
            notice(f"skipped links that lead to no file: {some_of(lost)}")
        read = list[_Finding]()
        for file in filter(Path.exists, files):
            read += _read_file(file, str(file), options, tables, in_folder=file != path)
        for file in tffm_table_near(path) if any(map(_is_tffm, read)) else ():
            tables += _gene_table(file, str(file))
        findings += read
    sound = _told_apart([f for f in findings if isinstance(f, Parsed) and not f.fault])
    # Of the tables that came with the motifs, the first has the last word; but for the user's.
    for table in [*tables[::-1], *filter(None, [genes])]:
        for parsed in sound:
            parsed.motif = table.annotate(parsed.motif)
    faults = [f for f in findings if isinstance(f, DataError) or f.fault]
    wanted = None if names is None else name_list(names)
    if faults and not (skip_invalid and sound):
        _require_unwanted(faults, sound, wanted)
    for fault in faults:
        message = str(fault) if isinstance(fault, DataError) else _described(fault)
        notice(f"skipped {message}")
        if skipped is not None:
            skipped.append(message)
    if not sound:
        origin = ", ".join(map(str, paths)) or "an empty list"
        raise DataError(f"found no motif in {origin}; check the path")
    chosen = select_motifs([parsed.motif for parsed in sound], wanted)
    _tell_assumptions(sound, set(chosen))
    return chosen


def sort_out(sources: Iterable[MotifSource]) -> tuple[list[Path], list[Motif]]:
    """The paths, and the motifs that are given as objects."""
    paths, motifs = [], []
    for source in sources:
        if isinstance(source, str | os.PathLike):
            paths.append(Path(source))
        elif isinstance(source, Motif):
            motifs.append(source)
        elif is_biopython(source):
            motifs.append(from_biopython(source))
        elif isinstance(source, list | tuple | set | Iterator):
            inner_paths, inner_motifs = sort_out(source)
            paths += inner_paths
            motifs += inner_motifs
        else:
            raise UsageError(
                f"a {type(source).__name__} is no motif; pass a path, a Motif or one of "
                "Biopython's. Motif.from_counts and Motif.from_weights make one of numbers"
            )
    return paths, motifs


def read_archive(content: bytes, source: str) -> list[Motif]:
    """The motifs in a file or an archive that is in memory, which must all be sound."""
    sound = []
    for finding in _read_file(io.BytesIO(content), source, ParseOptions(), [], in_folder=False):
        if isinstance(finding, DataError):
            raise finding
        if finding.fault:
            raise finding.fault
        sound.append(finding)
    if not sound:
        raise DataError(f"found no motif in {source}")
    return [parsed.motif for parsed in _told_apart(sound)]


def _read_file(
    file: Path | io.BytesIO,
    source: str,
    options: ParseOptions,
    tables: list[Genes],
    *,
    in_folder: bool,
) -> Iterator[_Finding]:
    """A table of genes among them is added to `tables`."""
    if in_folder and isinstance(file, Path) and is_gene_table(file):
        tables += _gene_table(file, source)
        return
    try:
        content = read_whole(file, MAX_MOTIF_BYTES, source)
        packed = is_archive(content)
        members = members_of(content, source) if packed else [(source, content)]
    except DataError as error:
        yield error
        return
    by_path = {PurePath(name): member for name, member in members}

    def beside(path: PurePath, name: str) -> bytes | None:
        if packed or not isinstance(file, Path):
            return by_path.get(path.with_name(name))
        other = file.with_name(name)
        return read_whole(other, MAX_MOTIF_BYTES, str(other)) if other.is_file() else None

    for name, member in members:
        path, gathered = PurePath(name), packed or in_folder
        near = partial(beside, path)
        try:
            if packed and is_archive(member):
                raise DataError(f"{name} is an archive in an archive; unpack the outer one")
            if packed and is_gene_table(path):
                tables += _gene_table(io.BytesIO(member), name)
            elif not (gathered and (is_annotation(member) or is_companion(path, near))):
                yield from parse_motifs(member, name, options, near)
        except DataError as error:
            yield error


def _is_tffm(finding: _Finding) -> bool:
    return isinstance(finding, Parsed) and finding.motif.scaled.model.kind == "tffm"


def _gene_table(file: Path | io.BytesIO, source: str) -> list[Genes]:
    try:
        return [parse_annotation(read_whole(file, MAX_MOTIF_BYTES, source), source)]
    except DataError as error:
        notice(f"{error}. Going on without its gene symbols")
        return []


def _told_apart(motifs: list[Parsed]) -> list[Parsed]:
    """Each motif once. Another matrix under the same name gets a number after it."""
    taken = {parsed.motif.name for parsed in motifs}
    kept: dict[tuple[str, object], Parsed] = {}
    numbers: dict[str, Iterator[int]] = {}
    for parsed in motifs:
        motif = parsed.motif
        first = kept.setdefault((motif.name, motif.scaled.identity), parsed)
        if first is not parsed:
            first.motif = _with_gene(first.motif, motif.gene)
        elif motif.name not in numbers:
            numbers[motif.name] = count(2)
        else:
            names = (f"{motif.name}_{number}" for number in numbers[motif.name])
            parsed.motif = replace(motif, name=next(name for name in names if name not in taken))
            parsed.renamed = True
    return list(kept.values())


def _with_gene(motif: Motif, gene: str) -> Motif:
    """CIS-BP lists a motif once for each factor that has it, and each of them selects it."""
    if not motif.gene:
        return replace(motif, gene=gene)
    known = gene in ("", motif.gene, *motif.aliases)
    return motif if known else replace(motif, aliases=(*motif.aliases, gene))


def _require_unwanted(faults: list[_Finding], sound: list[Parsed], names: list[str] | None) -> None:
    """Raise the first fault that may have cost a motif that was asked for."""
    if names is not None and sound:
        motifs = {parsed.motif.name: parsed.motif for parsed in sound}
        odd = {f.motif.name: f.motif for f in faults if isinstance(f, Parsed)}
        try:
            with muted_notices():
                chosen = set(select_motifs(list((odd | motifs).values()), names))
            # What an unreadable file holds might fit a pattern too.
            complete = not any(map(is_pattern, names))
        except UsageError:
            if all(isinstance(fault, Parsed) for fault in faults):
                raise
            chosen, complete = set(), False
        faults = [
            f for f in faults if (f.motif in chosen if isinstance(f, Parsed) else not complete)
        ]
    for fault in faults:
        error, name = (
            (fault.fault, fault.motif.name) if isinstance(fault, Parsed) else (fault, "it")
        )
        cure = f", or leave {name[:60]} out with `skip_invalid=True`" if sound else ""
        raise DataError(f"{error}{cure}") from error


def _described(parsed: Parsed) -> str:
    """The fault, with the motif's name if it does not give that already."""
    fault, name = str(parsed.fault), parsed.motif.name[:60]
    return fault if f" {name} " in fault else f"{fault} (motif {name})"


def _tell_assumptions(sound: list[Parsed], chosen: set[Motif]) -> None:
    """Each one once, for all the motifs that it bears on."""
    names = defaultdict(list)
    for parsed in sound:
        for assumption in parsed.assumptions if parsed.motif in chosen else ():
            names[assumption].append(parsed.motif.name)
    for assumption, group in names.items():
        notice(f"{some_of(group)}: {assumption}")
    # Whoever asks for the first of a name should hear of the others.
    if renamed := [parsed.motif.name for parsed in sound if parsed.renamed]:
        notice(f"{some_of(renamed)}: numbered so, as another matrix has the same name")
