"""Read the other names of a genome's records: two columns, UCSC's chromAlias, or NCBI's report."""

import re

from dipwm_index.errors import DataError, bad_line
from dipwm_index.formats.delimited import column_key, filled_lines, separator_of, split_row
from dipwm_index.formats.streams import Source, read_whole, source_name, whole_text

MAX_ALIAS_BYTES = 64 << 20
_MAX_NAMES = 20

#: In an assembly report, the second column; and where the names are.
_ROLE = re.compile(
    r"assembled-molecule|(alt|unlocalized|unplaced)-scaffold|(fix|novel)-patch", re.I
)
_REPORT_NAMES, _MOLECULE, _UCSC_NAME = (0, 4, 6), 2, 9
#: UCSC's older table has an alias, the record, and then who uses that alias.
_AUTHORITIES = re.compile(
    r"(?:(?:assembly|custom|ensembl|genbank|ncbi|refseq|ucsc|xenbase),?)+", re.I
)


def read_aliases(source: Source) -> list[list[bytes]]:
    """Rows of names that all mean one record. A heading is such a row too, and does no harm."""
    name, rows = source_name(source), []
    for number, line in filled_lines(whole_text(read_whole(source, MAX_ALIAS_BYTES), name)):
        if line.lstrip(' "').startswith("#"):
            continue
        names = [cell.encode() for cell in _names_in(split_row(line, separator_of(line)))]
        if len(names) > _MAX_NAMES:
            raise bad_line(name, number, f"over {_MAX_NAMES} names; give each record its own line")
        rows += [names] * (len(names) > 1)
    if not rows:
        raise DataError(
            f"{name} holds no aliases; expected two names of one record on each line, "
            "UCSC's chromAlias, or NCBI's assembly report"
        )
    return rows


def _names_in(cells: list[str]) -> list[str]:
    if len(cells) > 1 and _ROLE.fullmatch(cells[1]):
        # A scaffold's molecule is only the chromosome that it belongs to.
        places = *_REPORT_NAMES, *[_MOLECULE] * (column_key(cells[1]) == "assembledmolecule")
        cells = [cells[place] for place in places if place < len(cells)] + cells[_UCSC_NAME:][-1:]
    elif len(cells) > 2 and _AUTHORITIES.fullmatch(cells[2]):
        cells = cells[:2]
    return [cell for cell in cells if cell.lower() not in ("", "na", ".", "-")]
