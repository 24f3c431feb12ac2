"""Variants as a VCF has them, in columns, and the checks on its records."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from dipwm_index.errors import DataError
from dipwm_index.formats.regions.regions import MAX_POSITION
from dipwm_index.formats.streams import MAX_NAME, decode
from dipwm_index.kernels.arrays import Columns, Ints, Objects, numbered

MAX_ID = 10_000
ANCHOR_RULE = "in VCF, both alleles of an indel start a letter earlier"
#: The letters of REF and ALT. VCF allows only ACGTN, but genomes have the other IUPAC codes too.
LETTERS = b"ACGTUNRYSWKMBDHV"

#: Gives one cell of a record, from its line and the number of an ALT allele; empty if it has none.
CellReader = Callable[[bytes, int], bytes]

# Letters; `*` or `.`; a symbol; a breakend with a mate, or without one.
_ALT = re.compile(
    rb"[%s]+|[*.]|[A-Z]*<[^<>]+>[A-Z]*|[A-Z.]*[][].+[][][A-Z.]*|\.[A-Z]+|[A-Z]+\." % LETTERS
)
_POSITION_DIGITS = len(str(MAX_POSITION)) - 1
_PASSING = {b"PASS", b"pass", b"Pass", b".", b"", b"NA"}


@dataclass(frozen=True)
class Origin:
    """A file, and what its records are counted in."""

    name: str
    unit: str = "line"
    #: Whether only the parts near some regions are read.
    partial: bool = False

    def error(self, number: int, problem: str) -> DataError:
        return DataError(f"{self.name}, {self.unit} {number}: {problem}")


@dataclass(frozen=True, eq=False, kw_only=True)
class VcfRecords(Columns):
    """Names are in UTF-8, and alleles in capitals."""

    #: In the unit of their `Origin`.
    numbers: Ints
    #: As they were given, but always with tabs.
    lines: Objects
    sequences: Objects
    #: 1-based.
    positions: Ints
    ids: Objects
    refs: Objects
    #: With commas between them. These and a REF may be odd: no DNA, or nothing at all.
    alts: Objects
    #: Whether FILTER is neither PASS nor missing.
    failed: NDArray[np.bool_]
    #: In a table, the indels that had `-` for an allele. Both alleles start with N in place of the
    #: anchor, until the genome gives that.
    unanchored: NDArray[np.bool_] | None = None

    def __len__(self) -> int:
        return len(self.numbers)

    def distinct_sequences(self) -> tuple[list[bytes], Ints]:
        return numbered(self.sequences.tolist())


def is_bases(allele: bytes) -> bool:
    return bool(allele) and not allele.translate(None, LETTERS)


def is_odd(alt: bytes) -> bool:
    """Whether VCF has no such ALT allele."""
    return not _ALT.fullmatch(alt)


def fault_of_alleles(ref: bytes, alts: bytes) -> str:
    """What leaves a record with no sound allele, and the cure; empty if it has one."""
    if b"-" in (ref, alts):
        return f'found "-" for an allele; {ANCHOR_RULE}'
    if not is_bases(ref):
        return f"{_found('REF', ref)}; it must be letters of DNA, after CHROM, POS and ID"
    if all(map(is_odd, alts.split(b","))):
        return f"{_found('ALT', alts)}; it must be letters of DNA, with commas between alleles"
    return ""


def lengths_of(texts: Objects) -> Ints:
    return np.fromiter(map(len, texts.tolist()), np.int64, len(texts))


def where(cells: Sequence[bytes], holds: Callable[[bytes], object]) -> NDArray[np.bool_]:
    """Each distinct cell is tried once. It is quickest if this holds for none."""
    if not (found := set(filter(holds, set(cells)))):
        return np.zeros(len(cells), bool)
    return np.fromiter(map(found.__contains__, cells), bool, len(cells))


def failing(filters: Sequence[bytes], count: int) -> NDArray[np.bool_]:
    """Of so many records, whose cells of FILTER these are, if they have any."""
    if not filters:
        return np.zeros(count, bool)
    return where(filters, lambda cell: cell.strip() not in _PASSING)


def parse_records(lines: list[bytes], numbers: Ints, origin: Origin) -> VcfRecords:
    """From lines that have five columns or more, between tabs."""
    cells = list(islice(zip(*[line.split(b"\t", 7) for line in lines], strict=False), 7))
    cells, filters = cells[:5], cells[6] if len(cells) > 6 else ()
    joined = [b"\t".join(column) for column in cells]
    if not _is_tidy(cells, joined):
        rows = zip(numbers.tolist(), *cells, strict=True)
        cells = list(zip(*(_checked(origin, *row) for row in rows), strict=True))
    sequences, positions, ids, refs, alts = cells
    return VcfRecords(
        numbers=numbers,
        lines=np.array(lines, object),
        sequences=np.array(sequences, object),
        positions=np.fromiter(map(int, positions), np.int64, len(lines)),
        ids=np.array(ids, object),
        refs=np.array(refs, object),
        alts=np.array(alts, object),
        failed=failing(filters, len(lines)),
    )


def _is_tidy(cells: list[tuple[bytes, ...]], joined: list[bytes]) -> bool:
    """Whether `_checked` would pass and change nothing; this is many times quicker."""
    sequences, positions, ids, refs, alts = joined
    names = sequences + ids
    return (
        all(map(all, cells))
        and not positions.translate(None, b"0123456789\t")
        and not refs.translate(None, LETTERS + b"\t")
        and names.isascii()
        and b" " not in names
        and max(map(len, cells[0])) <= MAX_NAME
        and max(map(len, cells[1])) <= _POSITION_DIGITS
        and max(map(len, cells[2])) <= MAX_ID
        and alts.isascii()
        and alts == alts.upper()
        and b" " not in alts
    )


def _checked(origin: Origin, number: int, *cells: bytes) -> tuple[bytes, ...]:
    sequence, position, id_, ref, alts = (decode(cell).strip().encode() for cell in cells)
    ref, alts = ref.upper(), alts.upper().replace(b", ", b",")
    problem = ""
    if not 0 < len(sequence) <= MAX_NAME:
        problem = f"expected CHROM, a name of 1 to {MAX_NAME:,} bytes; correct it"
    elif not position.isdigit() or len(position) > _POSITION_DIGITS:
        problem = f"{_found('POS', position)}; write it in up to {_POSITION_DIGITS} plain digits"
    elif len(id_) > MAX_ID:
        problem = f"the ID is over {MAX_ID:,} bytes; shorten it"
    if problem:
        raise origin.error(number, problem)
    return sequence, position, id_ or b".", ref, alts


def _found(column: str, cell: bytes) -> str:
    return f"expected {column}, found {repr(cell.decode()[:30]) if cell else 'an empty cell'}"
