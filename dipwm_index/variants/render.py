"""Effects as the text of a table."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dipwm_index.kernels.arrays import Ints
from dipwm_index.kernels.structs import JoinedNames
from dipwm_index.motif.matrix import SCALE
from dipwm_index.tables.columns import Column, format_rows
from dipwm_index.tables.escapes import misread_places
from dipwm_index.tables.output import Rendered
from dipwm_index.tables.text import TableFormat
from dipwm_index.variants.pipeline import EffectBatch
from dipwm_index.variants.scorer import EFFECTS, Scored, VariantScorer


class Effect(NamedTuple):
    """The first five are the VCF's, so `position` is 1-based.

    An offset is the window's leftmost letter, counted from `position` in that allele's sequence.
    An allele with no whole window has None for its score, offset, strand and word.
    """

    sequence: str
    position: int
    id: str
    ref: str
    alt: str
    motif: str
    #: `gain`, `loss`, `stronger`, `weaker` or `none`.
    effect: str
    log2_fold: float
    ref_score: float | None
    alt_score: float | None
    ref_pvalue: float
    alt_pvalue: float
    ref_offset: int | None
    alt_offset: int | None
    ref_strand: str | None
    alt_strand: str | None
    ref_word: str | None
    alt_word: str | None
    #: Of a combination; None where each allele is taken alone.
    frequency: float | None = None


_TEXTS = {"sequence", "id", "ref", "alt", "motif", "effect"}
_TEXTS |= {"ref_strand", "alt_strand", "ref_word", "alt_word"}
_EFFECTS = JoinedNames.of([effect.encode() for effect in EFFECTS])
_STRANDS = JoinedNames.of([b"+", b"-", b"NA"])


def titles(*, combinations: bool) -> tuple[str, ...]:
    return Effect._fields if combinations else Effect._fields[:-1]


def text_columns(
    batch: EffectBatch,
    scored: Scored,
    motifs: JoinedNames,
    escape: Callable[[list[bytes]], list[bytes]],
) -> dict[str, Column]:
    records, variants = batch.placed.records, batch.variants
    names, places = records.distinct_sequences()

    def by_variant(cells: list[bytes]) -> Column:
        return Column("n", scored.variants, JoinedNames.of(cells))

    rows: Ints = variants.rows[scored.variants]
    columns = {
        "sequence": Column("n", places[rows], JoinedNames.of(escape(names))),
        "position": Column("i", records.positions[rows]),
        "id": by_variant(escape(variants.ids.tolist())),
        "ref": by_variant(variants.refs.tolist()),
        "alt": by_variant(variants.alts.tolist()),
        "motif": Column("n", scored.motifs, motifs),
        "effect": Column("n", scored.effects, _EFFECTS),
        "log2_fold": Column("s", (scored.log2_folds * SCALE).astype(np.int64)),
    }
    for line, allele in enumerate(("ref", "alt")):
        columns |= {
            f"{allele}_score": Column("s", scored.scores[line]),
            f"{allele}_pvalue": Column("p", scored.pvalues[line]),
            f"{allele}_offset": Column("i", scored.offsets[line]),
            f"{allele}_strand": Column("n", scored.strands[line], _STRANDS),
            f"{allele}_word": Column("w", scored.words[line]),
        }
    if variants.frequencies is not None:
        columns["frequency"] = by_variant([b"%.6g" % own for own in variants.frequencies.tolist()])
    return columns


class TableRenderer:
    def __init__(self, format: str, scorer: VariantScorer, *, combinations: bool) -> None:
        self._table, self._kernels = TableFormat(format), scorer.kernels
        self._titles = titles(combinations=combinations)
        self.header = self._table.heading(self._titles)
        self._opening, *self._suffixes = self._table.literals(self._titles, _TEXTS)
        self._motifs = JoinedNames.of(self._table.escape([m.name.encode() for m in scorer.motifs]))

    def render(self, batch: EffectBatch) -> Rendered:
        if (scored := batch.scored) is None:
            return Rendered(b"", [])
        columns = text_columns(batch, scored, self._motifs, self._table.escape)
        cells = list(zip((columns[title] for title in self._titles), self._suffixes, strict=True))
        if self._opening:
            opening = Column("n", np.zeros_like(scored.motifs), JoinedNames.of([self._opening]))
            cells.insert(0, (opening, b""))
        text = format_rows(self._kernels, cells)
        if self._table.name == "jsonl":
            # No name can hold these, since its quotes are escaped.
            text = text.replace(b'":NA', b'":null')
            for title in (b"_strand", b"_word"):
                text = text.replace(title + b'":"NA"', title + b'":null')
        return Rendered(text, _misread(batch, scored) if self._table.name == "tsv" else [])


def _misread(batch: EffectBatch, scored: Scored) -> list[bytes]:
    variants, found = batch.variants, []
    for names in (batch.placed.records.sequences[variants.rows].tolist(), variants.ids.tolist()):
        if places := misread_places(names):
            found += [names[place] for place in np.intersect1d(places, scored.variants)]
    return found
