"""Which columns of a table hold a variant: by their titles, or else by their cells."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from dipwm_index.formats.delimited import column_key
from dipwm_index.formats.regions.layout import RowError, column, is_number, position
from dipwm_index.formats.variants.ids import PLACE_ID, RS_NUMBER, VARIANT_ID

Row = list[str]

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
_ID = (
    "id rsid rsids snp snpid rs rsnumber dbsnprs markername marker markerid variantid variant name"
)
_ALLELE = re.compile(r"[ACGTN]+(?<!^NA)|-", re.IGNORECASE | re.ASCII)
_RENAME = "rename or remove one of them"
_EITHER_ORIGIN = (
    "the starts may count from 0, as in BED, or from 1, as in ANNOVAR, and the ends do not say "
    'which; give the 1-based positions the title "pos"'
)


@dataclass(frozen=True, kw_only=True)
class VariantColumns:
    """Places in a row. What has none is spelt by the id in the column `spelt`."""

    sequence: int | None = None
    position: int | None = None
    #: The number of a sequence's first letter.
    origin: int = 1
    end: int | None = None
    ref: int | None = None
    alt: int | None = None
    spelt: int | None = None
    id: int | None = None
    filter: int | None = None
    #: Whether the genome is to say which allele is REF. If both fit, it is that of `ref`.
    undecided: bool = False
    #: Whether `alt` is then the effect allele.
    has_effect: bool = False
    #: Says which of those two is REF, as GWAS-SSF's `ref_allele` does with EA and OA.
    stated_ref: int | None = None
    #: MAF's Tumor_Seq_Allele1.
    second_alt: int | None = None

    @property
    def needed(self) -> list[int]:
        places = self.sequence, self.position, self.end, self.ref, self.alt, self.spelt
        return [place for place in places if place is not None]


def names_a_place(titles: Row) -> bool:
    keys = _keys(titles)
    return all(
        any(re.fullmatch(pattern, key) for pattern in ranks for key in keys)
        for ranks in (_SEQUENCE, _POSITION + _START)
    )


def by_titles(titles: Row, rows: list[Row]) -> VariantColumns | None:
    """None if they lack a part of the variant. Raises `RowError` if they fit two readings."""
    keys = _keys(titles)
    ids = [keys.index(key) for key in _ID.split() if key in keys]
    ids += [place for place, key in enumerate(keys) if re.fullmatch(r"avsnp\d+", key)]
    columns = replace(
        _alleles(titles) or VariantColumns(),
        id=next(iter(ids), None),
        filter=keys.index("filter") if "filter" in keys else None,
    )
    if names_a_place(titles):
        columns = replace(columns, sequence=_titled(titles, _SEQUENCE, "the chromosome"))
        if (place := _titled(titles, _POSITION, "the position")) is not None:
            return _with_alleles(replace(columns, position=place), titles, rows, undecided=True)
        start, end = _titled(titles, _START, "the start"), _titled(titles, _END, "the end")
        found = _with_alleles(replace(columns, position=start, end=end), titles, rows)
        stated = {"chromstart": 0, "startposition": 1}.get(keys[start or 0])
        if found and (counted := _with_origin(found, rows, stated)):
            return counted
        if found and found.spelt is None:
            raise RowError(
                f'"{titles[start or 0]}" may count from 0, as in BED, or from 1, and no end says '
                'which; title it "chromStart" or "pos"'
            )
    # The starts and ends of an eQTL's genes are not those of its variants.
    if (spelt := _ids(titles, rows, VARIANT_ID)) is not None:
        return VariantColumns(spelt=spelt, id=_either(columns.id, spelt), filter=columns.filter)
    if columns.ref is not None and (spelt := _ids(titles, rows, PLACE_ID)) is not None:
        return replace(columns, sequence=None, position=None, spelt=spelt)
    return None


def as_bim(rows: list[Row]) -> VariantColumns | None:
    """PLINK's: the chromosome, the id, centimorgans, the position, A1 and A2."""

    def fits(row: Row) -> bool:
        placed = len(row) == 6 and is_number(row[2]) and position(row[3]) is not None
        return placed and any(map(_ALLELE.fullmatch, row[4:]))

    places = {"sequence": 0, "id": 1, "position": 3, "alt": 4, "ref": 5}
    return VariantColumns(undecided=True, has_effect=True, **places) if _most(rows, fits) else None


def as_interval(rows: list[Row]) -> VariantColumns | None:
    """BED or ANNOVAR's input: a sequence, a start and an end; and alleles, or an id for a name."""
    if not _most(rows, lambda row: len(row) > 3 and None not in map(position, row[1:3])):
        return None
    titles = numbered_titles(max(map(len, rows)))
    found = _with_alleles(VariantColumns(sequence=0, position=1, end=2), titles, rows)
    if not found:
        return None
    free = (n for n in range(3, len(titles)) if n not in found.needed or n == found.spelt)
    named = (n for n in free if _most(rows, lambda row: _is_id(column(n)(row))))  # noqa: B023
    return _with_origin(replace(found, id=next(named, found.spelt)), rows, None)


def as_bare_table(rows: list[Row]) -> VariantColumns | None:
    """A chromosome, a position and two alleles; with an id between them if it is no VCF."""
    if not _most(rows, lambda row: len(row) > 3 and position(row[1]) is not None):
        return None
    held = [n for n in range(2, 5) if _holds_alleles(rows, n)]
    # FILTER, INFO and FORMAT are never numbers; and QUAL is never negative.
    figures = _most(
        rows, lambda r: any(map(is_number, r[6:9])) or bool(re.match(r"-\d", column(5)(r)))
    )
    if held != [2, 3] and not (held == [3, 4] and figures):
        return None
    ref, alt = held
    id_ = 2 if ref > 2 else None
    return VariantColumns(sequence=0, position=1, id=id_, ref=ref, alt=alt, undecided=True)


