"""The rows of an index, and their checksums. docs/schema.md explains the columns."""

import zlib
from typing import NamedTuple

import numpy as np

from dipwm_index.errors import DataError
from dipwm_index.kernels.structs import MAX_ORDER
from dipwm_index.motif.background import Background
from dipwm_index.motif.distribution import Distribution
from dipwm_index.motif.levels import Level
from dipwm_index.motif.matrix import MAX_MOTIF_LENGTH, Motif, ScaledMatrix
from dipwm_index.motif.model import Model
from dipwm_index.motif.names import MotifNames, split_names
from dipwm_index.store.codec import decode, encode
from dipwm_index.words.cores import Core
from dipwm_index.words.counting import WordSet
from dipwm_index.words.direction import Hint
from dipwm_index.words.packing import Packed, limbs_for

#: "diPW", in the header field that SQLite keeps for this.
APPLICATION_ID = 0x64695057
#: The number of the latest revision in `migrations/`, kept as SQLite's `user_version`.
FORMAT_VERSION = 2
#: The lines of `MotifNames`. An SQL index holds these columns apart from the weights.
NAME_COLUMNS = ("name", "gene", "collection", "aliases", "synonyms")


class MotifRow(NamedTuple):
    name: str
    gene: str
    species: str
    source: str
    length: int
    lowest: int
    highest: int
    collection: str
    family: str
    #: Both with tabs between the names.
    aliases: str
    synonyms: str
    #: The CRC-32 of its `MotifNames`, which are read without the rest.
    names_checksum: int
    #: Its rows in `word_sets`, so that a lost one shows. The writer counts them.
    sets: int
    kind: str
    markov_order: int
    weights: bytes

    @classmethod
    def of(cls, motif: Motif) -> "MotifRow":
        return cls(
            name=motif.name,
            gene=motif.gene,
            species=motif.species,
            source=motif.source,
            length=motif.length,
            lowest=motif.scaled.lowest,
            highest=motif.scaled.highest,
            collection=motif.collection,
            family=motif.family,
            aliases="\t".join(motif.aliases),
            synonyms="\t".join(motif.synonyms),
            names_checksum=zlib.crc32(MotifNames.of(motif).encode()),
            sets=0,
            kind=motif.scaled.model.kind,
            markov_order=motif.order,
            weights=motif.scaled.weights.astype("<i8").tobytes() + motif.scaled.model.to_bytes(),
        )

    def motif(self) -> Motif:
        order = self.markov_order
        try:
            if not (1 <= order <= MAX_ORDER and order < self.length <= MAX_MOTIF_LENGTH):
                raise ValueError(order)
            count = (self.length - order) * 4 ** (order + 1)
            weights = np.frombuffer(self.weights, "<i8", count).reshape(-1, 4**order, 4)
            model = Model.from_bytes(self.kind, self.length, self.weights[weights.nbytes :])
        except (ValueError, OverflowError) as error:
            raise DataError(f"the matrix of {self.name} has the wrong size or kind") from error
        return Motif(
            name=self.name,
            scaled=ScaledMatrix(weights, (self.lowest, self.highest), model),
            gene=self.gene,
            aliases=split_names(self.aliases),
            species=self.species,
            source=self.source,
            collection=self.collection,
            family=self.family,
            synonyms=split_names(self.synonyms),
        )


class SetRow(NamedTuple):
    motif: str
    kind: str
    level: str
    background: str
    threshold: int
    words: int | float
    exact: int
    stored: str
    rows_ltr: float
    rows_rtl: float

    @classmethod
    def of(cls, motif: Motif, background: Background, found: WordSet) -> "SetRow":
        return cls(
            motif=motif.name,
            kind=found.level.kind,
            level=found.level.text,
            background=background_key(found.level, background),
            threshold=found.threshold,
            # An exact count this large is that of all words: a power of two, which a float holds.
            words=found.words if found.words < 2**63 else float(found.words),
            exact=int(found.exact),
            stored=found.stored,
            rows_ltr=found.hint.rows_ltr,
            rows_rtl=found.hint.rows_rtl,
        )

    def word_set(self) -> WordSet:
        return WordSet(
            level=Level(self.kind, self.level),
            threshold=self.threshold,
            words=int(self.words),
            exact=bool(self.exact),
            hint=Hint(rows_ltr=self.rows_ltr, rows_rtl=self.rows_rtl),
            stored=self.stored,
        )


class CoreRow(NamedTuple):
    motif: str
    threshold: int
    length: int
    start: int
    words: int
    pass_rate: float
    data: bytes

    @classmethod
    def of(cls, motif: Motif, threshold: int, core: Core) -> "CoreRow":
        return cls(
            motif=motif.name,
            threshold=threshold,
            length=core.length,
            start=core.offset,
            words=len(core.words),
            pass_rate=core.pass_rate,
            data=encode(core.words),
        )

    def core(self, motif: Motif) -> Core:
        words = decode(self.data, self.words, 1)
        # The native code trusts its tables, so these bounds do not rest on a checksum alone.
        inside = 0 <= self.start <= motif.length - self.length
        if not inside or int(words.max(initial=0)) >= 4**self.length:
            raise DataError(f"a core of {motif.name} does not fit its matrix")
        return Core(offset=self.start, length=self.length, words=words)


class BlockRow(NamedTuple):
    motif: str
    threshold: int
    block: int
    words: int
    data: bytes

    @classmethod
    def of(cls, motif: Motif, threshold: int, block: int, words: Packed) -> "BlockRow":
        return cls(
            motif=motif.name, threshold=threshold, block=block, words=len(words), data=encode(words)
        )

    def packed(self, motif: Motif) -> Packed:
        return decode(self.data, self.words, limbs_for(motif.length))


class DistributionRow(NamedTuple):
    motif: str
    background: str
    part: int
    floor: int
    steps: int
    data: bytes

    @classmethod
    def of(
        cls, motif: Motif, background: Background, number: int, part: Distribution
    ) -> "DistributionRow":
        steps = np.stack([part.scores.view(np.uint64), part.pvalues.view(np.uint64)], axis=1)
        return cls(
            motif=motif.name,
            background=background.name,
            part=number,
            floor=part.floor,
            steps=len(steps),
            data=encode(steps),
        )

    def distribution(self) -> Distribution:
        if not self.steps:
            raise DataError(f"the distribution of {self.motif} is empty")
        steps = decode(self.data, self.steps, 2)
        return Distribution(steps[:, 0].view(np.int64), steps[:, 1].view(np.float64), self.floor)


class TotalRow(NamedTuple):
    """How many rows a table has. A checksum cannot tell that a whole row is lost."""

    name: str
    total: int


Row = MotifRow | SetRow | CoreRow | BlockRow | DistributionRow | TotalRow

TABLES: dict[type, str] = {
    MotifRow: "motifs",
    SetRow: "word_sets",
    CoreRow: "cores",
    BlockRow: "word_blocks",
    DistributionRow: "distributions",
    TotalRow: "totals",
}


def background_key(level: Level, background: Background) -> str:
    """Only a p-value's threshold depends on the background."""
    return background.name if level.kind == "pvalue" else ""


def checksum(row: Row) -> int:
    """The CRC-32 of the row as a Python tuple in ASCII. A last column of bytes follows as it is."""
    last = row[-1]
    if isinstance(last, bytes):
        return zlib.crc32(last, zlib.crc32(ascii(row[:-1]).encode()))
    return zlib.crc32(ascii(tuple(row)).encode())
