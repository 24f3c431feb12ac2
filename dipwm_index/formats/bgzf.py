"""BGZF: gzip in blocks of at most 64 kB, which tabix and samtools can jump between."""

import zlib
from collections.abc import Iterator
from types import ModuleType
from typing import BinaryIO

#: An empty block, with which a whole file ends.
END_BLOCK = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")
BLOCK_HEADER = END_BLOCK[:16]
_MAX_CONTENT = 1 << 16


def is_bgzip(head: bytes) -> bool:
    return head[:4] == BLOCK_HEADER[:4] and head[12:14] == b"BC"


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


def content_between(file: BinaryIO, begin: int, end: int) -> Iterator[bytes]:
    """Both are virtual offsets: a block's in the file, and 16 bits for one in its content."""
    start, skipped = begin >> 16, begin & 0xFFFF
    while start << 16 < end:
        file.seek(start)
        if not (head := file.read(18)):
            return
        if not (size := _end_of_block(head, 0)) or size < len(END_BLOCK):
            raise ValueError("no block starts here")
        content = inflate([head + file.read(size - len(head))])
        if skipped > len(content):
            raise ValueError("the block is too short")
        yield content[skipped : end - (start << 16)]
        start, skipped = start + size, 0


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
    """ISA-L is installed wherever it has a wheel."""
    try:
        from isal import isal_zlib
    except ImportError:
        return zlib
    return isal_zlib
