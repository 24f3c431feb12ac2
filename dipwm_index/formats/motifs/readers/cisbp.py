"""CIS-BP's bundles: fields such as `TF Name` and `Motif`, and then a table.

Its single files, and so its folders, hold the table alone, and are read as bare ones.
"""

import re
from collections.abc import Iterator
from functools import partial
from itertools import islice

from dipwm_index.formats.delimited import FILLER, one_word
from dipwm_index.formats.motifs.grid import read_grid
from dipwm_index.formats.motifs.sections import Entry, Readings, Section, line_start

_GAP = r'[ \t,;"]+'
_FIELD = line_start(rf"(TF Name|RBP Name|TF|RBP|Motif){_GAP}([^\n]*)")
_HEADING = line_start(rf"Pos{_GAP}A\b")
SIGNATURE = line_start(rf"Motif{_GAP}[^\n]*(?:\n[^\n]*){{0,12}}?{_HEADING.pattern}")


def read_entries(file: Section, default_name: str) -> Iterator[Entry]:
    # Whichever field comes first opens each entry.
    first = next(_FIELD.finditer(file.text))[1]
    opening = line_start(rf"{re.escape(first)}(?! Name)(?=\W)")
    for section in islice(file.split(opening), 1, None):
        above, *matrices = islice(section.split(_HEADING), 3)
        fields = {k.lower(): one_word(v.strip(FILLER)) for k, v in _FIELD.findall(above.text)}
        names = (fields[key] for key in ("motif", "tf", "rbp") if fields.get(key, ".") != ".")
        yield Entry(
            start=section.first_line,
            name=next(names, "") or default_name,
            gene=fields.get("tf name") or fields.get("rbp name", ""),
            read=partial(_read, section, matrices),
        )


def _read(section: Section, matrices: list[Section]) -> Readings:
    if len(matrices) > 1:
        raise matrices[1].first_line.error("a second matrix in one entry; put its fields before it")
    lines = matrices[0].lines() if matrices else ()
    return read_grid(section.first_line, lines, by_rows=True)
