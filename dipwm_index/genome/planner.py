"""Choose for each motif or word between looking it up and streaming the packed text.

Costs are nanoseconds for the whole genome, fitted to measurements with AVX2 on a file that the
page cache holds. Only their ratios matter.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dipwm_index.formats.sequences.packed_genome import PackedGenome
from dipwm_index.kernels.arrays import Floats, Ints
from dipwm_index.kernels.dispatch import NO_NATIVE, chosen_kernels

#: To set a probe up, and to list a key and reach its bucket; in each shard.
_PROBE, _KEY = 1500, 35
#: To filter an entry by its flanks, with byte shuffles and without.
_ENTRY, _PORTABLE_ENTRY = 0.8, 12
#: To try on the text an entry that passes, or else to sort, unpack and score it.
_TRIAL, _CANDIDATE = 45, 110
#: What a hit costs more than in a stream.
_HIT = 90
#: For each record, where only the stretches around the candidates are read.
_RECORD = 20
#: To unpack and encode a letter, which all that is streamed shares.
_LETTER = 0.07
#: Hits a letter, up to which it is cheaper to unpack the letters around each than all of them.
FEW_HITS = 1e-3
#: A choice is close if the dearer way costs less than so many times the other.
_CLOSE = 8
#: A sample has so many stretches, of so many letters at the most.
_STRETCHES, _STRETCH = 64, 4096


class Forecast(NamedTuple):
    """By motif or word."""

    #: Infinite for what cannot be looked up.
    looking_up: Floats
    streaming: Floats
    looked_up: NDArray[np.bool_]

    def is_close(self) -> bool:
        """Whether any is looked up that would be streamed if its lookup cost much more."""
        return bool((self.looked_up & (_CLOSE * self.looking_up > self.streaming)).any())

    def described(self, place: int) -> list[str]:
        """The two costs, for the columns in FORECAST_TITLES."""
        costs = self.looking_up[place], self.streaming[place]
        return [f"{cost / 1e6:,.2f}" if cost < np.inf else "-" for cost in costs]


FORECAST_TITLES = ["lookup ms", "stream ms"]


def can_look_up(genome: PackedGenome) -> bool:
    return bool(genome.shards) and chosen_kernels().instruction_set != NO_NATIVE


def listed_share(passing: Floats, key_ends: Ints, lengths: Ints | int) -> Floats:
    """The keys that a probe lists, as a share of all. Those that overhang its end go as one."""
    return passing / 4.0 ** np.maximum(key_ends - lengths, 0)


def is_leaky(survivors: Floats, hits: Floats) -> NDArray[np.bool_]:
    """Whether to try a probe's survivors on the text costs less than to pass them all on."""
    return _TRIAL * survivors < _CANDIDATE * (survivors - hits)


def probe_costs(
    genome: PackedGenome, keys: Floats, entries: Floats, survivors: Floats, hits: Floats
) -> Floats:
    """From the share of all keys that each lists; and of all entries, those that it reads, those
    that pass its flanks, and the hits.
    """
    entry = _PORTABLE_ENTRY if chosen_kernels().instruction_set == "portable" else _ENTRY
    by_shard = _PROBE + _KEY * 4**genome.header.key_letters * keys
    false = np.minimum(_TRIAL * survivors, _CANDIDATE * (survivors - hits).clip(0))
    return len(genome.shards) * by_shard + genome.text.length / 4 * (entry * entries + false)


def letter_chain(genome: PackedGenome) -> Floats:
    """The probability of each letter after each, which the sizes of the buckets tell."""
    firsts = genome.shards[0].firsts
    pairs = np.diff(firsts[:: len(firsts) // 16].astype(np.int64)).clip(0).reshape(4, 4) + 1
    return (pairs / pairs.sum(axis=1, keepdims=True)).ravel()


def sample_of(genome: PackedGenome) -> bytes:
    """From all along the text, and no more than a hundredth of it."""
    step, numbers = genome.text.length // _STRETCHES, np.arange(_STRETCHES + 1)
    offsets = numbers * min(_STRETCH, step // 100)
    return genome.letters(numbers[:-1] * step + step // 2, offsets, lower_case=False).tobytes()


def choose(
    genome: PackedGenome, probing: Floats, hits: Floats, streaming: Floats, shared: float | None
) -> Forecast:
    """`hits` and the cost of `streaming` are for a letter.

    So is the cost that all streamed ones have `shared`; None if the text is read in any case.
    """
    length = genome.text.length
    looking_up, streaming = probing + _HIT * length * hits, length * streaming
    dearer = looking_up >= streaming
    if shared is not None:
        spared = length * (_LETTER + shared) - _RECORD * len(genome.names)
        dearer &= (looking_up - streaming)[dearer].sum() >= spared
        streaming = streaming + length * (_LETTER + shared) / len(streaming)
    return Forecast(looking_up, streaming, ~dearer)
