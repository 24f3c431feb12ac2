"""The hits of one chunk as columns, and how to keep the best of them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from dipwm_index.motif.bounds import Ints
from dipwm_index.motif.matrix import Floats
from dipwm_index.scan.engines.patterns import NO_SCORE
from dipwm_index.words.packing import Strings

_COLUMNS = ("records", "starts", "patterns", "scores", "pvalues", "words")


@dataclass(frozen=True, eq=False)
class Batch:
    #: Of all the records, with a hit or not.
    names: list[bytes]
    #: Whether the first record began in an earlier batch.
    continued: bool
    #: Places in `names`.
    records: Ints
    starts: Ints
    patterns: Ints
    scores: Ints
    pvalues: Floats
    words: Strings

    def __len__(self) -> int:
        return len(self.starts)

    def select(self, rows: Ints | slice) -> "Batch":
        return replace(self, **{name: getattr(self, name)[rows] for name in _COLUMNS})


def keep_best(batch: Batch, motifs: int) -> Batch:
    """The best hit of each record and motif. Ties go to the plus strand, then to the leftmost."""
    cells = batch.records * motifs + (batch.patterns >> 1)
    best = np.full(len(batch.names) * motifs, NO_SCORE)
    np.maximum.at(best, cells, batch.scores)
    tied = np.flatnonzero(batch.scores == best[cells])
    ranks = (batch.patterns[tied] & 1) * len(batch) + tied
    first = np.full(len(best), 2 * len(batch))
    np.minimum.at(first, cells[tied], ranks)
    winners = tied[ranks == first[cells[tied]]]
    return batch if len(winners) == len(batch) else batch.select(winners)


def merge_best(batches: Iterable[Batch], motifs: int) -> Iterator[Batch]:
    """From the best hits of each chunk to those of whole records."""
    held = None
    for batch in batches:
        if held is not None and batch.continued:
            both = (np.concatenate([getattr(held, n), getattr(batch, n)]) for n in _COLUMNS)
            batch = keep_best(Batch(batch.names, False, *both), motifs)
        elif held is not None:
            yield held
        # The last record may go on in the next batch.
        last = len(batch.names) - 1
        cut = int(batch.records.searchsorted(last))
        yield replace(batch.select(slice(cut)), names=batch.names[:last])
        held = batch.select(slice(cut, None))
        held = replace(held, names=batch.names[last:], records=held.records - last)
    if held is not None:
        yield held
