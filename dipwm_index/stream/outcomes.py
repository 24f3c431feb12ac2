"""What work may give in the place of a result."""

from collections.abc import Callable
from typing import Any


class SplitError(Exception):
    """Raised by work that is too large: these items are to take the place of its own."""

    def __init__(self, parts: list[Any]) -> None:
        super().__init__(parts)
        self.parts = parts


class Several(list[Callable[[], Any]]):
    """What a task on a cluster gives: for each of its items, a call that gives the result."""
