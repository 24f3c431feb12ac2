"""Find motifs by model id, short name, gene, comma list or glob."""

import difflib
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase

from dipwm_index.errors import UsageError, notice, some_of
from dipwm_index.motif.matrix import DEMO_SPECIES, Motif

ChosenNames = str | Iterable[str] | None

_SPECIES = re.compile(r"_(HUMAN|MOUSE)(?=\.|$)")


def species_of(name: str) -> str:
    """The species in a HOCOMOCO model id, if any."""
    found = _SPECIES.search(name)
    return found[1].lower() if found else ""


def name_list(names: str | Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def is_pattern(name: str) -> bool:
    return any(char in name for char in "*?[")


def select_motifs(motifs: Sequence[Motif], names: ChosenNames) -> list[Motif]:
    """The motifs that `names` stand for (None: all), each once, sorted by name."""
    if names is None:
        chosen = set(motifs)
    else:
        chosen = {motif for name in name_list(names) for motif in _resolve(motifs, name)}
    if not chosen:
        raise UsageError("no motif chosen; name at least one")
    return sorted(chosen, key=lambda motif: motif.name)


def tell_of_demo(motifs: Sequence[Motif]) -> bool:
    """Give a notice if any of these is made up, and return whether one is."""
    if demos := [motif.name for motif in motifs if motif.species == DEMO_SPECIES]:
        notice(f"made-up demo data, not for real work: {some_of(demos)}")
    return bool(demos)


def shortest_names(motifs: Sequence[Motif], start: str) -> list[str]:
    """For each motif, its first name that begins so, in any case, and stands for it alone."""
    uses = Counter(alias for m in motifs for alias in set(map(str.casefold, _aliases(m))))
    names = []
    for motif in motifs:
        unique = (a for a in _aliases(motif) if a == motif.name or uses[a.casefold()] == 1)
        names += [alias for alias in unique if alias.casefold().startswith(start.casefold())][:1]
    return names


def _aliases(motif: Motif) -> list[str]:
    """A motif's other names, the shortest first.

    `GATA2_DEMO` keeps its suffix in all of them, so it never answers to `GATA2`.
    """
    stem = motif.name.split(".")[0]
    names = _SPECIES.sub("", stem), motif.gene, stem, motif.name, *motif.aliases
    return [name for name in names if name]


def _resolve(motifs: Sequence[Motif], name: str) -> list[Motif]:
    # Literal readings come first, so a motif whose name has a comma or a star can be named.
    key = name.strip().casefold()
    found = (
        [motif for motif in motifs if motif.name == name]
        or [motif for motif in motifs if motif.name.casefold() == key]
        or [motif for motif in motifs if key in map(str.casefold, _aliases(motif))]
    )
    if len(found) > 1:
        raise _ambiguous(name, found)
    if found:
        return found
    if "," in name:
        return [m for part in name.split(",") if part.strip() for m in _resolve(motifs, part)]
    found = [m for m in motifs if any(fnmatchcase(a.casefold(), key) for a in _aliases(m))]
    if not found:
        raise _unknown(name.strip(), motifs)
    return found


def _ambiguous(name: str, found: list[Motif]) -> UsageError:
    stems = [motif.name.split(".")[0] for motif in found]
    example = stems[-1] if len(set(stems)) == len(stems) else found[-1].name
    listed = some_of([motif.name for motif in found], 8)
    return UsageError(f"\"{name}\" fits {listed}; name one, as in {example}, or all with '{name}*'")


def _unknown(name: str, motifs: Sequence[Motif]) -> UsageError:
    spelling = {alias.casefold(): alias for m in motifs for alias in _aliases(m)[:2]}
    key = name.casefold()
    near = difflib.get_close_matches(key, spelling, n=3)
    near = near or [alias for alias in spelling if key and alias.startswith(key)][:3]
    cure = "`Index.motifs` lists the indexed motifs"
    if near:
        cure = f"did you mean {' or '.join(spelling[alias] for alias in near)}?"
    if any(m.species in ("human", "mouse") and not m.gene for m in motifs) and not any(
        m.gene for m in motifs
    ):
        cure += " (for gene symbols, build with `annotation=FILE`)"
    return UsageError(f'no motif "{name}"; {cure}')
