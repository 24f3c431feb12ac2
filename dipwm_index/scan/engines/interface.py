"""What every engine is given, and what it gives back."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from dipwm_index.kernels.arrays import Bytes, Ints
from dipwm_index.kernels.structs import START_SHIFT


class EncodedChunk(NamedTuple):
    text: Bytes
    #: The pair that starts at each letter, and then PADDING invalid ones.
    pairs: Bytes
    #: A window that starts here or later is the next chunk's.
    owned: int
    record_starts: Ints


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
