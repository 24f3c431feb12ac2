"""From a group's records to the haplotypes that the samples carry."""

from collections import Counter

from dipwm_index.formats.variants.genotypes import MISSING, Call, Genotypes, parse_call
from dipwm_index.formats.variants.records import VcfRecords
from dipwm_index.formats.variants.tally import Remark, Tally
from dipwm_index.haplotypes.phasing import (
    MAX_PLOIDY,
    MAX_WAYS,
    Genotype,
    Haplotype,
    TooManyWaysError,
    estimate,
)
from dipwm_index.kernels.arrays import Ints


def haplotypes_of(
    records: VcfRecords, group: Ints, samples: Genotypes, tally: Tally
) -> dict[Haplotype, float]:
    """With their frequencies, the commonest first."""
    numbers = records.numbers[group].tolist()
    columns = [samples.cells(records, row) for row in group.tolist()]
    genotypes, uneven = Counter[Genotype](), False
    for cells, count in Counter(zip(*columns, strict=True)).items():
        calls = list(map(parse_call, cells))
        # A sample of which nothing is known fits any frequencies.
        if all(set(call.alleles) <= {MISSING} for call in calls):
            continue
        ploidies = [len(call.alleles) for call in calls]
        ploidy = max(ploidies)
        if ploidy > MAX_PLOIDY:
            problem = f"a genotype has {ploidy} alleles, and haplotypes allow {MAX_PLOIDY}"
            number = numbers[ploidies.index(ploidy)]
            raise samples.origin.error(number, f"{problem}; choose others with --sample")
        if min(ploidies) < ploidy:
            uneven |= any(0 < own < ploidy for own in ploidies)
            calls = [_padded(call, ploidy) for call in calls]
        genotypes[tuple(calls)] += count
    try:
        found = estimate(genotypes)
    except TooManyWaysError:
        problem = f"in the group that starts here, a missing genotype fits over {MAX_WAYS:,} ways"
        raise samples.origin.error(numbers[0], f"{problem}; choose others with --sample") from None
    some = next(iter(found.frequencies), [MISSING] * len(group))
    tally.add(Remark.NO_CALLS, (n for n, own in zip(numbers, some, strict=True) if own == MISSING))
    tally.add(Remark.PLOIDY, numbers[:uneven])
    tally.add(Remark.UNDECIDED, numbers[: found.undecided])
    return dict(sorted(found.frequencies.items(), key=lambda own: (-round(own[1], 6), own[0])))


def _padded(call: Call, ploidy: int) -> Call:
    absent = ploidy - len(call.alleles)
    return Call(call.alleles + (MISSING,) * absent, None) if absent else call
