"""What an `Index` answers with, other than hits."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import BinaryIO

from dipwm_index.errors import UsageError
from dipwm_index.formats.streams import FilePath
from dipwm_index.kernels.arrays import Floats, Ints
from dipwm_index.motif.matrix import SCALE, Motif
from dipwm_index.motif.profile import consensus, letter_frequencies
from dipwm_index.tables.columns import Column
from dipwm_index.tables.output import write_rendered
from dipwm_index.tables.text import TableFormat
from dipwm_index.words.packing import Packed, spell
from dipwm_index.words.sets import WordSet


@dataclass(frozen=True)
class Count:
    """The valid words of one motif at one threshold."""

    motif: str
    length: int
    #: `ratio`, `pvalue` or `score`, and its value.
    kind: str
    level: float
    threshold: float
    words: int
    #: If not, `words` is an estimate from the score distribution.
    exact: bool
    #: What the index holds: the `whole` list, its `cores`, or `none`.
    stored: str
    #: `ltr` or `rtl`: the end from which an early-stopping scan reads less.
    direction: str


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


@dataclass(frozen=True)
class MotifInfo:
    name: str
    gene: str
    species: str
    #: The file that the matrix was read from.
    source: str
    length: int
    #: In IUPAC codes; lower case where a position holds less than one bit.
    consensus: str
    lowest: float
    highest: float
    #: The frequencies of A, C, G and T that the matrix implies, a row for each position.
    frequencies: Floats = field(repr=False, compare=False)


def info_of(motif: Motif) -> MotifInfo:
    frequencies = letter_frequencies(motif.scaled.weights)
    return MotifInfo(
        name=motif.name,
        gene=motif.gene,
        species=motif.species,
        source=motif.source,
        length=motif.length,
        consensus=consensus(frequencies),
        lowest=motif.scaled.lowest / SCALE,
        highest=motif.scaled.highest / SCALE,
        frequencies=frequencies,
    )


class Words:
    """A stream of words, to iterate once as `(word, score)`, or to write."""

    def __init__(
        self,
        blocks: Iterator[tuple[Packed, Ints]],
        length: int,
        limit: int | None,
        protected_paths: Sequence[FilePath] = (),
    ) -> None:
        #: The files that no output may replace.
        self._protected_paths = protected_paths
        self._blocks = ((spell(words, length), scores) for words, scores in _limited(blocks, limit))
        self._pairs: Iterator[tuple[str, float]] = (
            pair
            for words, scores in self._blocks
            for pair in zip(words.astype(str).tolist(), (scores / SCALE).tolist(), strict=True)
        )
        self._iterated = False

    def __iter__(self) -> "Words":
        return self

    def __next__(self) -> tuple[str, float]:
        self._iterated = True
        return next(self._pairs)

    def write(self, file: FilePath | BinaryIO, *, format: str | None = None) -> None:
        """As `tsv`, `csv` or `jsonl`; by default, as the path's extension says, or else `tsv`."""
        if self._iterated:
            raise UsageError("these words have been iterated; call `words` again to write them")
        table, titles = TableFormat.for_output(file, format), ("word", "score")
        parts = (
            table.render(titles, [Column("w", words), Column("s", scores)])
            for words, scores in self._blocks
        )
        write_rendered(file, table.heading(titles), parts, self._protected_paths)


def _limited(
    blocks: Iterator[tuple[Packed, Ints]], limit: int | None
) -> Iterator[tuple[Packed, Ints]]:
    for words, scores in blocks:
        yield words[:limit], scores[:limit]
        if limit is not None and (limit := limit - len(words)) <= 0:
            return
