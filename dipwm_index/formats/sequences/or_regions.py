"""Beside a genome, a file may hold sequences or regions. Tell which from its first lines."""

import re
from collections.abc import Iterable
from contextlib import suppress

from dipwm_index.errors import DataError, muted_notices
from dipwm_index.formats.delimited import filled_lines, split_row
from dipwm_index.formats.regions.find_layout import find_table
from dipwm_index.formats.regions.headless import GFF_SEQUENCES
from dipwm_index.formats.sequences.detect import read_text
from dipwm_index.formats.sequences.fasta import dna_share
from dipwm_index.formats.sequences.opening import is_binary_genome
from dipwm_index.formats.streams import Source, decode, peek, source_name, text_blocks

_ENOUGH = 1 << 18
#: A header of FASTA or FASTQ may name a place. Picard's lists have lines such as @SQ.
_HEADER = re.compile(r"^[ \t]*(?:>|@(?![A-Z]{2}\s+[A-Z]{2}:|CO\s))", re.MULTILINE | re.IGNORECASE)


def sort_sources(sources: Iterable[Source]) -> tuple[list[Source], list[Source]]:
    """Those of sequences and those of regions, each still to be read from its start."""
    by_kind: tuple[list[Source], list[Source]] = [], []
    for head, source in map(peek, sources):
        with muted_notices():
            by_kind[_holds_regions(head, source_name(source))].append(source)
    return by_kind


def _holds_regions(head: bytes, name: str) -> bool:
    """What is neither counts as regions, whose reader then says what is wrong with it."""
    if is_binary_genome(head):
        return False
    text = GFF_SEQUENCES.split(decode(next(text_blocks([head], name))[:_ENOUGH]), 1)[0]
    if _HEADER.search(text):
        return False
    with suppress(DataError):
        table, ((_, first_row), *_) = find_table(filled_lines(text), name)
        # `bedtools getfasta -tab` names each sequence by its place.
        cells = split_row(first_row, table.separator)
        return not (len(cells) == 2 and len(cells[1]) > 5 and dna_share(cells[1].encode()) > 0.9)
    with suppress(DataError):
        read_text([head], name)
        return False
    return True
