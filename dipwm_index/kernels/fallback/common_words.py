"""The kernels of `common`. They take no anchors."""

from functools import cache

import numpy as np

from dipwm_index.kernels.arrays import Bytes, Ints, Structs, groups
from dipwm_index.kernels.fallback.match import last_row
from dipwm_index.kernels.letters import to_letters, to_nodes
from dipwm_index.kernels.structs import BLOCK_LETTERS, Metric, Texts

_CELLS_AT_ONCE = 1 << 20
#: The cycles that a byte of an array takes here, for substitutions and for edits.
_CYCLES = 1, 30
_SETS, _OUTSIDE = 4, 5
_LETTERS = np.arange(4, dtype=np.uint8)[:, None]
_FEW_ENDINGS = 30


def measure_words(texts: Texts, length: int, words: Structs, distances: Bytes) -> None:
    for part in _parts(texts, len(words)):
        letters = to_letters(words[part], length)
        for sequence in range(len(texts.spans)):
            errors = _errors(texts, sequence, letters)
            distances[part, sequence] = errors.min(axis=1, initial=length)


def grow_words(
    texts: Texts, params: Structs, stop: Bytes, prefixes: Structs, found: Structs
) -> None:
    stack = [to_letters(prefixes, int(params["first"]))]
    blocks = params["bound"] < 0 and params["last"] == params["length"] and not len(texts.owners)
    while stack and not stop[0] and params["count"] <= params["most"]:
        parents = stack.pop()
        ending = blocks and parents.shape[1] == params["length"] - BLOCK_LETTERS
        if len(parents) > (most := 1 if ending else _at_once(texts)):
            stack += np.split(parents, range(most, len(parents), most))
            continue
        endings = _live_endings(texts, params, parents) if ending and len(parents) else _LETTERS
        grown = np.hstack(
            [parents.repeat(len(endings), axis=0), np.tile(endings, (len(parents), 1))]
        )
        words = np.concatenate(
            [_survivors(texts, params, grown[p]) for p in _parts(texts, len(grown))]
        )
        if (depth := grown.shape[1]) < params["last"]:
            stack.append(to_letters(words, depth))
            continue
        if depth == params["length"] and params["bound"] >= 0:
            if (least := words["tag"].min(initial=int(params["bound"]))) < params["bound"]:
                params["bound"], params["count"] = least, 0
            words = words[words["tag"] == least]
        room = found[params["count"] :][: len(words)]
        room[:] = words[: len(room)]
        params["count"] += len(words)


def step_words(texts: Texts, length: int, words: Structs) -> None:
    """As `credit_changes` in c/common_words/distances.h explains."""
    for part in _parts(texts, len(words)):
        letters = to_letters(words[part], length)
        word_sets, rows = 1 << letters, np.arange(len(letters))
        totals = np.zeros((*letters.shape, 4), np.int64)
        for sequence, (start, _) in enumerate(texts.spans):
            errors = _errors(texts, sequence, letters)
            least = errors.min(axis=1)
            word, place = np.nonzero(errors <= least[:, None] + 1)
            sets = texts.planes[_SETS][start + place[:, None] + np.arange(length)]
            nearest = (errors[word, place] == least[word])[:, None]
            firsts = word.searchsorted(rows)
            free = np.where(nearest & (sets != word_sets[word]), np.uint8(15), sets)
            totals += least[:, None, None] + 1
            for credited in free, sets * nearest:
                totals -= np.bitwise_or.reduceat(credited, firsts)[..., None] >> np.arange(4) & 1
        totals[letters[..., None] == np.arange(4)] = np.iinfo(np.int64).max
        place, letter = np.divmod(totals.reshape(len(letters), -1).argmin(axis=1), 4)
        letters[rows, place] = letter
        words[part] = to_nodes(letters)
        words["tag"][part] = totals[rows, place, letter]


