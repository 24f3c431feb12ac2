"""A DataFrame of pandas, polars or pyranges as text, for the readers of tables."""

import io
import os
from typing import Any, Protocol, TypeVar, runtime_checkable

from dipwm_index.errors import UsageError
from dipwm_index.formats.streams import NamedText

_Other = TypeVar("_Other")
_ROWS_AT_ONCE = 1 << 16
_MISSING = {"None", "nan", "<NA>", "NaT"}


@runtime_checkable
class DataFrame(Protocol):
    @property
    def columns(self) -> Any: ...


class FrameText(NamedText):
    """Its heading is line 1."""


def as_source(given: DataFrame | _Other) -> FrameText | _Other:
    """Anything but a DataFrame stays as it is."""
    # To rule a protocol out is slow enough for a quick lookup to notice.
    if given is None or isinstance(given, os.PathLike) or not isinstance(given, DataFrame):
        return given
    import csv  # a scan of FASTA does without it

    frame: Any = given
    # Before its release 1, pyranges only wraps pandas.
    frame = frame.as_df() if hasattr(type(frame), "as_df") else frame
    if not (hasattr(frame, "iloc") or hasattr(frame, "write_csv")):
        kind = type(frame).__name__
        raise UsageError(f"cannot read a {kind}; turn it into a DataFrame of pandas or polars")
    # Row names that are text, as pandas has them, may be the genes or the ids.
    if hasattr(frame, "reset_index") and _has_row_names(frame):
        names = [name or "" for name in frame.index.names]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    writer = csv.writer(text := io.StringIO(), delimiter="\t", lineterminator="\n")
    writer.writerow(_cells(list(frame.columns)))
    for first in range(0, len(frame), _ROWS_AT_ONCE):
        writer.writerows(zip(*map(_cells, _columns(frame, first)), strict=True))
    return FrameText("the DataFrame", text.getvalue().encode(errors="replace"))


def _has_row_names(frame: Any) -> bool:
    return frame.index.dtype.kind == "O" and not set(frame.index.names) & set(frame.columns)


def _columns(frame: Any, first: int) -> list[list[object]]:
    if hasattr(frame, "iloc"):
        return [column.tolist() for _, column in frame.iloc[first : first + _ROWS_AT_ONCE].items()]
    return list(frame.slice(first, _ROWS_AT_ONCE).to_dict(as_series=False).values())


def _cells(values: list[object]) -> list[str]:
    """A row stays on one line."""
    return ["" if cell in _MISSING else " ".join(cell.split()) for cell in map(str, values)]
