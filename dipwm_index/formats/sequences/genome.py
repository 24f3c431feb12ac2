"""Letters at any place of a genome; and a genome made of a stream, which has no index."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import BinaryIO

import numpy as np

from dipwm_index.errors import DataError
from dipwm_index.formats.regions.record_names import bare_name, outermost_by_bare_name
from dipwm_index.formats.regions.regions import MAX_POSITION, Regions
from dipwm_index.formats.sequences.blocks import SEPARATOR, SequenceBlock, to_pieces
from dipwm_index.kernels.arrays import Ints

_WHOLE = np.array([[0], [MAX_POSITION]])


class Genome(ABC):
    """Any number of threads may fetch at once."""

    #: By record name, in file order.
    lengths: dict[bytes, int]

    @abstractmethod
    def fetch(self, name: bytes, start: int, end: int) -> bytes: ...

    def fetch_each(self, regions: Regions) -> bytes:
        """The letters of regions that lie inside their records, each after a SEPARATOR."""
        places = zip(
            regions.name_of_each(), regions.starts.tolist(), regions.ends.tolist(), strict=True
        )
        return SEPARATOR.join(
            [b"", *(self.fetch(*span) if span[1] < span[2] else b"" for span in places)]
        )


class SpooledGenome(Genome):
    """A stream's regions (None: all of it), copied to their own places in a sparse scratch file."""

    def __init__(
        self, blocks: Iterable[SequenceBlock], regions: Regions | None, file: BinaryIO
    ) -> None:
        self.lengths: dict[bytes, int] = {}
        self._offsets: dict[bytes, int] = {}
        self._file, self._lock = file, threading.Lock()
        by_name = outermost_by_bare_name(regions) if regions else {}
        name, wanted, offset = b"", None, 0
        for begun, letters in to_pieces(blocks):
            if begun is not None:
                name = begun
                wanted = _WHOLE if regions is None else by_name.get(bare_name(name))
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

    def fetch(self, name: bytes, start: int, end: int) -> bytes:
        with self._lock:
            self._file.seek(self._offsets[name] + start)
            return self._file.read(end - start)
