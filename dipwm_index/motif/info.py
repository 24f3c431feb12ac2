"""What `info` tells of a motif."""

from dataclasses import dataclass, field

from dipwm_index.kernels.arrays import Floats
from dipwm_index.motif.matrix import SCALE, Motif, ScaledMatrix, kind_of
from dipwm_index.motif.profile import consensus


@dataclass(frozen=True)
class MotifInfo:
    name: str
    gene: str
    species: str
    #: The file that the matrix was read from.
    source: str
    length: int
    #: In IUPAC codes; lower case where a position holds less than one bit.
    consensus: str
    lowest: float
    highest: float
    #: The frequencies of A, C, G and T that the matrix implies, a row for each position.
    frequencies: Floats = field(repr=False, compare=False)
    collection: str = ""
    family: str = ""
    synonyms: tuple[str, ...] = ()
    #: Its kind in words, with the letters of context that its length includes.
    model: str = ""


def info_of(motif: Motif) -> MotifInfo:
    frequencies = motif.frequencies
    return MotifInfo(
        name=motif.name,
        gene=motif.gene,
        species=motif.species,
        source=motif.source,
        length=motif.length,
        consensus=consensus(frequencies),
        lowest=motif.scaled.lowest / SCALE,
        highest=motif.scaled.highest / SCALE,
        frequencies=frequencies,
        collection=motif.collection,
        family=motif.family,
        synonyms=motif.synonyms,
        model=_described(motif.scaled),
    )


def _described(matrix: ScaledMatrix) -> str:
    sides = zip(matrix.model.context, ("before", "after"), strict=True)
    context = " and ".join(f"{letters} {side}" for letters, side in sides if letters)
    return kind_of(matrix) + f"; letters of context: {context} the site" * bool(context)
