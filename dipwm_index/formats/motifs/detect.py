"""Pick the reader of a motif file by the format's signature."""

from collections.abc import Iterator
from pathlib import PurePath

from dipwm_index.formats.delimited import one_word
from dipwm_index.formats.motifs.entry import Entry
from dipwm_index.formats.motifs.readers import (
    adm,
    bare,
    cisbp,
    homer,
    jaspar,
    meme,
    meme_xml,
    transfac,
)
from dipwm_index.formats.motifs.sections import Section
from dipwm_index.formats.streams import refuse_markup, whole_text
from dipwm_index.tables.output import uncompressed_name


def find_tables(content: bytes, source: str) -> Iterator[Entry]:
    file = Section(source, "\n" + whole_text(content, source, markup=True).replace("\ufeff", ""))
    default_name = one_word(uncompressed_name(PurePath(source)).stem)
    if file.has(meme_xml.SIGNATURE):
        return meme_xml.read_tables(file, default_name)
    refuse_markup(file.text[:4096].encode(), source)
    if file.has(meme.SIGNATURE):
        return meme.read_tables(file, default_name)
    if file.has(transfac.HEADING) and file.has(transfac.SIGNATURE):
        return transfac.read_tables(file, default_name)
    if file.has(cisbp.SIGNATURE):
        return cisbp.read_tables(file, default_name)
    return (_read_entry(entry, default_name) for entry in bare.split_entries(file))


def _read_entry(entry: Section, default_name: str) -> Entry:
    """Files of these formats may be joined end to end, so each motif shows its own."""
    reader = next((r for r in (adm, jaspar, homer) if entry.has(r.SIGNATURE)), bare)
    table: Entry = reader.read_table(entry, default_name)
    return table
