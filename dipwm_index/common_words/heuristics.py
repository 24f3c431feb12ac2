"""`branching`: from every window, step to the best neighbour (Price et al. 2003)."""

import numpy as np

from dipwm_index.common_words.polishing import CANDIDATES, polished
from dipwm_index.common_words.texts import TextSet
from dipwm_index.kernels.arrays import Bytes, Structs
from dipwm_index.kernels.letters import to_letters, to_nodes
from dipwm_index.stream.executor import Progress

#: The most cycles that the steps may take. Past it, only the first sequences give starts.
_BUDGET = 5e9
_FEWEST_STARTS = 500
#: A step, where to measure a word is 1.
_STEP_WORK = 3


def branching_words(texts: TextSet, errors: int, progress: Progress, effort: float = 1) -> Bytes:
    """The steps count substitutions alone; for edits, their best words are then judged anew."""
    whole = [own for own in texts.sequences if len(own) >= texts.length]
    plain = texts.like(whole, texts.length, edits=False) if texts.edits else texts

    def step(words: Structs) -> Structs:
        words = words.copy()
        plain.kernels.step_words(plain.tables, plain.length, words)
        return words

    steps = errors or texts.length // 4
    starts = max(_FEWEST_STARTS, int(effort * _BUDGET / plain.word_work / (1 + steps * _STEP_WORK)))
    words = _distinct(to_nodes(plain.windows(starts)))
    words["tag"] = plain.totals(to_letters(words, texts.length))
    best, total = _best(words), len(words) * steps
    for number in range(steps):
        done, parts = number * total // steps, []
        for part in plain.in_batches(step, words, _STEP_WORK):
            parts.append(part)
            progress(done := done + len(part), total)
        # Paths that meet go on as one.
        words = _distinct(np.concatenate(parts))
        best = _best(_distinct(np.append(best, _best(words))))
    return polished(texts, to_letters(best, texts.length), errors)


def _distinct(words: Structs) -> Structs:
    words = words[np.lexsort((words["low"], words["high"]))]
    return words[np.append(True, words[1:] != words[:-1])]


def _best(words: Structs) -> Structs:
    return words[words["tag"].argsort(kind="stable")[:CANDIDATES]]
