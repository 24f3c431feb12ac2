"""The random text that p-values refer to: a first-order Markov chain."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dipwm_index.errors import DataError, UsageError
from dipwm_index.kernels.arrays import Floats

# The genome-wide frequencies, AA to TT, behind HOCOMOCO v11's own threshold tables.
_GENOMES = {
    "human": ".097745 .050492 .070191 .076822 .072734 .052036 .010181 .070191 "
    ".059670 .042565 .052036 .050492 .064694 .059670 .072734 .097745",
    "mouse": ".091250 .053277 .073407 .073810 .074440 .052233 .008259 .073407 "
    ".062187 .040632 .052233 .053277 .063712 .062187 .074440 .091250",
}


@dataclass(frozen=True, eq=False)
class Background:
    #: Stands for these frequencies and no others; the index files p-values under it.
    name: str
    #: `[a, b]`: proportional to the frequency of the dinucleotide `ab`.
    pairs: Floats

    @cached_property
    def first(self) -> Floats:
        """The probability of each letter at the start of a word."""
        return self.pairs.sum(axis=1) / self.pairs.sum()

    @cached_property
    def following(self) -> Floats:
        """`[a, b]`: the probability of `b` after `a`."""
        return np.ascontiguousarray(self.pairs / self.pairs.sum(axis=1, keepdims=True))

    def of_states(self, order: int) -> Floats:
        """The probability of each run of so many letters at the start of a word."""
        probabilities = self.first
        for _ in range(order - 1):
            probabilities = (probabilities.reshape(-1, 4, 1) * self.following).ravel()
        return probabilities


UNIFORM = Background("uniform", np.ones((4, 4)))


def named_background(name: str) -> Background | None:
    """`uniform`, `human`, `mouse` or `gc=SHARE`; None for any other name."""
    name = name.lower()
    if name == UNIFORM.name:
        return UNIFORM
    if name in _GENOMES:
        return Background(name, np.array(_GENOMES[name].split(), float).reshape(4, 4))
    if not name.startswith("gc="):
        return None
    try:
        share = float(name[3:])
    except ValueError:
        share = 0
    if not 0.01 <= share <= 0.99:
        raise UsageError(f'background "{name}" needs a share from 0.01 to 0.99, as in gc=0.41')
    letters = np.array([1 - share, share, share, 1 - share])
    return Background(f"gc={share}", np.outer(letters, letters))


def measured_background(counts: Floats) -> Background:
    """The background with these dinucleotide counts of one strand.

    Both strands count, since both are scanned. One is added, so that no word is impossible.
    """
    pairs = counts + counts[::-1, ::-1].T + 1
    return Background("counts=" + ",".join(f"{count:.0f}" for count in pairs.flat), pairs)


def stated_background(values: Floats, source: str) -> Background:
    """The background with these counts or frequencies, of the 4 bases or the 16 pairs."""
    total = values.sum()
    shares = values / total if total else values
    pairs = shares.reshape(4, 4) if len(values) == 16 else np.outer(shares, shares)
    pairs = (pairs + pairs[::-1, ::-1].T) / 2
    gc = round(float(pairs[1:3].sum() + pairs[:, 1:3].sum()) / 2, 6)
    if not 0.01 <= gc <= 0.99:
        raise DataError(f"{source} gives C and G a share of {gc:g}; it must be from 0.01 to 0.99")
    # Under its usual name, it finds the p-values that an index has stored.
    plain = background_from_name(f"gc={gc}")
    if len(values) == 4 or np.allclose(plain.pairs / plain.pairs.sum(), pairs, rtol=0, atol=1e-6):
        return plain
    counted = total > 1000 and (values == values.round()).all()
    return measured_background((values if counted else (1e8 * shares).round()).reshape(4, 4))


def background_from_name(name: str) -> Background:
    """The background that has this `name`, be it a named or a measured one."""
    counts = name.removeprefix("counts=").split(",")
    return named_background(name) or Background(name, np.array(counts, float).reshape(4, 4))
