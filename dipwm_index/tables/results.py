"""The rows of every result. Each field states its column, which all formats then follow."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Annotated, NamedTuple

from dipwm_index.tables.schema import Column, Kind, Schema
from dipwm_index.tables.templates import HIT_TEMPLATES, match_templates

Name = Annotated[str, Column(Kind.NAME)]
Term = Annotated[str, Column(Kind.TERM)]
Bases = Annotated[str, Column(Kind.WORD)]
Integer = Annotated[int, Column(Kind.INTEGER)]
Score = Annotated[float, Column(Kind.SCORE)]
Pvalue = Annotated[float, Column(Kind.PVALUE)]
_FOUR_DECIMALS = Column(Kind.REAL, digits=b"%.4f")
_FREQUENCY = Column(Kind.REAL, digits=b"%.6g")
_NA_SCORE, _NA_INTEGER = Column(Kind.SCORE, missing=b"NA"), Column(Kind.INTEGER, missing=b"NA")
_NA_TERM, _NA_WORD = Column(Kind.TERM, missing=b"NA"), Column(Kind.WORD, missing=b"NA")
_REGION = Column(Kind.NAME, "region")
#: Those that options ask for, in their order.
_OF_HITS = (
    _REGION,
    Column(Kind.PVALUE, "qvalue"),
    Column(Kind.INTEGER, "distance"),
    Column(Kind.REAL, "posterior", digits=b"%.8g"),
)


@dataclass(frozen=True)
class Count:
    """The valid words of one motif at one threshold."""

    motif: Name
    length: Integer
    #: `ratio`, `pvalue` or `score`, and its value.
    kind: Term
    level: Annotated[float, Column(Kind.REAL, digits=b"%.15g", json_digits=b"%r")]
    threshold: Annotated[float, Column(Kind.REAL, digits=b"%.12f", json_digits=b"%r")]
    words: Integer
    #: If not, `words` is an estimate from the score distribution.
    exact: Annotated[bool, Column(Kind.BOOLEAN)]
    #: What the index holds: the `whole` list, its `cores`, or `none`.
    stored: Term
    #: `ltr` or `rtl`: the end from which an early-stopping scan reads less.
    direction: Term


def count_schema(most_words: int) -> Schema:
    """A count past 64 bits is a power of 4 or an estimate, and a float holds either exactly."""
    schema, huge = Schema.of(Count), Column(Kind.REAL, "words", digits=b"%d")
    columns = (huge if c.name == huge.name and most_words >> 63 else c for c in schema.columns)
    return schema._replace(columns=tuple(columns))


class ListedMotif(NamedTuple):
    """What `info` writes of a `MotifInfo`."""

    motif: Name
    gene: Name
    species: Name
    length: Integer
    consensus: Term
    collection: Term
    family: Name
    synonyms: Name
    source: Name
    lowest: Annotated[float, _FOUR_DECIMALS]
    highest: Annotated[float, _FOUR_DECIMALS]


WORD_SCHEMA = Schema(None, (Column(Kind.WORD, "word"), Column(Kind.SCORE, "score")))
OCCURRENCES = Column(Kind.INTEGER, "occurrences")


class Hit(NamedTuple):
    """`start` and `end` are 0-based, half-open and on the forward strand."""

    sequence: Name
    start: Integer
    end: Integer
    motif: Name
    score: Score
    strand: Term
    pvalue: Pvalue
    word: Bases


@cache
def hit_schema(*added: str) -> Schema:
    return Schema.of(Hit, HIT_TEMPLATES).adding(*(c for c in _OF_HITS if c.name in added))


MATRIX_FORMATS = ("mtx", "h5ad")
SUMMARY_FORMATS = ("tsv", "csv", "parquet", *MATRIX_FORMATS)


def summary_schema(motifs: Sequence[str], best: bool) -> Schema:
    """A batch has each motif's column under its place."""
    cell = _NA_SCORE if best else Column(Kind.INTEGER)
    columns = (cell._replace(name=name, key=str(place)) for place, name in enumerate(motifs))
    return Schema(None, (Column(Kind.NAME, "sequence"), *columns), {}, SUMMARY_FORMATS)


