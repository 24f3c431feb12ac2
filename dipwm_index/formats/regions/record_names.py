"""Find the record that a region or a variant means, under whichever name the genome has it."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from dipwm_index.errors import DataError, UsageError, notice, some_of
from dipwm_index.formats.regions.regions import MAX_POSITION, Region, Regions, bad_range
from dipwm_index.formats.streams import Source, source_name
from dipwm_index.kernels.arrays import Ints, groups

Spelling = Callable[[bytes], bytes]

_HUMAN = [*(b"%d" % number for number in range(1, 23)), b"X", b"Y"]
#: Without their versions.
_BY_ACCESSION = {b"NC_%06d" % n: name for n, name in enumerate(_HUMAN, 1)} | {b"NC_012920": b"MT"}
_ACCESSION = re.compile(rb"(NC_\d{6})\.\d+", re.IGNORECASE)
#: PLINK gives the pseudoautosomal parts of X a code of their own, with X's positions.
_PLINK = dict.fromkeys((b"23", b"25", b"XY", b"PAR1", b"PAR2"), b"X") | {b"24": b"Y", b"26": b"MT"}


def without_chr(name: bytes) -> bytes:
    """The same for `chr20` and `20`, and for `chrM` and `MT`."""
    return b"MT" if (name := _without_prefix(name)) == b"M" else name


def bare_name(name: bytes) -> bytes:
    """The same for a human chromosome's RefSeq accession too."""
    name = without_chr(name)
    return _BY_ACCESSION.get(name.partition(b".")[0], name)


def _without_prefix(name: bytes) -> bytes:
    return name.upper().removeprefix(b"CHR")


class Aliases:
    """The names that a file says are one record's; with no file, none."""

    def __init__(self, file: Source | None = None) -> None:
        self.source, rows = source_name(file) if file else "", []
        if file:
            from dipwm_index.formats.regions.aliases import read_aliases  # seldom needed

            rows = read_aliases(file)
        self._exact, self._bare = _joined(rows), _joined(list(map(bare_name, r)) for r in rows)

    def exact(self, name: bytes) -> bytes:
        """One name that stands for all the aliases of this one."""
        return self._exact.get(name, name)

    def loose(self, name: bytes) -> bytes:
        """One that stands for all their spellings too."""
        return self._bare.get(name := bare_name(name), name)


def _joined(rows: Iterable[list[bytes]]) -> dict[bytes, bytes]:
    """For each name, the first of all that are tied to it through any rows."""
    members: dict[bytes, list[bytes]] = {}
    for row in rows:
        tied = {id(group): group for name in row for group in [members.setdefault(name, [name])]}
        *smaller, largest = sorted(tied.values(), key=len)
        for group in smaller:
            largest += group
            members |= dict.fromkeys(group, largest)
    return {name: group[0] for name, group in members.items()}


class RecordNames:
    """Finds a genome's record from the name that a region or a variant has for it."""

    def __init__(self, names: Iterable[bytes], aliases: Aliases) -> None:
        self._names, self._aliases = list(names), aliases
        self._by_spelling: dict[Spelling, dict[bytes, list[bytes]]] = {}

    def find(self, name: bytes) -> bytes:
        """The record that has the closest spelling; empty if none has any.

        So where a genome has both chrM and chrMT, MT is the latter; and 23 is X only in the last
        resort.
        """
        aliases = self._aliases
        for spell in bytes, aliases.exact, _without_prefix, bare_name, aliases.loose:
            if found := self._spelt(spell).get(spell(name)):
                if len(found) > 1 and aliases.source and spell in (aliases.exact, aliases.loose):
                    both = " and ".join(f'"{record.decode()}"' for record in found[:2])
                    raise DataError(
                        f'{aliases.source} makes "{name.decode()}" an alias of both '
                        f"{both}; leave one of them out"
                    )
                if spell == aliases.exact or not _of_other_assemblies(name, found[0]):
                    return found[0]
        return self.find(_PLINK[code]) if (code := bare_name(name)) in _PLINK else b""

    def key(self, name: bytes) -> bytes:
        """The same for all the names of one record, also of one that the genome lacks."""
        return self.find(name) or self._aliases.loose(name)

    def _spelt(self, spell: Spelling) -> dict[bytes, list[bytes]]:
        if spell not in self._by_spelling:
            records = defaultdict(list)
            for name in self._names:
                records[spell(name)].append(name)
            self._by_spelling[spell] = records
        return self._by_spelling[spell]


