"""FASTA, a block at a time: neither a huge record nor a million tiny ones cost a Python loop.

FASTQ is turned into it line for line, so that one parser checks the letters of both.
"""

import re
import string
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from dipwm_index.errors import DataError, bad_line
from dipwm_index.formats.sequences.blocks import NO_NAME, SEPARATOR, SequenceBlock, whole_records
from dipwm_index.formats.streams import BLOCK_BYTES, MAX_NAME, decode
from dipwm_index.kernels.arrays import recycled, scratch
from dipwm_index.kernels.dispatch import fastest_kernels

MAX_HEADER = BLOCK_BYTES
NUMBERS = "found numbers, not DNA; if this is a motif file, pass it with `Index.from_matrix`"

NUCLEOTIDES = b"ACGTUNacgtun"
AMBIGUITY_CODES = b"RYSWKMBDHVXryswkmbdhvx"
GAPS = b"-.*?~"
#: Spacing and numbering, which take up no position.
IGNORED = b" \t\n\v\f\x1a" + string.digits.encode()

# Rare bytes become markers, so that one fast search shows whether a block needs a closer look.
_BAD, _AMINO_ACID, _GAP = 0, 1, 2
_MARKERS = bytes(
    byte
    if byte in NUCLEOTIDES + AMBIGUITY_CODES + SEPARATOR
    else _AMINO_ACID
    if byte in string.ascii_letters.encode()
    else _GAP
    if byte in GAPS
    else _BAD
    for byte in range(256)
)
_HEADER = re.compile(rb"\n>[ \t]*([^\x00-\x20]*)[^\n]*")
_STARTS_HEADER = re.compile(rb"\n[ \t]*[>;#]")
# Comments, indents and byte-order marks at a line's start; no-break and zero-width spaces.
_CLUTTER = re.compile(rb"(?<=\n)(?:\xef\xbb\xbf|\xc2\xa0|[ \t])*(?:[;#][^\n]*)?")
_ODD_SPACES = re.compile(rb"\xc2\xa0|\xa0|\xe2\x80[\x80-\x8b\xaf]")
_DECIMAL = re.compile(rb"\d\.\d")
#: The most records in a block that is read the quick way.
_MAX_TIDY = 1 << 17
#: Free bytes before such a block, for the overlap that the chunk before it leaves.
_ROOM = 1024
MAX_LINE = 64 << 20


def read_fasta(text_blocks: Iterable[bytes], source: str, line: int) -> Iterator[SequenceBlock]:
    """Parse text whose first line has the number `line`."""
    line -= 1
    for head, rest in _uncut_headers(text_blocks):
        if len(head) > MAX_HEADER + 1 and _STARTS_HEADER.match(head):
            problem = f"a header is over {MAX_HEADER:,} bytes; is a line break missing?"
            raise bad_line(source, line + 1, problem)
        if tidy := parse_tidy(head, rest):
            yield tidy[0]
            line += tidy[1]
            continue
        text = head + rest
        parsed = _parse(text) or _parse(text := _CLUTTER.sub(b"", text), untidy=True)
        if parsed is None:
            raise _locate_bad_byte(text, source, line)
        _check(parsed, text, source, line)
        yield parsed
        line += int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n")))


def dna_share(text: bytes, *, strays: bool = False) -> float:
    """How much a text looks like DNA: the share of A, C, G, T, U and N, gaps and spaces aside.

    It is 0 if there is anything else than ambiguity codes, unless `strays` allows that.
    """
    letters = text.translate(None, b" " + GAPS)
    others = letters.translate(None, NUCLEOTIDES)
    if not letters or (not strays and others.translate(None, AMBIGUITY_CODES)):
        return 0
    return (len(letters) - len(others)) / len(letters)


def is_protein(letters: bytes) -> bool:
    """Whether these have letters that only proteins have, and mostly no nucleotides."""
    marked = letters.translate(_MARKERS, IGNORED + GAPS)
    return _AMINO_ACID in marked and 2 * len(marked.translate(None, NUCLEOTIDES)) > len(marked)


def only_letters(text: bytes | memoryview) -> bool:
    """Whether each byte is one that `read_fasta` would keep."""
    return _BAD not in bytes(text).translate(_MARKERS)


def _uncut_headers(blocks: Iterable[bytes]) -> Iterator[tuple[bytes, memoryview]]:
    """Blocks in which each line that begins has its `\\n` in front, and no header is cut.

    Each comes as its first line and the rest, which is no copy.
    """
    carried = b"\n"
    for block in blocks:
        first, cut = block.find(b"\n"), block.rfind(b"\n")
        if cut >= 0:
            yield carried + block[:first], memoryview(block)[first:cut]
            carried = block[cut:]
        else:
            carried += block
        if len(carried) > MAX_HEADER + 1:
            yield carried, memoryview(b"")
            carried = b""
    yield carried, memoryview(b"")


