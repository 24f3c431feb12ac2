"""The result of `common`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, BinaryIO, NamedTuple

from dipwm_index.errors import UsageError, require_extra
from dipwm_index.formats.streams import FilePath, Source
from dipwm_index.formats.word_lists import MAX_WORDS, Word
from dipwm_index.kernels.arrays import Ints, Strings
from dipwm_index.match.matching import Matches
from dipwm_index.tables.columns import Column
from dipwm_index.tables.output import write_rendered
from dipwm_index.tables.text import TableFormat
from dipwm_index.words.packing import Packed, spell

if TYPE_CHECKING:
    import pandas

_ROWS_AT_ONCE = 1 << 16


class CommonWord(NamedTuple):
    word: str
    #: How many are within the errors of it.
    sequences: int
    #: The sum, over all sequences, of the errors of the nearest window.
    distance: int


@dataclass(frozen=True, eq=False, kw_only=True)
class Columns:
    words: Packed
    length: int
    sequences: Ints
    distances: Ints

    def select(self, rows: slice) -> tuple[Strings, Ints, Ints]:
        return spell(self.words[rows], self.length), self.sequences[rows], self.distances[rows]


class CommonWords:
    """Rows of `CommonWord`, by rising distance and then by word."""

    def __init__(
        self, columns: Columns, match: Callable[[list[Word]], Matches], files: list[Source]
    ) -> None:
        self._columns, self._match, self._files = columns, match, files

    def __len__(self) -> int:
        return len(self._columns.words)

    def __getitem__(self, place: int) -> CommonWord:
        first = range(len(self))[place]
        return next(_rows(*self._columns.select(slice(first, first + 1))))

    def __iter__(self) -> Iterator[CommonWord]:
        return (row for part in self._parts() for row in _rows(*part))

    def __repr__(self) -> str:
        return f"<CommonWords: {len(self):,}>"

    def to_pandas(self) -> "pandas.DataFrame":
        words, *numbers = self._columns.select(slice(None))
        columns = dict(zip(CommonWord._fields, [words.astype(str), *numbers], strict=True))
        return require_extra("pandas", "pandas").DataFrame(columns)

    def sites(self) -> Matches:
        """Where the words occur, as `match_words` finds them with the same errors."""
        if len(self) > MAX_WORDS:
            raise UsageError(
                f"{len(self):,} words are too many to look for, over the limit of {MAX_WORDS:,}; "
                "allow fewer errors or raise --quorum, or drop --sites"
            )
        return self._match([Word(row.word, row.word.encode()) for row in self])

    def write(self, output: FilePath | BinaryIO, *, format: str | None = None) -> None:
        """As `tsv`, `csv` or `jsonl`; by default, as the path's extension says, or else `tsv`."""
        table = TableFormat.for_output(output, format)
        parts = (
            table.render(CommonWord._fields, list(map(Column, "wii", own))) for own in self._parts()
        )
        write_rendered(output, table.heading(CommonWord._fields), parts, self._files)

    def _parts(self) -> Iterator[tuple[Strings, Ints, Ints]]:
        firsts = range(0, len(self), _ROWS_AT_ONCE)
        return (self._columns.select(slice(first, first + _ROWS_AT_ONCE)) for first in firsts)


def _rows(words: Strings, sequences: Ints, distances: Ints) -> Iterator[CommonWord]:
    return map(CommonWord, words.astype(str).tolist(), sequences.tolist(), distances.tolist())
