"""Tell from a text's first lines whether it is FASTA, FASTQ or a bare sequence."""

from collections.abc import Iterable, Iterator
from itertools import chain

from dipwm_index.errors import DataError, bad_line, notice
from dipwm_index.formats.sequences import fasta
from dipwm_index.formats.sequences.blocks import NO_NAME, SequenceBlock
from dipwm_index.formats.sequences.fastq import fastq_as_fasta
from dipwm_index.formats.streams import decode, text_blocks

_MAX_TITLE_LINES = 5


def read_text(blocks: Iterable[bytes], source: str) -> Iterator[SequenceBlock]:
    blocks = text_blocks(blocks, source)
    head = next(blocks)
    offset, line = _find_start(head, source)
    head = head[offset:]
    if head.lstrip().startswith(b"@"):
        return fasta.read_fasta(fastq_as_fasta(chain([head], blocks), source, line), source, line)
    if head.lstrip().startswith(b">"):
        return fasta.read_fasta(chain([head], blocks), source, line)
    return fasta.read_fasta(chain([b">" + NO_NAME + b"\n", head], blocks), source, line - 1)


def _find_start(head: bytes, source: str) -> tuple[int, int]:
    """The offset and number of the first line that is neither blank, a comment nor a title."""
    titles: list[tuple[int, bytes]] = []
    offset, number = 0, 1
    while offset < len(head) and len(titles) <= _MAX_TITLE_LINES:
        end = head.find(b"\n", offset) + 1 or len(head)
        line = head[offset:end].strip()
        if line.startswith((b">", b"@")) or _is_dna(line):
            for title_number, title in titles:
                notice(f"{source}, line {title_number}: skipped {decode(title)[:40]!r} as a title")
            return offset, number
        if line.startswith((b"LOCUS  ", b"ID   ")):
            raise bad_line(source, number, "this is GenBank or EMBL format; export it as FASTA")
        if line and not line.startswith((b"#", b";")):
            titles.append((number, line))
        offset, number = end, number + 1
    if not titles:
        raise DataError(f"{source} holds no sequence; expected FASTA, FASTQ or 2bit")
    number, line = titles[0]
    if line.rstrip(b"*").isalpha() and fasta.is_protein(line):
        raise bad_line(source, number, "this looks like protein; motifs need DNA or RNA")
    problem = f"expected FASTA, FASTQ, 2bit or bare DNA, found {decode(line)[:40]!r}"
    raise bad_line(source, number, problem)


def _is_dna(line: bytes) -> bool:
    letters = line.translate(None, fasta.IGNORED + fasta.GAPS)
    others = letters.translate(None, fasta.NUCLEOTIDES)
    if not letters or others.translate(None, fasta.AMBIGUITY_CODES):
        # A long line of DNA with a stray byte is no title: the parser will point at the byte.
        return len(letters) >= 20 and 20 * len(others) <= len(letters) and line[0] not in b"#;"
    # A short word may be made of ambiguity codes by chance, as "data" is.
    return len(letters) >= 20 or 5 * len(others) <= len(letters)
