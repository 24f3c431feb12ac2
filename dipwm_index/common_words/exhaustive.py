"""The methods that miss no word: `exact`, by a quorum, and `median`, by branch and bound."""

from math import comb, inf

import numpy as np

from dipwm_index.common_words.heuristics import branching_words
from dipwm_index.common_words.prefix_search import Forecast, Limits, PrefixSearch
from dipwm_index.common_words.texts import CYCLES_A_SECOND, TextSet
from dipwm_index.kernels.arrays import Structs
from dipwm_index.kernels.letters import to_nodes
from dipwm_index.stream.executor import Progress, no_progress

#: A search that is over so soon is not worth the forecast of another.
_QUICK = 0.2 * CYCLES_A_SECOND
_WINDOWS_TRIED = 100
#: The most work that goes into the best totals of shorter words.
_SHORTER_WORK = 1e9
#: Up to this length, a search soon finds a good bound of its own.
_SHORT = 6


def exact_words(
    texts: TextSet, errors: int, quorum: int, limits: Limits, progress: Progress
) -> Structs:
    search = PrefixSearch(texts=texts, errors=errors, quorum=quorum)
    forecast = search.forecast()
    words = max(forecast.words, _fewest_words(texts, errors, quorum)) / (1 + texts.both_strands)
    limits.check_words(words)
    if forecast.work > max(_QUICK, _least_anchored_work(texts, quorum)):
        anchored = PrefixSearch(texts=texts, errors=errors, quorum=quorum, anchored=True)
        # Often nearly all the work comes from a few anchors, which a sample must not miss.
        if (other := anchored.forecast(min(_QUICK, forecast.work / 200))).work < forecast.work:
            search, forecast = anchored, other
    limits.check_work(forecast.work + words * texts.word_work)
    return search.run(forecast, limits, progress)


def _least_anchored_work(texts: TextSet, quorum: int) -> float:
    """Each window of the first sequences is set against at least half as many sequences."""
    if texts.edits or not texts.compiled:
        return inf
    first = len(texts) - quorum + 1
    anchors = sum(len(sequence) - texts.length + 1 for sequence in texts.sequences[:first])
    return anchors * texts.word_work * first / len(texts) / 2


def _fewest_words(texts: TextSet, errors: int, quorum: int) -> float:
    """A window with errors to spare brings all its neighbours, which a sample would miss."""

    def spare(words: Structs) -> int:
        needed = np.partition(texts.distances(words), quorum - 1, axis=1)[:, quorum - 1]
        return errors - int(needed.min(initial=errors + 1))

    most = max(texts.in_batches(spare, to_nodes(texts.windows(_WINDOWS_TRIED))))
    return float(sum(comb(texts.length, changes) * 3**changes for changes in range(most + 1)))


def median_words(
    texts: TextSet, errors: int, quorum: int, limits: Limits, progress: Progress
) -> Structs:
    """Among those that reach the quorum, which may be 0."""
    search = PrefixSearch(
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
        search = PrefixSearch(texts=shorter, bound=len(texts) * len(totals), rests=totals)
        best = search.run(Forecast(work=0, words=0), Limits(True, ""), no_progress)
        totals.append(int(best["tag"][0]))
    return totals + totals[-1:] * (texts.length - len(totals))
