"""Let the threads that wait for their turn to read do the reader's heavy work meanwhile."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from concurrent.futures import Future


class Chores:
    """A `map` for the reader of an executor's items, for one use at a time.

    A thread mostly goes on with what it has parsed itself, which is then still in its cache.
    Threads of the reader's own would take the cores from the executor's.
    """

    def __init__(self, ahead: int) -> None:
        self._ahead, self._lock = ahead, threading.Lock()
        self._begun: deque[Future[Any]] = deque()
        self._calls: Iterator[Callable[[], Any]] = iter(())

    def __call__(self, work: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
        """To take the next of the `items` must raise no error."""
        self._calls = (partial(work, item) for item in items)
        # Another thread may begin the last one between the two looks.
        while self._begun or self.do_one() or self._begun:
            yield self._begun.popleft().result()

    def do_one(self) -> bool:
        """False if there is none to do now."""
        with self._lock:
            if len(self._begun) >= self._ahead or not (call := next(self._calls, None)):
                return False
            from concurrent.futures import Future  # slow to import

            self._begun.append(future := Future[Any]())
        try:
            future.set_result(call())
        except Exception as error:
            future.set_exception(error)
        return True
