"""The `dipwm-index` command, and the one place that turns errors into messages."""

import gc
import logging
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

import click

from dipwm_index import __version__
from dipwm_index.cli import build, counts, demo, info, plot, scan, verify, words
from dipwm_index.errors import DipwmIndexError, UsageError

_BAD_DATA, _BAD_USAGE, _INTERRUPTED = 1, 2, 130


@click.group(
    "dipwm-index",
    commands=[module.command for module in (build, counts, words, scan, info, plot, verify, demo)],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, message="%(prog)s %(version)s")
def commands() -> None:
    """Find transcription factor binding sites in DNA with dinucleotide PWMs.

    \b
    Start with:
      dipwm-index build                                    index HOCOMOCO, once
      dipwm-index counts --motif GATA2                     words at each threshold
      dipwm-index scan --motif GATA2 --ratio 0.9 peaks.fa  hits, as a table
    """


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        _say(f"note: {record.getMessage()}")


def run(arguments: Sequence[str]) -> int:
    """Run a command line and return its exit status."""
    logger, handler = logging.getLogger("dipwm_index"), _Notices()
    logger.addHandler(handler)
    try:
        with commands.make_context("dipwm-index", list(arguments) or ["--help"]) as context:
            commands.invoke(context)
    except click.exceptions.Exit as exit_:
        return exit_.exit_code
    except click.exceptions.NoArgsIsHelpError as error:
        _say(error.format_message())
        return _BAD_USAGE
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "dipwm-index"
        return _fail(f"{error.format_message()} See `{command} --help`.", _BAD_USAGE)
    except DipwmIndexError as error:
        return _fail(str(error), _BAD_USAGE if isinstance(error, UsageError) else _BAD_DATA)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        return 0
    except OSError as error:
        place = error.filename or "the output"
        return _fail(f"{place}: {error.strerror or error}; check access and free space", _BAD_DATA)
    except MemoryError:
        return _fail("out of memory; use fewer --threads or a stricter threshold", _BAD_DATA)
    finally:
        logger.removeHandler(handler)
    return 0


def main() -> NoReturn:
    # Nothing here multiplies large matrices, and starting the threads for that takes time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)  # by default, the imports alone set off dozens of collections
    status = run(sys.argv[1:])
    with suppress(OSError):
        sys.stdout.flush()
    # A normal exit would wait for threads that are still at work, or reading a silent pipe.
    os._exit(status)


def _fail(message: str, status: int) -> int:
    _say(f"error: {message}")
    return status


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
