"""JASPAR's TFFMs. Each is exactly a di-PWM: the log odds of one site against background throughout.

Both kinds come down to *steps*, each with a probability for every pair of letters: to stay in the
background, to enter each position of the site, and to go back to the background.
"""

import os
import re
from pathlib import PurePath

import numpy as np
from numpy.typing import NDArray

from dipwm_index.errors import DataError
from dipwm_index.formats.delimited import one_word
from dipwm_index.formats.motifs.readers.ghmm import MarkovModel, read_model
from dipwm_index.formats.motifs.sections import Entry, Section
from dipwm_index.kernels.arrays import Floats
from dipwm_index.motif.model import Model
from dipwm_index.motif.profile import chain_frequencies

GENE_TABLE = "TFFM_table.csv"
_LEAST_PROBABILITY = 1e-8
_ID = re.compile(r"TFFM\d+(?:\.\d+)?")
#: What JASPAR calls every one of its files, and the end of many a name that a user gives one.
_KIND = re.compile(r"_?(?:first_order|detailed)(?:_trained)?$")
_UNTRAINED = re.compile(r"_initialized\.xml(?:\.\w+)?$", re.IGNORECASE)


def is_untrained(path: PurePath) -> bool:
    return bool(_UNTRAINED.search(path.name))


def read_entry(file: Section, stem: str) -> Entry:
    if is_untrained(PurePath(file.source)):
        raise DataError(f"{file.source} is a TFFM before its training; use the file *_trained.xml")
    hmm = read_model(file)
    detailed = all(len(emitted) == 4 for emitted in hmm.emissions)
    steps, initial = _detailed_steps(hmm) if detailed else _first_order_steps(hmm)
    odds = steps[1:] / steps[0]
    weights, site = np.log(odds), np.log(steps[1:]).reshape(-1, 4, 4)
    # The letter before the site is no part of its logo.
    site[0] -= np.logaddexp.reduce(site[0], axis=1, keepdims=True)
    if not detailed:
        weights, site = _gathered(weights, hmm), site[:-1]
    if len(weights) < 2:
        raise _other_shape(hmm, 0, "its site has one letter")
    family = _family_name(file.source, stem)
    return Entry(
        start=hmm.start,
        name=f"{family}_{'detailed' if detailed else 'first_order'}",
        alias=family,
        read=lambda: {"rows": weights},
        kind="weights",
        model=Model(
            "tffm", (1, int(detailed)), chain_frequencies(site), np.vstack([odds.T, initial])
        ),
    )


def _family_name(source: str, stem: str) -> str:
    """What the two kinds share: JASPAR's id; else the name of the file, or of its folder."""
    folder, own = PurePath(os.path.abspath(source)).parent.name, _KIND.sub("", stem)  # noqa: PTH100
    if found := _ID.search(stem) or _ID.search(folder):
        return found[0]
    return one_word(folder) or "TFFM" if own in ("", "TFFM") else own


def _first_order_steps(hmm: MarkovModel) -> tuple[Floats, Floats]:
    """State 0 emits a sequence's first letter, state 1 is the background, and the site follows."""
    count, transitions = len(hmm.emissions), hmm.transitions.clip(_LEAST_PROBABILITY)
    for state, emitted in enumerate(hmm.emissions):
        if len(emitted) != (16 if state else 4):
            raise _other_shape(hmm, state, f"state {state} has {len(emitted)} emissions")
    if count < 3 or hmm.initial[1:].any():
        raise _other_shape(hmm, 0, "it lacks a state for the first letter, or the site")
    allowed = np.eye(count, k=1, dtype=bool)
    allowed[[1, -1], 1] = True
    _require_only(hmm, allowed, states_together=1)
    emissions = np.array(hmm.emissions[1:]).clip(_LEAST_PROBABILITY)
    steps = np.vstack([emissions, emissions[0]])
    steps[[0, 1, -1]] *= transitions[[1, 1, -1], [1, 2, 1], None]
    return steps, np.eye(1, count - 1).repeat(4, axis=0)


def _gathered(log_odds: Floats, hmm: MarkovModel) -> Floats:
    """With all the transitions in the first row. The way back then needs no row, nor a letter."""
    staying = np.log(max(hmm.transitions[1, 1], _LEAST_PROBABILITY))
    weights = log_odds[:-1] + staying
    weights[0] += log_odds[-1, 0] - len(weights) * staying
    return weights


def _detailed_steps(hmm: MarkovModel) -> tuple[Floats, Floats]:
    """State `4 * j + b` emits only `b`. The first four are the background."""
    count = len(hmm.emissions)
    for state, emitted in enumerate(hmm.emissions):
        if emitted[state % 4] < 1 - 1e-6:
            raise _other_shape(
                hmm, state, f"state {state} neither reads pairs nor keeps to one letter"
            )
    if count % 4 or count < 8:
        raise _other_shape(hmm, 0, f"it has {count} states, not four for each position")
    sources, targets = np.array([0, *range(count // 4)]), np.array([*range(count // 4), 0])
    allowed = np.zeros((count // 4, 4, count // 4, 4), bool)
    allowed[sources, :, targets] = True
    _require_only(hmm, allowed.reshape(count, count), states_together=4)
    steps = hmm.transitions.reshape(allowed.shape)[sources, :, targets].reshape(-1, 16)
    initial = hmm.initial.reshape(-1, 4).T.copy()
    initial[:, 0] = initial[:, 0].clip(_LEAST_PROBABILITY)
    return steps.clip(_LEAST_PROBABILITY), initial


def _require_only(hmm: MarkovModel, allowed: NDArray[np.bool_], states_together: int) -> None:
    """Some transition must leave each position, which has so many states."""
    leaving = hmm.transitions.reshape(len(allowed) // states_together, -1).any(axis=1)
    if not leaving.all():
        state = states_together * int(leaving.argmin())
        raise _other_shape(hmm, state, f"state {state} leads nowhere")
    for source, target in np.argwhere((hmm.transitions > 0) & ~allowed)[:1].tolist():
        raise _other_shape(hmm, source, f"state {source} leads to state {target}")


def _other_shape(hmm: MarkovModel, state: int, fault: str) -> DataError:
    return hmm.lines[state].error(
        f"this is an HMM, but no TFFM: {fault}; only first-order and detailed TFFMs, "
        "as JASPAR has them, can be read"
    )
