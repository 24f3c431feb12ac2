"""The engines by name."""

from collections.abc import Sequence
from functools import partial

from dipwm_index.scan.engines.auto import ByLength
from dipwm_index.scan.engines.best import BestWindowEngine
from dipwm_index.scan.engines.interface import Engine
from dipwm_index.scan.engines.patterns import Pattern, ScoringTables

#: Bytes in a chunk. `words` needs many positions for each state to fill its vectors; the engines
#: in NumPy need their arrays to fit the cache.
CHUNK_SIZES = {
    "words": 1 << 21,
    "window": 1 << 21,
    "aho": 1 << 20,
    "lookahead": 1 << 16,
    "naive": 1 << 16,
}
#: What `--engine` takes. A plan turns `auto` into one of the others for each motif.
ENGINES = ("auto", *CHUNK_SIZES)
NATIVE_ENGINES = ("words", "window")


def make_engine(
    name: str,
    patterns: Sequence[Pattern],
    *,
    instruction_set: str,
    scoring: ScoringTables,
    best: bool,
    bound: str,
    shortest_for_words: int,
) -> Engine:
    # Each is imported only when used: two need the compiled part, and one a library.
    match name:
        case "words":
            from dipwm_index.scan.engines.window import WindowEngine
            from dipwm_index.scan.engines.words import WordsEngine

            given = patterns, instruction_set, scoring
            short, long = partial(WindowEngine, *given), partial(WordsEngine, *given)
            return ByLength(short, long, shortest_for_words)
        case "window" if best:
            return BestWindowEngine(patterns, instruction_set)
        case "window":
            from dipwm_index.scan.engines.window import WindowEngine

            return WindowEngine(patterns, instruction_set, scoring)
        case "aho":
            from dipwm_index.scan.engines.aho import AhoEngine

            return AhoEngine(patterns)
        case "lookahead":
            from dipwm_index.scan.engines.lookahead import lookahead_engine

            return lookahead_engine(patterns, bound)
        case "naive":
            from dipwm_index.scan.engines.naive import naive_engine

            return naive_engine(patterns)
    raise NotImplementedError(name)
