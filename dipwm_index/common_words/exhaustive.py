"""`exact`: every word that is within the errors of a quorum of the sequences."""

from math import comb, inf

import numpy as np

from dipwm_index.common_words.limits import Limits
from dipwm_index.common_words.prefix_search import Search
from dipwm_index.common_words.texts import CYCLES_A_SECOND, TextSet
from dipwm_index.kernels.arrays import Structs
from dipwm_index.kernels.letters import to_nodes
from dipwm_index.stream.executor import Progress

#: A search that is over so soon is not worth the forecast of another.
_QUICK = 0.2 * CYCLES_A_SECOND
_WINDOWS_TRIED = 100


def exact_words(
    texts: TextSet, errors: int, quorum: int, limits: Limits, progress: Progress
) -> Structs:
    search = Search(texts=texts, errors=errors, quorum=quorum)
    forecast = search.forecast()
    words = max(forecast.words, _fewest_words(texts, errors, quorum)) / (1 + texts.both_strands)
    limits.check_words(words)
    if forecast.work > max(_QUICK, _least_anchored_work(texts, quorum)):
        anchored = Search(texts=texts, errors=errors, quorum=quorum, anchored=True)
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
    anchors = sum(len(own) - texts.length + 1 for own in texts.sequences[:first])
    return anchors * texts.word_work * first / len(texts) / 2


def _fewest_words(texts: TextSet, errors: int, quorum: int) -> float:
    """A window with errors to spare brings all its neighbours, which a sample would miss."""

    def spare(words: Structs) -> int:
        needed = np.partition(texts.distances(words), quorum - 1, axis=1)[:, quorum - 1]
        return errors - int(needed.min(initial=errors + 1))

    most = max(texts.in_batches(spare, to_nodes(texts.windows(_WINDOWS_TRIED))))
    return float(sum(comb(texts.length, changes) * 3**changes for changes in range(most + 1)))
