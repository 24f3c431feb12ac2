"""Turn the user's choice of background, which may be a file to measure, into a background."""

import os
from pathlib import Path

import numpy as np

from dipwm_index.errors import DataError, UsageError
from dipwm_index.formats.sequences.files import SequenceFiles, read_files
from dipwm_index.formats.streams import FilePath
from dipwm_index.kernels.letters import INVALID_PAIR, encode_pairs
from dipwm_index.motif.background import Background, measured_background, named_background


def load_background(choice: FilePath) -> Background:
    if isinstance(choice, str) and (background := named_background(choice)):
        return background
    if not Path(choice).exists():
        raise UsageError(
            f'unknown background "{choice}"; use uniform, human, mouse, gc=0.41 or a FASTA file'
        )
    counts, last = np.zeros(16), b""
    for block in read_files(SequenceFiles(Path(choice))):
        text = last + block.text
        pairs = encode_pairs(np.frombuffer(text, np.uint8))
        counts += np.bincount(pairs, minlength=INVALID_PAIR)[:INVALID_PAIR]
        last = text[-1:]
    if not counts.any():
        raise DataError(f"{os.fspath(choice)} has no DNA to measure a background from")
    return measured_background(counts.reshape(4, 4))
