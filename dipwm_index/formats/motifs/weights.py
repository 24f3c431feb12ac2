"""What bare numbers are: which way their positions run; and weights, counts or frequencies."""

from collections.abc import Callable

import numpy as np

from dipwm_index.formats.motifs.sections import Entry, Readings
from dipwm_index.kernels.arrays import Floats
from dipwm_index.motif.matrix import weights_from_counts

ORIENTATIONS = ("rows", "columns")
#: Published frequencies are rounded, and published counts leave out the odd N.
TOLERANCE = 0.05
MATRIX_KINDS = ("weights", "counts", "frequencies")
#: A kind that only a format can name: see `_chain_weights`.
TRANSITIONS = "transitions"
LOST_EXPONENT = (
    "a frequency is above 1 where the other three add up to 1, as when its e-05 has been cut off; "
    "took it for 0"
)
#: MEME's default for a matrix that does not say how many sites it came from.
DEFAULT_SITES = 20

Assume = Callable[[str], None]


def are_frequencies(values: Floats) -> bool:
    return bool(values.min() >= 0 and abs(values.sum(axis=1) - 1).max() <= TOLERANCE)


def adds_up(values: Floats) -> bool:
    return unevenness(values) <= TOLERANCE


def unevenness(values: Floats) -> float:
    """How far the positions differ in their sums: of counts, or of the odds behind weights."""
    if not values.size:
        return np.inf
    if values.min() >= 0:
        sums = [values.sum(axis=1)]
    else:
        sums = [(base ** np.clip(values, -100, 100)).sum(axis=1) for base in (np.e, 2.0)]
    return min(float(np.ptp(each) / max(each.min(), 1e-12)) for each in sums)


def evident_orientation(readings: Readings) -> str | None:
    """The one that the numbers themselves point to, if there is one."""
    rows, columns = readings["rows"], readings["columns"]
    if np.array_equal(rows, columns):
        return "rows"
    if are_frequencies(rows) != are_frequencies(columns):
        return "rows" if are_frequencies(rows) else "columns"
    (least, best), (most, _) = sorted((_misfit(values), key) for key, values in readings.items())
    return best if least <= TOLERANCE and most > min(TOLERANCE, 4 * least + 0.005) else None


def likelier_orientation(readings: Readings, *, weights: bool, pairs: bool) -> str | None:
    """The guess where none is evident; None if the counts fit both ways alike.

    `pairs` says that the file is named like one of dinucleotides.
    """
    widths = {values.shape[1]: key for key, values in readings.items()}
    if pairs and len(widths) == 2:
        return widths[16]
    if weights:
        return "rows"
    if all(_misfit(values) <= TOLERANCE for values in readings.values()):
        return None
    if len(widths) == 2:
        return widths[4]
    return min(readings, key=lambda key: unevenness(readings[key]))


def _misfit(values: Floats) -> float:
    """Counts of pairs must also agree on each letter that two neighbouring positions share."""
    if values.shape[1] == 4 or values.min() < 0 or not values.any():
        return unevenness(values)
    pairs = values.reshape(-1, 4, 4) / values.sum(axis=1).max()
    disagreement = abs(pairs[:-1].sum(axis=1) - pairs[1:].sum(axis=2)).sum(axis=1)
    return max(unevenness(values), float(disagreement.max(initial=0)))


def to_weights(entry: Entry, values: Floats, kind: str, assume: Assume) -> Floats:
    if kind == "weights":
        return values
    if values.min() < 0:
        raise entry.start.error(f"{entry.name} has negative numbers, so they are no {kind}")
    if kind == "counts" and are_frequencies(values) and _has_fractions(values):
        assume("took the numbers for frequencies, not counts, as they add up to 1")
        kind = "frequencies"
    if kind == "counts":
        return weights_from_counts(values)
    if kind == "frequencies":
        _require_frequencies(entry, values)
    if not (sites := max(entry.sites or 0, 0)):
        assume(f"took the frequencies to come from {DEFAULT_SITES} sites, as the file names none")
    counts = values * (sites or DEFAULT_SITES)
    return _chain_weights(counts) if kind == TRANSITIONS else weights_from_counts(counts)


def restore_exponents(values: Floats) -> Floats | None:
    """Frequencies in which 7.0882e-05 has become 7.0882, mended; None for any other numbers."""
    if values.min() < 0 or values.max() <= 1:
        return None
    spoilt = (values > 1) & (values < 10)
    mended = np.where(spoilt, 0, values)
    # Among whole numbers, such a one is a count.
    if not spoilt.any() or not _has_fractions(mended):
        return None
    sums = mended.sum(axis=1)[spoilt.any(axis=1)]
    certain = spoilt.sum(axis=1).max() == 1 and abs(sums - 1).max() < 0.002
    return mended if certain and are_frequencies(mended) else None


def kind_of(values: Floats, usual: str | None, assume: Assume) -> str | None:
    """What the numbers show that they are, or else the `usual`; None if that leaves it open."""
    if values.min() < 0:
        return "weights"
    if are_frequencies(values):
        return "frequencies"
    if _has_fractions(values) and 2 * _adding_to_one(values).sum() >= len(values):
        return "frequencies"
    if usual or (not adds_up(values) and _has_fractions(values)):
        return usual
    assume("took the numbers for counts; if they are weights, pass `kind='weights'`")
    return "counts"


def _has_fractions(values: Floats) -> bool:
    return bool((values != values.round()).any())


def _adding_to_one(values: Floats) -> Floats:
    return abs(values.sum(axis=1) - 1) <= TOLERANCE


def _require_frequencies(entry: Entry, values: Floats) -> None:
    if not are_frequencies(values):
        position = int(_adding_to_one(values).argmin())
        raise entry.start.error(
            f"the frequencies of {entry.name} add up to {values[position].sum():.4g} at position "
            f"{position + 1}, not to 1; correct them"
        )


def _chain_weights(counts: Floats) -> Floats:
    """The log-odds of a Markov chain.

    Row i has the counts of each letter at position i after each letter before it. The first
    position has none before it, so its four groups are alike.
    """
    weights = weights_from_counts(counts.reshape(-1, 4)).reshape(-1, 4, 4)
    weights[1] += weights[0, 0][:, None]
    return weights[1:].reshape(-1, 16)
