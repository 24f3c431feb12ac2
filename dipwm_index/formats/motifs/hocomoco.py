"""Download HOCOMOCO v11 into a cache, which only ever takes whole files that parse."""

import os
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from platformdirs import user_cache_path

from dipwm_index.errors import DataError, muted_notices, notice, require_choice
from dipwm_index.formats.motifs.annotation import Genes, parse_annotation
from dipwm_index.formats.motifs.archives import MAX_MOTIF_BYTES
from dipwm_index.formats.motifs.motif_files import read_archive
from dipwm_index.formats.streams import replacing
from dipwm_index.motif.matrix import Motif

SPECIES = ("human", "mouse")
_SITE = "https://hocomoco11.autosome.org"

_Parsed = TypeVar("_Parsed")


def download_motifs(species: str) -> list[Motif]:
    try:
        return _cached(species, "HOCOMOCOv11_core_pwm_{}_di.tar.gz", read_archive, lambda *_: True)
    except DataError as error:
        raise DataError(
            f"{error}. Build from a local copy with `build_index(PATH)`, "
            "or from made-up motifs with `build_index(demo=True)`"
        ) from error


def download_genes(species: str, motifs: list[Motif]) -> Genes:
    def is_whole(content: bytes, genes: Genes) -> bool:
        return content.endswith(b"\n") and all(map(genes.knows, motifs))

    try:
        return _cached(species, "HOCOMOCOv11_core_annotation_{}_di.tsv", parse_annotation, is_whole)
    except DataError as error:
        notice(f"{error}. Going on without gene symbols; build again to add them")
        return Genes({})


def _cached(
    species: str,
    pattern: str,
    parse: Callable[[bytes, str], _Parsed],
    is_whole: Callable[[bytes, _Parsed], bool],
) -> _Parsed:
    """`is_whole` judges what parses, where the server states no length."""
    require_choice("species", species, SPECIES)
    name = pattern.format(species.upper())
    path = user_cache_path("dipwm-index") / name
    with suppress(OSError, DataError):
        return parse(path.read_bytes(), name)
    site = (os.environ.get("DIPWM_INDEX_MIRROR") or _SITE).rstrip("/")
    url = f"{site}/final_bundle/hocomoco11/core/{species.upper()}/di/{name}"
    from dipwm_index.formats.download import download  # slow to import

    def passes(content: bytes) -> bool:
        with suppress(DataError), muted_notices():
            return is_whole(content, parse(content, url))
        return False

    content, known_whole = download(url, MAX_MOTIF_BYTES, passes)
    if not known_whole:
        parsed = parse(_without_last_cell(content), url)
        notice(f"{url} may have been cut off, so it is used but not cached")
        return parsed
    parsed = parse(content, url)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as file:
            file.write(content)
    except OSError as error:
        notice(f"the download is not cached: {error}")
    return parsed


def _without_last_cell(table: bytes) -> bytes:
    """It may be only a part of a gene's name. A model with no gene left goes too."""
    lines, end, last = table.rpartition(b"\n")
    return lines + end + (last.rpartition(b"\t")[0] if last.count(b"\t") > 1 else b"") or table
