"""The kernels of `match`: plain dynamic programming, a row at a time."""

import numpy as np
from numpy.typing import NDArray

from dipwm_index.kernels.arrays import Bytes, Ints, Strings, groups
from dipwm_index.kernels.structs import (
    BOUNDARY,
    PLACE_MASK,
    QUERY_SHIFT,
    Lanes,
    Metric,
    Seeds,
    WordSearch,
)

_SETS = np.zeros(256, np.uint8)
_SETS[list(b"ACGTUacgtu>")] = [1, 2, 4, 8, 8] * 2 + [BOUNDARY]
_NUMBERS = np.zeros(BOUNDARY + 1, np.int64)
_NUMBERS[[2, 4, 8]] = 1, 2, 3
#: By strand and set.
_SPELLING = np.frombuffer(b"NACNGNNNTNNNNNNN" + b"NTGNCNNNANNNNNNN", np.uint8).reshape(2, -1)
_CELLS_AT_ONCE = 1 << 20


def encode_sets(text: Bytes, sets: Bytes) -> None:
    sets[:] = _SETS[text]


def prefilter_ends(
    search: WordSearch, span: tuple[int, int], out: Ints, lanes: Lanes, scratch: Bytes
) -> int:
    metric, tables, text = search
    stretch, count = text[span[0] - lanes.reach : span[1] + lanes.reach], 0
    for number in lanes.chosen.tolist():
        query, step = tables.queries[number], -1 if number % 2 else 1
        word = tables.letters[query["first_letter"] :][: query["rows"]][::-1]
        if metric == Metric.SUBSEQUENCE:
            errors = _missing(word, stretch[::step], int(query["window"]))
        else:
            start = np.zeros(len(stretch) + 1, np.int32)
            errors = last_row(word, stretch[::step], start, metric)[1:]
        passed = errors[::step][lanes.reach : -lanes.reach] <= query["errors"]
        count = _add(out, count, number << QUERY_SHIFT | np.flatnonzero(passed) + span[0])
    return count


def prefilter_seeds(search: WordSearch, span: tuple[int, int], out: Ints, seeds: Seeds) -> int:
    metric, tables, text = search
    places = np.arange(span[0] - seeds.reach, span[1] + seeds.reach)
    numbers = _NUMBERS[text[places[0] :]]
    words = np.zeros_like(places)
    for place in range(seeds.length):
        words |= numbers[place : place + len(places)] << 2 * place
    cells, bits = seeds.present[words >> 6].view(np.uint64), (1 << (words & 63)).view(np.uint64)
    met = np.flatnonzero((cells & bits > 0) & ((text[places] | text[places + 1]) & 15 > 0))
    ranks = seeds.ranks[words[met] >> 6] + np.bitwise_count(cells[met] & bits[met] - 1)
    firsts, ends = seeds.first[[ranks, ranks + 1]].astype(np.int64)
    sizes = ends - firsts
    if sizes.sum() > len(out):
        return int(sizes.sum())
    found = seeds.seeds[np.arange(sizes.sum()) + (ends - sizes.cumsum()).repeat(sizes)]
    queries, expected = found["query"].astype(np.int64), places[met].repeat(sizes) + found["offset"]
    slack, count = tables.queries["errors"][queries] * (metric == Metric.EDITS), 0
    for shift in range(-int(slack.max(initial=0)), int(slack.max(initial=0)) + 1):
        near = expected + shift
        kept = (abs(shift) <= slack) & (near >= span[0]) & (near < span[1])
        count = _add(out, count, queries[kept] << QUERY_SHIFT | near[kept])
    return count


def measure_ends(search: WordSearch, ends: Ints, values: Ints, lengths: Ints) -> None:
    metric, tables, text = search
    for number, chosen in groups(ends >> QUERY_SHIFT):
        query = tables.queries[number]
        word = tables.letters[query["first_letter"] :][: query["length"]]
        backward = np.arange(query["window"]) * (1 if number % 2 else -1)
        for part in np.array_split(chosen, len(chosen) * len(backward) // _CELLS_AT_ONCE + 1):
            windows = text[(ends[part] & PLACE_MASK)[:, None] + backward]
            values[part], lengths[part] = _measure(metric, word, windows)


def spell_windows(sets: Bytes, starts: Ints, lengths: Ints, strands: Ints, words: Strings) -> None:
    along, minus = np.arange(words.itemsize), strands[:, None]
    places = starts[:, None] + np.where(minus, lengths[:, None] - 1 - along, along)
    letters = _SPELLING[minus, sets[places.clip(0, len(sets) - 1)] % 16] * (
        along < lengths[:, None]
    )
    words[:] = letters.view(words.dtype)[:, 0]


def last_row(word: Bytes, text: Bytes, row: NDArray[np.int32], metric: Metric) -> NDArray[np.int32]:
    """The errors of the word up to each place along the last axis, from those of no letters."""
    places = np.arange(row.shape[-1], dtype=np.int32)
    for letters in word:
        diagonal = row[..., :-1] + (text & letters == 0)
        row = row + 1
        if metric == Metric.SUBSTITUTIONS:
            row[..., 1:] = diagonal
        else:
            row[..., 1:] = np.minimum(row[..., 1:], diagonal)
            row = np.minimum.accumulate(row - places, axis=-1) + places
    return row


def _measure(metric: Metric, word: Bytes, windows: Bytes) -> tuple[Ints, Ints]:
    """The word and the windows run backward from their ends."""
    outside = np.pad(np.logical_or.accumulate(windows == BOUNDARY, axis=1), [(0, 0), (1, 0)])
    if metric == Metric.SUBSTITUTIONS:
        errors = np.where(outside[:, -1], len(word), (windows & word == 0).sum(axis=1))
        return errors, np.full_like(errors, len(word))
    if metric == Metric.EDITS:
        start = np.broadcast_to(np.arange(outside.shape[1], dtype=np.int32), outside.shape)
        row = np.where(outside, len(word), last_row(word, windows, start, metric))
        return row.min(axis=1), row.argmin(axis=1)
    row = np.zeros(outside.shape, np.int64)
    for letters in word:
        row[:, 1:] = np.maximum(row[:, 1:], row[:, :-1] + (windows & letters > 0))
        row = np.maximum.accumulate(row, axis=1)
    row[outside] = 0
    return row.max(axis=1), row.argmax(axis=1)


def _missing(word: Bytes, text: Bytes, window: int) -> NDArray[np.int32]:
    """The seaweeds of c/match/bit_lanes.h. A row holds a minimum, which each match starts anew."""
    now = np.arange(1, len(text) + 1)
    falling, missing = now, np.zeros(len(text), np.int32)
    for letters in word:
        resets = (text & letters > 0).cumsum() << 32
        kept = np.where(resets, np.minimum.accumulate(falling - resets) + resets, 0)
        falling = falling + np.append(0, kept[:-1]) - kept
        missing += kept <= (now - window).clip(0)
    return missing


def _add(out: Ints, count: int, found: Ints) -> int:
    if count + len(found) <= len(out):
        out[count : count + len(found)] = found
    return count + len(found)
