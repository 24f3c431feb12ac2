"""Make peaks and control alike in what is no motif: length, GC content and unknown letters."""

import numpy as np

from dipwm_index.discover.ranks import Ranking
from dipwm_index.kernels.arrays import Floats, Ints

#: The peaks and the control, in capitals, with N for any unknown letter.
Sides = tuple[list[bytes], list[bytes]]

_GC_BINS = 50
#: Two sides differ if chance would part them so far less often than this.
_SIGNIFICANT = 1e-3


def cropped(sides: Sides, random: np.random.Generator) -> Sides:
    """Each sequence's middle, no longer than the other side's sequence of the same rank."""
    peaks, control = (
        [_middle(letters, len(other[place])) for letters, place in zip(own, places, strict=True)]
        for own, other, places in _partners(sides, random)
    )
    return peaks, control


def sharing_unknowns(sides: Sides, random: np.random.Generator) -> Sides:
    """Each sequence also has N where the other side's sequence of the same rank has."""
    peaks, control = (
        [_masked_like(letters, other[place]) for letters, place in zip(own, places, strict=True)]
        for own, other, places in _partners(sides, random)
    )
    return peaks, control


def paired_by_gc(sides: Sides, random: np.random.Generator) -> Sides:
    """At each GC content, as many of one side as of the other."""
    bins = [np.rint(gc_contents(side) * _GC_BINS).astype(np.int64) for side in sides]
    quotas = np.minimum(*(np.bincount(own, minlength=_GC_BINS + 1) for own in bins))

    def within_quota(side: list[bytes], own: Ints) -> list[bytes]:
        order = _rising(own, random)
        turns = np.arange(len(own)) - own[order].searchsorted(own[order])
        return [side[place] for place in np.sort(order[turns < quotas[own[order]]])]

    return within_quota(sides[0], bins[0]), within_quota(sides[1], bins[1])


def differ(peaks: Floats, control: Floats) -> bool:
    one_sided = (Ranking(a, b).separation().pvalue for a, b in ((peaks, control), (control, peaks)))
    return 2 * min(one_sided) < _SIGNIFICANT


def gc_contents(side: list[bytes]) -> Floats:
    known = np.array([len(letters) - letters.count(b"N") for letters in side])
    return np.array([letters.count(b"C") + letters.count(b"G") for letters in side]) / known.clip(1)


def unknown_shares(side: list[bytes]) -> Floats:
    return np.array([letters.count(b"N") / len(letters) for letters in side])


def _partners(
    sides: Sides, random: np.random.Generator
) -> list[tuple[list[bytes], list[bytes], Ints]]:
    """Each side, the other, and where that has the sequence of the same rank by length."""
    orders = [_rising(np.array(list(map(len, side))), random) for side in sides]
    found = []
    for own, other in ((0, 1), (1, 0)):
        ranks = (np.argsort(orders[own]) + 0.5) * len(sides[other]) / len(sides[own])
        found.append((sides[own], sides[other], orders[other][ranks.astype(np.int64)]))
    return found


def _rising(values: Ints, random: np.random.Generator) -> Ints:
    """With ties in a random order, since a file's own often goes by strength."""
    return np.lexsort((random.random(len(values)), values))


def _middle(letters: bytes, length: int) -> bytes:
    start = max(0, len(letters) - length) // 2
    return letters[start : start + length]


def _masked_like(letters: bytes, model: bytes) -> bytes:
    if b"N" not in model:
        return letters
    theirs = np.frombuffer(_middle(model, len(letters)).center(len(letters)), np.uint8)
    return np.where(theirs == ord("N"), theirs, np.frombuffer(letters, np.uint8)).tobytes()
