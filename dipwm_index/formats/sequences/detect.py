"""Tell from a text's first lines whether it is FASTA, FASTQ, a table or a bare sequence."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice, takewhile
from typing import NamedTuple

from dipwm_index.errors import DataError, bad_line, notice
from dipwm_index.formats.delimited import skip_titles
from dipwm_index.formats.sequences import fasta
from dipwm_index.formats.sequences.blocks import NO_NAME, SequenceBlock, to_blocks
from dipwm_index.formats.sequences.fasta import fastq_as_fasta
from dipwm_index.formats.streams import decode, text_blocks

_MAX_TITLE_LINES = 5
_SAMPLE_LINES = 20
#: Lines that are longer are seldom parts of one wrapped sequence.
_WRAPPED = 120
_HEADERS, _COMMENTS = (b">", b"@"), (b"#", b";")
_OTHER_FORMATS = {
    (b"LOCUS  ", b"ID   "): "this is GenBank or EMBL format",
    (b"CLUSTAL", b"MUSCLE ", b"# STOCKHOLM", b"#NEXUS"): "this is an alignment in blocks",
}
_FILLER = b' \t,;"'
_REGION = re.compile(rb"\S\W+(\d+\W+\d+|start\W+end)\b|\w_\d+_\d+\b", re.IGNORECASE)
_NAME = re.compile(rb"[A-Za-z][\w.|-]{0,40}")
_LETTERS_ALONE = re.compile(rb"[ACGTUN]{6,}", re.IGNORECASE)
_MATRIX_ROW = re.compile(rb"(?:[ACGT][\s:|\[]+)?\d+(?:[ \t]+\d+){3,}[\s\]]*")


class _Line(NamedTuple):
    number: int
    offset: int
    text: bytes


def read_text(blocks: Iterable[bytes], source: str) -> Iterator[SequenceBlock]:
    blocks = text_blocks(blocks, source)
    head = next(blocks)
    lines = list(islice(_content(head, source), _MAX_TITLE_LINES + _SAMPLE_LINES))
    openings = lines[: _MAX_TITLE_LINES + 1]
    has_headers = any(line.text.startswith(_HEADERS) for line in openings)
    _refuse_matrix(lines, source)
    for place, (number, offset, text) in enumerate(openings):
        rest, titles = chain([head[offset:]], blocks), lines[:place]
        if text.startswith(_HEADERS):
            _skip(titles, source)
            _require_letters(lines[place:], source)
            is_fastq = text.startswith(b"@")
            converted = fastq_as_fasta(rest, source, number) if is_fastq else rest
            return fasta.read_fasta(converted, source, number)
        if not has_headers or _is_dna(text):
            from dipwm_index.formats.sequences import tabular  # seldom needed

            above = [line for line in head[:offset].split(b"\n") if line.strip(_FILLER)][-1:]
            sample = [decode(head[line.offset :].partition(b"\n")[0]) for line in lines[place:]]
            if columns := tabular.recognise(
                sample, decode(b"".join(above)).rstrip(), source, number
            ):
                _skip([t for t in titles if decode(t.text) != columns.heading.strip()], source)
                return to_blocks(tabular.read_table(rest, columns, source, number))
        if _is_dna(text):
            _check_bare(lines[place:], source, titled=bool(titles))
            _skip(titles, source)
            return fasta.read_fasta(chain([b">" + NO_NAME + b"\n"], rest), source, number - 1)
    raise _no_sequence(lines, source)


def _content(head: bytes, source: str) -> Iterator[_Line]:
    """The lines that are neither empty nor comments."""
    offset, number, begun = 0, 1, False
    while offset < len(head):
        end = head.find(b"\n", offset) + 1 or len(head)
        text = head[offset:end].strip()
        begun = begun or text.startswith(_HEADERS)
        for starts, problem in _OTHER_FORMATS.items():
            if text.startswith(starts) and not begun and b"\t" not in text:
                raise bad_line(source, number, f"{problem}; export it as FASTA")
        if text.strip(_FILLER) and (
            not text.startswith(_COMMENTS) or (not begun and _is_numbered_row(text))
        ):
            yield _Line(number, offset, text)
        offset, number = end, number + 1


def _is_numbered_row(text: bytes) -> bool:
    from dipwm_index.formats.sequences import tabular  # seldom needed

    return tabular.is_numbered_row(decode(text))


def _skip(titles: list[_Line], source: str) -> None:
    skip_titles(((number, decode(text)) for number, _, text in titles), source)


def _refuse_matrix(lines: list[_Line], source: str) -> None:
    """Whole numbers would pass for the numbering of a sequence with no letters."""
    rows = [line for line in lines if not line.text.startswith(b">")][:3]
    if len(rows) == 3 and all(_MATRIX_ROW.fullmatch(row.text[:1000]) for row in rows):
        raise bad_line(source, rows[0].number, fasta.NUMBERS)


def _require_letters(lines: list[_Line], source: str) -> None:
    """Names and sequences that share their lines would pass for records with no letters."""
    ends = [re.split(rb"[\s,;]", line.text[-1000:])[-1] for line in lines if line.text[:1] == b">"]
    if len(ends) == len(lines) and all(map(_LETTERS_ALONE.fullmatch, ends)):
        problem = "the sequence is on its name's line; start a new line, or remove the >"
        raise bad_line(source, lines[0].number, problem)


def _check_bare(lines: list[_Line], source: str, *, titled: bool) -> None:
    """The lines will be joined, which is wrong for a list of sequences."""
    bare = list(takewhile(lambda line: not line.text.startswith(b">"), lines))
    for number, _, text in bare:
        if _NAME.fullmatch(text) and not _is_dna(text) and (titled or not text.isalpha()):
            problem = f"{decode(text)!r} looks like a name; put > before each name, as in FASTA"
            raise bad_line(source, number, problem)
    *full, last = (len(line.text.translate(None, fasta.IGNORED)) for line in bare)
    if full and (titled or len(set(full)) > 1 or not last <= full[0] <= _WRAPPED):
        notice(f"{source}: joined the lines into one sequence; if each is its own, name them")


def _no_sequence(lines: list[_Line], source: str) -> DataError:
    if not lines:
        return DataError(f"{source} holds no sequence; expected FASTA, FASTQ or 2bit")
    number, _, text = lines[0]
    if any(
        cell.isalpha() and fasta.is_protein(cell) for cell in text.rstrip(b"*").split(b"\t")[-1:]
    ):
        return bad_line(source, number, "this looks like protein; motifs need DNA or RNA")
    expected = "FASTA, FASTQ, 2bit, bare DNA, or a table of names and sequences"
    cure = "; regions need a genome, so pass `genome=FILE`" if _are_regions(lines) else ""
    return bad_line(source, number, f"expected {expected}, found {decode(text)[:40]!r}{cure}")


def _are_regions(lines: list[_Line]) -> bool:
    return any(_REGION.search(line.text[:200]) for line in lines[:2])


def _is_dna(line: bytes) -> bool:
    letters = line.translate(None, fasta.IGNORED + fasta.GAPS)
    # A short word may be made of ambiguity codes by chance, as "data" is.
    if len(letters) < 20:
        return fasta.dna_share(letters) >= 4 / 5
    # A long line of DNA with a stray byte is no title: the parser will point at the byte.
    nearly = fasta.dna_share(letters, strays=True) >= 19 / 20 and line[0] not in b"#;"
    return nearly or not letters.translate(None, fasta.NUCLEOTIDES + fasta.AMBIGUITY_CODES)
