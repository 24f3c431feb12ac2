"""Find the columns of a table of variants by their cells, where no titles say."""

import re
from collections.abc import Callable
from dataclasses import replace

from dipwm_index.formats.delimited import column_key
from dipwm_index.formats.regions.layout import RowError, column, is_number, position
from dipwm_index.formats.variants.columns import ID_TITLES, RENAME, Row, VariantColumns
from dipwm_index.formats.variants.ids import VARIANT_ID, is_variant_name

_ALLELE = re.compile(r"[ACGTN]+(?<!^NA)|-", re.IGNORECASE | re.ASCII)
_EITHER_ORIGIN = (
    "the starts may count from 0, as in BED, or from 1, as in ANNOVAR, and the ends do not say "
    'which; give the 1-based positions the title "pos"'
)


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
    found = with_alleles(VariantColumns(sequence=0, position=1, end=2), titles, rows)
    if not found:
        return None
    free = (n for n in range(3, len(titles)) if n not in found.needed or n == found.spelt)
    named = (n for n in free if _most(rows, lambda row: _is_id(column(n)(row))))  # noqa: B023
    return with_origin(replace(found, id=next(named, found.spelt)), rows, None)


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
    spelt = id_column(numbered_titles(max(map(len, rows))), rows, VARIANT_ID)
    if spelt is None or not is_variant_name(column(spelt)(rows[0])):
        return None
    return VariantColumns(spelt=spelt, id=spelt)


def numbered_titles(count: int) -> Row:
    return [f"column{number + 1}" for number in range(count)]


def with_alleles(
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
    if (spelt := id_column(titles, rows, VARIANT_ID)) is None:
        return None
    return replace(columns, spelt=spelt, id=spelt if columns.id is None else columns.id)


def id_column(titles: Row, rows: list[Row], pattern: re.Pattern[str]) -> int | None:
    """The column of ids that spell variants, among which there may be rs numbers."""
    cells = [[column(n)(row) for row in rows] for n in range(len(titles))]
    found = [n for n, held in enumerate(cells) if any(map(pattern.fullmatch, held))]
    titled = [n for n in found if column_key(titles[n]) in ID_TITLES.split()]
    if len(found := titled or found) > 1:
        one, other = (titles[n] for n in found[:2])
        raise RowError(f'the variant may be "{one}" or "{other}"; {RENAME}')
    return next(iter(found), None)


def with_origin(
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
