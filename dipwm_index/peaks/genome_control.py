"""Draw a control from the genome: for each peak, a window like it that is clear of all peaks."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dipwm_index.kernels.arrays import Floats, Ints
from dipwm_index.peaks.composition import Composition
from dipwm_index.peaks.duplicates import Copies
from dipwm_index.peaks.gc_matching import masked_like
from dipwm_index.peaks.samples import ControlGenome, Sample
from dipwm_index.peaks.tile_pool import TilePool
from dipwm_index.peaks.tiles import Spans

#: A window that turns out to copy a peak is drawn again, so many times at most.
_REDRAWS = 4
#: Peaks with no close match stay, unless that parts the mean GC or CpG content by more than this.
_GAPS = 0.005, 0.003


class Windows(NamedTuple):
    """A value for each peak."""

    #: Empty if the genome has none left.
    letters: list[bytes]
    #: Whether it matches in GC and CpG content.
    close: NDArray[np.bool_]
    #: Whether the peak is to count at all.
    kept: NDArray[np.bool_]
    #: Whether the two make a pair for a fair test.
    fair: NDArray[np.bool_]


def draw_windows(
    source: ControlGenome, every: Sample, copies: Copies, random: np.random.Generator, threads: int
) -> Windows:
    """For those of `every` peak that copy no other."""
    kept = np.flatnonzero(copies.originals == np.arange(len(every.sequences)))
    peaks = [every.sequences[row] for row in kept.tolist()]
    held = Composition.of(peaks)
    pool = TilePool(source, held, random, threads)
    tiling, letters, close = pool.tiling, [b""] * len(peaks), np.zeros(len(peaks), bool)
    rows, crowded = np.arange(len(peaks)), close.copy()
    for turn in range(1 + _REDRAWS):
        # The first draw ignores the peaks, and so shows how crowded their places are.
        rows, spans, fitting = pool.draw(rows, clear=turn > 0)
        if not len(rows):
            break
        found = tiling.letters(spans)
        copied = copies.originals_of(found)
        clear = (copied < 0) & (spans.overlaps(tiling.peaks) == 0)
        if not turn:
            ties = _ties(every, copies, tiling.peaks, spans, copied)[kept]
            spared = len(every.sequences) * clear[fitting].sum() / max(1, fitting.sum())
            crowded = _crowded(ties, round(spared), random)
        for place in np.flatnonzero(clear).tolist():
            letters[rows[place]] = masked_like(found[place], peaks[rows[place]])
        close[rows[clear]], rows = fitting[clear], rows[~clear]
    return _judged(held, letters, close, close & ~crowded)


def _judged(
    peaks: Composition, letters: list[bytes], close: NDArray[np.bool_], fair: NDArray[np.bool_]
) -> Windows:
    if not close.any():
        return Windows(letters, close, close, fair)
    served, windows = (
        np.array(list(map(bool, letters))),
        Composition.of(list(filter(None, letters))),
    )
    sides = (windows.gc, peaks.gc), (windows.cpg, peaks.cpg)
    fair[fair] = _balanced([control[fair[served]] - shares[fair] for control, shares in sides])
    alike = all(abs(a.mean() - b.mean()) <= gap for (a, b), gap in zip(sides, _GAPS, strict=True))
    return Windows(letters, close, close | alike, fair)


def _balanced(differences: list[Floats]) -> NDArray[np.bool_]:
    """Without the pairs that err most in the direction in which, beyond chance, they all err.

    Where the genome runs short of a composition, each window is a little nearer its average.
    """
    kept = np.ones(len(differences[0]), bool)
    for each in differences:
        leaning = each * kept * np.sign(each[kept].sum())
        order = np.argsort(-leaning, kind="stable")
        sums, squares = (x[order][::-1].cumsum()[::-1] for x in (leaning, leaning**2))
        kept[order[: int(np.argmax(np.append(sums <= np.sqrt(squares), True)))]] = False
    return kept


def _ties(every: Sample, copies: Copies, places: Spans, windows: Spans, copied: Ints) -> Ints:
    """For each peak: 2 if it overlaps or copies another, and 1 more if a window does so with it."""
    count = len(every.sequences)
    peaks, drawn = (
        np.bincount(copies.originals, minlength=count) > 1,
        np.isin(np.arange(count), copied),
    )
    if len(places.starts):
        usable = places.select(every.rows)
        peaks, drawn = peaks | (usable.overlaps(places) > 1), drawn | (usable.overlaps(windows) > 0)
    return 2 * peaks + drawn


def _crowded(ties: Ints, spared: int, random: np.random.Generator) -> NDArray[np.bool_]:
    """Where peaks are dense, or in a repeat, few windows are clear of them.

    So the control is short of such places, and as great a share of the peaks is set aside: first
    those that touch another peak, then those that a window of the first draw touches.
    """
    order, crowded = np.lexsort((random.random(len(ties)), ties)), np.zeros(len(ties), bool)
    crowded[order[spared:]] = True
    return crowded & (ties > 0)
