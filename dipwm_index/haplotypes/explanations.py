"""The sets of haplotypes that add up to one sample's calls, grown a variant at a time."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import lru_cache
from itertools import islice, permutations, product
from math import factorial
from operator import add

from dipwm_index.formats.variants.calls import MISSING, Call, Label, Phase, phase_sets
from dipwm_index.haplotypes.likelihood import Copies

MAX_PLOIDY = 8
#: The ways in which one sample's call can be shared among its chromosome copies.
MAX_WAYS = 10_000

#: An allele for each variant.
AlleleNumbers = tuple[int, ...]
#: A sample's calls along a group, all of one ploidy.
Genotype = tuple[Call, ...]


class TooManyWaysError(Exception):
    pass


def spelt(alleles: Iterable[int]) -> str:
    return "".join(chr(allele - MISSING) for allele in alleles)


def unspelt(haplotype: str) -> AlleleNumbers:
    return tuple(ord(character) + MISSING for character in haplotype)


def only_explanation(genotype: Genotype) -> list[AlleleNumbers] | None:
    """The haplotypes, if no allele is missing and all heterozygous calls are wholly in phase."""
    if any(MISSING in call.alleles for call in genotype):
        return None
    mixed = [call.phase for call in genotype if len(set(call.alleles)) > 1]
    columns = [call.alleles for call in genotype]
    if len(mixed) > 1 and not (mixed[0] and all(mixed[0])):
        return None
    if len(set(mixed)) > 1:
        if any(sorted(phase) != sorted(mixed[0]) for phase in mixed):
            return None
        columns = [
            tuple(call.alleles[call.phase.index(labels)] for labels in mixed[0])
            if len(set(call.alleles)) > 1
            else call.alleles
            for call in genotype
        ]
    return list(zip(*columns, strict=True))


class Explanations:
    """Of a genotype's first calls. Each keeps the ways in which phase labels lie on its copies."""

    def __init__(self, genotype: Genotype) -> None:
        self._calls, self._site = _without_idle_phase(genotype), 0
        self._last_sites = {
            s: n for n, call in enumerate(self._calls) for s in phase_sets(call.phase)
        }
        self._open_sets = frozenset[bytes]()
        self._unlabelled: Collection[Phase] = [((),) * len(genotype[0].alleles)]
        self._found: dict[Copies, Collection[Phase]] = {
            ("",) * len(genotype[0].alleles): self._unlabelled
        }
        #: Whether the phase of some call could not be true, and so was ignored.
        self.contradicted = False

    @property
    def listed(self) -> list[Copies]:
        return list(self._found)

    def keep(self, places: list[int]) -> None:
        self._found = dict(map(list(self._found.items()).__getitem__, places))

    def ways_ahead(self, options: tuple[int, ...]) -> int:
        """At most so many grow from each by the next call. `options` fit a missing allele."""
        return len(_ways(self._calls[self._site].alleles, options))

    def extend(self, options: tuple[int, ...]) -> None:
        call, begun = self._calls[self._site], self._open_sets
        if call.phase or begun:
            sets = begun | phase_sets(call.phase)
            self._open_sets = frozenset(s for s in sets if self._last_sites[s] > self._site)
            if not (found := self._in_phase(call, options)):
                found, self.contradicted = self._in_phase(Call(call.alleles), options), True
            self._found = found
        else:
            ways = _ways(call.alleles, options)
            grown = (tuple(sorted(map(add, copies, way))) for copies in self._found for way in ways)
            self._found = dict.fromkeys(grown, self._unlabelled)
        self._site += 1

    def _in_phase(self, call: Call, options: tuple[int, ...]) -> dict[Copies, Collection[Phase]]:
        grown: dict[Copies, dict[Phase, None]] = defaultdict(dict)
        for copies, labellings in self._found.items():
            for held in labellings:
                for way, labels in _labelled_ways(call, held, self._open_sets, options):
                    longer, labels = zip(
                        *sorted(zip(map(add, copies, way), labels, strict=True)), strict=True
                    )
                    grown[longer][labels] = None
        return dict(grown)


def _without_idle_phase(genotype: Genotype) -> Genotype:
    """A phase set tells nothing in one call alone, nor does a homozygous call in one set alone."""
    if not any(call.phase for call in genotype):
        return genotype
    sets = [phase_sets(call.phase) for call in genotype]
    sets = [
        s if len(s) > 1 or len(set(c.alleles)) > 1 else set()
        for s, c in zip(sets, genotype, strict=True)
    ]
    uses = Counter(phase_set for found in sets for phase_set in found)
    return tuple(
        call if any(uses[phase_set] > 1 for phase_set in found) else Call(call.alleles)
        for call, found in zip(genotype, sets, strict=True)
    )


@lru_cache(1 << 10)
def _ways(alleles: tuple[int, ...], options: tuple[int, ...]) -> list[str]:
    """Every order of the alleles, with each of `options` for a missing one."""
    orders = dict.fromkeys(permutations(alleles))
    ways = list(islice((way for order in orders for way in _filled(order, options)), MAX_WAYS + 1))
    if len(ways) > MAX_WAYS:
        raise TooManyWaysError
    return list(dict.fromkeys(ways))


@lru_cache(1 << 8)
def _labelled_ways(
    call: Call, held: Phase, open_sets: frozenset[bytes], options: tuple[int, ...]
) -> list[tuple[str, Phase]]:
    """The ways that suit the labels which the copies hold; each with those that they then hold."""
    placed, given = set[Label]().union(*held), call.phase or ((),) * len(held)
    orders: list[tuple[int, ...]] = [()]
    for labels in held:
        sets = {phase_set for phase_set, _ in labels}
        fitting = [
            slot
            for slot, wanted in enumerate(given)
            if all(new in labels if new in placed else new[0] not in sets for new in wanted)
        ]
        orders = [(*order, slot) for order in orders for slot in fitting if slot not in order]
    ways = dict[tuple[str, Phase], None]()
    for order in orders:
        joined = ({*labels, *given[slot]} for labels, slot in zip(held, order, strict=True))
        after = tuple(tuple(sorted(n for n in labels if n[0] in open_sets)) for labels in joined)
        ways |= {(way, after): None for way in _filled([call.alleles[n] for n in order], options)}
        if len(ways) > max(MAX_WAYS, factorial(MAX_PLOIDY)):
            raise TooManyWaysError
    return list(ways)


def _filled(order: Iterable[int], options: tuple[int, ...]) -> Iterator[str]:
    return map(spelt, product(*(options if allele == MISSING else (allele,) for allele in order)))
