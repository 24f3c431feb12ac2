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
from dipwm_index.kernels.arrays import Ints

_COLUMNS = (b"sequence", b"motif", b"start", b"end")


def read_hit_places(source: Source) -> dict[tuple[bytes, bytes], Ints]:
    """By sequence and motif, a row of starts, one of ends, and if the hits have it of distances."""
    name = source_name(source)
    lines = split_lines(text_blocks(read_blocks(source), name), name, BLOCK_BYTES)
    rows = ((n, line.split(b"\t")) for n, line in enumerate(lines, 1) if line.strip())
    number, heading = next(rows, (1, []))
    if not set(_COLUMNS) <= set(heading):
        problem = "expected the columns sequence, start, end and motif; scan with --format tsv"
        raise bad_line(name, number, problem)
    sequence, motif, *wanted = (heading.index(c) for c in (*_COLUMNS, b"distance") if c in heading)
    places: dict[tuple[bytes, bytes], array[int]] = defaultdict(lambda: array("q"))
    for number, cells in rows:
        try:
            places[cells[sequence], cells[motif]].extend([int(cells[n]) for n in wanted])
        except (IndexError, ValueError, OverflowError) as error:
            raise bad_line(
                name, number, "expected a hit with a start and an end; correct it"
            ) from error
    if not places:
        raise DataError(f"{name} holds no hits; scan with a looser threshold")
    return {key: np.array(values).reshape(-1, len(wanted)).T for key, values in places.items()}
