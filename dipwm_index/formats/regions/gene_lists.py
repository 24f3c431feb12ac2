"""A list of genes, and the regions that it names."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from dipwm_index.errors import DataError, UsageError, notice, some_of
from dipwm_index.formats.data_frames import as_source
from dipwm_index.formats.delimited import (
    COMMENT,
    FILLER,
    NumberedLine,
    column_key,
    filled_lines,
    one_word,
    separator_of,
    skip_titles,
    split_row,
)
from dipwm_index.formats.regions.layout import column, is_name, is_number
from dipwm_index.formats.streams import Source, is_source, read_whole, source_name, whole_text

MAX_GENE_LIST_BYTES, MAX_LISTED_GENES = 64 << 20, 1_000_000
_MAX_TITLE_LINES = 5
#: R gives a vector the title `x`, and pandas a Series `0`.
_TITLE = re.compile(
    r"(hgnc|mgi|external|ensembl|entrez|ncbi)?(genes?|gene(stable)?id(version)?|(gene)?symbols?|"
    r"(gene)?names?|ids?)|ensembl|entrez|feature|row|rownames|x|v1|0"
)
#: A word of a title, after another.
_PROSE = re.compile(r"[^\s,;] [^\W\dA-Z_]{2,}\b")
_MONTHS = "jan|feb|m[a\xe4]r|mrz|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz]"
_DATE = re.compile(
    rf"\d\d?[-./_]+({_MONTHS})[a-z]*\.?([-./_]+\d+)?|({_MONTHS})[a-z]?[-./_]+\d\d?"
    r"|\d+[-./]\d\d?[-./]\d+(_[\d:]+)?",
    re.IGNORECASE,
)
_VERSION = re.compile(r"\.\d+(_\d+)?(_par_y)?$")
#: In the names of clones, such as AL627309.1 and RP11-34P13.7, what looks like a version is none.
_ACCESSION = re.compile(r"(?![a-z]{1,2}\d{5,6}$)[a-z_]+\d{4,}")


class GeneList(NamedTuple):
    #: For messages.
    name: str
    #: For each gene its names, of which a table may have several.
    entries: list[tuple[str, ...]]
    file: Source | None = None

    def found_in(self, genes: list[str], annotation: str) -> NDArray[np.bool_]:
        """Which regions are listed. Each of `genes` is a `Region.gene`."""
        known, listed, missing = _KnownGenes(genes), np.zeros(len(genes), bool), list[str]()
        for names in self.entries:
            # An id is surer than a symbol, which several genes may share.
            rows = min(filter(None, map(known.find, names)), key=len, default=[])
            listed[rows] = True
            missing += names[: not rows]
        example = " or ".join(next(filter(None, genes), "").split()[:2])
        if dates := list(filter(_DATE.fullmatch, missing)):
            notice(
                f"{self.name}: a spreadsheet has turned {len(dates):,} of the genes into dates "
                f"({some_of(dates)}), as it does MARCH1 and SEPT2; restore them, or list ids"
            )
        if not listed.any():
            kind = f"has names like {example}" if example else "gives its regions no names"
            raise DataError(
                f"{self.name}: none of its genes ({some_of(missing)}) is in {annotation}, which "
                f"{kind}; list symbols or ids that it has"
            )
        if missing:
            notice(
                f"{self.name}: {len(missing):,} of {len(self.entries):,} genes are not found in "
                f"{annotation}: {some_of(missing)}"
            )
        return listed


class _KnownGenes:
    def __init__(self, genes: list[str]) -> None:
        self._exact, self._folded, self._stems = (
            defaultdict[str, list[int]](list) for _ in range(3)
        )
        for row, names in enumerate(genes):
            for name in names.split():
                self._exact[name].append(row)
                self._folded[name := name.casefold()].append(row)
                if (stem := _VERSION.sub("", name)) != name:
                    self._stems[stem].append(row)

    def find(self, name: str) -> list[int]:
        """By the closest spelling, as the fly's dl and Dl are two genes."""
        stem = _VERSION.sub("", folded := name.casefold())
        versions = self._stems.get(stem, [])
        is_sure = _ACCESSION.fullmatch(stem) or (stem == folded and len(set(versions)) == 1)
        found = self._exact.get(name) or self._folded.get(folded) or self._folded.get(stem)
        return found or (versions if is_sure else [])


