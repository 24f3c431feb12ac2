"""The frequencies of a group's haplotypes: counted where phase is known, else estimated by EM."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice, permutations, product
from operator import add

import numpy as np

from dipwm_index.formats.variants.genotypes import MISSING, Call
from dipwm_index.haplotypes.likelihood import Copies, Likelihood

MAX_PLOIDY = 8
#: The ways in which one sample's call can be shared among its chromosome copies.
MAX_WAYS = 10_000

#: An allele for each variant.
AlleleNumbers = tuple[int, ...]
#: A sample's calls along a group, all of one ploidy.
Genotype = tuple[Call, ...]

# Past this many explanations in all, a long group is pruned before it grows further ...
_PRUNE_ABOVE = 20_000
#: ... to those that have this probability, and to at most so many for a genotype.
_HOPELESS, _KEPT = 1e-9, 128
#: Fewer are kept if the next variant would make more than this of them, as in polyploids.
_GROWN = 2048
#: A haplotype that is expected on less of one chromosome copy is on its way to none.
_NEGLIGIBLE = 1e-4


class TooManyWaysError(Exception):
    pass


@dataclass(frozen=True)
class Estimate:
    frequencies: dict[AlleleNumbers, float]
    #: Whether quite other frequencies explain the genotypes as well.
    undecided: bool = False


def estimate(genotypes: Mapping[Genotype, int]) -> Estimate:
    """From each genotype's number of samples. An allele stays MISSING if no sample has it."""
    copies = sum(len(genotype[0].alleles) * count for genotype, count in genotypes.items())
    plain = {genotype: _only_explanation(genotype) for genotype in genotypes}
    known = Counter[AlleleNumbers]()
    for genotype, haplotypes in plain.items():
        for haplotype in haplotypes or ():
            known[haplotype] += genotypes[genotype]
    unknown = {genotype: count for genotype, count in genotypes.items() if not plain[genotype]}
    if not unknown:
        return Estimate({haplotype: count / copies for haplotype, count in known.items()})
    options = [
        tuple(sorted({allele for call in calls for allele in call.alleles} - {MISSING}))
        or (MISSING,)
        for calls in zip(*genotypes, strict=True)
    ]
    spelt = {_spelt(haplotype): count for haplotype, count in known.items()}
    explanations, arbitrary = _explain(unknown, spelt, options)
    likelihood = Likelihood(spelt, explanations, list(unknown.values()))
    frequencies, undecided = likelihood.maximum()
    frequencies[frequencies * copies < min(_NEGLIGIBLE, frequencies.max())] = 0
    pairs = zip(likelihood.haplotypes, (frequencies / frequencies.sum()).tolist(), strict=True)
    return Estimate({_read(text): share for text, share in pairs if share}, undecided or arbitrary)


def _spelt(alleles: Iterable[int]) -> str:
    return "".join(chr(allele - MISSING) for allele in alleles)


def _read(spelt: str) -> AlleleNumbers:
    return tuple(ord(character) + MISSING for character in spelt)


def _only_explanation(genotype: Genotype) -> list[AlleleNumbers] | None:
    """The haplotypes, if no allele is missing and all heterozygous calls are in phase."""
    if any(MISSING in call.alleles for call in genotype):
        return None
    sets = [call.phase_set for call in genotype if len(set(call.alleles)) > 1]
    if len(sets) > 1 and (None in sets or len(set(sets)) > 1):
        return None
    return list(zip(*(call.alleles for call in genotype), strict=True))


def _explain(
    genotypes: Mapping[Genotype, int], known: Mapping[str, int], options: Sequence[tuple[int, ...]]
) -> tuple[list[list[Copies]], bool]:
    """Each genotype's explanations, grown a variant at a time; and whether likely ones were cut."""
    explanations: list[list[Copies]] = [[("",) * len(calls[0].alleles)] for calls in genotypes]
    arbitrary = False
    for site, alleles in enumerate(options):
        ways = [len(_ways(genotype[site], alleles)) for genotype in genotypes]
        sizes = [len(listed) * n for listed, n in zip(explanations, ways, strict=True)]
        if site and (sum(sizes) > _PRUNE_ABOVE or max(sizes) > 8 * _KEPT):
            prefixes = Counter[str]()
            for haplotype, count in known.items():
                prefixes[haplotype[:site]] += count
            likelihood = Likelihood(prefixes, explanations, list(genotypes.values()))
            for place, shares in enumerate(likelihood.probabilities()):
                order = np.argsort(-shares.round(12), kind="stable")
                kept = order[shares[order] >= _HOPELESS][: min(_KEPT, 1 + _GROWN // ways[place])]
                arbitrary |= bool(shares[kept].sum() < 0.9)
                explanations[place] = [explanations[place][i] for i in kept.tolist()]
        explanations = [
            _extended(listed, genotype, site, alleles)
            for listed, genotype in zip(explanations, genotypes, strict=True)
        ]
    return explanations, arbitrary


def _extended(
    explanations: list[Copies], genotype: Genotype, site: int, options: tuple[int, ...]
) -> list[Copies]:
    call = genotype[site]
    ways = _ways(call, options)
    linked = []
    if call.phase_set is not None and len(set(call.alleles)) > 1:
        linked = [
            (earlier, other.alleles)
            for earlier, other in enumerate(genotype[:site])
            if other.phase_set == call.phase_set and len(set(other.alleles)) > 1
        ]
    grown = (
        tuple(sorted(map(add, copies, way)))
        for copies in explanations
        for way in (_in_phase(copies, linked, call, options) if linked else ways)
    )
    return list(dict.fromkeys(grown))


@lru_cache(1 << 10)
def _ways(call: Call, options: tuple[int, ...]) -> list[str]:
    """Every order of the call's alleles, with each of `options` for a missing one."""
    orders = dict.fromkeys(permutations(call.alleles))
    ways = list(islice(_filled(orders, options), MAX_WAYS + 1))
    if len(ways) > MAX_WAYS:
        raise TooManyWaysError
    return list(dict.fromkeys(ways))


def _in_phase(
    copies: Copies, linked: list[tuple[int, tuple[int, ...]]], call: Call, options: tuple[int, ...]
) -> Iterator[str]:
    """The ways that keep the call's alleles on the copies that its earlier calls have chosen."""
    orders: list[tuple[int, ...]] = [()]
    for haplotype in map(_read, copies):
        fitting = [
            column
            for column in range(len(copies))
            if all(alleles[column] in (MISSING, haplotype[site]) for site, alleles in linked)
        ]
        orders = [(*order, column) for order in orders for column in fitting if column not in order]
    return _filled(
        dict.fromkeys(tuple(call.alleles[c] for c in order) for order in orders), options
    )


def _filled(orders: Iterable[tuple[int, ...]], options: tuple[int, ...]) -> Iterator[str]:
    for order in orders:
        choices = (options if allele == MISSING else (allele,) for allele in order)
        yield from map(_spelt, product(*choices))
