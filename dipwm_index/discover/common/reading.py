"""Read the sequences of `common` into memory, within the limits."""

import os
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dipwm_index.discover.reading import PLAIN, Peaks, name_of
from dipwm_index.errors import DataError, notice, some_of
from dipwm_index.formats.sequences.files import SequenceFiles, files_read, read_files
from dipwm_index.formats.sequences.memory import read_memory
from dipwm_index.kernels.arrays import Ints
from dipwm_index.scan.matching import Text

MAX_SEQUENCES = 500_000
MAX_LETTERS = 25_000_000


@dataclass(frozen=True)
class Input:
    #: In capitals, with N for any unknown letter.
    sequences: list[bytes]
    #: The same with their names and coordinates, for the sites.
    text: Text


def read_input(given: Peaks, length: int, edits: bool) -> Input:
    if isinstance(given, str | os.PathLike):
        given = SequenceFiles(given)
    if isinstance(given, SequenceFiles):
        source, files, stream = (
            name_of(given),
            files_read(given),
            read_files(given, each_region=True),
        )
    else:
        source, files, stream = "the input", [], read_memory(given)
    blocks, size, starts, labels = [], 0, list[int](), list[bytes]()
    for block in stream:
        blocks.append(block)
        starts += (block.records.starts + size).tolist()
        labels += block.records.labels
        size += len(block.text)
        if size - len(starts) > MAX_LETTERS or len(starts) > MAX_SEQUENCES:
            raise DataError(
                f"{source} has over {MAX_SEQUENCES:,} sequences or {MAX_LETTERS:,} letters; "
                "keep fewer, or with a genome, pass --regions FILE"
            )
    text = b"".join(block.text for block in blocks).translate(PLAIN)
    sequences = [text[start : end - 1] for start, end in pairwise([*starts, size + 1])]
    _check_lengths(np.array(list(map(len, sequences))), labels, source, length, edits)
    per_region = isinstance(given, SequenceFiles) and given.per_region
    return Input(sequences, Text(lambda: blocks, files, per_region))


def _check_lengths(sizes: Ints, labels: list[bytes], source: str, length: int, edits: bool) -> None:
    short = np.flatnonzero(sizes < length)
    if len(short) == len(sizes):
        raise DataError(f"{source} has no sequence of {length} letters or more; lower --length")
    if len(sizes) == 1:
        notice(f"{source} holds one sequence only; if it is a genome, pass --regions FILE")
    if len(short) and not edits:
        notice(
            f"{source}: {len(short):,} of {len(sizes):,} sequences are shorter than {length} "
            "letters, so they count as holding no word: "
            + some_of([labels[number].decode() for number in short])
        )
