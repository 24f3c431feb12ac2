"""Turn the user's choice of background, which may be a file, into a background."""

import io
import os
from collections.abc import Iterable
from itertools import chain
from pathlib import Path

import numpy as np

from dipwm_index.errors import DataError, UsageError
from dipwm_index.formats.sequences.blocks import SequenceBlock
from dipwm_index.formats.sequences.detect import read_text
from dipwm_index.formats.sequences.file_blocks import read_files
from dipwm_index.formats.sequences.opening import is_binary_genome
from dipwm_index.formats.sequences.sequence_files import SequenceFiles
from dipwm_index.formats.streams import FilePath, read_blocks, text_blocks
from dipwm_index.kernels.letters import INVALID_PAIR, encode_pairs
from dipwm_index.motif.background import Background, measured_background, named_background


def load_background(choice: FilePath) -> Background:
    if isinstance(choice, str) and (background := named_background(choice)):
        return background
    path, source = Path(choice), os.fspath(choice)
    if not path.exists():
        raise UsageError(
            f'unknown background "{choice}"; use uniform, human, mouse, gc=0.41, '
            "or a file of sequences or of frequencies"
        )
    from dipwm_index.formats.frequencies import has_frequencies, read_frequencies  # seldom needed

    # A pipe can be read only once.
    rest = read_blocks(path)
    blocks = chain([head := next(rest, b"")], rest)
    if is_binary_genome(head):
        file = path if path.is_file() else io.BytesIO(b"".join(blocks))
        return _measure(read_files(SequenceFiles(file)), source)
    rest = text_blocks(blocks, source)
    blocks = chain([head := next(rest)], rest)
    if has_frequencies(head):
        return read_frequencies(blocks, source)
    return _measure(read_text(blocks, source), source)


def _measure(blocks: Iterable[SequenceBlock], source: str) -> Background:
    counts, last = np.zeros(16), b""
    for block in blocks:
        text = last + block.text
        pairs = encode_pairs(np.frombuffer(text, np.uint8))
        counts += np.bincount(pairs, minlength=INVALID_PAIR)[:INVALID_PAIR]
        last = text[-1:]
    if not counts.any():
        raise DataError(f"{source} has no DNA to measure a background from")
    return measured_background(counts.reshape(4, 4))
