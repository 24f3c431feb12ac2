"""What a table is made of: typed columns, and batches of their values."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from dipwm_index.kernels.arrays import Objects
from dipwm_index.kernels.structs import NO_SCORE
from dipwm_index.motif.matrix import SCALE
from dipwm_index.tables.templates import Template

_Converted = TypeVar("_Converted")


class Kind(Enum):
    """What a column holds, and in which form a batch has it."""

    #: `Coded`. A user's text, which each format escapes.
    NAME = auto()
    #: The same, but it may be a number, such as -0.2, which is then no formula.
    CELL = auto()
    #: `Coded`. Our own text, such as a strand, which needs no escaping.
    TERM = auto()
    #: Strings of letters. An empty one is missing.
    WORD = auto()
    #: Ints, of which NO_SCORE is missing.
    INTEGER = auto()
    #: The same in fixed point: each is a float times SCALE.
    SCORE = auto()
    #: Floats.
    PVALUE = auto()
    #: Floats, of which NaN is missing.
    REAL = auto()
    BOOLEAN = auto()


#: The dtypes of the kinds that are numbers, as users get them.
NUMBER_TYPES = {
    Kind.INTEGER: "int64",
    Kind.SCORE: "float64",
    Kind.PVALUE: "float64",
    Kind.REAL: "float64",
    Kind.BOOLEAN: "bool",
}


class Column(NamedTuple):
    kind: Kind
    name: str = ""
    #: What stands for a missing value in text; None if no value is ever missing.
    missing: bytes | None = None
    #: How a REAL is printed, and how in JSON if that differs. By default it is like a score.
    digits: bytes = b""
    json_digits: bytes = b""
    #: What a batch calls it, where the name is a user's and so could be another column's too.
    key: str = ""


class Names:
    """The texts that a column's codes stand for. If they serve many batches, they convert once."""

    def __init__(self, texts: list[bytes]) -> None:
        #: In UTF-8.
        self.texts = texts
        self._forms: dict[Hashable, Any] = {}

    @classmethod
    def of(cls, texts: Iterable[str]) -> Self:
        return cls([text.encode() for text in texts])

    def converted(self, convert: Callable[..., _Converted], *options: Hashable) -> _Converted:
        if (form := self._forms.get(key := (convert, options))) is None:
            form = self._forms[key] = convert(self.texts, *options)
        return form


class Coded(NamedTuple):
    #: Places in `names`. The one after the last is a missing value.
    codes: NDArray[np.integer[Any]]
    names: Names


STRAND_NAMES = Names([b"+", b"-"])


class Batch:
    """Some rows, by column. A column may be given as a function, which runs only if it is read."""

    def __init__(self, rows: int, /, **columns: object) -> None:
        self.rows, self._columns = rows, columns

    def __getitem__(self, key: str) -> Any:
        """An array, or a `Coded`, as the column's kind says."""
        values = self._columns[key]
        return values() if callable(values) else values


class Schema(NamedTuple):
    #: The class whose fields name the columns that a row has; None for plain tuples of all.
    row: type | None
    columns: tuple[Column, ...]
    #: By format, those that it can be written in besides the tabular ones.
    templates: Mapping[str, Template] = {}
    tabular: tuple[str, ...] = ("tsv", "csv", "jsonl", "parquet")

    @classmethod
    def of(cls, row: type, templates: Mapping[str, Template] = {}) -> "Schema":
        """From a class that has a `Column` in the annotation of each field."""
        annotated = row.__annotations__.items()
        columns = tuple(hint.__metadata__[0]._replace(name=name) for name, hint in annotated)
        return cls(row, columns, templates)

    @property
    def formats(self) -> tuple[str, ...]:
        return *self.tabular, *self.templates

    def without(self, *names: str) -> "Schema":
        """A row then has None for these."""
        return self._replace(columns=tuple(c for c in self.columns if c.name not in names))

    def adding(self, *columns: Column) -> "Schema":
        """For those that an option asks for, which come last in every format."""
        names = [column.name for column in columns]
        templates = {format: template.adding(names) for format, template in self.templates.items()}
        return self._replace(columns=self.columns + columns, templates=templates)

    def batch_of(self, rows: Sequence[object]) -> Batch:
        """From rows that have each column as an attribute. None may hold a SCORE or a WORD."""
        return Batch(
            len(rows),
            **{
                c.name: _values(c.kind, [getattr(row, c.name) for row in rows])
                for c in self.columns
            },
        )


def _values(kind: Kind, cells: list[Any]) -> object:
    if kind not in (Kind.NAME, Kind.TERM):
        return np.array(cells, NUMBER_TYPES[kind])
    texts = [cell for cell in dict.fromkeys(cells) if cell is not None]
    codes = {text: code for code, text in enumerate([*texts, None])}
    return Coded(np.array([codes[cell] for cell in cells], np.int64), Names.of(texts))


def plain_values(column: Column, batch: Batch) -> tuple[Any, NDArray[np.bool_] | None]:
    """With a score as a float; and which are missing, if any are and the values do not say."""
    values, missing = batch[column.key or column.name], None
    if column.missing is not None and not isinstance(values, Coded):
        blank = b"" if column.kind is Kind.WORD else NO_SCORE
        missing = np.isnan(values) if column.kind is Kind.REAL else values == blank
        missing = missing if missing.any() else None
    return values / SCALE if column.kind is Kind.SCORE else values, missing


def python_values(column: Column, batch: Batch) -> NDArray[Any]:
    """Text is `str`, and a missing value is None."""
    values, missing = plain_values(column, batch)
    if isinstance(values, Coded):
        return values.names.converted(_decoded).take(values.codes)
    values = values.astype(str) if column.kind is Kind.WORD else values
    return values if missing is None else np.where(missing, np.array(None), values)


def _decoded(texts: list[bytes]) -> Objects:
    return np.array([*map(bytes.decode, texts), None], object)
