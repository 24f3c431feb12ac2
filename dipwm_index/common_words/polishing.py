"""What `branching` and `greedy` end with: improve their best words until no small change does."""

import numpy as np

from dipwm_index.common_words.texts import TextSet, smaller_strand
from dipwm_index.kernels.arrays import Bytes, Ints

#: So many words are judged, and so many of the best of them are improved.
CANDIDATES, _IMPROVED = 1000, 30
#: Where the letters times the words would pass this, there are fewer of each.
_BUDGET = 1 << 29


def polished(texts: TextSet, candidates: Bytes, errors: int) -> Bytes:
    """The candidates are rows of letter numbers, the most promising first.

    The one that is within the errors of most sequences is also kept as it is.
    """
    letters = sum(map(len, texts.sequences)) * (10 if texts.edits else 1)
    share = np.clip(_BUDGET / letters / CANDIDATES, 0.1, 1)
    words = np.unique(candidates[: int(share * CANDIDATES)], axis=0)
    within, totals = texts.tallies_of(words, errors).T
    done = [words[np.lexsort((totals, -within))[:1]]]
    chosen = totals.argsort(kind="stable")[: int(share * _IMPROVED)]
    words, totals = words[chosen], totals[chosen]
    while len(words):
        others, lower = _best_neighbours(texts, words)
        done.append(words[lower >= totals])
        words, firsts = np.unique(others[lower < totals], axis=0, return_index=True)
        totals = lower[lower < totals][firsts]
    best = np.concatenate(done)
    return np.unique(smaller_strand(best) if texts.both_strands else best, axis=0)


def _best_neighbours(texts: TextSet, words: Bytes) -> tuple[Bytes, Ints]:
    """With one letter changed; or moved along by one, since a site is often caught askew."""
    moved = _substituted(np.roll(words, -1, 1))[:, -1], _substituted(np.roll(words, 1, 1))[:, 0]
    changed = _substituted(words).reshape(len(words), -1, texts.length)
    others = np.concatenate([changed, *moved], axis=1)
    totals = texts.totals(others.reshape(-1, texts.length)).reshape(len(words), -1)
    return others[np.arange(len(words)), totals.argmin(axis=1)], totals.min(axis=1)


def _substituted(letters: Bytes) -> Bytes:
    """By word, place and letter: the word with that letter in that place."""
    length = letters.shape[1]
    here = np.eye(length, dtype=bool)[:, None]
    return np.where(here, np.arange(4, dtype=np.uint8)[:, None], letters[:, None, None])
