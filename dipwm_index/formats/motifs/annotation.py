"""Genes from HOCOMOCO's annotations, as a table or as JSON lines; or from any table of them."""

import json
import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any, NamedTuple, cast

from dipwm_index.errors import DataError, bad_line
from dipwm_index.formats.delimited import (
    NumberedLine,
    filled_lines,
    find_column,
    find_heading,
    one_word,
    split_row,
)
from dipwm_index.formats.streams import whole_text
from dipwm_index.motif.matrix import Motif, is_name

_MODEL = "model motif motifid"
_GENE = "transcriptionfactor gene genesymbol genename symbol tfname rbpname tf"
#: As one word, since a table may be set off by spaces.
_TWO_WORDS = re.compile(r"transcription\s+factor", re.IGNORECASE)
_FAMILY = "tffamily family familyname"
#: As in `Steroid hormone receptors (NR3){2.1.1}`.
_CLASS_NUMBER = re.compile(r"\{[\d.]*\}")
_SIGNATURE = re.compile(rb"model\W+transcription\W+factor", re.IGNORECASE)
_MAX_TITLE_LINES = 100


class _Details(NamedTuple):
    family: str = ""
    synonyms: tuple[str, ...] = ()
    species: str = ""


@dataclass(frozen=True)
class Genes:
    #: All three are by model id, in lower case.
    symbols: dict[str, str]
    details: dict[str, _Details] = field(default_factory=dict)
    #: CIS-BP has a row for each factor that a motif stands for, and each of them selects it.
    factors: dict[str, list[str]] = field(default_factory=dict)

    def knows(self, motif: Motif) -> bool:
        return any(name.casefold() in self.symbols for name in (motif.name, *motif.aliases))

    def annotate(self, motif: Motif) -> Motif:
        keys = [name.casefold() for name in (motif.name, *motif.aliases)]
        gene = next(filter(None, map(self.symbols.get, keys)), motif.gene)
        details = next(filter(None, map(self.details.get, keys)), _Details())
        others = (factor for factor in self.factors.get(keys[0], ()) if factor != gene)
        return replace(
            motif,
            gene=gene,
            aliases=tuple(dict.fromkeys([*motif.aliases, *others])),
            family=details.family or motif.family,
            synonyms=details.synonyms or motif.synonyms,
            species=motif.species or details.species,
        )


def is_annotation(content: bytes) -> bool:
    return bool(_SIGNATURE.search(content, 0, 100)) or b'"masterlist_info"' in content[:100_000]


def parse_annotation(content: bytes, source: str) -> Genes:
    lines = filled_lines(whole_text(content, source))
    is_json = lines and lines[0][1].lstrip().startswith("{")
    return _parse_json_lines(lines, source) if is_json else _parse_table(lines, source)


def _parse_json_lines(lines: list[NumberedLine], source: str) -> Genes:
    """Those of HOCOMOCO 12 and later. The mouse's file has the human genes too; its name tells."""
    order = ("MOUSE", "HUMAN") if "MOUSE" in PurePath(source).name.upper() else ("HUMAN", "MOUSE")
    symbols, details = {}, {}
    for number, line in lines:
        try:
            model = json.loads(line)
            key = model["name"].casefold()
            symbols[key], details[key] = _factor(model.get("masterlist_info") or {}, order)
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
            problem = "expected a motif as HOCOMOCO's annotation has it; download the file again"
            raise bad_line(source, number, problem) from error
    return Genes(symbols, details)


def _factor(facts: dict[str, Any], order: tuple[str, ...]) -> tuple[str, _Details]:
    by_species = facts.get("species") or {}
    species = next(filter(by_species.get, order), "")
    gene = by_species.get(species, {})
    if not (symbol := one_word(gene.get("gene_symbol") or "")).isprintable():
        raise ValueError
    return symbol, _Details(
        family=family_of(facts.get("tfclass_family")),
        synonyms=tuple(filter(is_name, map(str.strip, _texts(gene.get("gene_synonyms"))))),
        species=species.lower(),
    )


def _texts(value: object) -> list[str]:
    """From one text, a list, or nothing."""
    return [
        text for text in (value if isinstance(value, list) else [value]) if isinstance(text, str)
    ]


def family_of(families: object) -> str:
    """From a text or a list of them, since a dimer may be of two."""
    parts = _CLASS_NUMBER.sub("", ";".join(_texts(families))).split(";")
    return "; ".join(filter(is_name, dict.fromkeys(" ".join(part.split()) for part in parts)))


def _parse_table(lines: list[NumberedLine], source: str) -> Genes:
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
    # Where spaces set off the cells, the words of a family would be several.
    family = find_column(keys, _FAMILY) if separator else None
    symbols, details, factors = {}, {}, defaultdict[str, list[str]](list)
    for number, line, row in rows:
        cells = [*row[shift:], *[""] * len(keys)]
        symbol = one_word(cells[gene])
        # A gene's cell may be empty, but not missing.
        short = not symbol and len(line.split(separator)) <= gene + shift
        if short or not cells[model] or not symbol.isprintable():
            raise bad_line(source, number, "expected a model and its gene; correct the row")
        if keys[model] == "baseid":
            # JASPAR's table of TFFMs has each id in two parts, of which pandas may save 1 as 1.0.
            cells[model] += f".{cells[keys.index('version')].removesuffix('.0')}"
        symbols[cells[model].casefold()] = symbol
        if family is not None:
            details[cells[model].casefold()] = _Details(family_of(cells[family]))
        if symbol and has_factors:
            # A factor that was measured directly comes before those for which it is inferred.
            listed, direct = factors[cells[model].casefold()], status and cells[status] == "D"
            listed.insert(0 if direct else len(listed), symbol)
    return Genes(symbols | {name: listed[0] for name, listed in factors.items()}, details, factors)


def _places(keys: list[str]) -> tuple[int | None, int | None]:
    if (model := find_column(keys, _MODEL)) is None and {"baseid", "version"} <= set(keys):
        return keys.index("baseid"), find_column(keys, f"{_GENE} name")
    return model, find_column(keys, _GENE)
