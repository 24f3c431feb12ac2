"""Leave out the sequences that cannot be tested, or would count twice; and say so."""

import re

import numpy as np
from numpy.typing import NDArray

from dipwm_index.errors import DataError, notice
from dipwm_index.peaks.duplicates import Copies
from dipwm_index.peaks.samples import FEWEST, Sample

#: A smaller share of peaks may stay in the control, where it only makes a test more cautious. To
#: take it out would also take out pieces of repeats, from one side alone.
_MANY_PEAKS = 0.2


def usable(sample: Sample, shortest: int) -> Sample:
    name, count = sample.name, len(sample.sequences)
    if count < FEWEST:
        raise DataError(f"{name}: too few sequences to test, only {count}; bring {FEWEST} or more")
    long = np.array(list(map(len, sample.sequences))) >= shortest
    cause = f"are shorter than the shortest motif ({shortest} letters)"
    sample = keeping(sample, long, cause, "bring longer ones, or raise `width`")
    known = map(re.compile(b"[ACGT]{%d}" % shortest).search, sample.sequences)
    cause = f"are N or masked, with no {shortest} of A, C, G and T in a row"
    return keeping(sample, np.array(list(map(bool, known))), cause, "bring unmasked DNA")


def without_copies(sample: Sample, copies: Copies | None = None) -> Sample:
    """Copies would pass for evidence."""
    unique = (copies or Copies(sample.sequences)).originals == np.arange(len(sample.sequences))
    cause, cure = "are duplicates of others, or overlap them", "bring more distinct sequences"
    return keeping(sample, unique, cause, cure)


def without_peaks(control: Sample, peaks: Sample) -> Sample:
    count = len(peaks.sequences)
    others = Copies([*peaks.sequences, *control.sequences]).originals[count:] >= count
    if others.mean() > 1 - _MANY_PEAKS:
        return control
    cause = "are the peaks themselves, or overlap them"
    cure = "pass other sequences as the control, or none to use the default"
    return keeping(control, others, cause, cure)


def keeping(sample: Sample, kept: NDArray[np.bool_], cause: str, cure: str) -> Sample:
    count, left = len(kept), int(kept.sum())
    problem = f"{sample.name}: {count - left:,} of {count:,} sequences {cause}"
    if left < FEWEST:
        raise DataError(f"{problem}, which leaves too few; {cure}")
    if left < count:
        notice(f"{problem}, and are left out")
    return sample.select(kept)
