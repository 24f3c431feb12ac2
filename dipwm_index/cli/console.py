"""Standard output for data, and standard error for notices and progress."""

import errno
import io
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, BinaryIO

from dipwm_index.errors import LOGGER, printable, with_flags

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

    from dipwm_index.stream.executor import Progress
    from dipwm_index.tables.table import Table

typed_command: ContextVar[list[str]] = ContextVar("typed_command")
_quiet = ContextVar("quiet", default=False)
_PIPE_BYTES = 1 << 20


class _WindowsPipe(io.FileIO):
    """Windows tells of a reader that has left as an invalid argument."""

    def write(self, data: "ReadableBuffer") -> int:
        try:
            return super().write(data)
        except OSError as error:
            if error.errno == errno.EINVAL and stat.S_ISFIFO(os.fstat(self.fileno()).st_mode):
                raise BrokenPipeError from error
            raise


def standard_output() -> BinaryIO:
    """Always buffered: Python's own may be raw, and then drops what a short write leaves over."""
    if sys.platform == "win32" and not sys.stdout.isatty():
        return io.BufferedWriter(_WindowsPipe(sys.stdout.fileno(), "wb", closefd=False))
    if sys.platform == "linux":
        import fcntl

        # A wider pipe spares both ends most of their waking up. Not every build has the constant.
        with suppress(AttributeError, OSError):
            fcntl.fcntl(sys.stdout.fileno(), fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
    return open(sys.stdout.fileno(), "wb", closefd=False)


def destination(path: str | None) -> AbstractContextManager[str | BinaryIO]:
    """Where the rows of `-o` go."""
    return nullcontext(path) if path and path != "-" else standard_output()


def on_terminal(path: str | None) -> bool:
    return path in (None, "", "-") and sys.stdout.isatty()


def command_line() -> str:
    """As it could be typed again."""
    import shlex

    return shlex.join(typed_command.get())


def write_table(table: "Table[Any]", path: str | None, format: str | None) -> None:
    with destination(path) as target:
        table.write(target, format=format, command=command_line())


def show(text: str, path: str | None = None) -> None:
    """On standard output, or in the file of `-o`."""
    from dipwm_index.tables.output import Rendered, write_parts

    with destination(path) as target:
        write_parts(target, [Rendered(f"{_harmless(text)}\n".encode())], ())


def remark(text: str) -> None:
    """What --quiet leaves out."""
    if not _quiet.get():
        tell(text)


def tell(text: str) -> None:
    """If nobody is listening, the work goes on, and keeps its exit status."""
    with suppress(OSError):
        print(_harmless(text), file=sys.stderr, flush=True)


def _harmless(text: str) -> str:
    """Lines of cells, in which a path or a name may have control characters."""
    return "\n".join("\t".join(map(printable, line.split("\t"))) for line in text.split("\n"))


@contextmanager
def printed_notices(quiet: bool) -> Iterator[None]:
    """`quiet` holds for progress bars and remarks too, and in any command that this one runs."""
    import logging  # slow to import, and `--help` does without it

    class Printer(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if not quiet:  # not `_quiet`, which a worker thread does not see
                tell(f"note: {with_flags(record.getMessage())}")

    logger, printer = logging.getLogger(LOGGER), Printer()
    # A command that runs others must not print their notices twice.
    if not any(type(other).__qualname__ == Printer.__qualname__ for other in logger.handlers):
        logger.addHandler(printer)
    token = _quiet.set(quiet or _quiet.get())
    try:
        yield
    finally:
        _quiet.reset(token)
        logger.removeHandler(printer)


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


@contextmanager
def progress_bar(label: str, *, hidden: bool = False) -> Iterator["Progress | None"]:
    """A bar over the motifs or records, on a terminal only. Hide it if rows would run through."""
    if hidden or _quiet.get() or not sys.stderr.isatty():
        yield None
        return
    from rich import console, progress

    columns = *progress.Progress.get_default_columns(), progress.MofNCompleteColumn()
    terminal = console.Console(stderr=True, markup=False, highlight=False, emoji=False)
    with progress.Progress(*columns, console=terminal, transient=True) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total or None)
