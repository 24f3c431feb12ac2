"""BGZF: gzip in blocks of at most 64 kB, which tabix and samtools can jump between."""

import io
import struct
import zlib
from collections.abc import Iterator
from types import ModuleType
from typing import TYPE_CHECKING, BinaryIO

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

#: An empty block, with which a whole file ends.
END_BLOCK = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")
_HEADER = END_BLOCK[:16]
#: As in htslib: so much fits a block even if it does not compress.
_BLOCK_CONTENT = 0xFF00
_MAX_CONTENT = 1 << 16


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


class BgzfBlocks:
    """The blocks with which a file starts, in groups of about `size` bytes of content."""

    def __init__(self, parts: Iterator[bytes], size: int) -> None:
        self._parts, self._size = parts, size
        #: What has been read, but is in no group: a part of a block, or what is no block at all.
        self.rest = b""

    def __iter__(self) -> Iterator[list[bytes]]:
        group, content = list[bytes](), 0
        for part in self._parts:
            data, start = self.rest + part, 0
            while (end := _end_of_block(data, start)) and end <= len(data):
                group.append(block := data[start:end])
                start, content = end, content + max(len(block), _content_size(block))
                if content >= self._size:
                    yield group
                    group, content = [], 0
            self.rest = data[start:]
            if not end and len(self.rest) >= len(END_BLOCK):
                break
        yield group


def inflate(blocks: list[bytes]) -> bytes:
    codec, contents = fastest_zlib(), []
    for block in blocks:
        stream = codec.decompressobj(wbits=31)
        contents.append(stream.decompress(block, _MAX_CONTENT + 1))
        if not stream.eof or stream.unused_data:
            raise ValueError("a block has the wrong size")
    return b"".join(contents)


def _end_of_block(data: bytes, start: int) -> int | None:
    head = data[start : start + 18]
    return (
        start + int.from_bytes(head[16:], "little") + 1
        if len(head) == 18 and is_bgzip(head)
        else None
    )


def _content_size(block: bytes) -> int:
    return int.from_bytes(block[-4:], "little")


def fastest_zlib() -> ModuleType:
    """xopen installs ISA-L wherever that has a wheel."""
    try:
        from isal import isal_zlib
    except ImportError:
        return zlib
    return isal_zlib