def _live_endings(texts: Texts, params: Structs, prefix: Bytes) -> Bytes:
    """Those that one prefix may have. An unknown letter passes for A, which lets more through."""
    depth, misses = prefix.shape[1], np.zeros(4**BLOCK_LETTERS, np.int32)
    for sequence, (start, _) in enumerate(texts.spans):
        left = params["errors"] - _errors(texts, sequence, prefix)[0].astype(np.int64)
        places = np.flatnonzero(left >= 0)
        sets = texts.planes[_SETS][start + depth + places[:, None] + np.arange(BLOCK_LETTERS)]
        codes = np.bitwise_count(sets - 1) % 8 @ 4 ** np.arange(BLOCK_LETTERS)
        far = np.ones(4**BLOCK_LETTERS, bool)
        for errors, chosen in groups(left[places]):
            changes = _changes(errors)
            for part in np.array_split(chosen, len(chosen) * len(changes) // _CELLS_AT_ONCE + 1):
                far[codes[part, None] ^ changes] = False
            params["work"] += 10 * len(chosen) * len(changes)
        misses += far
        alive = misses <= len(texts.spans) - params["quorum"]
        params["work"] += 5 * 4**BLOCK_LETTERS
        if np.count_nonzero(alive) <= _FEW_ENDINGS:
            break
    return _endings()[np.flatnonzero(alive)]


@cache
def _endings() -> Bytes:
    """The letters of each, by its code, which has the first one lowest."""
    codes = np.arange(4**BLOCK_LETTERS)[:, None]
    return (codes >> 2 * np.arange(BLOCK_LETTERS) & 3).astype(np.uint8)


@cache
def _changes(errors: int) -> Ints:
    """What turns the code of an ending into those within the errors of it."""
    return np.flatnonzero(np.count_nonzero(_endings(), axis=1) <= errors)


def _survivors(texts: Texts, params: Structs, letters: Bytes) -> Structs:
    """The prefixes that can still succeed, tagged with their total distance."""
    depth, count = letters.shape[1], len(texts.spans)
    totals, misses = np.zeros((2, len(letters)), np.int64)
    bound = params["bound"] - params["rests"][params["length"] - depth]
    for sequence in range(count):
        errors = _errors(texts, sequence, letters)
        params["work"] += errors.size * depth * _CYCLES[bool(len(texts.owners))]
        distances = errors.min(axis=1, initial=depth)
        totals, misses = totals + distances, misses + (distances > params["errors"])
        kept = (misses <= count - params["quorum"]) & ((totals <= bound) | (params["bound"] < 0))
        letters, totals, misses = letters[kept], totals[kept], misses[kept]
        if not len(letters):
            break
    nodes = to_nodes(letters)
    nodes["tag"] = totals
    return nodes


def _errors(texts: Texts, sequence: int, letters: Bytes) -> Bytes:
    """By word and by place in this sequence."""
    sets = np.left_shift(1, letters).T
    if len(texts.owners):
        group, lane = np.divmod(np.flatnonzero(texts.owners == sequence), texts.segments.shape[2])
        text = texts.segments[group, :, lane]
        row = np.zeros((len(letters), len(text), text.shape[1] + 1), np.int32)
        row = last_row(sets[:, :, None, None], text, row, Metric.EDITS)
        return row.reshape(len(letters), text.size + len(text)).astype(np.uint8)
    start, end = texts.spans[sequence]
    errors = np.zeros((len(letters), end - start), np.uint8)
    for place, column in enumerate(sets):
        errors += texts.planes[_SETS][start + place : end + place] != column[:, None]
    return errors | texts.planes[_OUTSIDE][start:end]


def _at_once(texts: Texts) -> int:
    """The words of which the errors in one sequence are held at a time."""
    return max(1, _CELLS_AT_ONCE // max(1, int(np.diff(texts.spans).max())))


def _parts(texts: Texts, words: int) -> list[slice]:
    step = _at_once(texts)
    return [slice(first, first + step) for first in range(0, max(1, words), step)]
