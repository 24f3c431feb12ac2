"""Where a command's sequences come from: files, `--sequence` or standard input."""

import io
import os
import sys
from typing import TYPE_CHECKING

from dipwm_index.errors import UsageError

if TYPE_CHECKING:
    from dipwm_index.formats.streams import Source


def has_sequences(files: list[str] | None, typed: list[str] | None) -> bool:
    return bool(files or typed) or not sys.stdin.isatty()


def sequence_sources(files: list[str] | None, typed: list[str] | None) -> "list[Source]":
    if not has_sequences(files, typed):
        raise UsageError("no sequence given; pass a FILE or --sequence ACGT..., or pipe one in")
    return [*(files or ()), *map(_Letters, typed or ())] or ["-"]


def require_one_standard_input(
    *names: str | None, cure: str = "name a file in place of one -"
) -> None:
    if names.count("-") > 1:
        raise UsageError(f"standard input can be read only once; {cure}")


class _Letters(io.BytesIO):
    """The value of `--sequence`, read and checked like a file."""

    name = "--sequence"

    def __init__(self, letters: str) -> None:
        super().__init__(os.fsencode(letters))
