"""Put a whole file in the place of another, in one step, and lose neither if that is refused."""

import gc
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from dipwm_index.errors import DataError
from dipwm_index.formats.streams import is_special_file

#: Windows renames nothing that is open, and its virus scanners open each new file for a moment.
_PAUSES = (0.01, 0.05, 0.25, 1, 2) if sys.platform == "win32" else ()
IN_USE = "it is open in a program, or may not be changed"


def renamed(whole: Path, path: Path) -> bool:
    """False if `path` is held or protected. Both files are then as they were."""
    for pause in (0, *_PAUSES):
        time.sleep(pause)
        with suppress(PermissionError):
            whole.replace(path)
            return True
        gc.collect()  # which closes an index that its user has dropped
    return False


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once it is whole."""
    if is_special_file(path):  # it must stay what it is
        with path.open("ab") as file:
            yield file
        return
    path, mark = path.resolve(), os.urandom(4).hex()
    partial = path.with_name(f".{path.name[:100]}.{mark}.partial")
    try:
        with partial.open("xb") as file:
            yield file
        if path.exists():
            partial.chmod(path.stat().st_mode)
        if not renamed(partial, path):
            kept = partial.rename(path.with_name(f"new-{mark}-{path.name[-100:]}"))
            raise DataError(
                f"cannot replace {path}: {IN_USE}. The new file is whole, at {kept}; "
                "close the old one, and rename the new"
            )
    except BaseException as error:
        _remove(partial, error)
        raise


def _remove(partial: Path, cause: BaseException) -> None:
    try:
        partial.unlink(missing_ok=True)
    except PermissionError:  # on Windows, while a frame that the error left still maps the file
        import traceback

        traceback.clear_frames(cause.__traceback__)
        with suppress(OSError):
            partial.unlink()
