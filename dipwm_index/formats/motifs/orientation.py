"""Which way the positions run in bare numbers that fit both: 4 or 16 rows of 4 or 16."""

import numpy as np

from dipwm_index.formats.motifs.sections import Readings
from dipwm_index.kernels.arrays import Floats

ORIENTATIONS = ("rows", "columns")
#: Published frequencies are rounded, and published counts leave out the odd N.
TOLERANCE = 0.05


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
