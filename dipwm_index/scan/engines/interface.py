"""What every engine looks for, what it is given, and what it gives back."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from dipwm_index.kernels.arrays import Bytes, Ints, Structs
from dipwm_index.kernels.structs import PATTERN_CORE, START_SHIFT, STEP
from dipwm_index.motif.matrix import Motif, ScaledMatrix, reverse_complement
from dipwm_index.motif.pvalues import Tail
from dipwm_index.words.cores import Core
from dipwm_index.words.packing import unpack

#: Bytes in a chunk. `words` needs many positions for each state to fill its vectors; the engines
#: in NumPy need their arrays to fit the cache.
CHUNK_SIZES = {
    "words": 1 << 21,
    "window": 1 << 21,
    "cores": 1 << 21,
    "aho": 1 << 20,
    "lookahead": 1 << 16,
    "naive": 1 << 16,
    "lookup": 1 << 21,
}
#: What `--engine` takes. A plan turns `auto` into one of the others for each motif.
ENGINES = ("auto", *CHUNK_SIZES)
NATIVE_ENGINES = ("words", "window", "cores", "lookup")


class Target(NamedTuple):
    """A motif at the scan's threshold."""

    motif: Motif
    tail: Tail
    core: Core
    engine: str
    #: For `lookahead` alone.
    direction: str | None = None

    @property
    def threshold(self) -> int:
        return self.tail.threshold


class Pattern(NamedTuple):
    """A target on one strand."""

    #: Twice the target's place in the plan, plus 1 for the minus strand.
    number: int
    target: Target

    @property
    def minus(self) -> bool:
        return bool(self.number % 2)

    def stranded(self, matrix: ScaledMatrix) -> Ints:
        """The weights that score a window as the forward strand spells it."""
        return reverse_complement(matrix.weights) if self.minus else matrix.weights

    @property
    def core_offset(self) -> int:
        """Where the target's core starts in such a window."""
        core, length = self.target.core, self.target.motif.length
        return length - core.offset - core.length if self.minus else core.offset

    @property
    def core_letters(self) -> Bytes:
        """A row for each core word, as the forward strand spells it."""
        letters = unpack(self.target.core.words, self.target.core.length)
        return 3 - letters[:, ::-1] if self.minus else letters


def pattern_cores(patterns: Sequence[Pattern]) -> tuple[Structs, int]:
    """What the native engines are prepared from, and the room for the rows of any one pattern."""
    counts = [len(pattern.target.core.words) for pattern in patterns]
    table = np.empty(len(patterns), PATTERN_CORE)
    table["pattern"], table["words"] = [pattern.number for pattern in patterns], counts
    table["offset"] = [pattern.core_offset for pattern in patterns]
    table["length"] = [pattern.target.core.length for pattern in patterns]
    table["first_word"] = np.cumsum(counts) - counts
    rows = max(pattern.target.motif.length for pattern in patterns) - 1
    return table, rows + -rows % STEP


class EncodedChunk(NamedTuple):
    text: Bytes
    #: The pair that starts at each letter, and then PADDING invalid ones.
    pairs: Bytes
    #: A window that starts here or later is the next chunk's.
    owned: int
    record_starts: Ints
    #: The candidates that came with it from a genome's index.
    looked_up: Ints | None = None


#: Writes its candidates, each as `start << START_SHIFT | pattern`, and returns their number; too
#: high a one if they overflow. It may pass on windows that are no hits, but must lose no hit.
Engine = Callable[[EncodedChunk, Ints], int]
#: From the pairs and the number of windows to the starts of one pattern's candidates.
Finder = Callable[[Bytes, int], Ints]


def pattern_by_pattern(finders: Mapping[int, Finder]) -> Engine:
    """The engine that goes through the chunk once for each pattern, by its number."""

    def engine(chunk: EncodedChunk, out: Ints) -> int:
        count = 0
        for number, find in finders.items():
            starts = find(chunk.pairs, chunk.owned)
            first, count = count, count + len(starts)
            if count > len(out):
                break
            out[first:count] = starts << START_SHIFT | number
        return count

    return engine
