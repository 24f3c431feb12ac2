"""Find the columns of a table of variants by their titles."""

import re
from dataclasses import replace

from dipwm_index.formats.delimited import column_key
from dipwm_index.formats.regions.layout import RowError
from dipwm_index.formats.variants.by_cells import id_column, with_alleles, with_origin
from dipwm_index.formats.variants.columns import ID_TITLES, RENAME, Row, VariantColumns
from dipwm_index.formats.variants.ids import PLACE_ID, VARIANT_ID

_BUILD = r"(?:hg\d\d|grc[hm]\d\d|b\d\d|build\d\d)?"
_PREFIX = "(?:snp|var|variant|marker|hm)"
# Each is a list of ranks. A title of one rank beats those of the next, but not another of its own.
_SEQUENCE = [
    rf"{_BUILD}(chr|chrom|chromosome|chromosomename|chrname|chrid|seqnames|contig){_BUILD}",
    rf"{_PREFIX}chr(om(osome)?)?|sequence|seqname|chromosomescaffoldname",
]
#: BOLT-LMM has GENPOS in centimorgans beside BP, and REGENIE has it in bases.
_POSITION = [
    rf"{_BUILD}(pos|position|bp|bppos|basepair(location|position)?|physpos){_BUILD}",
    rf"{_PREFIX}(pos|position|bp)|genpos|ps",
]
_START, _END = [r"(chrom)?start|startpos(ition)?"], [r"(chrom)?(end|stop)|endpos(ition)?"]
_REF = "ref(erence)?(allele)?"
_EFFECT = "ea|(effect|tested|coded|assessed|risk)allele"
_OTHER = "nea|oa|(other|non(effect|tested|coded|assessed|risk))allele"
#: REF or the non-effect allele, and then the other. In the first rank, REF is as titled.
_ALLELES = [
    [(_REF, "alt(ernat(e|ive))?(allele)?|tumorseqallele2|(var|variant|tumor|mutant)allele")],
    [
        (_OTHER, _EFFECT),
        ("a2|a0", "a1"),
        ("allele2|allele0", "allele1"),
        ("allelea", "alleleb"),
    ],
    # GWAMA's reference allele is the effect allele.
    [(_REF, _EFFECT), (_OTHER, _REF), ("major(allele)?", "minor(allele)?"), ("omitted|ax", "a1")],
]


def names_a_place(titles: Row) -> bool:
    keys = _keys(titles)
    return all(
        any(re.fullmatch(pattern, key) for pattern in ranks for key in keys)
        for ranks in (_SEQUENCE, _POSITION + _START)
    )


def by_titles(titles: Row, rows: list[Row]) -> VariantColumns | None:
    """None if they lack a part of the variant. Raises `RowError` if they fit two readings."""
    keys = _keys(titles)
    ids = [keys.index(key) for key in ID_TITLES.split() if key in keys]
    ids += [place for place, key in enumerate(keys) if re.fullmatch(r"avsnp\d+", key)]
    columns = replace(
        _alleles(titles) or VariantColumns(),
        id=next(iter(ids), None),
        filter=keys.index("filter") if "filter" in keys else None,
    )
    if names_a_place(titles):
        columns = replace(columns, sequence=_titled(titles, _SEQUENCE, "the chromosome"))
        if (place := _titled(titles, _POSITION, "the position")) is not None:
            return with_alleles(replace(columns, position=place), titles, rows, undecided=True)
        start, end = _titled(titles, _START, "the start"), _titled(titles, _END, "the end")
        found = with_alleles(replace(columns, position=start, end=end), titles, rows)
        stated = {"chromstart": 0, "startposition": 1}.get(keys[start or 0])
        if found and (counted := with_origin(found, rows, stated)):
            return counted
        if found and found.spelt is None:
            raise RowError(
                f'"{titles[start or 0]}" may count from 0, as in BED, or from 1, and no end says '
                'which; title it "chromStart" or "pos"'
            )
    # The starts and ends of an eQTL's genes are not those of its variants.
    if (spelt := id_column(titles, rows, VARIANT_ID)) is not None:
        return VariantColumns(
            spelt=spelt, id=spelt if columns.id is None else columns.id, filter=columns.filter
        )
    if columns.ref is not None and (spelt := id_column(titles, rows, PLACE_ID)) is not None:
        return replace(columns, sequence=None, position=None, spelt=spelt)
    return None


def _keys(titles: Row) -> list[str]:
    """R puts `X.` in place of a `#`."""
    return [column_key(title.removeprefix("X.")) for title in titles]


def _matching(keys: list[str], pattern: str) -> list[int]:
    return [place for place, key in enumerate(keys) if re.fullmatch(pattern, key)]


def _titled(titles: Row, ranks: list[str], meaning: str) -> int | None:
    found = next(filter(None, (_matching(_keys(titles), pattern) for pattern in ranks)), [])
    if len(found) > 1:
        raise RowError(f'{meaning} may be "{titles[found[0]]}" or "{titles[found[1]]}"; {RENAME}')
    return next(iter(found), None)


def _alleles(titles: Row) -> VariantColumns | None:
    keys = _keys(titles)
    for rank, pairs in enumerate(_ALLELES):
        found = [(r, a) for x, y in pairs for r in _matching(keys, x) for a in _matching(keys, y)]
        if len(found) > 1:
            one, other = (f'"{titles[ref]}" and "{titles[alt]}"' for ref, alt in found[:2])
            raise RowError(f"the alleles may be {one}, or {other}; {RENAME}")
        if not found:
            continue
        ref, alt = found[0]
        if not rank:
            second = next(iter(_matching(keys, "tumorseqallele1")), None)
            return VariantColumns(ref=ref, alt=alt, second_alt=second)
        if _matching(keys, "a[cf]allele2"):  # SAIGE's effects are of its Allele2
            ref, alt = sorted((ref, alt), key=keys.__getitem__)
        stated = next(iter(_matching(keys, _REF) if rank == 1 else ()), None)
        return VariantColumns(ref=ref, alt=alt, undecided=True, has_effect=True, stated_ref=stated)
    return None
