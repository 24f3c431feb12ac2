"""Make peaks and control alike in what is no motif: length, GC content and unknown letters."""

from collections.abc import Callable

import numpy as np

from dipwm_index.errors import DataError, notice
from dipwm_index.kernels.arrays import Floats, Ints
from dipwm_index.peaks.composition import Composition
from dipwm_index.peaks.ranks import Ranking
from dipwm_index.peaks.samples import FEWEST

#: The foreground and the background: the peaks and their control, in capitals or N.
SetPair = list[list[bytes]]

_GC_BINS = 50
#: A difference in GC content that the sites alone can hardly make.
_LARGE_GC = 0.04
#: Two sides differ if chance would part them so far less often than this.
_SIGNIFICANT = 1e-3


def cropped(sides: SetPair, control: str, random: np.random.Generator) -> SetPair:
    """To their middles, so that both sides have the same spread of lengths."""
    before, sides = sides, _by_partner(_cropped_like, sides, random)
    if sides != before:
        old, new = (
            [f"{np.mean(list(map(len, s))):,.0f}" for s in both] for both in (before, sides)
        )
        notice(
            f"the peaks have a mean length of {old[0]} letters, {control} of {old[1]}; as longer "
            f"sequences score better by chance, they are cropped to matching lengths, of {new[0]}"
        )
    return sides


def matched(
    sides: SetPair, control: str, random: np.random.Generator
) -> tuple[SetPair, list[Ints] | None]:
    """With the rows of like GC content, if a small difference in that is left."""
    sides, paired = _matched_in_gc(sides, control, random)
    # Leaving sequences out may have parted the lengths again.
    sides = _by_partner(_cropped_like, sides, random)
    fore, back = (np.array([s.count(b"N") / len(s) for s in side]) for side in sides)
    if _differ(fore, back):
        notice(
            f"{fore.mean():.1%} of the letters are N or masked in the peaks, {back.mean():.1%} "
            f"in {control}; each side is masked like the other too"
        )
        sides = _by_partner(masked_like, sides, random)
    return sides, paired


def _matched_in_gc(
    sides: SetPair, control: str, random: np.random.Generator
) -> tuple[SetPair, list[Ints] | None]:
    fore, back = contents = [Composition.of(side).gc for side in sides]
    if not _differ(fore, back):
        return sides, None
    problem = f"the GC content is {fore.mean():.1%} in the peaks, {back.mean():.1%} in {control}"
    paired = _paired(contents, random)
    if (count := len(paired[0])) < FEWEST:
        raise DataError(
            f"{problem}, so too few of them compare; bring a control of like GC content, "
            "or none to use the default"
        )
    if abs(fore.mean() - back.mean()) < _LARGE_GC:
        notice(f"{problem}; the p-values allow for that, but the AUROCs do not")
        return sides, paired
    notice(f"{problem}; only {count:,} of each, of like GC content, are kept")
    kept = [[side[row] for row in rows] for side, rows in zip(sides, paired, strict=True)]
    return kept, None


def _paired(contents: list[Floats], random: np.random.Generator) -> list[Ints]:
    """Rows of each side: at each GC content, as many of one as of the other."""
    bins = [np.rint(content * _GC_BINS).astype(np.int64) for content in contents]
    quotas, rows = np.minimum(*(np.bincount(side, minlength=_GC_BINS + 1) for side in bins)), []
    for side in bins:
        order = _rising(side, random)
        turns = np.arange(len(side)) - side[order].searchsorted(side[order])
        rows.append(np.sort(order[turns < quotas[side[order]]]))
    return rows


def _differ(peaks: Floats, control: Floats) -> bool:
    one_sided = (Ranking(a, b).separation().pvalue for a, b in ((peaks, control), (control, peaks)))
    return 2 * min(one_sided) < _SIGNIFICANT


def _by_partner(
    change: Callable[[bytes, bytes], bytes], sides: SetPair, random: np.random.Generator
) -> SetPair:
    """Change each sequence to suit the other side's one that has the same rank by length."""
    orders, changed = [_rising(np.array(list(map(len, side))), random) for side in sides], []
    for this, other in ((0, 1), (1, 0)):
        ranks = (np.argsort(orders[this]) + 0.5) * len(sides[other]) / len(sides[this])
        partners = (sides[other][row] for row in orders[other][ranks.astype(np.int64)].tolist())
        changed.append(list(map(change, sides[this], partners)))
    return changed


def _rising(values: Ints, random: np.random.Generator) -> Ints:
    """With ties in a random order, since a file's own often goes by strength."""
    return np.lexsort((random.random(len(values)), values))


def _cropped_like(letters: bytes, partner: bytes) -> bytes:
    start = max(0, len(letters) - len(partner)) // 2
    return letters[start : start + len(partner)]


def masked_like(letters: bytes, partner: bytes) -> bytes:
    if b"N" not in partner:
        return letters
    mask = np.frombuffer(_cropped_like(partner, letters).center(len(letters)), np.uint8)
    return np.where(mask == ord("N"), mask, np.frombuffer(letters, np.uint8)).tobytes()
