"""What an `Index` answers with about the motifs themselves."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import BinaryIO

from dipwm_index.errors import UsageError
from dipwm_index.formats.streams import FilePath, Source
from dipwm_index.kernels.arrays import Ints
from dipwm_index.motif.matrix import SCALE, Motif
from dipwm_index.tables.results import WORD_SCHEMA, Count, count_schema
from dipwm_index.tables.schema import Batch, Schema
from dipwm_index.tables.table import Finish, Finished, StoredTable, Table
from dipwm_index.words.counting import WordSet
from dipwm_index.words.packing import Packed, spell


class Counts(list[Count], StoredTable[Count]):
    """A list of `Count`, and a table."""

    def __init__(self, rows: Iterable[Count] = (), protected_paths: Sequence[Source] = ()) -> None:
        super().__init__(rows)
        self._protected_paths = protected_paths

    @property
    def _schema(self) -> Schema:  # type: ignore[override]
        return count_schema(max((count.words for count in self), default=0))

    def _batch(self, rows: slice) -> Batch:
        return self._schema.batch_of(self[rows])


def count_of(motif: Motif, found: WordSet) -> Count:
    return Count(
        motif=motif.name,
        length=motif.length,
        kind=found.level.kind,
        level=found.level.value,
        threshold=found.threshold / SCALE,
        words=found.words,
        exact=found.exact,
        stored=found.stored,
        direction=found.hint.direction,
    )


class Words(Table[tuple[str, float]]):
    """A stream of words, to iterate once as `(word, score)`, or to write."""

    _schema = WORD_SCHEMA

    def __init__(
        self,
        blocks: Callable[[], Iterator[tuple[Packed, Ints]]],
        length: int,
        limit: int | None,
        protected_paths: Sequence[Source],
    ) -> None:
        self._blocks, self._length, self._limit = blocks, length, limit
        self._protected_paths = protected_paths
        self._pairs: Iterator[tuple[str, float]] | None = None

    def __iter__(self) -> "Words":
        return self

    def __next__(self) -> tuple[str, float]:
        self._pairs = self._pairs or super().__iter__()
        return next(self._pairs)

    def write(
        self, file: FilePath | BinaryIO, *, format: str | None = None, command: str = ""
    ) -> None:
        if self._pairs:
            raise UsageError("these words have been iterated; call `words` again to write them")
        super().write(file, format=format, command=command)

    def _map(self, finish: Finish[Finished]) -> Iterator[Finished]:
        left = self._limit
        for words, scores in self._blocks():
            words, scores = words[:left], scores[:left]
            yield finish(Batch(len(words), word=spell(words, self._length), score=scores))
            if left is not None and not (left := left - len(words)):
                return
