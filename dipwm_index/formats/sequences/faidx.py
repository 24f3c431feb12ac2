"""Random access to plain or bgzip FASTA, through the indexes that `samtools faidx` writes."""

import os
import threading
from itertools import repeat
from pathlib import Path
from typing import BinaryIO

import numpy as np

from dipwm_index.errors import DataError
from dipwm_index.formats.bgzf import fastest_zlib, is_bgzip
from dipwm_index.formats.regions.regions import MAX_POSITION
from dipwm_index.formats.sequences.blocks import SEPARATOR
from dipwm_index.formats.sequences.fasta import MAX_HEADER, is_protein, only_letters
from dipwm_index.formats.sequences.genome import Genome, Spans
from dipwm_index.formats.streams import FAIDX_SUFFIXES, compression_of, decode
from dipwm_index.kernels.arrays import numbered

_MAX_BGZIP_BLOCK, _SAMPLE = 1 << 16, 1000


def has_faidx(path: Path, head: bytes) -> bool:
    if not head.startswith(b">") and compression_of(head) is None:
        return False
    needed = FAIDX_SUFFIXES[: 1 + is_bgzip(head)]
    seekable = is_bgzip(head) or compression_of(head) is None
    return seekable and all(Path(f"{path}{suffix}").is_file() for suffix in needed)


