"""The matches of one chunk: as columns, as rows and as text."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from dipwm_index.kernels.arrays import Ints, Strings
from dipwm_index.kernels.interface import Kernels
from dipwm_index.kernels.structs import JoinedNames
from dipwm_index.tables.columns import Column, format_rows
from dipwm_index.tables.output import Rendered
from dipwm_index.tables.places import MAX_BED_SCORE, misread_names, place_columns
from dipwm_index.tables.templates import Layout

_STRANDS = JoinedNames.of([b"+", b"-"])


class Match(NamedTuple):
    """`start` and `end` are 0-based, half-open and on the forward strand.

    A search for a subsequence gives `matches`, and any other gives `errors`.
    """

    sequence: str
    start: int
    end: int
    name: str
    errors: int | None
    strand: str
    word: str
    matches: int | None = None
    #: The name of the region, after a search with `per_region`.
    region: str | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class MatchBatch:
    #: Of all the records, with a match or not.
    names: list[bytes]
    labels: list[bytes]
    #: Places in `names`.
    records: Ints
    starts: Ints
    ends: Ints
    #: 2 * word, plus 1 for the minus strand.
    queries: Ints
    #: The errors, or the matches.
    values: Ints
    words: Strings

    def rows(self, names: Sequence[str], counted: str, per_region: bool) -> Iterator[Match]:
        """`names` are those of the words."""
        columns = self.records, self.starts, self.ends, self.queries, self.values, self.words
        for record, start, end, query, value, word in zip(
            *(column.tolist() for column in columns), strict=True
        ):
            yield Match(
                sequence=self.names[record].decode(),
                start=start,
                end=end,
                name=names[query // 2],
                errors=value if counted == "errors" else None,
                strand="+-"[query % 2],
                word=word.decode(),
                matches=value if counted == "matches" else None,
                region=self.labels[record].decode() if per_region else None,
            )


class MatchRenderer:
    def __init__(self, layout: Layout, names: Sequence[str], per_region: bool) -> None:
        self._layout = layout.with_column("region", text=True) if per_region else layout
        self._fields, self._per_region = self._layout.fields(), per_region
        self._names = JoinedNames.of(layout.escape_names([name.encode() for name in names]))
        self.header = self._layout.header.encode()

    def render(self, kernels: Kernels, batch: MatchBatch) -> Rendered:
        columns: dict[str, Callable[[], Column]] = {
            **place_columns(self._layout, batch),
            "end": lambda: Column("i", batch.ends),
            "name": lambda: Column("n", batch.queries >> 1, self._names),
            "value": lambda: Column("i", batch.values),
            "score": lambda: Column("i", batch.values.clip(max=MAX_BED_SCORE)),
            "strand": lambda: Column("n", batch.queries & 1, _STRANDS),
            "word": lambda: Column("w", batch.words),
        }
        text = format_rows(kernels, [(columns[name](), suffix) for name, suffix in self._fields])
        return Rendered(text, misread_names(self._layout, batch, self._per_region))
