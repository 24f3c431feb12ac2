"""A motif and its integer scores.

Inside the package, a di-PWM's `weights[i, a, b]` is the weight of letter `a` at position `i`
followed by letter `b`, with the letters numbered as in `kernels/letters.py`. For a higher order,
see `bounds.py`.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dipwm_index.errors import UsageError, require_extra
from dipwm_index.kernels.arrays import Bytes, Floats, Ints
from dipwm_index.kernels.letters import score_pairs
from dipwm_index.kernels.structs import MAX_ORDER
from dipwm_index.motif.bounds import Weight, envelope, look_ahead_matrix, mirrored, order_of
from dipwm_index.motif.model import PLAIN_MATRIX, Model
from dipwm_index.motif.profile import letter_frequencies, letter_heights

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: Scores are whole multiples of 1 / SCALE, so that no sum depends on its order.
SCALE = 10**12
MAX_MOTIF_LENGTH = 64
MAX_MOTIF_NAME = 200
#: With MAX_MOTIF_LENGTH, this leaves a score range two spare bits in an int64.
MAX_WEIGHT = 10_000
#: The species of the made-up motifs that ship with the package.
DEMO_SPECIES = "made-up"
#: The numbers in a row of a PWM, of a di-PWM, and of each higher order.
ROW_WIDTHS = tuple(4 ** (order + 1) for order in range(MAX_ORDER + 1))


@dataclass(frozen=True, eq=False)
class ScaledMatrix:
    """A motif's weights and scores times SCALE, which is how the package works with them."""

    weights: Ints
    #: The lowest and the highest, from an index. To work them out would take much of a start-up.
    stored_range: tuple[int, int] | None = None
    model: Model = PLAIN_MATRIX

    @cached_property
    def order(self) -> int:
        return order_of(self.weights)

    @cached_property
    def length(self) -> int:
        return len(self.weights) + self.order

    @property
    def identity(self) -> tuple[int, bytes, bytes]:
        """Equal for two that give the same answers."""
        return self.order, self.weights.tobytes(), self.model.odds.tobytes()

    @property
    def upper(self) -> "ScaledMatrix":
        """The di-PWM that prefilters run on. No word scores lower by it."""
        return self if self.order == 1 else self._envelope

    @cached_property
    def _envelope(self) -> "ScaledMatrix":
        return ScaledMatrix(envelope(self.weights))

    @cached_property
    def highest(self) -> int:
        """The score of the best word."""
        if self.stored_range:
            return self.stored_range[1]
        return int(look_ahead_matrix(self.weights)[0].max())

    @cached_property
    def lowest(self) -> int:
        """The score of the worst word."""
        if self.stored_range:
            return self.stored_range[0]
        return -int(look_ahead_matrix(-self.weights)[0].max())


@dataclass(frozen=True, eq=False)
class Motif:
    """A matrix with its names. `Index.motif`, `from_weights` and `from_counts` give one."""

    name: str
    #: No public API.
    scaled: ScaledMatrix = field(repr=False)
    gene: str = ""
    #: Other names that select it, such as HOMER's consensus.
    aliases: tuple[str, ...] = ()
    species: str = ""
    #: The file that it was read from.
    source: str = ""
    #: The published ones that have it, with commas between them.
    collection: str = ""
    family: str = ""
    #: Other names of its gene.
    synonyms: tuple[str, ...] = ()

    @classmethod
    def from_weights(cls, array: ArrayLike, name: str) -> Self:
        """From a row for each position: of 16 weights, AA to TT, or of 4 for a PWM.

        For an order k from 2 to 5, a row has 4^(k+1), and row r scores the letters r to r + k.
        """
        weights = _as_table(array, name, ROW_WIDTHS)
        if problem := beyond_limits(weights, name):
            raise UsageError(problem)
        return cls(name, ScaledMatrix(integer_weights(weights)))

    @classmethod
    def from_counts(cls, array: ArrayLike, name: str) -> Self:
        """From rows of 16 or 4 counts, which become log-odds as those in a file do."""
        counts = _as_table(array, name, ROW_WIDTHS[:2])
        if counts.min() < 0:
            raise UsageError(f"{name} has negative numbers, so no counts; use from_weights")
        if counts.sum(axis=1).max() < 1.5:
            raise UsageError(f"{name} has frequencies; multiply them by the number of sites")
        return cls.from_weights(weights_from_counts(counts), name)

    @property
    def length(self) -> int:
        """In bases."""
        return self.scaled.length

    @property
    def order(self) -> int:
        """The letters before it on which a letter's weight depends. A PWM is kept as order 1."""
        return self.scaled.order

    @property
    def weights(self) -> Floats:
        """A copy, as `from_weights` takes it: for a di-PWM, `length - 1` rows of 16."""
        return self.scaled.weights.reshape(self.length - self.order, -1) / SCALE

    @property
    def frequencies(self) -> Floats:
        """Those of A, C, G and T that the weights imply, in a row for each position."""
        stated = self.scaled.model.frequencies
        return letter_frequencies(self.scaled.weights / SCALE) if stated is None else stated.copy()

    def logo(self) -> "Figure":
        """The sequence logo, as a matplotlib figure."""
        require_extra("matplotlib", "plot")
        from dipwm_index.drawing.logo import draw_logo

        return draw_logo(letter_heights(self.frequencies), title_of(self))


