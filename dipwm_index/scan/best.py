"""Keep the best hit of each record and motif."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from dipwm_index.kernels.structs import NO_SCORE
from dipwm_index.scan.batch import HitBatch


def keep_best(batch: HitBatch, motifs: int) -> HitBatch:
    """Ties go to the plus strand, then to the leftmost."""
    cells = batch.records * motifs + (batch.patterns >> 1)
    best = np.full(len(batch.names) * motifs, NO_SCORE)
    np.maximum.at(best, cells, batch.scores)
    tied = np.flatnonzero(batch.scores == best[cells])
    ranks = (batch.patterns[tied] & 1) * len(batch) + tied
    first = np.full(len(best), 2 * len(batch))
    np.minimum.at(first, cells[tied], ranks)
    winners = tied[ranks == first[cells[tied]]]
    return batch if len(winners) == len(batch) else batch.select(winners)


def merge_best(batches: Iterable[HitBatch], motifs: int) -> Iterator[HitBatch]:
    """From the best hits of each chunk to those of whole records."""
    held = None
    for batch in batches:
        if held is not None and batch.continued:
            batch = keep_best(batch.after(held), motifs)
        elif held is not None:
            yield held
        # The last record may go on in the next batch.
        last = len(batch.names) - 1
        cut = int(batch.records.searchsorted(last))
        yield replace(
            batch.select(slice(cut)), names=batch.names[:last], labels=batch.labels[:last]
        )
        held = batch.select(slice(cut, None))
        held = replace(
            held, names=batch.names[last:], labels=batch.labels[last:], records=held.records - last
        )
    if held is not None:
        yield held
