"""Cut a motif file into its entries. The cuts are searches, so a huge entry costs no loop."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from dipwm_index.errors import DataError, bad_line
from dipwm_index.formats.delimited import COMMENT
from dipwm_index.kernels.arrays import Floats
from dipwm_index.motif.model import PLAIN_MATRIX, Model

_MAX_LINE = 100_000
#: A format shows its signature within so many characters.
_HEAD = 1 << 18
_FILLED_LINE = re.compile(r'\n[ \t,;"]*+[^\n]+')
#: For each orientation that fits, a row of numbers for each position.
Readings = dict[str, Floats]


@dataclass(frozen=True)
class Line:
    source: str
    number: int
    text: str
    #: The number of cells after the last one that is filled.
    empty_cells: int = 0

    def error(self, problem: str) -> DataError:
        return bad_line(self.source, self.number, problem)


def line_start(pattern: str, flags: int = re.IGNORECASE) -> re.Pattern[str]:
    """Finds the lines of a `Section` that start so, after any indent or opening quote."""
    return re.compile(rf'\n[ \t"]*+(?:{pattern})', flags)


@dataclass(frozen=True)
class Section:
    """Whole lines, each with its line break in front."""

    source: str
    text: str
    first_number: int = 1

    def has(self, signature: re.Pattern[str]) -> bool:
        return signature.search(self.text, 0, _HEAD) is not None

    @property
    def head(self) -> "Section":
        return Section(self.source, self.text[:_HEAD], self.first_number)

    @property
    def first_line(self) -> Line:
        end = self.text.find("\n", 1, _MAX_LINE)
        text = self.text[1 : end if end > 0 else _MAX_LINE]
        return Line(self.source, self.first_number, text.strip())

    def lines(self, skip: int = 0) -> Iterator[Line]:
        """Those after the first `skip` that are neither empty nor comments."""
        number, offset = self.first_number, 0
        for match in _FILLED_LINE.finditer(self.text):
            number += self.text.count("\n", offset, match.start())
            offset = match.start()
            ending = match[0][len(match[0].rstrip(' \t,;"')) :]
            line = Line(self.source, number, match[0].strip(), len(ending.strip(' "')))
            if len(line.text) > _MAX_LINE:
                raise line.error(f"a line of over {_MAX_LINE:,} characters; is this a motif file?")
            is_comment = COMMENT.match(line.text.lstrip('"')) or line.text.startswith("; ")
            if line.text and not is_comment and number >= self.first_number + skip:
                yield line

    def split(self, opening: re.Pattern[str]) -> Iterator["Section"]:
        """What comes before the first opening line, if only nothing; then a part for each."""
        number, start = self.first_number, 0
        for match in opening.finditer(self.text):
            yield Section(self.source, self.text[start : match.start()], number)
            number += self.text.count("\n", start, match.start())
            start = match.start()
        yield Section(self.source, self.text[start:], number)


@dataclass(frozen=True, kw_only=True)
class Entry:
    start: Line
    name: str
    gene: str = ""
    family: str = ""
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
    #: Whether lines of text below its numbers were left out.
    had_strays: bool = False
    model: Model = PLAIN_MATRIX


def name_and_gene(title: str, default_name: str) -> tuple[str, str]:
    # A spreadsheet pads the line with separators, and may put the whole cell in quotes.
    words = title.strip(",; \t").split()
    # JASPAR and MEME put the gene second; others put a description there.
    return words[0] if words else default_name, words[1] if len(words) == 2 else ""
