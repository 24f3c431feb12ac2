"""What makes a window a hit of a word."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from dipwm_index.errors import UsageError, require_range
from dipwm_index.formats.word_lists import Word
from dipwm_index.kernels.arrays import Ints
from dipwm_index.kernels.structs import MAX_WORD, Metric

MAX_WINDOW = 2 * MAX_WORD


@dataclass(frozen=True)
class Criterion:
    metric: Metric
    #: The most errors; for a subsequence, the fewest matches.
    bound: int
    window: int | None = None

    @classmethod
    def of(
        cls,
        *,
        mismatches: int | None,
        errors: int | None,
        matches: int | None = None,
        window: int | None = None,
    ) -> Self:
        options = {"`mismatches`": mismatches, "`errors`": errors, "`matches`": matches}
        given = [option for option, value in options.items() if value is not None]
        if len(given) > 1:
            raise UsageError(f"{' and '.join(given)} are different searches; keep one of them")
        if window is not None:
            if errors is None and matches is None:
                raise UsageError("`window` goes with `errors` or `matches`; add one, or drop it")
            require_range("`window`", window, 1, MAX_WINDOW)
        if matches is None:
            bound = mismatches or errors or 0
            require_range(given[0] if given else "errors", bound, 0, MAX_WORD - 1)
            return cls(Metric.EDITS if errors else Metric.SUBSTITUTIONS, bound, window)
        require_range("`matches`", matches, 1, MAX_WORD)
        if window is None:
            raise UsageError(
                "`matches` needs the letters that they may spread over; add `window=S`"
            )
        if window < matches:
            raise UsageError(
                f"a window of {window} letters cannot hold {matches} matches; "
                f"raise `window` to {matches} or more, or lower `matches`"
            )
        return cls(Metric.SUBSEQUENCE, matches, window)

    @property
    def counted(self) -> str:
        """The name of the column."""
        return "matches" if self.metric == Metric.SUBSEQUENCE else "errors"

    def require_fit(self, words: Sequence[Word]) -> None:
        """Refuse a word that would be everywhere, or could be nowhere."""
        by_length = sorted(words, key=lambda word: len(word.letters))
        for word in by_length[0], by_length[-1]:
            self.require_length(len(word.letters), word.described)

    def require_length(self, length: int, word: str) -> None:
        has = f"{word} has {length} letter{'s' * (length > 1)}"
        if self.metric == Metric.SUBSEQUENCE:
            if self.bound > length:
                raise UsageError(f"{has}, too few for {self.bound} matches; lower `matches`")
        elif self.bound >= length:
            option = "errors" if self.metric == Metric.EDITS else "mismatches"
            raise UsageError(
                f"{has}, so with `{option}={self.bound}` it would be everywhere; "
                f"allow {length - 1} or fewer"
            )
        elif self.window and self.window < self.shortest_window(length):
            raise UsageError(
                f"{has}, so with `errors={self.bound}` no window of {self.window} can hold it; "
                f"raise `window` to {length - self.bound} or more"
            )

    def shortest_window(self, length: int) -> int:
        if self.metric == Metric.SUBSEQUENCE:
            return self.bound
        return length - self.bound * (self.metric == Metric.EDITS)

    def longest_windows(self, lengths: Ints) -> Ints:
        """For words of these lengths, how far from an end its measure may depend on the text."""
        if self.metric == Metric.SUBSEQUENCE:
            return np.full_like(lengths, self.window)
        return lengths + self.bound * (self.metric == Metric.EDITS)

    def most_errors(self, lengths: Ints) -> Ints:
        """A subsequence leaves out some letters of the word, and some of the window."""
        if self.metric == Metric.SUBSEQUENCE:
            return lengths + self.longest_windows(lengths) - 2 * self.bound
        return np.full_like(lengths, self.bound)

    def shortfalls(self, values: Ints) -> Ints:
        """Errors or matches as numbers that are at most 0 for a hit; the lower the better."""
        return self.bound - values if self.metric == Metric.SUBSEQUENCE else values - self.bound
