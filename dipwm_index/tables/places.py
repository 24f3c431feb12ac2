"""The columns that say where a row lies, which `scan` and `match` write alike."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from dipwm_index.kernels.arrays import Ints
from dipwm_index.kernels.structs import JoinedNames
from dipwm_index.tables.columns import Column, blank_column
from dipwm_index.tables.escapes import misread_places
from dipwm_index.tables.templates import Layout

MAX_BED_SCORE = 1000


class Placed(Protocol):
    """A batch of hits or of matches."""

    @property
    def names(self) -> list[bytes]: ...
    @property
    def labels(self) -> list[bytes]: ...
    @property
    def records(self) -> Ints: ...
    @property
    def starts(self) -> Ints: ...


def place_columns(layout: Layout, batch: Placed) -> dict[str, Callable[[], Column]]:
    records = batch.records
    return {
        "sequence": lambda: Column(
            "n", records, JoinedNames.of(layout.escape_sequences(batch.names))
        ),
        "region": lambda: Column("n", records, JoinedNames.of(layout.escape_names(batch.labels))),
        "start": lambda: Column("i", batch.starts),
        "first": lambda: Column("i", batch.starts + 1),
        "nothing": lambda: blank_column(len(records)),
    }


def misread_names(layout: Layout, batch: Placed, per_region: bool) -> list[bytes]:
    """Those in these rows that another program would misread."""
    if layout.separator != "\t" or not len(batch.records):
        return []
    found = []
    for names in [batch.names, batch.labels][: 1 + per_region]:
        if places := misread_places(names):
            found += [names[place] for place in np.intersect1d(places, batch.records)]
    return found
