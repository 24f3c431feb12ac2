"""`median`: the words of least total distance, by branch and bound."""

from dipwm_index.common_words.heuristics import branching_words
from dipwm_index.common_words.limits import Limits
from dipwm_index.common_words.prefix_search import Forecast, Search
from dipwm_index.common_words.texts import TextSet
from dipwm_index.kernels.arrays import Structs
from dipwm_index.stream.executor import Progress, no_progress

#: The most work that goes into the best totals of shorter words.
_SHORTER_WORK = 1e9
#: Up to this length, a search soon finds a good bound of its own.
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
    limits.check_work(forecast.work)
    return search.run(forecast._replace(words=0), limits, progress)


def _first_bound(texts: TextSet, errors: int, quorum: int) -> int:
    worst = len(texts) * texts.length
    if texts.length <= _SHORT:
        return worst
    guesses = branching_words(texts, errors, no_progress, effort=0.05)
    within, totals = texts.tallies_of(guesses, errors).T
    return int(totals[within >= quorum].min(initial=worst))


def _least_totals(texts: TextSet) -> list[int]:
    """By length, a total that no word goes below; so neither do the letters that a prefix lacks."""
    totals = [0]
    longest = min(texts.length // 2, _SHORT + 1)
    while len(totals) <= longest and 4 ** len(totals) * texts.word_work < _SHORTER_WORK:
        shorter = texts.like(texts.sequences, len(totals), edits=texts.edits)
        search = Search(texts=shorter, bound=len(texts) * len(totals), rests=totals)
        best = search.run(Forecast(work=0, words=0), Limits(True, ""), no_progress)
        totals.append(int(best["tag"][0]))
    return totals + totals[-1:] * (texts.length - len(totals))
