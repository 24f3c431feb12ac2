"""The columns that `keep` carries from the input into the rows."""

from collections.abc import Iterable

import numpy as np

from dipwm_index.errors import UsageError, notice
from dipwm_index.formats.streams import MAX_NAME, decode
from dipwm_index.formats.variants.records import CellReader, Origin, VcfRecords
from dipwm_index.kernels.arrays import Ints
from dipwm_index.tables.schema import Coded, Column, Kind, Names
from dipwm_index.variants.alleles import Variants

MAX_KEPT, MAX_KEPT_CELL = 100, 100_000
_MISSING = b"", b".", b"NA"


def kept_columns(keep: str | Iterable[str], taken: Iterable[str]) -> dict[str, Column]:
    """By the name that the input has for each. One that is `taken` gets a prefix."""
    names, taken = list(dict.fromkeys([keep] if isinstance(keep, str) else keep)), set(taken)
    if len(names) > MAX_KEPT or not all(0 < len(name) <= MAX_NAME for name in names):
        raise UsageError(f"`keep` takes up to {MAX_KEPT} names, of 1 to {MAX_NAME:,} characters")
    columns = {}
    for place, name in enumerate(names):
        title = name.encode(errors="replace").decode()
        while title in taken or (title != name and title in names):
            title = f"input_{title}"
        if title != name:
            notice(f"the rows have a column {name} already, so the input's is called {title}")
        taken.add(title)
        columns[name] = Column(Kind.CELL, title, missing=b"NA", key=f"kept {place}")
    return columns


def kept_cells(
    read: CellReader, records: VcfRecords, variants: Variants, rows: Ints, origin: Origin
) -> Coded:
    """For the variant of each row. A combination has those of its records, with commas between."""
    distinct, codes = np.unique(rows, return_inverse=True)
    texts = []
    for variant in distinct.tolist():
        alleles = variants.alleles_of(variant, records)
        cells = [read(records.lines[row], allele) for row, allele in alleles]
        if (
            len(text := b",".join(b"NA" if cell in _MISSING else cell for cell in cells))
            > MAX_KEPT_CELL
        ):
            problem = f"a cell to keep is over {MAX_KEPT_CELL:,} bytes; shorten it, or leave it out"
            raise origin.error(int(records.numbers[alleles[0][0]]), problem)
        texts.append(text if text.isascii() else decode(text).encode())
    missing = np.array([text == b"NA" for text in texts])
    return Coded(np.where(missing[codes], len(texts), codes), Names(texts))
