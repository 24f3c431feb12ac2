"""Sequences that a program hands over. Each character is a position, be it a letter or not."""

import io
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from dipwm_index.errors import UsageError
from dipwm_index.formats.sequences.blocks import NO_NAME, SEPARATOR, SequenceBlock, whole_records
from dipwm_index.formats.streams import BLOCK_BYTES
from dipwm_index.kernels.dispatch import fastest_kernels

Text = str | bytes | bytearray
#: One sequence, or several: by name, or in order. Biopython's `Seq` and `SeqRecord` will do.
InMemory = Text | Mapping[Any, Any] | Iterable[Any]

_Group = tuple[list[bytes], list[Text]]

_FILE_NAME = re.compile(r"[^\n]{1,1000}\.(fa|fasta|fna|fq|fastq|2bit|txt|gz|bz2|xz|zst)", re.I)
_NO_ID = "<unknown id>"
#: Bytes in a block that is no copy.
_VIEWED = 32 * BLOCK_BYTES


def read_memory(sequences: InMemory) -> Iterator[SequenceBlock]:
    groups: Iterable[_Group]
    if isinstance(sequences, Text) or _is_biopython(sequences):
        name, text = _named(sequences, NO_NAME.decode())
        _require_letters(text)
        groups = [([name], [text])]
    elif isinstance(sequences, dict):
        texts = list(sequences.values())
        plain = set(map(type, texts)) <= {str, bytes, bytearray}
        names = list(map(str.encode, map(str, sequences)))
        groups = [(names, texts if plain else list(map(_text, texts)))]
    elif hasattr(sequences, "items"):
        groups = _in_groups(sequences.items())
    elif isinstance(sequences, io.IOBase):
        raise UsageError("expected sequences, not an open file; use scan_file")
    elif isinstance(sequences, Iterable) and not isinstance(sequences, set | frozenset):
        groups = _in_groups(sequences)
    else:
        kind = type(sequences).__name__
        raise UsageError(f"expected a sequence, or a list or a mapping of them, not {kind}")
    return (block for names, texts in groups for block in _to_blocks(names, texts))


def _is_biopython(value: object) -> bool:
    return any(kind.__module__ in ("Bio.Seq", "Bio.SeqRecord") for kind in type(value).__mro__)


def _named(item: object, default: str) -> tuple[bytes, Text]:
    if isinstance(item, Text):
        return default.encode(), item
    if isinstance(item, tuple) and len(item) == 2:
        return str(item[0]).encode(), _text(item[1])
    name = getattr(item, "id", None)
    return (name if isinstance(name, str) and name != _NO_ID else default).encode(), _text(item)


def _text(value: Any) -> Text:
    if isinstance(value, Text):
        return value
    if not _is_biopython(value):
        cure = "use SequenceFiles" if isinstance(value, os.PathLike) else "try str()"
        raise UsageError(f"a sequence must be str or bytes, not {type(value).__name__}; {cure}")
    try:
        return bytes(getattr(value, "seq", value))
    except (TypeError, ValueError) as error:
        raise UsageError(f"{getattr(value, 'id', 'a sequence')} has no letters; drop it") from error


def _require_letters(text: Text) -> None:
    """Refuse a file's name or content in place of letters, which would quietly give wrong hits."""
    start = _ascii(text[:1010]).decode("latin-1")
    if _FILE_NAME.fullmatch(start):
        raise UsageError(f'"{start}" looks like a file name; pass a Path, or use scan_file')
    if start.startswith(">") or "\n" in start.rstrip():
        raise UsageError("expected letters alone, not lines; for FASTA, use scan_file")


def _in_groups(items: Iterable[object]) -> Iterator[_Group]:
    """About a block at a time, so that a generator's sequences need not fit in memory."""
    names, texts, size = list[bytes](), list[Text](), 0
    for number, item in enumerate(items):
        name, text = _named(item, str(number))
        if number < 100:
            _require_letters(text)
        names.append(name)
        texts.append(text)
        if (size := size + len(text) + 1) >= BLOCK_BYTES:
            yield names, texts
            names, texts, size = [], [], 0
    if len(texts) > 1 and set(map(len, texts)) == {1}:
        raise UsageError('these are single letters; make one sequence of them with "".join()')
    yield names, texts


def _to_blocks(names: list[bytes], texts: list[Text]) -> Iterator[SequenceBlock]:
    starts = np.cumsum([1, *map(len, texts)]) + np.arange(len(texts) + 1)
    first = 0
    while first < len(texts):
        # A long text goes alone and in blocks, so that no copy is made of all of it.
        end = max(first + 1, int(starts.searchsorted(starts[first] + BLOCK_BYTES)) - 1)
        records = whole_records(names[first:end], starts[first:end] - starts[first] + 1)
        if end > first + 1:
            yield SequenceBlock(_ascii(_join(["", *texts[first:end]])), records)
        else:
            yield SequenceBlock(SEPARATOR, records)
            for part in _parts(texts[first]):
                yield SequenceBlock(part, records.part(slice(0)))
        first = end


def _parts(text: Text) -> Iterator[bytes | memoryview]:
    if len(text) > BLOCK_BYTES and (view := _bytes_in_place(text)):
        return (view[start : start + _VIEWED] for start in range(0, len(text), _VIEWED))
    return (_ascii(text[start : start + BLOCK_BYTES]) for start in range(0, len(text), BLOCK_BYTES))


def _join(texts: list[Any]) -> Text:
    try:
        return SEPARATOR.decode().join(texts)
    except TypeError:
        return SEPARATOR.join(map(_ascii, texts))


def _ascii(text: Text) -> bytes:
    return text.encode("ascii", "replace") if isinstance(text, str) else bytes(text)


class _Ascii:
    """Shows NumPy the bytes of a `str`, and keeps that alive for as long as they are in use."""

    def __init__(self, text: str, address: int) -> None:
        self._text = text
        self.__array_interface__ = {
            "version": 3,
            "typestr": "|u1",
            "shape": (len(text),),
            "data": (address, True),
        }


def _bytes_in_place(text: str | bytes | bytearray) -> memoryview | None:
    """To copy a long text would take as long as to scan it.

    None unless the text has a byte for each character, and cannot change.
    """
    if isinstance(text, bytes):
        return memoryview(text)
    if isinstance(text, str) and text.isascii() and (address := fastest_kernels().address_of(text)):
        return np.asarray(_Ascii(text, address)).data
    return None
