"""Run a command line. This is the one place that turns errors into messages and exit statuses."""

import gc
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from dipwm_index.errors import DipwmIndexError, UsageError, printable, with_flags

_BAD_DATA, _BAD_USAGE, _INTERRUPTED = 1, 2, 130


def run(arguments: Sequence[str]) -> int:
    """Run a command line and return its exit status."""
    try:
        from dipwm_index.cli.app import invoke

        return invoke(list(arguments) or ["--help"])
    except DipwmIndexError as error:
        return _fail(
            with_flags(str(error)), _BAD_USAGE if isinstance(error, UsageError) else _BAD_DATA
        )
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        return 0
    except OSError as error:
        place = error.filename or "the output"
        return _fail(f"{place}: {error.strerror or error}; check access and free space", _BAD_DATA)
    except MemoryError:
        return _fail("out of memory; use fewer --threads or a stricter threshold", _BAD_DATA)


def main() -> NoReturn:
    # Nothing here multiplies large matrices, and starting the threads for that takes time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # By default, the imports alone set off dozens of collections. So typer's come after this.
    gc.set_threshold(100_000)
    # CPython keeps frames in 16 kB blocks, and maps a block anew for each call that crosses the
    # end of one, which nested imports can do thousands of times. A frame this large gets a block
    # with room to spare for all the calls under it.
    run.__code__ = run.__code__.replace(co_stacksize=1 << 14)
    status = run(sys.argv[1:])
    with suppress(OSError):
        sys.stdout.flush()
    # A normal exit would wait for threads that are still at work, or reading a silent pipe.
    os._exit(status)


def _fail(message: str, status: int) -> int:
    print(f"error: {printable(message)}", file=sys.stderr, flush=True)
    return status
