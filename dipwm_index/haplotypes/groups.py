"""Groups of neighbouring variants in a stream of sorted records, and the haplotypes of each."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from dipwm_index.errors import require_range
from dipwm_index.formats.variants.calls import MISSING, Call, parse_call
from dipwm_index.formats.variants.genotypes import Genotypes
from dipwm_index.formats.variants.records import Origin, VcfRecords
from dipwm_index.formats.variants.selection import Selection, rows_with_letters
from dipwm_index.formats.variants.tally import Remark, Tally
from dipwm_index.haplotypes.explanations import (
    MAX_PLOIDY,
    MAX_WAYS,
    AlleleNumbers,
    Genotype,
    TooManyWaysError,
)
from dipwm_index.haplotypes.linkage import linked, rivals_in
from dipwm_index.haplotypes.phasing import estimate
from dipwm_index.kernels.arrays import Ints

DEFAULT_WITHIN = 20
MAX_WITHIN = 10_000
MAX_GROUP = 1000


def checked_within(within: int | None) -> int:
    within = DEFAULT_WITHIN if within is None else within
    require_range("within", within, 0, MAX_WITHIN)
    return within


def groups_of(records: VcfRecords, rows: Ints, within: int) -> list[Ints]:
    """Cut `rows` into maximal runs whose neighbours are at most `within` apart."""
    sequences, positions = records.sequences[rows], records.positions[rows]
    apart = (sequences[1:] != sequences[:-1]) | (np.diff(positions) > within)
    bounds = [0, *(np.flatnonzero(apart) + 1).tolist(), len(rows)]
    return [rows[start:end] for start, end in pairwise(bounds) if start < end]


def in_whole_groups(
    batches: Iterable[VcfRecords], selection: Selection, within: int, origin: Origin
) -> Iterator[VcfRecords]:
    """The same records, in batches that cut no group. Records out of order raise an error."""
    held, order = None, _Order(origin)
    for batch in batches:
        order.check(batch)
        records = held.followed_by(batch) if held else batch
        groups = groups_of(records, _variant_rows(records, selection), within)
        if large := [group for group in groups if len(group) > MAX_GROUP]:
            raise origin.error(
                int(records.numbers[large[0][0]]),
                f"the group that starts here has over {MAX_GROUP:,} variants; "
                "lower `within`, or leave out the rarest variants",
            )
        cut = len(records)
        if groups:
            # The last group may go on, unless other records have left it behind.
            last = groups[-1][-1]
            near = records.positions[-1] - records.positions[last] <= within
            if near and records.sequences[-1] == records.sequences[last]:
                cut = int(groups[-1][0])
        if cut:
            yield records.select(slice(cut))
        held = records.select(slice(cut, None))
    if held:
        yield held


def _variant_rows(records: VcfRecords, selection: Selection) -> Ints:
    return rows_with_letters(records, selection.rows_of(records, Tally()), Tally())


class _Order:
    def __init__(self, origin: Origin) -> None:
        self._origin, self._seen = origin, set[bytes]()
        self._sequence, self._position = b"", 0

    def check(self, records: VcfRecords) -> None:
        columns = (c.tolist() for c in (records.numbers, records.sequences, records.positions))
        for number, sequence, position in zip(*columns, strict=True):
            same = sequence == self._sequence
            if position < self._position if same else sequence in self._seen:
                raise self._origin.error(
                    number,
                    f"{sequence.decode()}:{position} is out of order after "
                    f"{self._sequence.decode()}:{self._position}; haplotypes need a sorted file, "
                    "as `bcftools sort` makes it",
                )
            self._seen.add(sequence)
            self._sequence, self._position = sequence, position


def haplotypes_of(
    records: VcfRecords, group: Ints, samples: Genotypes, tally: Tally
) -> dict[AlleleNumbers, float]:
    """With their frequencies, the commonest first."""
    numbers = records.numbers[group].tolist()
    genotypes, uneven, rivals = Counter[Genotype](), False, rivals_in(records, group)
    for cells, count in samples.counted(records, group.tolist()).items():
        calls = list(map(parse_call, cells))
        # A sample of which nothing is known fits any frequencies.
        if all(set(call.alleles) <= {MISSING} for call in calls):
            continue
        ploidies = [len(call.alleles) for call in calls]
        ploidy = max(ploidies)
        if ploidy > MAX_PLOIDY:
            problem = f"a genotype has {ploidy} alleles, and haplotypes allow {MAX_PLOIDY}"
            number = numbers[ploidies.index(ploidy)]
            raise samples.origin.error(number, f"{problem}; choose others with `samples`")
        if min(ploidies) < ploidy:
            uneven |= any(0 < n < ploidy for n in ploidies)
            calls = [_padded(call, ploidy) for call in calls]
        if rivals or any(call.physical_phase for call in calls):
            calls = linked(calls, rivals)
        genotypes[tuple(calls)] += count
    try:
        found = estimate(genotypes)
    except TooManyWaysError:
        problem = f"in the group that starts here, a missing genotype fits over {MAX_WAYS:,} ways"
        raise samples.origin.error(numbers[0], f"{problem}; choose others with `samples`") from None
    some = next(iter(found.frequencies), [MISSING] * len(group))
    tally.add(
        Remark.NO_CALLS, (n for n, allele in zip(numbers, some, strict=True) if allele == MISSING)
    )
    tally.add(Remark.PLOIDY, numbers[:uneven])
    tally.add(Remark.UNDECIDED, numbers[: found.undecided])
    tally.add(Remark.CONTRADICTED, numbers[: found.contradicted])
    return dict(sorted(found.frequencies.items(), key=lambda item: (-round(item[1], 6), item[0])))


def _padded(call: Call, ploidy: int) -> Call:
    absent = ploidy - len(call.alleles)
    return Call(call.alleles + (MISSING,) * absent) if absent else call