def as_ids(rows: list[Row]) -> VariantColumns | None:
    spelt = _ids(numbered_titles(max(map(len, rows))), rows, VARIANT_ID)
    if spelt is None or not is_variant_name(column(spelt)(rows[0])):
        return None
    return VariantColumns(spelt=spelt, id=spelt)


def is_variant_name(cell: str) -> bool:
    return bool(VARIANT_ID.fullmatch(cell) or RS_NUMBER.fullmatch(cell))


def numbered_titles(count: int) -> Row:
    return [f"column{number + 1}" for number in range(count)]


def _keys(titles: Row) -> list[str]:
    """R puts `X.` in place of a `#`."""
    return [column_key(title.removeprefix("X.")) for title in titles]


def _either(first: int | None, second: int) -> int:
    return second if first is None else first


def _matching(keys: list[str], pattern: str) -> list[int]:
    return [place for place, key in enumerate(keys) if re.fullmatch(pattern, key)]


def _titled(titles: Row, ranks: list[str], meaning: str) -> int | None:
    found = next(filter(None, (_matching(_keys(titles), pattern) for pattern in ranks)), [])
    if len(found) > 1:
        raise RowError(f'{meaning} may be "{titles[found[0]]}" or "{titles[found[1]]}"; {_RENAME}')
    return next(iter(found), None)


def _alleles(titles: Row) -> VariantColumns | None:
    keys = _keys(titles)
    for rank, pairs in enumerate(_ALLELES):
        found = [(r, a) for x, y in pairs for r in _matching(keys, x) for a in _matching(keys, y)]
        if len(found) > 1:
            one, other = (f'"{titles[ref]}" and "{titles[alt]}"' for ref, alt in found[:2])
            raise RowError(f"the alleles may be {one}, or {other}; {_RENAME}")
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


def _with_alleles(
    columns: VariantColumns, titles: Row, rows: list[Row], *, undecided: bool = False
) -> VariantColumns | None:
    """Where no titles name them: the first two neighbouring columns of alleles, or else an id's."""
    if columns.ref is not None:
        return columns
    held = [n for n in range(len(titles)) if n not in columns.needed and _holds_alleles(rows, n)]
    pairs = [n for n in held if n + 1 in held and any(_has_letters(row[n : n + 2]) for row in rows)]
    if len(pairs) > 1 and undecided:
        one, other = (f'"{titles[n]}" and "{titles[n + 1]}"' for n in pairs[:2])
        raise RowError(f'the alleles may be {one}, or {other}; title two "ref" and "alt"')
    if pairs:
        return replace(columns, ref=pairs[0], alt=pairs[0] + 1, undecided=undecided)
    if (spelt := _ids(titles, rows, VARIANT_ID)) is None:
        return None
    return replace(columns, spelt=spelt, id=_either(columns.id, spelt))


def _ids(titles: Row, rows: list[Row], pattern: re.Pattern[str]) -> int | None:
    """The column of ids that spell variants, among which there may be rs numbers."""
    cells = [[column(n)(row) for row in rows] for n in range(len(titles))]
    found = [n for n, held in enumerate(cells) if any(map(pattern.fullmatch, held))]
    titled = [n for n in found if column_key(titles[n]) in _ID.split()]
    if len(found := titled or found) > 1:
        one, other = (titles[n] for n in found[:2])
        raise RowError(f'the variant may be "{one}" or "{other}"; {_RENAME}')
    return next(iter(found), None)


def _with_origin(
    columns: VariantColumns, rows: list[Row], stated: int | None
) -> VariantColumns | None:
    """An end shows whether the start counts from 0 or from 1. None if the ends fit neither."""
    spans = []
    for row in rows:
        start, end = (position(column(n)(row)) for n in (columns.position, columns.end))
        spelt = VARIANT_ID.fullmatch(column(columns.spelt)(row))
        ref = spelt[3] if spelt else column(columns.ref)(row)
        if start is not None and end is not None and _ALLELE.fullmatch(ref):
            spans.append((len(ref.strip("-")), end - start))
    # Some programs give any variant one base in BED, so the single bases are the surest.
    surest = [s for s in spans if s[0] == 1] or [s for s in spans if s[0]]
    origins = [length - span for length, span in surest if length - span in (0, 1)]
    if not surest:  # an insertion that ends where it starts has one reading
        is_sure = spans and all(span == 0 for _, span in spans)
        origin = 1 if is_sure else stated
        if origin is None and spans and all(0 <= span <= 2 for _, span in spans):
            raise RowError(_EITHER_ORIGIN)
        return None if origin is None else replace(columns, origin=origin)
    if 2 * len(origins) <= len(surest):
        return None if stated is None or columns.ref is None else replace(columns, origin=stated)
    if len(set(origins)) > 1:
        raise RowError(_EITHER_ORIGIN)
    return replace(columns, origin=origins[0])


def _most(rows: list[Row], fits: Callable[[Row], bool]) -> bool:
    return 2 * sum(map(fits, rows)) > len(rows)


def _holds_alleles(rows: list[Row], place: int) -> bool:
    return _most(rows, lambda row: bool(_ALLELE.fullmatch(column(place)(row))))


def _has_letters(cells: Row) -> bool:
    return any(map(str.isalpha, cells))


def _is_id(cell: str) -> bool:
    return any(map(str.isalpha, cell)) and not is_number(cell) and not _ALLELE.fullmatch(cell)
