"""BGZF: gzip in blocks of at most 64 kB, which tabix and samtools can jump between."""

import io
import struct
import zlib
from types import ModuleType
from typing import TYPE_CHECKING, BinaryIO

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

#: An empty block, with which a whole file ends.
END_BLOCK = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")
_HEADER = END_BLOCK[:16]
#: As in htslib: so much fits a block even if it does not compress.
_BLOCK_CONTENT = 0xFF00


def is_bgzip(head: bytes) -> bool:
    return head[:4] == _HEADER[:4] and head[12:14] == b"BC"


class BgzfWriter(io.RawIOBase):
    """`finish` ends the file. Closing alone does not, so that a failed run never looks whole."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._pending, self._codec = file, bytearray(), fastest_zlib()

    def writable(self) -> bool:
        return True

    def write(self, data: "ReadableBuffer") -> int:
        self._pending += data
        self._write_blocks(len(self._pending) // _BLOCK_CONTENT * _BLOCK_CONTENT)
        return memoryview(data).nbytes

    def finish(self) -> None:
        self._write_blocks(len(self._pending))
        self._file.write(END_BLOCK)

    def _write_blocks(self, size: int) -> None:
        for start in range(0, size, _BLOCK_CONTENT):
            content = self._pending[start : start + _BLOCK_CONTENT]
            packed = self._codec.compress(content, 1, -15)
            if len(packed) > len(content):
                packed = zlib.compress(content, 0, -15)
            ending = struct.pack("<II", self._codec.crc32(content), len(content))
            last_byte = len(_HEADER) + 2 + len(packed) + len(ending) - 1
            self._file.write(b"".join([_HEADER, struct.pack("<H", last_byte), packed, ending]))
        del self._pending[:size]


def fastest_zlib() -> ModuleType:
    """xopen installs ISA-L wherever that has a wheel."""
    try:
        from isal import isal_zlib
    except ImportError:
        return zlib
    return isal_zlib
