"""The sequences, laid out for words of one length, and a word's distances to them."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dipwm_index.kernels.arrays import Bytes, Ints, Structs
from dipwm_index.kernels.dispatch import NO_NATIVE, chosen_kernels
from dipwm_index.kernels.letters import letter_numbers, other_strand, to_letters, to_nodes
from dipwm_index.kernels.structs import MAX_COMMON, SEGMENTS, Texts
from dipwm_index.stream.executor import map_in_order
from dipwm_index.words.packing import as_strings

_Result = TypeVar("_Result")

#: Work is counted in the cycles that it would take if the processor never had to wait.
CYCLES_A_SECOND = 1.6e9
#: A native call should take about so long, so that Ctrl-C is heard.
_CYCLES_A_CALL = 5e7
_FALLBACK_SLOWNESS = 60
_ALIGNMENT = 64
_UNKNOWN = 4
_SETS = np.array([1, 2, 4, 8, 0], np.uint8)


class TextSet:
    """For substitutions, each sequence must have a window. Never changes once made."""

    def __init__(
        self,
        sequences: Sequence[bytes],
        length: int,
        *,
        edits: bool,
        both_strands: bool,
        threads: int,
    ) -> None:
        # Short sequences are the quickest to read, and the likeliest to lack a word.
        self.sequences = sorted(sequences, key=len)
        self.length, self.edits = length, edits
        self.both_strands, self.threads = both_strands, threads
        self.kernels = chosen_kernels()
        self.compiled = self.kernels.instruction_set != NO_NATIVE
        strands = [(text, other_strand(text))[: 1 + both_strands] for text in self.sequences]
        self.tables = (_segmented if edits else _in_planes)(strands, length)
        cycles = (
            self.tables.segments.size * length / 10 + self.tables.planes.size * (length + 8) / 400
        )
        #: The cycles that it takes to measure a word.
        self.word_work = (cycles + 30 * len(sequences)) * (
            1 if self.compiled else _FALLBACK_SLOWNESS
        )

    def __len__(self) -> int:
        return len(self.sequences)

    def like(self, sequences: Sequence[bytes], length: int, *, edits: bool) -> "TextSet":
        both, threads = self.both_strands, self.threads
        return TextSet(sequences, length, edits=edits, both_strands=both, threads=threads)

    def windows(self, most: int) -> Bytes:
        """Letter numbers of the first sequences' windows on one strand, with A for the unknown."""
        parts, count = [np.zeros((0, self.length), np.uint8)], 0
        for sequence in self.sequences:
            if count < most and len(sequence) >= self.length:
                parts.append(sliding_window_view(numbers_of(sequence), self.length)[: most - count])
                count += len(parts[-1])
        return np.concatenate(parts) % _UNKNOWN

    def window_places(self, sequences: int) -> Ints:
        """For substitutions: where in the planes the windows of the first sequences start."""
        *_, outside = self.tables.planes
        return np.flatnonzero(outside[: self.tables.spans[sequences - 1, 1]] == 0)

    def in_batches(
        self, work: Callable[[Structs], _Result], words: Structs, weight: float = 1
    ) -> Iterator[_Result]:
        """On threads and in order. `weight` is a word's work, where to measure it is 1."""
        step = max(1, int(_CYCLES_A_CALL / weight / self.word_work))
        batches = [words[first : first + step] for first in range(0, max(1, len(words)), step)]
        return map_in_order(work, batches, self.threads)

    def standing_for_both(self, words: Structs) -> Structs:
        """On both strands, those that are no greater than their reverse complements."""
        if not self.both_strands:
            return words
        letters = to_letters(words, self.length)
        return words[(smaller_strand(letters) == letters).all(axis=1)]

    def distances(self, words: Structs) -> Bytes:
        """By word and sequence."""
        distances = np.empty((len(words), len(self)), np.uint8)
        self.kernels.measure_words(self.tables, self.length, words, distances)
        return distances

    def tallies(self, errors: int, words: Structs) -> Ints:
        """For each word, the sequences within the errors, and the total distance."""
        distances = self.distances(words)
        return np.column_stack([(distances <= errors).sum(axis=1), distances.sum(1, np.int64)])

    def tallies_of(self, letters: Bytes, errors: int) -> Ints:
        """The same for any number of rows of letter numbers."""
        tallies = self.in_batches(partial(self.tallies, errors), to_nodes(letters))
        return np.concatenate(list(tallies))

    def totals(self, letters: Bytes) -> Ints:
        return self.tallies_of(letters, 0)[:, 1]


