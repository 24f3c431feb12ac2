"""The ways to ask for a threshold: a ratio, a p-value, a score, or a TFFM's posterior."""

import math
from collections.abc import Iterable, Mapping
from decimal import Decimal, InvalidOperation
from typing import NamedTuple

from dipwm_index.errors import UsageError, notice, some_of
from dipwm_index.motif.distribution import Distribution
from dipwm_index.motif.matrix import MAX_MOTIF_LENGTH, MAX_WEIGHT, SCALE, Motif

Number = float | str | Decimal
Numbers = Number | Iterable[Number] | None

KINDS = ("ratio", "pvalue", "score")
POSTERIOR = "posterior"
#: Outweighs the rounding of weights and of odds.
_POSTERIOR_MARGIN = 1e-6
_MAX_SCORE = MAX_MOTIF_LENGTH * MAX_WEIGHT
_MAX_DIGITS = 100


class Level(NamedTuple):
    kind: str
    #: The exact decimal that was typed, spelt one way: `0.90` and `9e-1` are both `0.9`.
    text: str

    @property
    def value(self) -> float:
        return float(self.text)

    def __str__(self) -> str:
        return f"{self.kind} {self.text}"

    def sort_key(self) -> tuple[int, float]:
        """By kind, then from loose to strict."""
        return KINDS.index(self.kind), -self.value if self.kind == "pvalue" else self.value


DEFAULT_LEVEL = Level("ratio", "0.9")


def parse_level(kind: str, number: Number) -> Level:
    typed = str(number).strip()
    try:
        value = Decimal(typed)
    except InvalidOperation:
        value = Decimal("nan")
    if not value.is_finite():
        example = {"ratio": "0.9", "pvalue": "1e-4", "score": "12.5", POSTERIOR: "0.5"}[kind]
        raise UsageError(f'{kind} "{typed}" is not a number; write it like {example}')
    if len(typed) > _MAX_DIGITS or abs(value.adjusted()) > _MAX_DIGITS:
        raise UsageError(f"{kind} {typed[:20]} needs over {_MAX_DIGITS} digits; round it")
    if kind == "ratio" and not 0 <= value <= 1:
        guess = f"did you mean {value / 100}?" if 1 < value <= 100 else "try 0.9"
        raise UsageError(f"ratio {typed} is outside 0 to 1; {guess}")
    if kind == "pvalue" and not 0 < value <= 1:
        raise UsageError(f"pvalue {typed} must be above 0 and at most 1; try 1e-4")
    if kind == POSTERIOR and not 0 <= float(value) < 1:
        raise UsageError(f"posterior {typed} must be at least 0 and below 1; try 0.5")
    if kind == "score" and abs(value) > _MAX_SCORE:
        raise UsageError(f"score {typed} is beyond any motif's; stay within ±{_MAX_SCORE:,}")
    text = f"{value:f}" if value else "0"
    return Level(kind, text.rstrip("0").rstrip(".") if "." in text else text)


def parse_levels(ratio: Numbers, pvalue: Numbers, score: Numbers = None) -> list[Level]:
    """All the levels given, each once."""
    levels = []
    for kind, given in zip(KINDS, (ratio, pvalue, score), strict=True):
        if isinstance(given, Iterable) and not isinstance(given, str):
            levels += [parse_level(kind, number) for number in given]
        elif given is not None:
            levels.append(parse_level(kind, given))
    return list(dict.fromkeys(levels))


def single_level(
    ratio: Numbers, pvalue: Numbers, score: Numbers, posterior: Number | None = None
) -> Level | None:
    levels = parse_levels(ratio, pvalue, score)
    levels += [] if posterior is None else [parse_level(POSTERIOR, posterior)]
    if len(levels) > 1:
        raise UsageError(f"give one threshold, not {' and '.join(map(str, levels))}")
    return levels[0] if levels else None


def direct_threshold(motif: Motif, level: Level) -> int:
    """The threshold for any level but a p-value, which needs the distribution."""
    if level.kind == "score":
        return round(level.value * SCALE)
    if level.kind == POSTERIOR:
        # No posterior exceeds 1 / (1 + exp(-score)).
        odds = level.value / (1 - level.value)
        return round((math.log(odds) - _POSTERIOR_MARGIN) * SCALE) if odds else motif.scaled.lowest
    numerator, denominator = Decimal(level.text).as_integer_ratio()
    lowest, highest = motif.scaled.lowest, motif.scaled.highest
    return lowest - numerator * (lowest - highest) // denominator  # rounds up


def threshold_of(motif: Motif, level: Level, distribution: Distribution) -> int:
    by_pvalue = level.kind == "pvalue"
    return distribution.threshold_for(level.value) if by_pvalue else direct_threshold(motif, level)


def within_reach(
    thresholds: Mapping[Motif, int], level: Level | None, or_best: bool, loss: str = ""
) -> dict[Motif, int]:
    """With `or_best`, none is above its motif's best score. A notice tells of those that were.

    `loss` says what else follows for them, unless the answer shows that by itself.
    """
    names = [motif.name for motif, cut in thresholds.items() if cut > motif.scaled.highest]
    if names and or_best:
        notice(f"no word reaches {level}, so the best words count, for {some_of(names)}")
    elif names and loss:
        by_posterior = level and level.kind == POSTERIOR
        cure = (
            "try a lower one" if by_posterior else "`or_best=True` would let the best words count"
        )
        notice(f"no word reaches {level}, so {loss}, for {some_of(names)}; {cure}")
    return {m: min(cut, m.scaled.highest) if or_best else cut for m, cut in thresholds.items()}
