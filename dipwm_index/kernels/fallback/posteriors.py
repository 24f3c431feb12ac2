"""A TFFM's posteriors, for many windows at once. c/pwm/posteriors.c explains the steps."""

import numpy as np

from dipwm_index.kernels.arrays import Bytes, Floats, Ints
from dipwm_index.kernels.letters import INVALID_PAIR, OPPOSITE_PAIRS
from dipwm_index.kernels.structs import HMM_FLANK, START_SHIFT, Hmm

_WINDOWS_AT_ONCE, _RESCALE_EVERY = 1 << 12, 32


def posteriors(hmm: Hmm, pairs: Bytes, windows: Ints, out: Floats) -> None:
    site = hmm.odds.shape[1] - 1
    for first in range(0, len(windows), _WINDOWS_AT_ONCE):
        part = windows[first : first + _WINDOWS_AT_ONCE]
        places = (part >> START_SHIFT) + np.arange(-HMM_FLANK, site + hmm.after + HMM_FLANK)[
            :, None
        ]
        around = np.where(places < 0, INVALID_PAIR, pairs.take(places).clip(max=INVALID_PAIR))
        around = np.where(part & 1, OPPOSITE_PAIRS[around[::-1]], around)
        before, after = np.split(around, [HMM_FLANK + site])
        both = _forward(hmm, before) * _backward(hmm, after)
        out[first : first + len(part)] = both[:, -1] / both.cumsum(axis=1)[:, -1]


def _forward(hmm: Hmm, pairs: Bytes) -> Floats:
    begins = len(pairs) - _unbroken(pairs[::-1]) + hmm.lead
    odds = hmm.odds[16 + pairs[begins, np.arange(len(begins))] // 4]
    for i, column in enumerate(pairs):
        moved = np.roll(odds * hmm.odds[column], 1, axis=1)
        moved[:, 0] += odds[:, 0]
        odds = np.where((begins <= i)[:, None], _rescaled(moved, len(pairs) - i), odds)
    return odds


def _backward(hmm: Hmm, pairs: Bytes) -> Floats:
    ends, odds = _unbroken(pairs), np.ones((pairs.shape[1], hmm.odds.shape[1]))
    for i in reversed(range(len(pairs))):
        moved = np.roll(odds, -1, axis=1) * hmm.odds[pairs[i]]
        moved[:, 0] += odds[:, 0]
        odds = np.where((i < ends)[:, None], _rescaled(moved, i), odds)
    return odds


def _unbroken(pairs: Bytes) -> Ints:
    return np.logical_and.accumulate(pairs < INVALID_PAIR).sum(axis=0)


def _rescaled(odds: Floats, distance: int) -> Floats:
    return odds if distance % _RESCALE_EVERY else odds / odds.max(axis=1, keepdims=True)
