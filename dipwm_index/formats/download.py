"""Fetch a file over HTTP, with patience for a slow or busy server."""

import http.client
import re
import ssl
import time
import urllib.request
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from urllib.error import HTTPError, URLError

import tenacity

from dipwm_index.errors import DataError, notice
from dipwm_index.formats.streams import compression_of

#: Seconds: of silence, for one whole attempt, and before the second, which then doubles.
_TIMEOUT, _DEADLINE, _PAUSE = 30.0, 600.0, 0.5
#: No attempt starts later than so many seconds after the first.
_PATIENCE = 150.0
#: Fewer where no server answers at all, since that is mostly a computer with no network.
_ATTEMPTS, _ATTEMPTS_TO_CONNECT = 7, 3
_BUSY = {408, 425, 429, 500, 502, 503, 504}
_FAULTS = (OSError, ValueError, http.client.HTTPException)


def download(url: str, limit: int, is_whole: Callable[[bytes], bool]) -> tuple[bytes, bool]:
    """The content, which may come to `limit` bytes; and whether it is known to be whole.

    Where the server states no length, `is_whole` must say so. Text that fails it, yet comes twice
    alike, is given all the same.
    """
    earlier = [b""]

    def attempt() -> tuple[bytes, bool]:
        content, has_length = _fetch(url, limit)
        if has_length or is_whole(content):
            return content, True
        if content and content == earlier[0] and not compression_of(content):
            return content, False
        earlier[0] = content
        raise ConnectionError("the download may have been cut off")

    retrying = tenacity.Retrying(
        retry=tenacity.retry_if_exception(_may_pass),
        wait=_pause,
        stop=tenacity.stop_any(tenacity.stop_before_delay(_PATIENCE), _Attempts()),
        before_sleep=_tell_of_pause,
        reraise=True,
    )
    try:
        return retrying(attempt)
    except _FAULTS as error:
        asked = _asked_pause(error)
        later = f" (the server asks to wait {asked:,.0f} s)" if asked else ""
        raise DataError(f"cannot download {url}: {_reason(error)}{later}") from error


def _fetch(url: str, limit: int) -> tuple[bytes, bool]:
    """And whether the server has said where the content ends."""
    deadline = time.monotonic() + _DEADLINE
    content = bytearray()
    with urllib.request.urlopen(url, timeout=_TIMEOUT) as response:
        while block := response.read1(1 << 16):
            content += block
            if len(content) > limit:
                raise DataError(f"{url} is larger than the limit of {limit >> 20} MiB")
            if time.monotonic() > deadline:
                raise TimeoutError("timed out")
        # A proxy may repeat the length, in one header or in two.
        stated = ",".join(response.headers.get_all("Content-Length", [])).split(",")
        lengths = {
            int(cell) for cell in map(str.strip, stated) if re.fullmatch("[0-9]{1,18}", cell)
        }
        if lengths and len(content) < min(lengths):
            raise ConnectionError("the download was cut off")
        return bytes(content), len(lengths) == 1 or response.chunked


def _reason(error: BaseException | None) -> object:
    return error.reason if type(error) is URLError else error


def _error_of(state: tenacity.RetryCallState) -> BaseException | None:
    return state.outcome.exception() if state.outcome else None


def _may_pass(error: BaseException) -> bool:
    if isinstance(error, HTTPError):
        return error.code in _BUSY
    reason = _reason(error)
    lasting = ssl.SSLCertVerificationError | FileNotFoundError | http.client.InvalidURL
    return isinstance(reason, OSError | http.client.HTTPException) and not isinstance(
        reason, lasting
    )


class _Attempts(tenacity.stop.stop_base):
    def __call__(self, retry_state: tenacity.RetryCallState) -> bool:
        # urllib wraps only the errors that come before the request is sent.
        unreached = type(_error_of(retry_state)) is URLError
        return retry_state.attempt_number >= (_ATTEMPTS_TO_CONNECT if unreached else _ATTEMPTS)


def _pause(state: tenacity.RetryCallState) -> float:
    return max(tenacity.wait_exponential(_PAUSE)(state), _asked_pause(_error_of(state)))


def _asked_pause(error: BaseException | None) -> float:
    """The server's `Retry-After`, which is in seconds or a date."""
    asked = error.headers.get("Retry-After", "") if isinstance(error, HTTPError) else ""
    if asked.strip().isdecimal():
        return float(asked)
    with suppress(ValueError, TypeError, OverflowError):
        return max(0, (parsedate_to_datetime(asked) - datetime.now(UTC)).total_seconds())
    return 0


def _tell_of_pause(state: tenacity.RetryCallState) -> None:
    reason = _reason(_error_of(state))
    notice(f"the download failed ({reason}); trying again in {state.upcoming_sleep:.3g} s")