def parse_tidy(head: bytes, rest: memoryview) -> tuple[SequenceBlock, int] | None:
    """The quick way, for nothing but ASCII headers and lines of nucleotides; and the lines."""
    room = recycled(_ROOM + len(head) + len(rest) + 64)
    letters = room[_ROOM:]
    names, starts = scratch("names", len(letters), np.uint8), scratch("starts", _MAX_TIDY, np.int64)
    if not (filled := fastest_kernels().join_lines(head, rest, letters, names, starts)):
        return None
    length, names_length, records, lines = filled
    found = names[:names_length].tobytes().split()
    if max(map(len, found), default=0) > MAX_NAME:
        return None
    columns = whole_records(found, starts[:records].copy())
    return SequenceBlock(letters[:length].data, columns, room[: _ROOM + length]), lines


def _parse(text: bytes, untidy: bool = False) -> SequenceBlock | None:
    """None if the text has a byte that does not belong in a sequence."""
    parts = _HEADER.split(text) if SEPARATOR in text else [text]
    names, bodies = parts[1::2], SEPARATOR.join(parts[::2])
    letters = (_ODD_SPACES.sub(b"", bodies) if untidy else bodies).translate(_MARKERS, IGNORED)
    starts = np.zeros(0, np.int64)
    if SEPARATOR in letters:
        starts = np.flatnonzero(np.frombuffer(letters, np.uint8) == ord(SEPARATOR)) + 1
    if _BAD in letters or len(starts) != len(names):
        return None
    if not all(names) or not b"".join(names).isascii():
        names = [(decode(name).split() or [NO_NAME.decode()])[0].encode() for name in names]
    return SequenceBlock(letters, whole_records(names, starts))


def _check(parsed: SequenceBlock, text: bytes, source: str, line: int) -> None:
    """Refuse what parses as FASTA but is not DNA, or has a name beyond the limit."""
    long_name = max(map(len, parsed.records.names), default=0) > MAX_NAME
    if not (long_name or _AMINO_ACID in parsed.text or _GAP in parsed.text):
        return
    for number, record in enumerate(text.split(b"\n>")):
        header, _, body = record.partition(b"\n") if number else (b"", b"", record)
        line += bool(number)
        body = _CLUTTER.sub(b"", b"\n" + body) if b"#" in body or b";" in body else body
        if number and len(parsed.records.names[number - 1]) > MAX_NAME:
            raise bad_line(source, line, f"a name is over {MAX_NAME:,} bytes; shorten it")
        if _DECIMAL.search(body):
            raise bad_line(source, line + 1, NUMBERS)
        # A few bases at the end of a block or a read say little.
        if is_protein(body) and (len(body) > 20 or 0 < number == len(parsed.records) == 1):
            name = f'"{decode(header)[:30]}"' if header else "this"
            raise bad_line(source, line + 1, f"{name} looks like protein; motifs need DNA or RNA")
        line += record.count(b"\n")


def _locate_bad_byte(text: bytes, source: str, line: int) -> DataError:
    for number, content in enumerate(text.split(b"\n")):
        if number and content.startswith(SEPARATOR):
            continue
        content = _ODD_SPACES.sub(b"", content)
        marked = content.translate(_MARKERS)
        for column in range(len(content)):
            if marked[column] in (_BAD, ord(SEPARATOR)) and content[column] not in IGNORED:
                found = decode(content[column : column + 4])[0]
                cure = "start each header on a new line" if found == ">" else "remove it"
                problem = f"{found!r} does not belong in a DNA sequence; {cure}"
                return bad_line(source, line + number, problem)
    return bad_line(source, line + 1, "cannot read this as FASTA; save it as plain text")


def fastq_as_fasta(blocks: Iterable[bytes], source: str, line: int) -> Iterator[bytes]:
    """Convert text whose first line has the number `line`. Reads may span several lines."""
    header_line = 0  # of the read in hand; 0 between reads
    letters = 0  # that still lack a quality
    in_qualities = False
    carried = b""
    for block in chain(blocks, [b"\n"]):
        *lines, carried = (carried + block).split(b"\n")
        for i, text in enumerate(map(bytes.strip, lines)):
            lines[i] = b""
            if in_qualities:
                letters -= len(text)
            elif header_line and text.startswith(b"+"):
                in_qualities = True
            elif header_line:
                lines[i] = text
                letters += len(text) - text.count(b" ")
            elif text.startswith(b"@"):
                lines[i], header_line = b">" + text[1:], line + i
            elif text and not text.startswith((b"#", b";")):
                raise bad_line(source, line + i, "expected a FASTQ header, which starts with @")
            if in_qualities and letters <= 0:
                if letters:
                    problem = "this read's qualities and letters differ in number; is it cut off?"
                    raise bad_line(source, header_line, problem)
                header_line, in_qualities = 0, False
        line += len(lines)
        if len(carried) > MAX_LINE:
            raise bad_line(source, line, f"a FASTQ line is over {MAX_LINE >> 20} MiB; use FASTA")
        yield b"\n".join([*lines, b""])
    if header_line:
        raise bad_line(source, header_line, "the file is cut off in this read; copy it again")
