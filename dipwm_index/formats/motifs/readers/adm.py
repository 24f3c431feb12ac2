"""First-order Markov models, as MODER writes them and MOODS reads them.

Sixteen rows give the probability of a pair's second letter after its first, and four more those
of single letters, of which only the first position's are needed.
"""

import re
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from dipwm_index.formats.motifs.cells import LABELS, label_of, split_cells, to_numbers
from dipwm_index.formats.motifs.grid import MAX_POSITIONS, MAX_TITLE_LINES, too_long
from dipwm_index.formats.motifs.readers import bare
from dipwm_index.formats.motifs.sections import Entry, Line, Readings, Section
from dipwm_index.formats.motifs.weights import TOLERANCE, TRANSITIONS

# Every motif of a bundle is searched for this, and a search is quick if it starts with a literal.
SIGNATURE = re.compile(r'_(?i:(?<=ADM_)DI)[\s,;"]+\w\w\b')
_LABEL = re.compile(r"ADM_(?:DI[\s,;\"]+|MONO_)(\w+)", re.IGNORECASE)


def read_entry(section: Section, default_name: str) -> Entry:
    entry = bare.read_entry(section, default_name)
    return replace(entry, read=partial(_read, entry.start, section), kind=TRANSITIONS)


def _read(start: Line, section: Section) -> Readings:
    rows: dict[str, tuple[Line, list[float]]] = {}
    for line in islice(section.lines(), MAX_TITLE_LINES):
        if not (found := _LABEL.search(line.text)):
            if rows:
                raise line.error("expected a row that ends in ADM_DI or ADM_MONO; remove this")
            continue
        label, cells = (
            label_of(found[1]),
            split_cells(replace(line, text=_LABEL.sub("", line.text))),
        )
        if not label or label in rows:
            raise line.error("expected each label once; put each motif under a >name line")
        if len(cells) > MAX_POSITIONS:
            raise too_long(line)
        rows[label] = line, to_numbers(line, cells or [""])
    if missing := [label for label in LABELS[16] + LABELS[4] if label not in rows]:
        raise start.error(f"the model lacks the rows of {', '.join(missing)}; is it cut off?")
    width = len(rows["AA"][1])
    for line, numbers in map(rows.__getitem__, LABELS[16]):
        if len(numbers) != width:
            raise line.error(f"expected {width} chances, found {len(numbers)}; correct the row")
    first = [rows[letter][1][0] for letter in LABELS[4]]
    probabilities = np.vstack([first * 4, np.array([rows[pair][1] for pair in LABELS[16]]).T])
    sums = probabilities.reshape(-1, 4).sum(axis=1)
    # After a letter that never occurs, all four probabilities may be 0.
    if not sums[0] or (abs(sums[sums != 0] - 1) > TOLERANCE).any():
        raise start.error(
            "the chances of the four letters after one do not add up to 1; correct them"
        )
    return {"rows": probabilities}
