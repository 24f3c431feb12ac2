"""Read the sequences of `common` into memory, within the limits."""

from dataclasses import dataclass
from itertools import tee

import numpy as np

from dipwm_index.errors import DataError, notice, some_of
from dipwm_index.formats.sequences.sequence_files import SequenceFiles
from dipwm_index.kernels.arrays import Ints
from dipwm_index.match.matching import Text
from dipwm_index.peaks.samples import Peaks, gathered, open_sample

MAX_SEQUENCES = 500_000
MAX_LETTERS = 25_000_000


@dataclass(frozen=True)
class Input:
    #: In capitals, with N for any unknown letter.
    sequences: list[bytes]
    #: The same with their names and coordinates, for the sites.
    text: Text


def read_input(given: Peaks, length: int, edits: bool) -> Input:
    source, stream, files = open_sample(given, "the input")
    stream, kept = tee(stream)
    cure = "keep fewer, or with a genome, pass --regions FILE"
    sequences = gathered(stream, source, count=MAX_SEQUENCES, letters=MAX_LETTERS, cure=cure)
    blocks = list(kept)
    labels = [label for block in blocks for label in block.records.labels]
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