class Match(NamedTuple):
    """`start` and `end` are 0-based, half-open and on the forward strand.

    A search for a subsequence gives `matches`, and any other gives `errors`.
    """

    sequence: Name
    start: Integer
    end: Integer
    name: Name
    errors: Annotated[int | None, Column(Kind.INTEGER)]
    strand: Term
    word: Bases
    matches: Annotated[int | None, Column(Kind.INTEGER)] = None
    #: The name of the region, after a search with `per_region`.
    region: Annotated[str | None, _REGION] = None


_OF_ALIGNMENTS = (
    Column(Kind.INTEGER, "mismatches"),
    Column(Kind.INTEGER, "bulges"),
    Column(Kind.TERM, "cigar"),
)


def match_schema(counted: str, *added: str, alignment: bool = False) -> Schema:
    """What is `counted`, errors or matches, stands in the place of the former."""
    schema = Schema.of(Match, match_templates(counted)).without("matches", "region")
    columns = (c._replace(name=counted) if c.name == "errors" else c for c in schema.columns)
    asked = *(c for c in _OF_HITS if c.name in added), *_OF_ALIGNMENTS * alignment
    return schema._replace(columns=tuple(columns)).adding(*asked)


class Effect(NamedTuple):
    """The first five are the VCF's, so `position` is 1-based.

    An offset is the window's leftmost base, counted from `position` in that allele's sequence.
    An allele with no whole window has None for its score, offset, strand and word.
    """

    sequence: Name
    position: Integer
    id: Name
    ref: Term
    alt: Term
    motif: Name
    #: `gain`, `loss`, `stronger`, `weaker` or `none`.
    effect: Term
    log2_fold: Annotated[float, Column(Kind.REAL)]
    ref_score: Annotated[float | None, _NA_SCORE]
    alt_score: Annotated[float | None, _NA_SCORE]
    ref_pvalue: Pvalue
    alt_pvalue: Pvalue
    ref_offset: Annotated[int | None, _NA_INTEGER]
    alt_offset: Annotated[int | None, _NA_INTEGER]
    ref_strand: Annotated[str | None, _NA_TERM]
    alt_strand: Annotated[str | None, _NA_TERM]
    ref_word: Annotated[str | None, _NA_WORD]
    alt_word: Annotated[str | None, _NA_WORD]
    #: Of a combination; None where each allele is taken alone.
    frequency: Annotated[float | None, _FREQUENCY] = None


IMPACT = Column(Kind.REAL, "impact")


class Haplotype(NamedTuple):
    """`start` and `end` are 0-based and half-open, and span the REF alleles of the group."""

    sequence: Name
    start: Integer
    end: Integer
    #: Their ids, with commas between them.
    variants: Name
    #: A digit for each variant: 0 for REF, 1 for its first ALT.
    haplotype: Term
    frequency: Annotated[float, _FREQUENCY]


class EnrichedMotif(NamedTuple):
    motif: Name
    gene: Name
    auroc: Annotated[float, _FOUR_DECIMALS]
    pvalue: Pvalue
    qvalue: Pvalue
    peaks_with_site: Integer
    controls_with_site: Integer
    #: The best-ranked motif that looks the same, which may be this one.
    group: Name


class NewMotif(NamedTuple):
    motif: Name
    length: Integer
    consensus: Term
    #: The peaks that have one.
    sites: Integer
    #: Both on peaks that were kept out of training.
    auroc: Annotated[float, _FOUR_DECIMALS]
    pvalue: Pvalue
    #: Both None without known motifs.
    nearest: Annotated[str | None, Column(Kind.NAME, missing=b"")]
    similarity: Annotated[float | None, _FOUR_DECIMALS._replace(missing=b"")]


class CommonWord(NamedTuple):
    word: Bases
    #: How many are within the errors of it.
    sequences: Integer
    #: The sum, over all sequences, of the errors of the nearest window.
    distance: Integer
