"""Letters at any place of a genome; and a genome made of a stream, which has no index."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from itertools import groupby
from typing import BinaryIO, NamedTuple

import numpy as np

from dipwm_index.errors import DataError
from dipwm_index.formats.regions.regions import MAX_POSITION
from dipwm_index.formats.sequences.blocks import SEPARATOR, SequenceBlock, to_pieces
from dipwm_index.kernels.arrays import Ints

#: For a record's name, a row of starts and one of ends, which both rise; or None for nothing.
Parts = Callable[[bytes], Ints | None]


def every_part(_: bytes) -> Ints:
    return np.array([[0], [MAX_POSITION]])


class Spans(NamedTuple):
    """Stretches that lie inside their records."""

    #: The record of each.
    names: list[bytes]
    starts: Ints
    ends: Ints

    def offsets(self) -> Ints:
        """Of each one's separator in a text of them all; and last, that text's length."""
        offsets = np.zeros(len(self.names) + 1, np.int64)
        (self.ends - self.starts + 1).cumsum(out=offsets[1:])
        return offsets


class Genome(ABC):
    """Any number of threads may fetch at once."""

    #: By record name, in file order.
    lengths: dict[bytes, int]
    #: Whether it can go to the workers of a cluster.
    is_shared = False

    @abstractmethod
    def fetch_each(self, spans: Spans, *, lower_case: bool = True) -> bytes | memoryview:
        """Their letters, each after a SEPARATOR. Without `lower_case`, any case will do."""

    def confirm_names(self) -> None:  # noqa: B027
        """Raise if the genome may have records that `lengths` lacks."""


class JoinedGenomes(Genome):
    """A genome in several files. Of two records that have one name, it has the first."""

    def __init__(self, genomes: list[Genome]) -> None:
        self._holders = {name: genome for genome in genomes[::-1] for name in genome.lengths}
        self.lengths = {
            name: self._holders[name].lengths[name] for g in genomes for name in g.lengths
        }

    def fetch_each(self, spans: Spans, *, lower_case: bool = True) -> bytes:
        texts, first = [], 0
        for genome, alike in groupby(spans.names, self._holders.__getitem__):
            rows = slice(first, first := first + len(names := list(alike)))
            held = Spans(names, spans.starts[rows], spans.ends[rows])
            texts.append(genome.fetch_each(held, lower_case=lower_case))
        return b"".join(texts)


class SpooledGenome(Genome):
    """Parts of a stream, copied to their own places in a sparse scratch file."""

    def __init__(self, blocks: Iterable[SequenceBlock], parts: Parts, file: BinaryIO) -> None:
        self.lengths: dict[bytes, int] = {}
        self._offsets: dict[bytes, int] = {}
        self._file, self._lock = file, threading.Lock()
        name, wanted, offset = b"", None, 0
        for begun, letters in to_pieces(blocks):
            if begun is not None:
                name, wanted = begun, parts(begun)
                if wanted is not None and name in self.lengths:
                    raise DataError(f'two records are named "{name.decode()}"; rename one')
                if wanted is not None or not self.lengths:
                    self.lengths[name], self._offsets[name] = 0, offset
            if wanted is not None:
                self._keep(name, wanted, letters)
                offset += len(letters)

    def _keep(self, name: bytes, bounds: Ints, letters: bytes) -> None:
        start = self.lengths[name]
        end = self.lengths[name] = start + len(letters)
        inside = bounds[:, bounds[1].searchsorted(start, "right") : bounds[0].searchsorted(end)]
        for first, last in np.maximum(inside.T - start, 0).tolist():
            self._file.seek(self._offsets[name] + start + first)
            self._file.write(letters[first:last])

    def fetch_each(self, spans: Spans, *, lower_case: bool = True) -> bytes:
        texts = [b""]
        with self._lock:
            for name, start, end in zip(
                spans.names, spans.starts.tolist(), spans.ends.tolist(), strict=True
            ):
                self._file.seek(self._offsets[name] + min(start, self.lengths[name]))
                texts.append(self._file.read(end - start))
        return SEPARATOR.join(texts)
