"""FASTQ, turned line for line into FASTA, so that one parser checks the letters of both."""

from collections.abc import Iterable, Iterator
from itertools import chain

from dipwm_index.errors import bad_line

MAX_LINE = 64 << 20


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