def _of_other_assemblies(one: bytes, other: bytes) -> bool:
    """NC_000020.10 is GRCh37's, and NC_000020.11 GRCh38's."""
    return one.upper() != other.upper() and all(map(_ACCESSION.fullmatch, (one, other)))


def described(matches: Iterable[tuple[bytes, bytes]]) -> str:
    """Pairs of a name that was given and of the record's, for a notice."""
    return some_of([f'"{given.decode()}" to "{record.decode()}"' for given, record in matches])


def match_regions(
    lengths: Mapping[bytes, int], regions: Regions, aliases: Aliases, source: str, *, widened: bool
) -> tuple[NDArray[np.bool_], Regions]:
    """Which regions lie on these records, and those regions under their names.

    Those that were `widened` may run past a record's end without a notice.
    """
    if regions.may_be_names.any():
        meant = Regions.of(_as_meant(r, lengths) if r.may_be_name else r for r in regions)
        regions = replace(meant, stranded=regions.stranded)
    records = list(map(RecordNames(lengths, aliases).find, regions.names))
    found = np.array(list(map(bool, records)), bool)[regions.numbers]
    matched = (regions if found.all() else regions.select(found)).renamed(records)
    if renamed := [(a, b) for a, b in zip(regions.names, records, strict=True) if b and a != b]:
        notice(f"{source}: matched {described(renamed)}; hits have the genome's names")
    limits = record_lengths(lengths, matched)
    if regions.stranded:  # only now has a region with no end a middle
        middles = (matched.starts + limits) // 2
        anchors = np.where(matched.ends < MAX_POSITION, matched.anchors, middles)
        matched = replace(matched, anchors=anchors)
    past = (limits < matched.ends) & (matched.ends < MAX_POSITION) & (not widened)
    if overhanging := list(map(bytes.decode, matched.labels(past | (matched.starts >= limits)))):
        notice(
            f"{source}: {some_of(overhanging)} run past the record's end; is it the same assembly?"
        )
    return found, matched


def record_lengths(lengths: Mapping[bytes, int], regions: Regions) -> Ints:
    """Of each region's record."""
    return np.array([lengths.get(name, 0) for name in regions.names], np.int64)[regions.numbers]


def parts_to_keep(regions: Regions, aliases: Aliases) -> Callable[[bytes], Ints | None]:
    """For use before the genome's names are known: all that the regions may mean of a record."""
    if _PLINK.keys() & (codes := list(map(bare_name, regions.names))):
        regions += regions.renamed([_PLINK.get(code, code) for code in codes])
    bounds = outermost_by(regions, aliases.loose)
    return lambda name: bounds.get(aliases.loose(name))


def outermost_by(regions: Regions, spell: Spelling) -> dict[bytes, Ints]:
    """A row of starts and one of ends, which both rise. What may be a name counts both ways."""
    regions += Regions.of(map(_whole, regions.labels(regions.may_be_names)))
    regions = regions.renamed(list(map(spell, regions.names)))
    regions = regions.outermost(np.arange(len(regions.names)))
    bounds = np.stack([regions.starts, regions.ends])
    return {
        regions.names[n]: bounds[:, rows[0] : rows[-1] + 1] for n, rows in groups(regions.numbers)
    }


def _as_meant(region: Region, lengths: Mapping[bytes, int]) -> Region:
    """As in samtools, a record's whole name comes first, and braces settle any doubt."""
    typed, name = region.label.decode(), region.name.decode()
    if region.label not in lengths:
        if region.start < 0:
            raise bad_range(typed)
        return region
    positions = typed.removeprefix(name)
    if region.name in lengths and not positions.startswith(":0"):
        raise UsageError(
            f'region "{typed}" may be the record of that name, or a part of "{name}"; '
            f"write {{{typed}}} or {{{name}}}{positions}"
        )
    return _whole(region.label)


def _whole(name: bytes) -> Region:
    return Region(name, 0, MAX_POSITION, name)
