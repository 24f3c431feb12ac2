"""Gene symbols from HOCOMOCO's annotation table."""

import csv

from dipwm_index.errors import DataError, bad_line
from dipwm_index.formats.streams import text_lines

_MODEL, _GENE = "Model", "Transcription factor"


def is_annotation(content: bytes) -> bool:
    return f"{_MODEL}\t{_GENE}".encode() in content[:100]


def parse_annotation(content: bytes, source: str) -> dict[str, str]:
    """The gene of each model id."""
    lines = text_lines(content, source)
    first = next((i for i, line in enumerate(lines) if _MODEL in line and _GENE in line), None)
    if first is None:
        raise DataError(
            f'{source} has no columns "{_MODEL}" and "{_GENE}"; use HOCOMOCO\'s annotation table'
        )
    rows = csv.reader(lines[first:], delimiter=max("\t;,", key=lines[first].count))
    try:
        heading = [cell.strip() for cell in next(rows)]
        model, gene = heading.index(_MODEL), heading.index(_GENE)
        return {row[model].strip(): _symbol(row[gene]) for row in rows if any(row)}
    except (csv.Error, ValueError, IndexError) as error:
        problem = f'expected cells for "{_MODEL}" and "{_GENE}"; correct the row'
        raise bad_line(source, first + rows.line_num, problem) from error


def _symbol(cell: str) -> str:
    symbol = "_".join(cell.split())
    if not symbol.isprintable():
        raise ValueError(symbol)
    return symbol
