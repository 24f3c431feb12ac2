"""JASPAR's own format: a row of counts in brackets for each letter."""

from dataclasses import replace

from dipwm_index.formats.motifs.entry import Entry
from dipwm_index.formats.motifs.readers import bare
from dipwm_index.formats.motifs.sections import Section, line_start

SIGNATURE = line_start(r'A[ \t,;"]*\[')


def read_table(entry: Section, default_name: str) -> Entry:
    return replace(bare.read_table(entry, default_name), usual_kind="counts")
