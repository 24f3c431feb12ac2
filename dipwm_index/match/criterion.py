"""What makes a window a hit of a word."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from dipwm_index.errors import UsageError, notice, require_range
from dipwm_index.formats.word_lists import Word, pam_codes
from dipwm_index.kernels.arrays import Ints
from dipwm_index.kernels.structs import MAX_WORD, Metric

MAX_WINDOW = 2 * MAX_WORD
MAX_PAM, MAX_GUIDE, MAX_BULGES = 50, 1000, 10
#: The most insertions and deletions for which an alignment is worked out.
MAX_ALIGNED = 200


@dataclass(frozen=True)
class Criterion:
    metric: Metric
    #: The most errors; for a subsequence, the fewest matches.
    bound: int
    window: int | None = None
    #: IUPAC codes that must follow the word exactly, or precede it.
    pam: bytes = b""
    pam_before: bool = False
    #: So many of the errors may be insertions or deletions, and only the rest mismatches.
    bulges: int | None = None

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

    def with_pam(self, after: str | None, before: str | None, bulges: int | None) -> Self:
        if after is not None and before is not None:
            raise UsageError("a guide has its PAM on one side; keep one of `pam` and `pam_before`")
        option, codes = ("`pam`", after) if before is None else ("`pam_before`", before)
        if codes is None:
            if bulges is not None:
                raise UsageError("`bulges` needs a PAM; add `pam=NGG`, or else use `errors`")
            return self
        if self.window:
            raise UsageError(f"{option} goes with `mismatches` or `errors`, but with no `window`")
        pam = pam_codes(codes, option)
        require_range(f"the length of {option}", len(pam), 1, MAX_PAM)
        if self.metric == Metric.EDITS:
            if bulges is not None:
                raise UsageError("`errors` counts bulges already; use `mismatches` with `bulges`")
            require_range("with a PAM, `errors`", self.bound, 0, MAX_BULGES)
        guide = replace(self, pam=pam, pam_before=before is not None)
        if not bulges:
            return guide
        require_range("`bulges`", bulges, 0, MAX_BULGES)
        return replace(guide, metric=Metric.EDITS, bound=self.bound + bulges, bulges=bulges)

    def require_alignable(self) -> None:
        if self.metric == Metric.SUBSEQUENCE:
            raise UsageError("`alignment=True` goes with `mismatches` or `errors`, not `matches`")
        require_range("with `alignment=True`, `errors`", self.most_bulges, 0, MAX_ALIGNED)

    @property
    def most_mismatches(self) -> int:
        return self.bound - (self.bulges or 0)

    @property
    def most_bulges(self) -> int:
        return self.bulges or self.bound * (self.metric == Metric.EDITS)

    @property
    def counted(self) -> str:
        """The name of the column."""
        return "matches" if self.metric == Metric.SUBSEQUENCE else "errors"

    def require_fit(self, words: Sequence[Word]) -> None:
        """Refuse a word that would be everywhere, or could be nowhere."""
        by_length = sorted(words, key=lambda word: len(word.letters))
        for word in by_length[0], by_length[-1]:
            self.require_length(len(word.letters), word.described)

    def tell_of_doubled_pam(self, words: Sequence[Word]) -> None:
        """Other tools take a guide with its PAM."""
        has_pam = bytes.startswith if self.pam_before else bytes.endswith
        if self.pam.strip(b"ACGT") and (count := sum(has_pam(w.letters, self.pam) for w in words)):
            notice(
                f"{count:,} of {len(words):,} words have {self.pam.decode()} in them already, and "
                "so need the PAM twice; take it out of the words"
            )

    def require_length(self, length: int, word: str) -> None:
        has = f"{word} has {length} letter{'s' * (length > 1)}"
        if self.metric == Metric.SUBSEQUENCE:
            if self.bound > length:
                raise UsageError(f"{has}, too few for {self.bound} matches; lower `matches`")
        elif self.pam and length > MAX_GUIDE:
            raise UsageError(f"{has}, and with a PAM the limit is {MAX_GUIDE:,}; shorten it")
        elif self.bound >= length and self.bulges:
            raise UsageError(
                f"{has}, so with {self.bound} `mismatches` and `bulges` it would be at every PAM; "
                f"allow {length - 1} or fewer in all"
            )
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
        return length + len(self.pam) - self.most_bulges

    def longest_windows(self, lengths: Ints) -> Ints:
        """For queries of these lengths, how far from an end its measure may depend on the text."""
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
