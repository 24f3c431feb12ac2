"""A table of named columns as TSV, CSV or JSON lines."""

from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import BinaryIO, NamedTuple, Self

from dipwm_index.errors import require_choice
from dipwm_index.formats.streams import FilePath
from dipwm_index.kernels.dispatch import chosen_kernels
from dipwm_index.tables.columns import Column, blank_column, format_rows
from dipwm_index.tables.output import Rendered
from dipwm_index.tables.templates import LAYOUTS, format_for

TABLE_FORMATS = ("tsv", "csv", "jsonl")


class TableFormat(NamedTuple):
    #: One of TABLE_FORMATS.
    name: str

    @classmethod
    def for_output(cls, output: FilePath | BinaryIO, wanted: str | None) -> Self:
        """The one `wanted`; else as the path's extension says; else `tsv`."""
        name = wanted or format_for(output, TABLE_FORMATS)
        require_choice("format", name, TABLE_FORMATS)
        return cls(name)

    def escape(self, names: list[bytes]) -> list[bytes]:
        return LAYOUTS[self.name].escape_names(names)

    def heading(self, titles: Sequence[str]) -> bytes:
        separator = LAYOUTS[self.name].separator
        return (separator.join(titles) + "\n").encode() if separator else b""

    def render(self, titles: Sequence[str], columns: Sequence[Column]) -> Rendered:
        """For columns of words and numbers, which need no escaping."""
        words = {title for title, own in zip(titles, columns, strict=True) if own.kind == "w"}
        every = blank_column(len(columns[0].values)), *columns
        cells = list(zip(every, self.literals(titles, words), strict=True))
        return Rendered(format_rows(chosen_kernels(), cells), [])

    def literals(self, titles: Sequence[str], texts: Collection[str]) -> list[bytes]:
        """What stands before each cell of a row, and after the last. `texts` are no numbers."""
        if separator := LAYOUTS[self.name].separator.encode():
            return [b"", *[separator] * (len(titles) - 1), b"\n"]
        quote = {title: '"' * (title in texts) for title in titles}
        inner = (f'{quote[a]},"{b}":{quote[b]}' for a, b in pairwise(titles))
        first, last = f'{{"{titles[0]}":{quote[titles[0]]}', f"{quote[titles[-1]]}}}\n"
        return [literal.encode() for literal in (first, *inner, last)]
