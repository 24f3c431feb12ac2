"""The parts of a bgzipped VCF or a BCF file that its `.tbi` or `.csi` gives for some regions.

pysam is only an extra, and its regions would give a long record once for each that it touches.
"""

import struct
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dipwm_index.errors import DataError, notice
from dipwm_index.formats.bgzf import content_between, fastest_zlib, is_bgzip
from dipwm_index.formats.streams import TABIX_SUFFIXES, read_whole, split_lines
from dipwm_index.formats.variants.bcf import bcf_contigs, bcf_lines_between
from dipwm_index.formats.variants.selection import Coverage
from dipwm_index.kernels.arrays import Ints

MAX_TABIX_BYTES = 1 << 30
_VCF_PRESET = 2
_CURE = "make it again with `bcftools index`, or delete it"

#: The virtual offsets of BGZF at which some records begin and end.
Span = tuple[int, int]


class _Index(NamedTuple):
    #: By number. That of a BCF file has none.
    names: dict[int, bytes]
    #: For each sequence, a row for each span: the bin's start and end, and the span's.
    spans: list[Ints]


def lines_near(path: Path, coverage: Coverage, binary: bool, limit: int) -> Iterator[bytes] | None:
    """Whole records, in the file's order; None if it has no index that can be trusted."""
    indexes = filter(Path.is_file, (Path(f"{path}{end}") for end in TABIX_SUFFIXES))
    if not (file := max(indexes, key=lambda file: file.stat().st_mtime, default=None)):
        return None
    if int(file.stat().st_mtime) < int(path.stat().st_mtime):
        notice(f"{file} is older than {path}, which is therefore read whole; {_CURE}")
        return None
    try:
        index = _parse(read_whole(file, MAX_TABIX_BYTES))
        names = bcf_contigs(path) if binary else index.names
        _require_fit(path, index)
        spans = _merged(
            [s for n, rows in enumerate(index.spans) for s in _touched(rows, names, n, coverage)]
        )
    except (DataError, KeyError, OSError, ValueError, struct.error, fastest_zlib().error):
        notice(f"{file} is damaged, or not the index of {path}, which is read whole; {_CURE}")
        return None
    return bcf_lines_between(path, spans) if binary else _vcf_lines(path, file, spans, names, limit)


def _parse(data: bytes) -> _Index:
    """As the specifications of tabix and of CSI have it."""
    if not (is_csi := data.startswith(b"CSI\1")) and not data.startswith(b"TBI\1"):
        raise ValueError("no index")
    shift, depth, size = struct.unpack_from("<3I", data, 4) if is_csi else (14, 5, 28)
    names, at = list[bytes](), 16 if is_csi else 8
    if size:
        preset, *_, letters = struct.unpack_from("<7I", data, at)
        names, size = data[at + 28 : at + 28 + letters].split(b"\0"), size + letters * (not is_csi)
        if preset & 0xFFFF != _VCF_PRESET:
            raise ValueError("not of a VCF")
    if shift + 3 * depth > 60:
        raise ValueError("too deep")
    (count,) = struct.unpack_from("<I", data, at + size if is_csi else 4)
    at, head, spans = at + size + 4 * is_csi, struct.Struct("<I8xI" if is_csi else "<II"), []
    for _ in range(count):
        (bins,), at, numbers, parts = struct.unpack_from("<I", data, at), at + 4, [], []
        for _ in range(bins):
            (number, chunks), at = head.unpack_from(data, at), at + head.size
            parts.append(data[at : (at := at + 16 * chunks)])
            numbers += [number] * (len(parts[-1]) // 16)
        if not is_csi:
            at += 4 + 8 * struct.unpack_from("<I", data, at)[0]
        offsets = np.frombuffer(b"".join(parts), "<i8").reshape(-1, 2)
        spans.append(_with_bounds(np.array(numbers, np.int64), offsets, shift, depth))
    if at > len(data):
        raise ValueError("cut off")
    return _Index(dict(enumerate(names)), spans)


def _with_bounds(bins: Ints, offsets: Ints, shift: int, depth: int) -> Ints:
    """Each level has eight times the bins of the one before. A bin after the last holds counts."""
    firsts = np.array([(8**level - 1) // 7 for level in range(depth + 2)])
    bins, offsets = bins[bins < firsts[-1]], offsets[bins < firsts[-1]]
    levels = firsts.searchsorted(bins, "right") - 1
    sizes = 1 << shift + 3 * (depth - levels)
    starts = (bins - firsts[levels]) * sizes
    return np.column_stack([starts, starts + sizes, offsets])


def _require_fit(path: Path, index: _Index) -> None:
    """The index of another file would hardly end where this one does."""
    last = max((int(rows[:, 3].max()) for rows in index.spans if len(rows)), default=0)
    with path.open("rb") as file:
        if not is_bgzip(file.read(18)) or last >> 16 > (size := path.stat().st_size):
            raise ValueError("another file")
        if any(part.strip() for part in content_between(file, last, size << 16)):
            raise ValueError("another file")


def _touched(rows: Ints, names: dict[int, bytes], number: int, coverage: Coverage) -> list[Span]:
    if not len(rows):
        return []
    touched = rows[coverage.touches(names[number], rows[:, 0], rows[:, 1])]
    return list(zip(*touched[:, 2:].T.tolist(), strict=True))


def _merged(spans: list[Span]) -> list[Span]:
    """So that no block is unpacked twice."""
    merged: list[Span] = []
    for begin, end in sorted(spans):
        if merged and begin >> 16 <= merged[-1][1] >> 16:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        else:
            merged.append((begin, end))
    return merged


def _vcf_lines(
    path: Path, index: Path, spans: list[Span], names: dict[int, bytes], limit: int
) -> Iterator[bytes]:
    known = set(names.values())
    try:
        with path.open("rb") as file:
            for span in spans:
                lines = split_lines(content_between(file, *span), str(path), limit)
                if (first := next(lines)).partition(b"\t")[0] not in known:
                    raise ValueError("no record starts here")
                yield from (line.removesuffix(b"\r") for line in chain([first], lines) if line)
    except (OSError, ValueError, fastest_zlib().error) as error:
        raise DataError(f"{path} is damaged, or does not fit {index}; {_CURE}") from error
