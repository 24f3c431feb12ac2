"""The kernels that read and write text."""

from itertools import product

import numpy as np
from numpy.typing import NDArray

from dipwm_index.kernels.arrays import Bytes, Ints, Strings, groups
from dipwm_index.kernels.letters import ASCII, INVALID_PAIR, encode_pairs
from dipwm_index.kernels.structs import (
    NO_SCORE,
    PATTERN_MASK,
    START_SHIFT,
    Cells,
    ScoringTables,
    Style,
)

_TEMPLATES = {
    Style.INTEGER: b"%d",
    Style.PVALUE: b"%.3e",
    Style.WORD: b"%s",
    Style.QUOTED_WORD: b'"%s"',
}
_TREES = np.array(
    [to[1:] for to in product([0], *[range(4)] * 3) if not any(to[to[to[a]]] for a in range(4))]
)


def encode(text: Bytes, pairs: Bytes) -> None:
    encoded = encode_pairs(text)
    pairs[: len(encoded)] = encoded
    pairs[len(encoded) :] = INVALID_PAIR


def join_lines(head: bytes, rest: memoryview, letters: Bytes, names: Bytes, starts: Ints) -> None:
    """Leaves all to the reader's own parser, which does the same for any text."""


def spell_words(scoring: ScoringTables, pairs: Bytes, hits: Ints, words: Strings) -> None:
    out = words.view(np.uint8).reshape(-1, words.itemsize)
    out[:] = 0
    for number, chosen in groups(hits & PATTERN_MASK):
        rows = int(scoring.patterns[number]["rows"])
        windows = pairs[(hits[chosen] >> START_SHIFT)[:, None] + np.arange(rows)] & 15
        letters = np.hstack([windows >> 2, windows[:, -1:] & 3])
        out[chosen, : rows + 1] = ASCII[3 - letters[:, ::-1] if number % 2 else letters]


def pack_letters(words: Strings, packed: Bytes) -> None:
    bits = words.view(np.uint8).reshape(*packed.shape, 4) >> 1 & 3
    packed[:] = (bits << np.arange(0, 8, 2)).sum(axis=2)


def format_rows(opening: bytes, columns: list[Cells], rows: int) -> bytearray:
    parts = [[opening] * rows]
    for column in columns:
        parts += [_texts(column), [column.suffix] * rows]
    return bytearray().join(map(b"".join, zip(*parts, strict=True)))


def _texts(column: Cells) -> list[bytes]:
    style, values, _, missing, (names, ends) = column
    if style == Style.NAME:
        bounds = zip(ends[values].tolist(), ends[values + 1].tolist(), strict=True)
        return [names[start:end] for start, end in bounds]
    text = _score if style == Style.SCORE else _TEMPLATES[style].__mod__
    return [missing if value in (NO_SCORE, b"") else text(value) for value in values.tolist()]


def _score(score: int) -> bytes:
    rounded = (abs(score) + 50_000_000) // 100_000_000
    return b"%s%d.%04d" % (b"-" if score < 0 and rounded else b"", *divmod(rounded, 10_000))


def address_of(text: str) -> None:
    """Only C can tell."""


def shuffle(pairs: Bytes, seed: int, out: Bytes) -> None:
    """As c/text/shuffle.c explains. All runs take each step together."""
    out[:] = pairs
    edges = np.flatnonzero(np.diff(pairs < INVALID_PAIR, prepend=False, append=False))
    runs = edges.reshape(-1, 2)
    starts, ends = runs[np.argsort(runs[:, 0] - runs[:, 1], kind="stable")].T
    tallies = [np.bincount(pairs[s:e], minlength=16) for s, e in zip(starts, ends, strict=True)]
    counts = np.array(tallies, np.int64).reshape(-1, 4, 4)
    exits = _reserve_exits(counts, pairs[ends - 1] & 3, _random_at(seed, ends))
    sums, letters, lengths = counts.cumsum(axis=2), pairs[starts] >> 2, ends - starts
    for step in range(lengths.max(initial=0)):
        going = np.arange(np.count_nonzero(lengths > step))
        places, firsts = starts[going] + step, letters[going]
        left = sums[going, firsts]
        drawn = (_random_at(seed, places) >> 32).astype(np.int64) * left[:, 3] >> 32
        above = drawn[:, None] < left
        letters = np.where(left[:, 3], 4 - above.sum(axis=1), exits[going, firsts])
        sums[going, firsts] = left - above
        out[places] = 4 * firsts + letters


def _random_at(seed: int, places: Ints) -> NDArray[np.uint64]:
    z = (places + 1).astype(np.uint64) * 0x9E3779B97F4A7C15 + seed
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9
    z = (z ^ z >> 27) * 0x94D049BB133111EB
    return (z ^ z >> 31).astype(np.uint64)


def _reserve_exits(counts: Ints, lasts: Bytes, random: NDArray[np.uint64]) -> Ints:
    runs, renamed = np.arange(len(counts))[:, None], np.arange(4) ^ lasts[:, None]
    ways = counts[runs[:, :, None], renamed[:, :, None], renamed[:, None, :]]
    ways[:, :, 0] += ~ways.any(axis=2)
    sums = ways[:, [1, 2, 3], _TREES].prod(axis=2).cumsum(axis=1)
    drawn = (random % sums[:, -1].astype(np.uint64)).astype(np.int64)
    chosen = _TREES[(sums <= drawn[:, None]).sum(axis=1)] ^ lasts[:, None]
    exits = np.zeros((len(counts), 4), np.int64)
    exits[runs, renamed[:, 1:]] = chosen
    counts[runs, renamed[:, 1:], chosen] -= counts[runs, renamed[:, 1:], chosen] > 0
    return exits
