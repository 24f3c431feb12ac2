"""`median`: the words of least total distance, by branch and bound."""

import numpy as np

from dipwm_index.discover.common.branching import branching_words
from dipwm_index.discover.common.growing import Search
from dipwm_index.discover.common.limits import Limits
from dipwm_index.discover.common.texts import TextSet
from dipwm_index.kernels.arrays import Structs
from dipwm_index.kernels.nodes import to_nodes
from dipwm_index.kernels.structs import NODE
from dipwm_index.threads import Progress

#: The most work that goes into the best totals of shorter words.
_SHORTER_WORK = 1e9
#: Up to this length, the search soon finds a good bound of its own.
_SHORT = 6


def median_words(
    texts: TextSet, errors: int, quorum: int, limits: Limits, progress: Progress
) -> Structs:
    """Among those that reach the quorum, which may be 0."""
    search = Search(
        texts=texts,
        errors=errors,
        quorum=quorum,
        bound=_first_bound(texts, errors, quorum),
        rests=_least_totals(texts),
    )
    forecast = search.forecast()
    limits.check(forecast.work, 0)
    best, most = np.zeros(0, NODE), limits.most_words
    for done, (found, tasks) in enumerate(search.run(forecast._replace(words=0), most), 1):
        if found is None or len(best := _least(np.append(best, found))) > most:
            limits.refuse()
        progress(done, tasks)
    return best


def _least(words: Structs) -> Structs:
    return words[words["tag"] == words["tag"].min()] if len(words) else words


def _first_bound(texts: TextSet, errors: int, quorum: int) -> int:
    worst = len(texts) * texts.length
    if texts.length <= _SHORT:
        return worst
    guesses = branching_words(texts, texts.length // 4, lambda *_: None, effort=0.05)
    within, totals = texts.tallies(errors, to_nodes(guesses)).T
    return int(totals[within >= quorum].min(initial=worst))


def _least_totals(texts: TextSet) -> list[int]:
    """By length, a total that no word goes below; so neither do the letters that a prefix lacks."""
    totals = [0]
    longest = min(texts.length // 2, _SHORT + 1)
    while len(totals) <= longest and 4 ** len(totals) * texts.word_work < _SHORTER_WORK:
        shorter = texts.like(texts.sequences, len(totals), edits=texts.edits)
        search = Search(texts=shorter, bound=len(texts) * len(totals), rests=totals)
        parts = search.run(search.forecast(), 4 ** len(totals))
        totals.append(min(int(p["tag"].min()) for p, _ in parts if p is not None and len(p)))
    return totals + totals[-1:] * (texts.length - len(totals))
