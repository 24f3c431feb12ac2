"""Gene symbols from HOCOMOCO's annotation table, or from any table of motifs and genes."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import cast

from dipwm_index.errors import DataError, bad_line
from dipwm_index.formats.delimited import (
    filled_lines,
    find_column,
    find_heading,
    one_word,
    split_row,
)
from dipwm_index.formats.streams import whole_text
from dipwm_index.motif.matrix import Motif

_MODEL = "model motif motifid"
_GENE = "transcriptionfactor gene genesymbol genename symbol tfname rbpname tf"
#: As one word, since a table may be set off by spaces.
_TWO_WORDS = re.compile(r"transcription\s+factor", re.IGNORECASE)
_SIGNATURE = re.compile(rb"model\W+transcription\W+factor", re.IGNORECASE)
_MAX_TITLE_LINES = 100


@dataclass(frozen=True)
class Genes:
    #: By model id, in lower case.
    symbols: dict[str, str]
    #: CIS-BP has a row for each factor that a motif stands for, and each of them selects it.
    factors: dict[str, list[str]] = field(default_factory=dict)

    def knows(self, motif: Motif) -> bool:
        return any(name.casefold() in self.symbols for name in (motif.name, *motif.aliases))

    def annotate(self, motif: Motif) -> Motif:
        genes = (self.symbols.get(name.casefold()) for name in (motif.name, *motif.aliases))
        gene = next(filter(None, genes), motif.gene)
        others = (
            f for f in self.factors.get(motif.name.casefold(), ()) if f != gene and "/" not in f
        )
        return replace(motif, gene=gene, aliases=tuple(dict.fromkeys([*motif.aliases, *others])))


def is_annotation(content: bytes) -> bool:
    return _SIGNATURE.search(content, 0, 100) is not None


def parse_annotation(content: bytes, source: str) -> Genes:
    lines = filled_lines(whole_text(content, source))
    headings = ((n, _TWO_WORDS.sub("transcriptionfactor", text)) for n, text in lines)
    if not (heading := find_heading(headings, _MAX_TITLE_LINES, lambda k: None not in _places(k))):
        raise DataError(
            f'{source} has no columns "Model" and "Transcription factor"; '
            "use HOCOMOCO's annotation table, or give a table those headings"
        )
    place, separator, keys = heading
    model, gene = cast(tuple[int, int], _places(keys))
    rows = [
        (n, line, split_row(line, separator)) for n, line in lines[place + 1 :] if line[0] != "#"
    ]
    # R's write.table leaves the column of row numbers without a title.
    longer = any(len(row) > len(keys) for *_, row in rows)
    shift = int(longer and all(row and row[0].isdigit() for *_, row in rows))
    has_factors = find_column(keys, "tfid rbpid") is not None
    status = find_column(keys, "tfstatus rbpstatus")
    symbols, factors = {}, defaultdict[str, list[str]](list)
    for number, line, row in rows:
        cells = [*row[shift:], *[""] * len(keys)]
        symbol = one_word(cells[gene])
        # A gene's cell may be empty, but not missing.
        short = not symbol and len(line.split(separator)) <= gene + shift
        if short or not cells[model] or not symbol.isprintable():
            raise bad_line(source, number, "expected a model and its gene; correct the row")
        symbols[cells[model].casefold()] = symbol
        if symbol and has_factors:
            # A factor that was measured directly comes before those for which it is inferred.
            listed, direct = factors[cells[model].casefold()], status and cells[status] == "D"
            listed.insert(0 if direct else len(listed), symbol)
    return Genes(symbols | {name: listed[0] for name, listed in factors.items()}, factors)


def _places(keys: list[str]) -> tuple[int | None, int | None]:
    return find_column(keys, _MODEL), find_column(keys, _GENE)