def read_gene_list(given: Source | Iterable[str]) -> GeneList:
    given = as_source(given)
    if is_source(given):
        return _read_file(given)
    listed = islice(cast(Iterable[str], given), MAX_LISTED_GENES + 1)
    names = [one_word(str(name)) for name in listed]
    if not 0 < len(names) <= MAX_LISTED_GENES:
        raise UsageError(f"`genes` takes from 1 to {MAX_LISTED_GENES:,} names")
    return GeneList("`genes`", [(name,) for name in dict.fromkeys(names)])


def _read_file(file: Source) -> GeneList:
    name = source_name(file)
    lines = filled_lines(whole_text(read_whole(file, MAX_GENE_LIST_BYTES), name))
    entries = list(islice(filter(None, _entries(lines, name)), MAX_LISTED_GENES + 1))
    if len(entries) > MAX_LISTED_GENES:
        raise DataError(f"{name} has over {MAX_LISTED_GENES:,} genes; is it the right file?")
    if not entries:
        raise DataError(f"{name} names no gene; list symbols or ids, one on each line")
    return GeneList(name, list(dict.fromkeys(entries)), file)


def _entries(lines: list[NumberedLine], source: str) -> Iterator[tuple[str, ...]]:
    lines = [(n, text.rstrip(",;\t ")) for n, text in lines]
    lines = [
        line for line in lines if not COMMENT.match(line[1].lstrip(FILLER)) or _is_heading(line)
    ]
    if not lines:
        return
    # The last line shows how many columns there are; the first may be a title.
    separator = separator_of(lines[-1][1])
    rows = [split_row(text, separator or separator_of(text)) for _, text in lines]
    first = _first_row(rows, [text for _, text in lines])
    keys = list(map(column_key, rows[first - 1])) if first else []
    skip_titles(lines[: first - _is_surely_heading(keys, rows[-1])] if first else [], source)
    width = max(map(len, rows[first:]), default=0)
    if titled := _titled_columns(keys, rows[first:], width):
        yield from (_named(row[n] for n in titled if n < len(row)) for row in rows[first:])
        return
    is_table = any(_has_figures(row) for row in rows[first:]) and len(rows) > 1
    for row in rows[first:]:
        cells = row[len(row) > 1 and row[0].isdigit() and not is_number(row[1]) :]
        yield from (_named([cell]) for cell in cells[: 1 if is_table else None])


def _is_heading(line: NumberedLine) -> bool:
    """Of a line that starts with `#`. The words of a mere comment have spaces between them."""
    cells = split_row(line[1], separator_of(line[1]) or "\t")
    return any(_TITLE.fullmatch(column_key(cell)) for cell in cells) and not _has_figures(cells)


def _is_surely_heading(keys: list[str], row: list[str]) -> bool:
    return any(map(_TITLE.fullmatch, keys)) or 1 < len(keys) in (len(row), len(row) - 1)


def _has_figures(row: list[str]) -> bool:
    return any(is_number(cell) or cell == "NA" for cell in row[1:])


def _first_row(rows: list[list[str]], texts: list[str]) -> int:
    """After any titles, which are unlike the later lines, and after a heading."""
    most = min(len(rows) - 1, _MAX_TITLE_LINES)
    figures, widest = all(map(_has_figures, rows[most:])), max(map(len, rows[most:]))

    def is_title(place: int) -> bool:
        if figures:
            return not _has_figures(rows[place])
        return 1 in (widest, len(rows[place])) and bool(_PROSE.search(texts[place]))

    first = next((place for place in range(most) if not is_title(place)), most)
    keys = list(map(column_key, rows[first]))
    is_heading = any(map(_TITLE.fullmatch, keys)) and not _has_figures(rows[first])
    return first + (is_heading or keys == ["", "0"])


def _titled_columns(keys: list[str], rows: list[list[str]], width: int) -> list[int]:
    # R's write.table leaves the column of row names without a title.
    keys = [""] * (width == len(keys) + 1) + keys
    titled = [n for n, key in enumerate(keys[:width]) if _TITLE.fullmatch(key)]
    # Row names are genes, as DESeq2 has them.
    titled += [0] * bool(titled and not keys[0])
    # Numbers beside symbols may be the rows', and would then pass for NCBI's ids.
    words = [n for n in titled if not all(column(n)(row).isdigit() for row in rows)]
    return [n for n in titled if n in words or not words or re.search("entrez|ncbi", keys[n])]


def _named(cells: Iterable[str]) -> tuple[str, ...]:
    return tuple(one_word(cell) for cell in cells if is_name(cell) or cell.isdigit())
