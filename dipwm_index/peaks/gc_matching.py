"""Make peaks and control alike in what is no motif: length, GC content and unknown letters."""

from collections.abc import Callable

import numpy as np

from dipwm_index.errors import DataError, notice
from dipwm_index.kernels.arrays import Floats, Ints
from dipwm_index.peaks.ranks import Ranking
from dipwm_index.peaks.samples import FEWEST

#: The peaks and the control, in capitals, with N for any unknown letter.
Sides = list[list[bytes]]

_GC_BINS = 50
#: A difference in GC content that the sites alone can hardly make.
_LARGE_GC = 0.04
#: Two sides differ if chance would part them so far less often than this.
_SIGNIFICANT = 1e-3


def cropped(sides: Sides, control: str, random: np.random.Generator) -> Sides:
    """To their middles, so that both sides have the same spread of lengths."""
    before, sides = sides, _by_partner(_cropped_like, sides, random)
    if sides != before:
        old, new = ([f"{np.mean(list(map(len, s))):,.0f}" for s in own] for own in (before, sides))
        notice(
            f"the peaks have a mean length of {old[0]} letters, {control} of {old[1]}; as longer "
            f"sequences score better by chance, they are cropped to matching lengths, of {new[0]}"
        )
    return sides


def matched(
    sides: Sides, control: str, random: np.random.Generator
) -> tuple[Sides, list[Ints] | None]:
    """With the rows of like GC content, if a small difference in that is left."""
    sides, paired = _matched_in_gc(sides, control, random)
    # Leaving sequences out may have parted the lengths again.
    sides = _by_partner(_cropped_like, sides, random)
    ours, theirs = (np.array([s.count(b"N") / len(s) for s in side]) for side in sides)
    if _differ(ours, theirs):
        notice(
            f"{ours.mean():.1%} of the letters are N or masked in the peaks, {theirs.mean():.1%} "
            f"in {control}; each side is masked like the other too"
        )
        sides = _by_partner(_masked_like, sides, random)
    return sides, paired


def _matched_in_gc(
    sides: Sides, control: str, random: np.random.Generator
) -> tuple[Sides, list[Ints] | None]:
    ours, theirs = contents = [np.array(list(map(_gc_content, side))) for side in sides]
    if not _differ(ours, theirs):
        return sides, None
    problem = f"the GC content is {ours.mean():.1%} in the peaks, {theirs.mean():.1%} in {control}"
    paired = _paired(contents, random)
    if (count := len(paired[0])) < FEWEST:
        raise DataError(
            f"{problem}, so too few of them compare; bring a control of like GC content, "
            "or none to use shuffles"
        )
    if abs(ours.mean() - theirs.mean()) < _LARGE_GC:
        notice(f"{problem}; the p-values allow for that, but the AUROCs do not")
        return sides, paired
    notice(f"{problem}; only {count:,} of each, of like GC content, are kept")
    kept = [[side[row] for row in rows] for side, rows in zip(sides, paired, strict=True)]
    return kept, None


def _gc_content(letters: bytes) -> float:
    return (letters.count(b"C") + letters.count(b"G")) / max(1, len(letters) - letters.count(b"N"))


def _paired(contents: list[Floats], random: np.random.Generator) -> list[Ints]:
    """Rows of each side: at each GC content, as many of one as of the other."""
    bins = [np.rint(own * _GC_BINS).astype(np.int64) for own in contents]
    quotas, rows = np.minimum(*(np.bincount(own, minlength=_GC_BINS + 1) for own in bins)), []
    for own in bins:
        order = _rising(own, random)
        turns = np.arange(len(own)) - own[order].searchsorted(own[order])
        rows.append(np.sort(order[turns < quotas[own[order]]]))
    return rows


def _differ(peaks: Floats, control: Floats) -> bool:
    one_sided = (Ranking(a, b).separation().pvalue for a, b in ((peaks, control), (control, peaks)))
    return 2 * min(one_sided) < _SIGNIFICANT


def _by_partner(
    change: Callable[[bytes, bytes], bytes], sides: Sides, random: np.random.Generator
) -> Sides:
    """Change each sequence to suit the other side's one that has the same rank by length."""
    orders, changed = [_rising(np.array(list(map(len, side))), random) for side in sides], []
    for own, other in ((0, 1), (1, 0)):
        ranks = (np.argsort(orders[own]) + 0.5) * len(sides[other]) / len(sides[own])
        partners = (sides[other][row] for row in orders[other][ranks.astype(np.int64)].tolist())
        changed.append(list(map(change, sides[own], partners)))
    return changed


def _rising(values: Ints, random: np.random.Generator) -> Ints:
    """With ties in a random order, since a file's own often goes by strength."""
    return np.lexsort((random.random(len(values)), values))


def _cropped_like(letters: bytes, partner: bytes) -> bytes:
    start = max(0, len(letters) - len(partner)) // 2
    return letters[start : start + len(partner)]


def _masked_like(letters: bytes, partner: bytes) -> bytes:
    if b"N" not in partner:
        return letters
    theirs = np.frombuffer(_cropped_like(partner, letters).center(len(letters)), np.uint8)
    return np.where(theirs == ord("N"), theirs, np.frombuffer(letters, np.uint8)).tobytes()
