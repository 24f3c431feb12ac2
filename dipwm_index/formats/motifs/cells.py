"""Split a line of a matrix into cells, however it was typed or exported."""

import re

from dipwm_index.formats.delimited import COMMENT
from dipwm_index.formats.motifs.sections import Line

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
