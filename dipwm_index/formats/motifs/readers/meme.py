"""MEME's text format, minimal or as MEME, STREME and DREME write it."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import islice, takewhile

from dipwm_index.formats.motifs.cells import is_number, split_cells, to_numbers
from dipwm_index.formats.motifs.grid import read_grid
from dipwm_index.formats.motifs.sections import (
    Entry,
    Line,
    Readings,
    Section,
    line_start,
    name_and_gene,
)

SIGNATURE = line_start("MEME version|letter.probability matrix")
_MATRIX = line_start("letter.probability matrix")
# MEME's own report also has lines that start with "Motif".
_OPENING, _OPENING_IN_ANY_CASE = line_start(r"MOTIF\b", 0), line_start(r"MOTIF\b")
_DIMENSIONS = re.compile(r"(\w+)\s*=\s*([^\s,;\"]+)")


def read_entries(file: Section, default_name: str) -> Iterator[Entry]:
    opening = _OPENING if file.has(_OPENING) else _OPENING_IN_ANY_CASE
    for section in islice(file.split(opening), 1, None):
        start = section.first_line
        name, gene = name_and_gene(start.text.strip('",;')[5:], default_name)
        matrices = list(islice(section.split(_MATRIX), 1, 3))
        sites = _dimensions(matrices[0]).get("nsites", "") if matrices else ""
        yield Entry(
            start=start,
            name=name,
            gene=gene,
            read=partial(_read, start, matrices),
            kind="frequencies",
            sites=float(sites) if is_number(sites) else None,
        )


def _dimensions(matrix: Section) -> dict[str, str]:
    return dict(_DIMENSIONS.findall(matrix.first_line.text.lower()))


def _read(start: Line, matrices: list[Section]) -> Readings:
    if not matrices:
        raise start.error("this motif has no letter-probability matrix; add it, or remove it")
    matrix, *others = matrices
    if others:
        raise others[0].first_line.error("a second matrix; put a MOTIF line before it")
    line, stated = matrix.first_line, _dimensions(matrix)
    sizes = {k: to_numbers(line, [stated[k]])[0] for k in ("alength", "w", "nsites") if k in stated}
    if sizes.get("alength", 4) not in (4, 16):
        raise line.error(f"the alphabet has {sizes['alength']:g} letters; motifs need DNA or RNA")
    readings = read_grid(start, takewhile(_is_row, matrix.lines(skip=1)), by_rows=True)
    if (rows := len(readings["rows"])) != sizes.get("w", rows):
        raise start.error(f"w= {sizes['w']:g}, but {rows} rows follow; is it cut off?")
    return readings


def _is_row(line: Line) -> bool:
    ends = line.text.lower().startswith(("log-odds", "time"))
    return not ends and any(map(is_number, split_cells(line)[:4]))
