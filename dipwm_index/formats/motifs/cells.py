"""The cells of a matrix, however it was typed or exported: numbers, and labels that are none."""

import re
from itertools import product

import numpy as np

from dipwm_index.formats.delimited import COMMENT
from dipwm_index.formats.motifs.sections import Line
from dipwm_index.kernels.arrays import Floats
from dipwm_index.kernels.letters import ALPHABET, IUPAC

_MAX_VALUE = 1e15
#: R prints the names of rows and columns as [1,] and [,1].
_R_INDEX = re.compile(r"\[(?:(\d+),|,(\d+))\]")
_PLAIN = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\ufe63\uff0d", "-")
    | dict.fromkeys("[]|\"'\ufeff\u200b\x1a", " ")
)
_TIDY = re.compile(r"[-+.\d \t]+", re.ASCII)
_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+([eE][-+]?\d+)?", re.ASCII)
_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}", re.ASCII)
MatrixRow = tuple[Line, list[str]]

LABELS = {4: list(ALPHABET), 16: ["".join(pair) for pair in product(ALPHABET, repeat=2)]}
_KNOWN = {*LABELS[4], *LABELS[16]}


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def split_cells(line: Line) -> list[str]:
    """The cells, with decimal points. An empty cell between two others is kept."""
    if _TIDY.fullmatch(line.text):
        return line.text.split()
    text = COMMENT.split(_R_INDEX.sub(r"V\1\2", line.text).translate(_PLAIN))[0]
    words = text.split()
    with_commas = [word for word in words if "," in word]
    if ";" in text.strip("; \t"):
        cells = text.replace(",", ".").split(";")
    elif len(words) > 2 and all(map(_DECIMAL_COMMA.fullmatch, with_commas)):
        if with_commas and all(map(_THOUSANDS.fullmatch, with_commas)):
            raise line.error(
                f'the comma in "{with_commas[0]}" may mark decimals or thousands; '
                "save the numbers with decimal points and no other separators"
            )
        cells = text.replace(",", ".").replace(";", " ").split()
    else:
        cells = text.replace(";", " ").split("," if with_commas else None)
    # A label may be set off by a space where the numbers are by commas.
    joined = "\n".join("\n".join(cell.split()) for cell in cells).strip("\n")
    return joined.split("\n") if joined else []


def to_numbers(line: Line, cells: list[str]) -> list[float]:
    for cell in cells:
        if not is_number(cell) or abs(float(cell)) > _MAX_VALUE:
            found = repr(cell[:30]) if cell else "an empty cell"
            cure = "use a finite one, such as -20" if "inf" in cell.lower() else "correct it"
            raise line.error(f"expected a number, found {found}; {cure}")
    return [float(cell) for cell in cells]


def label_of(cell: str) -> str:
    """The letter or pair that a cell such as `a:` or `AC` names; empty if it names none."""
    label = cell.rstrip(":").upper().replace("U", "T")
    return label if label in _KNOWN else ""


def places_of_labels(line: Line, cells: list[str], what: str) -> list[int]:
    """Where A, C, G and T are among the cells, or the 16 pairs."""
    labels = list(map(label_of, cells))
    pairs = sum(len(label) == 2 for label in labels) > sum(len(label) == 1 for label in labels)
    expected = LABELS[16 if pairs else 4]
    if missing := [label for label in expected if label not in labels]:
        raise line.error(f"{what} lacks {', '.join(missing)}; add what is missing")
    if repeated := [label for label in expected if labels.count(label) > 1]:
        raise line.error(f"{what} has {repeated[0]} twice; put each motif under a >name line")
    return list(map(labels.index, expected))


def is_numbering(numbers: Floats) -> bool:
    return not len(numbers) or bool(numbers[0] in (0, 1) and (np.diff(numbers) == 1).all())


def require_no_gap(rows: list[MatrixRow]) -> None:
    """If the rows start with position numbers, no row may be lost or out of its place."""
    if all(is_number(cells[0]) for _, cells in rows):
        numbers = [float(cells[0]) for _, cells in rows]
        for (line, _), before, number in zip(rows[1:], numbers, numbers[1:], strict=False):
            # Positions around a start site may go from -1 to 1.
            if number != before + 1 and (before, number) != (-1, 1):
                raise line.error(f"position {number:g} follows {before:g}; is a row missing?")


def require_last_position(heading: MatrixRow, positions: int, rows: list[MatrixRow]) -> None:
    """Where so many positions have titles, the column under the last may not be empty."""
    firsts = [cells[0] for _, cells in rows]
    counted = all(map(is_number, firsts)) and is_numbering(np.array(firsts, float))
    labelled = counted or not any(map(is_number, firsts))
    if all(
        line.empty_cells > heading[0].empty_cells and len(cells) - labelled < positions
        for line, cells in rows
    ):
        raise rows[0][0].error("the last column has a title but no numbers; fill it or remove it")


def without_consensus(rows: list[MatrixRow]) -> list[MatrixRow]:
    """Drop a first or last column that spells the consensus. One of labels goes to the front."""
    if sorted(label_of(cells[-1]) for _, cells in rows) == LABELS[4] and len(rows[0][1]) > 6:
        return [(line, [cells[-1], *cells[:-1]]) for line, cells in rows]
    if all(len(cells) > 4 and _is_code(cells[-1]) for _, cells in rows):
        return [(line, cells[:-1]) for line, cells in rows]
    # Rows labelled in the usual order are a motif of four letters, in JASPAR's layout.
    labelled = [label_of(cells[0]) for _, cells in rows] == LABELS[4]
    if not labelled and all(_opens_with_consensus(cells) for _, cells in rows):
        return [(line, cells[1:]) for line, cells in rows]
    return rows


def _is_code(cell: str) -> bool:
    return len(cell) == 1 and cell.isalpha() and cell.upper().replace("U", "T") in IUPAC


def _opens_with_consensus(cells: list[str]) -> bool:
    if len(cells) != 5 or not _is_code(cells[0]) or not all(map(is_number, cells[1:])):
        return False
    numbers, letters = (
        list(map(float, cells[1:])),
        IUPAC.index(label_of(cells[0]) or cells[0].upper()),
    )
    return any(letters >> a & 1 and numbers[a] == max(numbers) for a in range(4))