def smaller_strand(letters: Bytes) -> Bytes:
    """Each row of letter numbers, or else its reverse complement."""
    turned = 3 - letters[:, ::-1]
    return np.where((as_strings(turned + 1) < as_strings(letters + 1))[:, None], turned, letters)


def numbers_of(text: bytes) -> Bytes:
    """0 to 3, and 4 for an unknown letter."""
    return letter_numbers(np.frombuffer(text, np.uint8)).clip(max=_UNKNOWN)


def _in_planes(strands: Sequence[tuple[bytes, ...]], length: int) -> Texts:
    sizes = np.array([len(both[0]) for both in strands])
    letters = sizes * len(strands[0])
    padded = letters + -letters % _ALIGNMENT
    starts = padded.cumsum() - padded
    joined = [
        b"".join(both).ljust(size) for both, size in zip(strands, padded.tolist(), strict=True)
    ]
    numbers = numbers_of(b"".join([*joined, bytes(2 * MAX_COMMON + 8)]))
    planes = np.zeros((6, len(numbers) - 8), np.uint8)
    high, low, unknown, quads, sets, outside = planes
    for plane, bit in (high, 1), (low, 0), (unknown, 2):
        bits = numbers >> bit & 1
        for shift in 1, 2, 4:
            bits = bits[:-shift] | bits[shift:] << shift
        plane[:] = bits[:-1]
    quads[:], sets[:] = high << 4 | low & 15, _SETS[numbers[:-8]]
    edges = np.zeros(len(outside), np.int8)
    for strand in range(len(strands[0])):
        edges[starts + strand * sizes] += 1
        edges[starts + (strand + 1) * sizes - length + 1] -= 1
    outside[:] = edges.cumsum(dtype=np.int8) - 1
    spans = np.column_stack([starts, starts + letters - length + 1])
    return Texts(planes, spans, np.zeros((0, 0, SEGMENTS), np.uint8), np.zeros(0, np.uint32))


def _segmented(strands: Sequence[tuple[bytes, ...]], length: int) -> Texts:
    """No nearest window is longer than twice the word, so each lies whole in a segment."""
    overlap = 2 * length
    sizes = np.array([len(text) for both in strands for text in both])

    def counts_for(steps: int) -> Ints:
        return (-((overlap - sizes) // (steps - overlap))).clip(1)

    choices = (overlap + np.geomspace(8, 1000, 60)).astype(int).tolist()
    steps = min(choices, key=lambda n: -(-counts_for(n).sum() // SEGMENTS) * (n + 40))
    counts = counts_for(steps)
    pieces = [
        text[start : start + steps].ljust(steps)
        for text, count in zip((text for both in strands for text in both), counts, strict=True)
        for start in range(0, count * (steps - overlap), steps - overlap)
    ]
    # Segments that only fill a group up hold nothing, so they may belong to any sequence.
    spare = -len(pieces) % SEGMENTS
    sets = _SETS[numbers_of(b"".join([*pieces, bytes(spare * steps)]))]
    owners = np.arange(len(strands), dtype=np.uint32).repeat(len(strands[0])).repeat(counts)
    ends = sizes.reshape(len(strands), -1).sum(axis=1)
    return Texts(
        planes=np.zeros((6, 0), np.uint8),
        spans=np.column_stack([np.zeros_like(ends), ends]),
        segments=np.ascontiguousarray(sets.reshape(-1, SEGMENTS, steps).transpose(0, 2, 1)),
        owners=np.pad(owners, (0, spare)),
    )
