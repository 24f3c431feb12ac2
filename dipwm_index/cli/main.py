"""Run a command line. This is the one place that turns errors into messages and exit statuses."""

import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from dipwm_index.cli.console import tell
from dipwm_index.errors import DipwmIndexError, UsageError, printable, with_flags

_BAD_DATA, _BAD_USAGE = 1, 2
#: As in the shell, a signal's number is added to it.
_SIGNALLED = 128
#: Of Slurm, Docker and `timeout`; of a closed terminal; and of Ctrl-Break on Windows.
_STOP_SIGNALS = "SIGTERM", "SIGHUP", "SIGBREAK"


class _Stopped(KeyboardInterrupt):
    """A signal that is to unwind the command just as Ctrl-C does. Its argument is the number."""


def run(arguments: Sequence[str]) -> int:
    """Run a command line and return its exit status."""
    try:
        from dipwm_index.cli.app import invoke

        return invoke(list(arguments) or ["--help"])
    except DipwmIndexError as error:
        return _fail(
            with_flags(str(error)), _BAD_USAGE if isinstance(error, UsageError) else _BAD_DATA
        )
    except KeyboardInterrupt as stop:
        return _SIGNALLED + (stop.args[0] if isinstance(stop, _Stopped) else signal.SIGINT)
    except BrokenPipeError:  # of the data, since `tell` raises none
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
    gc.set_threshold(300_000)
    # CPython keeps frames in 16 kB blocks, and maps a block anew for each call that crosses the
    # end of one, which nested imports can do thousands of times. A frame this large gets a block
    # with room to spare for all the calls under it.
    run.__code__ = run.__code__.replace(co_stacksize=1 << 14)
    _fill_closed_streams()
    _write_text_as_data()
    _stop_on_signals()
    status = run(sys.argv[1:])
    with suppress(OSError):
        sys.stdout.flush()
    # A normal exit would wait for threads that are still at work, or reading a silent pipe.
    os._exit(status)


def _fill_closed_streams() -> None:
    """Or the next file to be opened would get one's number. Closed output stays unwritable."""
    for name, mode, access in (
        ("stdin", "r", os.O_RDONLY),
        ("stdout", "w", os.O_RDONLY),
        ("stderr", "w", os.O_WRONLY),
    ):
        if getattr(sys, name) is None:
            setattr(sys, name, os.fdopen(os.open(os.devnull, access), mode))


def _write_text_as_data() -> None:
    """In UTF-8 with line feeds. To a pipe or a file, Windows would write its local code page."""
    for stream in sys.stdout, sys.stderr:
        if sys.platform == "win32" and isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")


def _stop_on_signals() -> None:
    """Unless one is ignored, as under `nohup`."""
    numbers = [getattr(signal, name) for name in _STOP_SIGNALS if hasattr(signal, name)]

    def stop(number: int, _: object) -> None:
        for each in numbers:  # a second one must not cut the cleaning up short
            signal.signal(each, signal.SIG_IGN)
        raise _Stopped(number)

    for number in numbers:
        if signal.getsignal(number) is signal.SIG_DFL:
            signal.signal(number, stop)


def _fail(message: str, status: int) -> int:
    tell(f"error: {printable(message)}")
    return status
