"""The XML that MEME, STREME and DREME write.

Each motif is parsed alone, without the document's type definition, so no entity is ever expanded.
"""

import html
import re
from collections.abc import Iterator
from functools import partial
from itertools import islice

import numpy as np

from dipwm_index.errors import DataError
from dipwm_index.formats.delimited import one_word
from dipwm_index.formats.motifs.cells import LABELS, is_number, label_of, to_numbers
from dipwm_index.formats.motifs.grid import MAX_POSITIONS, too_long
from dipwm_index.formats.motifs.sections import Entry, Readings, Section

SIGNATURE = re.compile(r"<(MEME|STREME|DREME)\s+version", re.IGNORECASE)
_OPENING = re.compile(r"<motif\s")
_ATTRIBUTE = re.compile(r"""\s(\w+)\s*=\s*(["'])(.*?)\2""")


def read_entries(file: Section, default_name: str) -> Iterator[Entry]:
    if "</motifs>" not in file.text:
        raise DataError(f"{file.source}: the XML has no </motifs>; is it cut off? Copy it again")
    for part in islice(file.split(_OPENING), 1, None):
        # This part starts within a line, so the line's break has been counted already.
        section = Section(part.source, "\n" + part.text, part.first_number - 1)
        tag = part.text[: part.text.find(">")]
        stated = {key: html.unescape(value) for key, _, value in _ATTRIBUTE.findall(tag)}
        names = (stated[key] for key in ("name", "seq", "id") if stated.get(key))
        yield Entry(
            start=section.first_line,
            name=one_word(next(names, default_name)),
            gene=one_word(stated.get("alt", "")),
            read=partial(_read, section, stated.get("width") or stated.get("length")),
            kind="frequencies",
            sites=_sites(stated),
        )


def _sites(stated: dict[str, str]) -> float | None:
    # Early STREME gives only the sequences with a site, in its training and its test set.
    for keys in (["nsites"], ["sites"], ["train_pos_count", "test_pos_count"]):
        if all(is_number(stated.get(key, "")) for key in keys):
            return sum(float(stated[key]) for key in keys)
    return None


def _read(section: Section, width: str | None) -> Readings:
    from xml.etree import ElementTree  # slow to import, and seldom needed

    start, text = section.first_line, "".join(section.text.partition("</motif>")[:2])
    if text.count("<pos ") + text.count("<alphabet_array>") // 2 > MAX_POSITIONS:
        raise too_long(start)
    try:
        motif = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise start.error("this motif's XML is damaged; copy the file again") from error
    positions = [position.attrib for position in motif.iterfind("pos")] or [
        {v.get("letter_id", "").removeprefix("letter_"): v.text or "" for v in position}
        for position in motif.iterfind("probabilities//alphabet_array")
    ]
    if not positions or (width and to_numbers(start, [width]) != [len(positions)]):
        raise start.error(f"this motif has {len(positions)} positions; is it cut off?")
    rows = []
    for position in positions:
        cells = {label_of(key): cell.strip() for key, cell in position.items() if key != "i"}
        if sorted(cells) != LABELS[4]:
            raise start.error("the alphabet is not A, C, G and T; motifs need DNA or RNA")
        rows.append(to_numbers(start, [cells[letter] for letter in LABELS[4]]))
    return {"rows": np.array(rows)}
