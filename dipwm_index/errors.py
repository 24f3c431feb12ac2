"""The package's exceptions, and its channel for notices that are no errors."""

import importlib
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import ModuleType

LOGGER = "dipwm_index"
#: Those that messages name. Each has a flag of the same name.
KEYWORDS = (
    "aliases alignment annotation bulges collection control coordinates demo engine errors flanks "
    "force format genes genome haplotypes header_coordinates keep kind length matches max_motifs "
    "max_words method mismatches or_best orientation packed_only pam pam_before per_region "
    "posterior promoters pvalue quorum qvalues ratio region regions shuffles skip_invalid species "
    "strand stranded swap top width window within"
)
_ON_THE_COMMAND_LINE = {
    "`build_index()`": "`dipwm-index build`",
    "`build_index(PATH)`, or `build_index(demo=True)`)": "`build PATH`, or `build --demo`)",
    "`build_index(PATH)`": "`dipwm-index build PATH`",
    "`build_index(demo=True)`": "`dipwm-index build --demo`",
    "`index_genome()`": "`dipwm-index index-genome`",
    "`Index.motifs`": "`dipwm-index info`",
    "`Index.from_matrix`": "--matrix",
    "`Path(...)`": "--words",
    "`path` or `db`": "--db",
    "`passing=True`": "--pass",
    "`samples`": "--sample",
    "`sites()`": "--sites",
    "`summary()`": "--summary",
    "`summary=True`": "--summary count",
}
#: Where pip's name for a module is not its own.
_PACKAGES = {"ahocorasick": "pyahocorasick"}
_kept_notices: ContextVar[list[str]] = ContextVar("kept_notices")
_muted = ContextVar("muted", default=False)


class DipwmIndexError(Exception):
    """Base of all our errors. The message says what happened, where, and what to do."""

    def __str__(self) -> str:
        return printable(super().__str__())


class DataError(DipwmIndexError):
    """A file, an index or a download is missing, damaged or cannot be written."""


class UsageError(DipwmIndexError, ValueError):
    """An argument makes no sense, such as an unknown motif or a ratio of 90."""


def printable(text: str) -> str:
    """With escapes such as `\\x1b` for the characters that a terminal would obey, or not show."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def with_flags(message: str) -> str:
    """For the command line. Messages name an option as Python has it, as in `kind='counts'`."""
    for phrase, typed in _ON_THE_COMMAND_LINE.items():
        message = message.replace(phrase, typed)
    message = re.sub(r"`build_index\((\w+)='(.*?)'\)`", r"`dipwm-index build --\1 \2`", message)
    return re.sub(
        rf"`({'|'.join(KEYWORDS.split())})(?:=True|='?([\w.+-]+)'?)?`",
        lambda found: f"--{found[1].replace('_', '-')} {found[2] or ''}".rstrip(),
        message,
    )


def bad_line(source: str, line: int, problem: str) -> DataError:
    return DataError(f"{source}, line {line}: {problem}")


def require_choice(option: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise UsageError(f'unknown {option} "{value}"; choose from {", ".join(choices)}')


def require_range(option: str, value: int, low: int, high: int) -> None:
    if not low <= value <= high:
        raise UsageError(f"{option} must be from {low:,} to {high:,}, not {value:,}")


def notice(message: str) -> None:
    """Tell the user of an assumption or an omission, through the `dipwm_index` logger."""
    import logging  # slow to import, and `--help` does without it

    if _muted.get():
        return
    logging.getLogger(LOGGER).warning("%s", printable(message))
    _kept_notices.get([]).append(message)


@contextmanager
def keeping_notices(kept: list[str]) -> Iterator[None]:
    """Meanwhile this thread's notices go into the list as well."""
    token = _kept_notices.set(kept)
    try:
        yield
    finally:
        _kept_notices.reset(token)


@contextmanager
def muted_notices() -> Iterator[None]:
    """For a trial reading, whose notices the real one will give."""
    token = _muted.set(True)
    try:
        yield
    finally:
        _muted.reset(token)


def some_of(names: list[str], shown: int = 3) -> str:
    """A list of names that is short enough for a one-line message."""
    rest = len(names) - shown
    return ", ".join(names[:shown]) + (f" and {rest:,} more" if rest > 0 else "")


def require_extra(module: str, extra: str) -> ModuleType:
    """Import a module that only one of the package's extras installs."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise UsageError(
            f"this needs {module}; run `pip install '.[{extra}]'` in dipwm-index's folder, "
            f"or `pip install {_PACKAGES.get(module, module)}`"
        ) from error
