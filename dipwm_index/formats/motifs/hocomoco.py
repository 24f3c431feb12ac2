"""Download HOCOMOCO v11 into a cache, which only ever takes files that parse."""

import http.client
import os
import time
import urllib.error
import urllib.request
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from platformdirs import user_cache_path

from dipwm_index.errors import DataError, notice, require_choice
from dipwm_index.formats.motifs.annotation import parse_annotation
from dipwm_index.formats.motifs.files import MAX_MOTIF_BYTES, read_archive
from dipwm_index.formats.output import atomic_output
from dipwm_index.motif.matrix import Motif

SPECIES = ("human", "mouse")
_SITE = "https://hocomoco11.autosome.org"
_ATTEMPTS = 3
#: Seconds: of silence, for all of one file, and between attempts.
_TIMEOUT, _DEADLINE, _PAUSE = 5.0, 300.0, 0.3

_Parsed = TypeVar("_Parsed")


def download_motifs(species: str) -> list[Motif]:
    try:
        return _cached(species, "HOCOMOCOv11_core_pwm_{}_di.tar.gz", read_archive)
    except DataError as error:
        raise DataError(
            f"{error}. Build from a local copy with `dipwm-index build PATH`, "
            "or from made-up motifs with `dipwm-index build --demo`"
        ) from error


def download_genes(species: str) -> dict[str, str]:
    try:
        return _cached(species, "HOCOMOCOv11_core_annotation_{}_di.tsv", parse_annotation)
    except DataError as error:
        notice(f"{error}. Going on without gene symbols; build again to add them")
        return {}


def _cached(species: str, pattern: str, parse: Callable[[bytes, str], _Parsed]) -> _Parsed:
    require_choice("species", species, SPECIES)
    name = pattern.format(species.upper())
    path = user_cache_path("dipwm-index") / name
    with suppress(OSError, DataError):
        return parse(path.read_bytes(), name)
    site = (os.environ.get("DIPWM_INDEX_MIRROR") or _SITE).rstrip("/")
    url = f"{site}/final_bundle/hocomoco11/core/{species.upper()}/di/{name}"
    content = _download(url)
    parsed = parse(content, url)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_output(path, compress=False) as file:
            file.write(content)
    except (OSError, DataError) as error:
        notice(f"the download is not cached: {error}")
    return parsed


def _download(url: str) -> bytes:
    started = time.monotonic()
    for attempt in range(_ATTEMPTS):
        time.sleep(_PAUSE * attempt)
        try:
            return _fetch(url)
        except (OSError, ValueError, http.client.HTTPException) as error:
            reason = error.reason if type(error) is urllib.error.URLError else error
            refused = isinstance(error, urllib.error.HTTPError) and error.code < 500
            # A network that swallows requests should not keep the user waiting for long.
            if refused or time.monotonic() - started > 1.5 * _TIMEOUT:
                break
    raise DataError(f"cannot download {url}: {reason}")


def _fetch(url: str) -> bytes:
    deadline = time.monotonic() + _DEADLINE
    content = bytearray()
    with urllib.request.urlopen(url, timeout=_TIMEOUT) as response:
        while block := response.read1(1 << 16):
            content += block
            if len(content) > MAX_MOTIF_BYTES:
                raise DataError(f"{url} is larger than the limit of {MAX_MOTIF_BYTES >> 20} MiB")
            if time.monotonic() > deadline:
                raise TimeoutError("timed out")
        if len(content) < int(response.headers.get("Content-Length", 0)):
            raise ConnectionError("the download was cut off")
    return bytes(content)
