"""The frequencies of a group's haplotypes: counted where phase is known, else estimated by EM."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from dipwm_index.formats.variants.calls import MISSING
from dipwm_index.haplotypes.explanations import (
    AlleleNumbers,
    Explanations,
    Genotype,
    only_explanation,
    spelt,
    unspelt,
)
from dipwm_index.haplotypes.likelihood import Likelihood

# Past this many explanations in all, a long group is pruned before it grows further ...
_PRUNE_ABOVE = 20_000
#: ... to those that have this probability, and to at most so many for a genotype.
_HOPELESS, _KEPT = 1e-9, 128
#: Fewer are kept if the next variant would make more than this of them, as in polyploids.
_GROWN = 2048
#: A haplotype that is expected on less of one chromosome copy is on its way to none.
_NEGLIGIBLE = 1e-4


@dataclass(frozen=True)
class Estimate:
    frequencies: dict[AlleleNumbers, float]
    #: Whether quite other frequencies explain the genotypes as well.
    undecided: bool = False
    #: Whether the phase of some call cannot be true.
    contradicted: bool = False


def estimate(genotypes: Mapping[Genotype, int]) -> Estimate:
    """From each genotype's number of samples. An allele stays MISSING if no sample has it."""
    copies = sum(len(genotype[0].alleles) * count for genotype, count in genotypes.items())
    plain = {genotype: only_explanation(genotype) for genotype in genotypes}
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
    counted = {spelt(haplotype): count for haplotype, count in known.items()}
    explanations, samples = list(map(Explanations, unknown)), list(unknown.values())
    arbitrary = _grow(explanations, samples, counted, options)
    likelihood = Likelihood(counted, [found.listed for found in explanations], samples)
    frequencies, undecided = likelihood.maximum()
    frequencies[frequencies * copies < min(_NEGLIGIBLE, frequencies.max())] = 0
    pairs = zip(likelihood.haplotypes, (frequencies / frequencies.sum()).tolist(), strict=True)
    return Estimate(
        {unspelt(text): share for text, share in pairs if share},
        undecided or arbitrary,
        any(found.contradicted for found in explanations),
    )


def _grow(
    explanations: list[Explanations],
    samples: list[int],
    known: Mapping[str, int],
    options: Sequence[tuple[int, ...]],
) -> bool:
    """Take them through all the variants, and return whether likely ones were cut on the way."""
    arbitrary = False
    for site, alleles in enumerate(options):
        ways = [found.ways_ahead(alleles) for found in explanations]
        listed = [found.listed for found in explanations]
        sizes = [len(copies) * n for copies, n in zip(listed, ways, strict=True)]
        if site and (sum(sizes) > _PRUNE_ABOVE or max(sizes) > 8 * _KEPT):
            prefixes = Counter[str]()
            for haplotype, count in known.items():
                prefixes[haplotype[:site]] += count
            for place, shares in enumerate(Likelihood(prefixes, listed, samples).probabilities()):
                order = np.argsort(-shares.round(12), kind="stable")
                kept = order[shares[order] >= _HOPELESS][: min(_KEPT, 1 + _GROWN // ways[place])]
                arbitrary |= bool(shares[kept].sum() < 0.9)
                explanations[place].keep(kept.tolist())
        for found in explanations:
            found.extend(alleles)
    return arbitrary
