"""What an `Index` answers with about the motifs themselves."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, BinaryIO, TypeVar

from dipwm_index.errors import UsageError
from dipwm_index.formats.streams import FilePath, Source
from dipwm_index.kernels.arrays import Ints
from dipwm_index.motif.background import Background
from dipwm_index.motif.info import MotifInfo
from dipwm_index.motif.levels import DEFAULT_LEVEL, Level, parse_level
from dipwm_index.motif.matrix import SCALE, Motif, score_text
from dipwm_index.store.lookup import Lookup
from dipwm_index.tables.results import OCCURRENCES, WORD_SCHEMA, Count, ListedMotif, count_schema
from dipwm_index.tables.schema import Batch, Schema
from dipwm_index.tables.table import Finish, Finished, StoredTable, Table
from dipwm_index.words.counting import WordSet
from dipwm_index.words.packing import Packed, spell
from dipwm_index.words.top import top_threshold

_Row = TypeVar("_Row")


class _ListTable(list[_Row], StoredTable[_Row]):
    """For the answers that were released as lists."""

    def __init__(self, rows: Iterable[_Row] = (), protected_paths: Sequence[Source] = ()) -> None:
        super().__init__(rows)
        self._protected_paths = protected_paths


class Counts(_ListTable[Count]):
    """A list of `Count`, and a table."""

    @property
    def _schema(self) -> Schema:  # type: ignore[override]
        return count_schema(max((count.words for count in self), default=0))

    def _batch(self, rows: slice) -> Batch:
        return self._schema.batch_of(self[rows])


def counts_of(
    lookup: Lookup,
    motif: Motif,
    levels: list[Level],
    top: int | None,
    background: Background,
    or_best: bool,
) -> list[Count]:
    """With neither levels nor `top`, at those stored; or else at the default."""
    thresholds = {level: lookup.threshold(motif, level, background) for level in levels}
    if top is not None:
        threshold = top_threshold(motif, top)
        thresholds[parse_level("score", score_text(threshold))] = threshold
    sets = lookup.word_sets(motif, thresholds) or lookup.stored_sets(motif, background)
    if not sets:
        return counts_of(lookup, motif, [DEFAULT_LEVEL], None, background, or_best)
    best = motif.scaled.highest
    if or_best and (empty := {s.level: best for s in sets if s.threshold > best}):
        lowered = dict(zip(empty, lookup.word_sets(motif, empty), strict=True))
        sets = [lowered.get(found.level, found) for found in sets]
    return [_count_of(motif, found) for found in sets]


def _count_of(motif: Motif, found: WordSet) -> Count:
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


class MotifInfos(_ListTable[MotifInfo]):
    """A list of `MotifInfo`, and a table."""

    _schema = Schema.of(ListedMotif)

    def _batch(self, rows: slice) -> Batch:
        return self._schema.batch_of(list(map(_listed, self[rows])))


def _listed(info: MotifInfo) -> ListedMotif:
    cells: dict[str, Any] = vars(info) | {"motif": info.name, "synonyms": ",".join(info.synonyms)}
    return ListedMotif(*(cells[name] for name in ListedMotif._fields))


class Words(Table[tuple[Any, ...]]):
    """A stream of words, to iterate once as `(word, score)`, or to write.

    On a genome, each has its occurrences as a third item.
    """

    def __init__(
        self,
        blocks: Callable[[], Iterator[tuple[Packed, Ints]]],
        length: int,
        limit: int | None,
        protected_paths: Sequence[Source],
        occurrences: Callable[[Packed], Ints] | None = None,
    ) -> None:
        self._schema = WORD_SCHEMA.adding(OCCURRENCES) if occurrences else WORD_SCHEMA
        self._occurrences = occurrences
        self._blocks, self._length, self._limit = blocks, length, limit
        self._protected_paths = protected_paths
        self._pairs: Iterator[tuple[Any, ...]] | None = None

    def __iter__(self) -> "Words":
        return self

    def __next__(self) -> tuple[Any, ...]:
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
            counts, spelt = (
                self._occurrences and self._occurrences(words),
                spell(words, self._length),
            )
            yield finish(Batch(len(words), word=spelt, score=scores, occurrences=counts))
            if left is not None and not (left := left - len(words)):
                return
