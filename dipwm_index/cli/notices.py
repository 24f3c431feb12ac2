"""Print the package's notices on standard error."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from dipwm_index.errors import LOGGER


class _Printer(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        print(f"note: {record.getMessage()}", file=sys.stderr, flush=True)


# Only one, so that a command that runs others does not print their notices twice.
_printer = _Printer()


@contextmanager
def printed_notices() -> Iterator[None]:
    logger = logging.getLogger(LOGGER)
    logger.addHandler(_printer)
    try:
        yield
    finally:
        logger.removeHandler(_printer)