def title_of(motif: Motif) -> str:
    """For a picture."""
    if motif.species == DEMO_SPECIES:
        return f"{motif.name} (made-up)"
    shows_gene = motif.gene.casefold() in motif.name.casefold()
    return motif.name if shows_gene else f"{motif.name} ({motif.gene})"


def _as_table(array: ArrayLike, name: str, widths: tuple[int, ...]) -> Floats:
    if not isinstance(name, str) or not is_name(name) or " " in name:
        raise UsageError(f"a motif's name needs 1 to {MAX_MOTIF_NAME} characters, and no space")
    try:
        table = np.asarray(array, float)
    except (TypeError, ValueError) as error:
        raise UsageError(f"{name} is no table of numbers ({error}); pass an array") from error
    if table.ndim != 2 or table.shape[1] not in widths or not len(table):
        higher = f"; for an order k up to {MAX_ORDER}, a row of 4^(k+1)" * (len(widths) > 2)
        raise UsageError(
            f"{name} has the shape {table.shape}; give it a row of 16 or 4 numbers for each "
            f"position, with .T if the positions are its columns{higher}"
        )
    if not np.isfinite(table).all():
        raise UsageError(f"{name} has NaN or an infinite number; use a finite one, such as -20")
    return table


def is_name(text: str) -> bool:
    return 0 < len(text) <= MAX_MOTIF_NAME and text.isprintable()


def beyond_limits(weights: Floats, name: str) -> str | None:
    """What is wrong with these rows of weights, if anything."""
    if not 2 <= (length := len(weights) + ROW_WIDTHS.index(weights.shape[1])) <= MAX_MOTIF_LENGTH:
        letters = f"{length} letter{'s' * (length != 1)}"
        return f"{name} has {letters}; a motif may have 2 to {MAX_MOTIF_LENGTH}"
    if not abs(weights).max() <= MAX_WEIGHT:
        return f"{name} has a weight beyond ±{MAX_WEIGHT:,}; rescale it"
    return None


def integer_weights(table: Floats) -> Ints:
    """For rows of any of the ROW_WIDTHS. A PWM becomes a di-PWM."""
    scaled = np.rint(table * SCALE).astype(np.int64)
    return as_pair_weights(scaled) if table.shape[1] == 4 else scaled.reshape(len(table), -1, 4)


def as_pair_weights(pwm: NDArray[Weight]) -> NDArray[Weight]:
    """The di-PWM that gives each word the score that this PWM does."""
    weights = pwm[:-1, :, None].repeat(4, axis=2)
    weights[-1] += pwm[-1]
    return weights


def is_mononucleotide(weights: Ints) -> bool:
    """Whether each pair weighs what its two letters do apart, so that a PWM would do as well."""
    return order_of(weights) == 1 and not np.diff(np.diff(weights, axis=1), axis=2).any()


def kind_of(matrix: ScaledMatrix) -> str:
    """In the field's words."""
    if matrix.model.kind == "tffm":
        return "detailed TFFM" if matrix.model.context[1] else "first-order TFFM"
    if matrix.model.kind == "bamm":
        return f"BaMM of order {matrix.order}"
    if matrix.order > 1:
        return f"matrix of order {matrix.order}"
    return "PWM" if is_mononucleotide(matrix.weights) else "di-PWM"


def weights_from_counts(counts: Floats) -> Floats:
    """HOCOMOCO's log-odds, with the logarithm of a row's sum as its pseudocount."""
    probability = 1 / counts.shape[1]
    total = counts.sum(axis=1, keepdims=True)
    pseudocount = np.log(np.maximum(total, 2))
    return np.log((counts + pseudocount * probability) / ((total + pseudocount) * probability))


def reverse_complement(weights: Ints) -> Ints:
    """The matrix that gives each word the score of its reverse complement."""
    return mirrored(weights)[:, ::-1, ::-1]


def score_words(weights: Ints, letters: Bytes) -> Ints:
    """The score of each row of `letters`."""
    columns = np.ascontiguousarray(letters.T)
    return score_pairs(weights, columns[:-1] * 4 + columns[1:])


def score_text(score: int) -> str:
    """An integer score as an exact decimal."""
    whole, fraction = divmod(abs(score), SCALE)
    return f"{'-' if score < 0 else ''}{whole}.{fraction:012d}"
