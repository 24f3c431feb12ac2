"""Fetch a published collection. The cache only ever takes whole files that parse."""

import os
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from typing import TypeVar
from urllib.parse import urlsplit

from platformdirs import user_cache_path

from dipwm_index.errors import DataError, muted_notices, notice, some_of
from dipwm_index.formats.atomic import replacing
from dipwm_index.formats.motifs.annotation import Genes, parse_annotation
from dipwm_index.formats.motifs.archives import MAX_MOTIF_BYTES
from dipwm_index.formats.motifs.biopython import from_biopython
from dipwm_index.formats.motifs.motif_files import read_archive
from dipwm_index.motif.collection import Collection
from dipwm_index.motif.matrix import Motif

SPECIES = ("human", "mouse")
_OFFLINE_CURE = "`pip install '.[jaspar]'` in dipwm-index's folder, or `pip install pyjaspar`"

_Parsed = TypeVar("_Parsed")


def fetch_collection(collection: Collection, species: str, genes: Genes | None) -> list[Motif]:
    """With these `genes`, or else with those of its own annotation."""
    if collection.is_jaspar:
        address = _jaspar_address(collection)
        offline = f"With no network, run {_OFFLINE_CURE}, and build again"
        motifs = _from_pyjaspar(collection) or _download_motifs(address, offline)
    else:
        address, annotation = _hocomoco_addresses(collection.release, species.upper())
        advice = (
            f"For genes, fetch {annotation} too, for `annotation`. With no network, "
            f"{_OFFLINE_CURE} brings `collection='jaspar2026'`"
        )
        motifs = _download_motifs(address, advice)
        genes = genes or _download_genes(annotation, motifs)
    motifs = [replace(motif, collection=collection.name) for motif in motifs]
    return list(map(genes.annotate, motifs)) if genes else motifs


def _hocomoco_addresses(version: int, species: str) -> tuple[str, str]:
    """Of the motifs, and of their annotation."""
    bundle = f"https://hocomoco{version}.autosome.org/final_bundle/hocomoco{version}"
    if version == 11:
        start = f"{bundle}/core/{species}/di/HOCOMOCOv11_core"
        return f"{start}_pwm_{species}_di.tar.gz", f"{start}_annotation_{species}_di.tsv"
    start = f"{bundle}/H{version}CORE/H{version}CORE"
    return f"{start}_pwm.tar.gz", f"{start}{'-MOUSE' * (species == 'MOUSE')}_annotation.jsonl"


def _jaspar_address(collection: Collection) -> str:
    year, taxon = collection
    folder = f"https://jaspar.elixir.no/download/data/{year}/CORE"
    return f"{folder}/JASPAR{year}_CORE_{taxon}_non-redundant_pfms_transfac.txt"


def _from_pyjaspar(collection: Collection) -> list[Motif]:
    """None at all if it is not installed, or is older than the collection."""
    try:
        import pyjaspar
    except ImportError:
        return []
    if (release := f"JASPAR{collection.release}") not in pyjaspar.jaspar_releases:
        return []
    database = pyjaspar.jaspardb(release=release)
    with closing(database.conn):
        found = database.fetch_motifs(collection="CORE", tax_group=[collection.taxon])
    return [replace(from_biopython(motif), source="pyjaspar") for motif in found]


def _download_motifs(address: str, advice: str) -> list[Motif]:
    def is_whole(content: bytes, _: object) -> bool:
        """An archive that is cut off does not parse."""
        return address.endswith(".tar.gz") or content.rstrip().endswith(b"//")

    try:
        return _cached(address, read_archive, is_whole)
    except DataError as error:
        raise DataError(
            f"{error}. Fetch {address} by hand, for `build_index(PATH)`. {advice}. "
            "`build_index(demo=True)` indexes made-up motifs"
        ) from error


def _download_genes(address: str, motifs: list[Motif]) -> Genes:
    def is_whole(content: bytes, genes: Genes) -> bool:
        # A last line of JSON that parses is whole; a table's may be cut anywhere.
        has_end = address.endswith(".jsonl") or content.endswith(b"\n")
        return has_end and all(map(genes.knows, motifs))

    try:
        genes = _cached(address, parse_annotation, is_whole, _without_last_cell)
    except DataError as error:
        notice(
            f"{error}. Going on without gene symbols; to add them, build again, "
            f"or fetch {address} by hand for `annotation=FILE`"
        )
        return Genes({})
    if unknown := [motif.name for motif in motifs if not genes.knows(motif)]:
        notice(f"the annotation has no gene for {some_of(unknown)}; their ids still select them")
    return genes


def _cached(
    address: str,
    parse: Callable[[bytes, str], _Parsed],
    is_whole: Callable[[bytes, _Parsed], bool],
    sound_part: Callable[[bytes], bytes] | None = None,
) -> _Parsed:
    """Where the server states no length, `is_whole` judges what parses.

    What fails that is an error, unless it has a `sound_part`.
    """
    name = address.rpartition("/")[2]
    path = user_cache_path("dipwm-index") / name
    with suppress(OSError, DataError):
        return parse(path.read_bytes(), name)
    mirror = os.environ.get("DIPWM_INDEX_MIRROR")
    url = mirror.rstrip("/") + urlsplit(address).path if mirror else address
    from dipwm_index.formats.download import download  # slow to import

    def passes(content: bytes) -> bool:
        with suppress(DataError), muted_notices():
            return is_whole(content, parse(content, url))
        return False

    content, known_whole = download(url, MAX_MOTIF_BYTES, passes)
    if not known_whole:
        if not sound_part:
            raise DataError(f"{url} is cut off, or holds no motifs")
        parsed = parse(sound_part(content), url)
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
