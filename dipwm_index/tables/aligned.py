"""Tables for people to read."""

import re
from collections.abc import Sequence

_NUMBER = re.compile(r"[~-]?\d[\d,.]*(e[-+]\d+)?")


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """Padded columns under a heading; those of numbers are set to the right. No cell is cut."""
    columns = []
    for column in zip(*rows, strict=True):
        width = max(map(len, column))
        numeric = all(map(_NUMBER.fullmatch, column[1:]))
        columns.append([cell.rjust(width) if numeric else cell.ljust(width) for cell in column])
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))