class IndexedGenome(Genome):
    """Checks what it reads against the index, since a stale one would give wrong letters."""

    def __init__(self, file: BinaryIO, path: Path) -> None:
        self._file, self._path, self._lock = file, path, threading.Lock()
        self.lengths: dict[bytes, int] = {}
        #: The offset of the first letter, the letters in a line, and the bytes in a line.
        self._layouts: dict[bytes, tuple[int, int, int]] = {}
        self._checked: set[bytes] = set()
        #: For bgzip: rows of each block's offset in the file and in the content.
        self._blocks = None
        #: Each thread's last block, with its offset.
        self._cache, self._codec = threading.local(), fastest_zlib()
        file.seek(0)
        try:
            for line in Path(f"{path}.fai").read_bytes().splitlines():
                name, length, offset, letters, size = line.split(b"\t")[:5]
                name = decode(name).encode()
                self.lengths[name] = int(length)
                self._layouts[name] = int(offset), max(1, int(letters)), int(size)
                if not all(0 <= int(n) <= MAX_POSITION for n in (length, offset, letters, size)):
                    raise self._stale()
            if is_bgzip(file.read(18)):
                table = np.fromfile(f"{path}.gzi", "<i8")[1:]
                self._blocks = np.append([0, 0], table).reshape(-1, 2).T.copy()
        except (OSError, ValueError) as error:
            raise self._stale() from error

    def fetch_each(self, spans: Spans, *, lower_case: bool = True) -> bytes:
        sizes, (names, numbers) = spans.ends - spans.starts, numbered(spans.names)
        for number in np.unique(numbers[sizes > 0]).tolist():
            self._check_ends(names[number])
        try:
            layouts = [self._layouts[name] for name in names]
            offsets, letters, widths = np.array(layouts, np.int64)[numbers].T
            ends = np.stack([spans.starts, spans.ends - 1])
            firsts, lasts = np.where(
                sizes, offsets + ends // letters * widths + ends % letters, [[1], [0]]
            )
            reads = firsts.tolist(), (lasts + 1 - firsts).tolist()
            if self._blocks is None and hasattr(os, "pread"):
                parts = map(os.pread, repeat(self._file.fileno()), *reads[::-1])
            else:
                parts = map(self._read, *reads)
            text = SEPARATOR.join([b"", *parts]).replace(b"\n", b"").replace(b"\r", b"")
        except (OSError, ValueError, OverflowError) as error:
            raise self._stale() from error
        starts = (sizes + 1).cumsum() - sizes
        separators = np.flatnonzero(np.frombuffer(text, np.uint8) == ord(SEPARATOR))
        if len(text) != starts[-1] + sizes[-1] or not np.array_equal(separators + 1, starts):
            raise self._stale()
        for first, size in np.stack([starts, sizes], axis=1)[spans.starts == 0].tolist():
            self._require_dna(text[first : first + size])
        return text

    def confirm_names(self) -> None:
        """Any record that was added or renamed since has moved the last one, or follows it."""
        filled = [name for name, length in self.lengths.items() if length]
        if not filled:
            raise self._stale()
        last = max(filled, key=lambda name: self._layouts[name][0])
        self._check_ends(last)
        rest = self._read(self._offset(last, self.lengths[last] - 1) + 1, MAX_HEADER)
        if any(line.strip() and not line.startswith(b">") for line in rest.splitlines()):
            raise self._stale()

    def lists_all(self) -> bool:
        """Whether the file holds nothing but these records, in this order, and lines of letters.

        `samtools faidx` leaves out a record that has another's name, and counts digits as letters.
        """
        end = 0
        for name, length in self.lengths.items():
            first = self._offset(name, 0)
            if not (length and 0 < first - end < MAX_HEADER):
                return False
            header = self._read(end, first - end).strip()
            sample = self._read(first, min(length, _SAMPLE)).translate(None, b"\r\n")
            is_header = header.split()[:1] == [SEPARATOR + name] and len(header.splitlines()) == 1
            if not (is_header and only_letters(sample)):
                return False
            end = self._offset(name, length - 1) + 1
        return bool(end) and not self._read(end, MAX_HEADER).strip()

    def _require_dna(self, letters: bytes) -> None:
        if is_protein(letters):
            raise DataError(f"{self._path} looks like protein; motifs need DNA or RNA")

    def _offset(self, name: bytes, position: int) -> int:
        offset, letters, size = self._layouts[name]
        return offset + position // letters * size + position % letters

    def _check_ends(self, name: bytes) -> None:
        """The record's header must end, and so must its letters, where the index says."""
        if name in self._checked:
            return
        offset = self._offset(name, 0)
        for reach in (200, MAX_HEADER):
            before = self._read(max(0, offset - reach), min(offset, reach))
            if b"\n" in before[:-1]:
                break
        header = decode(before[:-1].rpartition(b"\n")[2])
        after = self._read(self._offset(name, self.lengths[name] - 1), 64)
        if (
            not before.endswith(b"\n")
            or header[1:].split()[:1] != [name.decode()]
            or not after[:1].strip()
            or after[1:].lstrip()[:1] not in (b"", b">")
        ):
            raise self._stale()
        self._checked.add(name)

    def _read(self, offset: int, size: int) -> bytes:
        try:
            if self._blocks is None:
                return self._read_raw(offset, size)
            in_file, in_content = self._blocks
            first, end = in_content.searchsorted([offset, offset + size], "right")
            content = b"".join(map(self._inflate, in_file[first - 1 : end].tolist()))
            skipped = offset - int(in_content[first - 1])
            return content[skipped : skipped + size]
        except (OSError, ValueError, OverflowError, self._codec.error) as error:
            raise self._stale() from error

    def _inflate(self, offset: int) -> bytes:
        if getattr(self._cache, "offset", None) != offset:
            packed = self._read_raw(offset, _MAX_BGZIP_BLOCK)
            self._cache.block = self._codec.decompressobj(wbits=31).decompress(packed)
            self._cache.offset = offset
        return self._cache.block

    def _read_raw(self, offset: int, size: int) -> bytes:
        if hasattr(os, "pread"):
            return os.pread(self._file.fileno(), size, offset)
        with self._lock:
            self._file.seek(offset)
            return self._file.read(size)

    def _stale(self) -> DataError:
        return DataError(
            f"{self._path} does not fit its index {self._path}.fai; "
            "make that again with `samtools faidx`, or delete it"
        )
