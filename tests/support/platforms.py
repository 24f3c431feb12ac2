"""What Windows lacks. A test that asks for one of these is skipped there."""

import os
import signal
import sys

import pytest

WINDOWS = sys.platform == "win32"
_REASON = "needs POSIX"
#: The status of a process that `Popen.kill` has ended.
KILLED_STATUS = 1 if WINDOWS else -signal.SIGKILL
needs_posix = pytest.mark.skipif(WINDOWS, reason=_REASON)


def require_posix():
    if WINDOWS:
        pytest.skip(_REASON)


def send_signal(process, name):
    """Windows has no way to send one to a process that shares our console."""
    if WINDOWS:
        process.kill()
    require_posix()
    process.send_signal(signal.Signals[name])


def open_terminal():
    """The descriptors of our end and of the program's."""
    require_posix()
    return os.openpty()


def file_size_limit(size):
    """Options for a process that can write no more than this to a file."""
    require_posix()
    import resource

    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))}


def make_way(index):
    """For a command that will replace it. Elsewhere it stays open, to be read afterwards."""
    if WINDOWS:
        index.close()


def htslib():
    return pytest.importorskip("pysam", reason="needs pysam")
