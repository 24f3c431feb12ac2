"""Read back the tab-separated hits that a scan wrote."""

from array import array
from collections import defaultdict

import numpy as np

from dipwm_index.errors import DataError, bad_line
from dipwm_index.formats.streams import (
    BLOCK_BYTES,
    Source,
    read_blocks,
    source_name,
    split_lines,
    text_blocks,
)
from dipwm_index.kernels.arrays import Floats

_COLUMNS = (b"sequence", b"motif", b"start", b"end")


def read_hit_places(source: Source) -> dict[tuple[bytes, bytes], Floats]:
    """The middle of each hit, by sequence and motif."""
    name = source_name(source)
    lines = split_lines(text_blocks(read_blocks(source), name), name, BLOCK_BYTES)
    rows = ((n, line.split(b"\t")) for n, line in enumerate(lines, 1) if line.strip())
    number, heading = next(rows, (1, []))
    if not set(_COLUMNS) <= set(heading):
        problem = "expected the columns sequence, start, end and motif; scan with --format tsv"
        raise bad_line(name, number, problem)
    sequence, motif, start, end = map(heading.index, _COLUMNS)
    middles: dict[tuple[bytes, bytes], array[float]] = defaultdict(lambda: array("d"))
    for number, cells in rows:
        try:
            middles[cells[sequence], cells[motif]].append((int(cells[start]) + int(cells[end])) / 2)
        except (IndexError, ValueError, OverflowError) as error:
            raise bad_line(
                name, number, "expected a hit with a start and an end; correct it"
            ) from error
    if not middles:
        raise DataError(f"{name} holds no hits; scan with a looser threshold")
    return {key: np.array(values) for key, values in middles.items()}
