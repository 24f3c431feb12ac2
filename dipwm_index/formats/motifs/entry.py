"""What the reader of each format hands over: a motif's names, and the way to its numbers."""

from collections.abc import Callable
from dataclasses import dataclass

from dipwm_index.formats.motifs.sections import Line
from dipwm_index.kernels.arrays import Floats

#: For each orientation that fits, a row of 4 or 16 numbers for each position.
Readings = dict[str, Floats]


@dataclass(frozen=True, kw_only=True)
class Entry:
    start: Line
    name: str
    gene: str = ""
    #: Another name that the file gives it.
    alias: str = ""
    #: Only this looks at the numbers, so a fault in them is this motif's alone.
    read: Callable[[], Readings]
    #: What the format says that the numbers are, whatever the user does.
    kind: str | None = None
    #: What they are in this format, unless the user or the numbers say otherwise.
    usual_kind: str | None = None
    #: From how many sites its frequencies come.
    sites: float | None = None


def name_and_gene(title: str, default_name: str) -> tuple[str, str]:
    # A spreadsheet pads the line with separators, and may put the whole cell in quotes.
    words = title.strip(",; \t").split()
    # JASPAR and MEME put the gene second; others put a description there.
    return words[0] if words else default_name, words[1] if len(words) == 2 else ""
