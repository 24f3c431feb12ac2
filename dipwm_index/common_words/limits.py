"""Refuse an exact search that would not end, before it starts."""

from dataclasses import dataclass
from typing import NoReturn

from dipwm_index.common_words.texts import CYCLES_A_SECOND
from dipwm_index.errors import UsageError, notice

MAX_WORDS = 10_000_000
MAX_SECONDS = 3600
UNLIMITED = 1 << 60
_WORTH_A_NOTICE = 120
_UNITS = {"years": 31_557_600, "days": 86_400, "hours": 3600, "minutes": 60}


@dataclass(frozen=True)
class Limits:
    force: bool
    #: What makes this search smaller.
    cure: str

    @property
    def most_words(self) -> int:
        return UNLIMITED if self.force else MAX_WORDS

    def check_words(self, words: float) -> None:
        if words > MAX_WORDS and not self.force:
            self.refuse(f"list about {_rounded(words)} words")

    def check_work(self, work: float) -> None:
        seconds = work / CYCLES_A_SECOND
        if seconds > MAX_SECONDS and not self.force:
            self.refuse(f"take about {_duration(seconds)} on one core")
        if seconds > _WORTH_A_NOTICE:
            notice(
                f"this exact search will take about {_duration(seconds)} on one core; "
                "--method branching gives a good word quickly"
            )

    def refuse(self, problem: str = "") -> NoReturn:
        raise UsageError(
            f"this exact search would {problem or f'list over {MAX_WORDS:,} words'}; {self.cure}, "
            "use --method branching for a good word quickly, or pass --force to let it run"
        )


def _duration(seconds: float) -> str:
    unit = next(name for name, size in _UNITS.items() if seconds >= 1.5 * size or size == 60)
    return f"{_rounded(seconds / _UNITS[unit])} {unit}"


def _rounded(number: float) -> str:
    """To two figures, which is more than a forecast knows."""
    return f"{float(f'{number:.2g}'):,.0f}" if number < 1e15 else f"{number:.0e}"
