"""What to look for, and with which engine."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dipwm_index.errors import UsageError, notice, require_choice, some_of
from dipwm_index.kernels.arrays import keep_freed_memory
from dipwm_index.kernels.dispatch import HOW_TO_COMPILE, NO_NATIVE, chosen_kernels, instruction_sets
from dipwm_index.kernels.letters import STRANDS
from dipwm_index.kernels.structs import STRIDE
from dipwm_index.motif.background import UNIFORM, Background
from dipwm_index.motif.bounds import BOUNDS
from dipwm_index.motif.levels import POSTERIOR, Level, within_reach
from dipwm_index.motif.matrix import Motif, kind_of
from dipwm_index.motif.pvalues import rough_pvalue
from dipwm_index.scan.engines.auto import LEAK_FOR_CORES, EngineChoice, cheapest_engines
from dipwm_index.scan.engines.interface import ENGINES, NATIVE_ENGINES, Pattern, Target
from dipwm_index.store.lookup import Lookup
from dipwm_index.stream.executor import mapper
from dipwm_index.words.cores import LONG_CORE, SHORT_CORE, Core
from dipwm_index.words.direction import DIRECTIONS

# For `aho`, over all motifs: words of whole lists, which each take trie nodes of their own, and
# long core words, which share them.
_AHO_WHOLE_WORDS = 200_000
_AHO_CORE_WORDS = 2_000_000


@dataclass(frozen=True, kw_only=True)
class ScanOptions:
    #: None: no threshold.
    level: Level | None
    background: Background
    or_best: bool = False
    strand: str = "both"
    best: bool = False
    qvalues: bool = False
    engine: str = "auto"
    bound: str = "lam"
    #: None: follow the hint.
    direction: str | None = None

    def __post_init__(self) -> None:
        require_choice("strand", self.strand, tuple(STRANDS))
        require_choice("engine", self.engine, ENGINES)
        require_choice("bound", self.bound, BOUNDS)
        if self.direction is not None:
            require_choice("direction", self.direction, DIRECTIONS)
        if self.best and self.qvalues:
            raise UsageError(
                "`qvalues=True` needs all the hits, not only the best; drop one of the two"
            )
        if self.posterior is not None and (self.qvalues or self.or_best):
            other = "qvalues" if self.qvalues else "or_best"
            raise UsageError(
                f"`{other}=True` goes by scores, not by `posterior`; drop one of the two"
            )

    @property
    def posterior(self) -> float | None:
        return self.level.value if self.level and self.level.kind == POSTERIOR else None


class Plan(NamedTuple):
    """All that a scan needs. It holds no open file, so it can go to another machine."""

    #: By motif name.
    targets: list[Target]
    #: 0 for plus and 1 for minus.
    strands: tuple[int, ...]
    best: bool
    qvalues: bool
    #: As it was asked for. For `lookup`, the targets have the engines that stream.
    engine: str
    bound: str
    #: The threads on which to get p-values ready.
    helpers: int
    #: On a chunk of fewer bases, `window` stands in for `words`.
    shortest_for_words: int = 0
    #: If there is one, a hit's must be above it.
    posterior: float | None = None

    def patterns_for(self, engine: str) -> list[Pattern]:
        """The patterns that this engine is to look for. A threshold out of reach leaves none."""
        return [
            Pattern(2 * place + strand, target)
            for place, target in enumerate(self.targets)
            if target.engine == engine and target.threshold <= target.motif.scaled.highest
            for strand in self.strands
        ]


def make_plan(lookup: Lookup, motifs: Sequence[Motif], options: ScanOptions, threads: int) -> Plan:
    instruction_set = chosen_kernels().instruction_set
    if instruction_set == NO_NATIVE:
        _do_without_native(options.engine)
    if options.posterior is not None:
        _require_tffms(motifs)
    keep_freed_memory()
    helpers = threads if lookup.gains_by_threads(motifs, options.background) else 1
    by_pvalue = options.level is not None and options.level.kind == "pvalue"
    mapped = mapper(helpers if by_pvalue else 1)
    tails = list(
        mapped(lambda motif: lookup.tail(motif, options.level, options.background), motifs)
    )
    thresholds = {motif: tail.threshold for motif, tail in zip(motifs, tails, strict=True)}
    thresholds = within_reach(thresholds, options.level, options.or_best, "there can be no hit")
    cores = mapped(lambda motif: lookup.core(motif, thresholds[motif], SHORT_CORE), motifs)
    targets = [
        Target(motif, tail._replace(threshold=thresholds[motif]), core, options.engine)
        for motif, tail, core in zip(motifs, tails, cores, strict=True)
    ]
    plan = Plan(
        targets=targets,
        strands=STRANDS[options.strand],
        best=options.best,
        qvalues=options.qvalues,
        engine=options.engine,
        bound=options.bound,
        helpers=helpers,
        posterior=options.posterior,
    )
    if options.engine == "cores":
        plan = plan._replace(targets=[_with_long_core(lookup, target) for target in targets])
    if options.engine in ("auto", "lookup"):
        if instruction_set != NO_NATIVE:
            plan = plan._replace(targets=[_tabled_if_leaky(lookup, target) for target in targets])
        plan = with_cheapest_engines(plan, looked_up=np.zeros(len(targets), bool))
    for i, target in enumerate(targets := plan.targets):
        if target.engine == "aho":
            targets[i] = target._replace(core=_aho_core(lookup, target, len(targets)))
        elif target.engine == "words" and target.motif.length <= STRIDE:
            # The automaton could step over all of such a motif.
            targets[i] = target._replace(engine="window")
        elif target.engine == "lookahead":
            hinted = options.direction or lookup.hint(target.motif, target.threshold).direction
            targets[i] = target._replace(direction=hinted)
    return plan


def cheapest_for(targets: Sequence[Target], strands: tuple[int, ...]) -> EngineChoice:
    pass_rates = np.array([target.core.pass_rate for target in targets])
    lengths = np.array([target.motif.length for target in targets])
    tabled = np.array([target.engine == "cores" for target in targets], bool)
    return cheapest_engines(
        pass_rates, lengths, tabled, len(strands), chosen_kernels().instruction_set
    )


def with_cheapest_engines(plan: Plan, looked_up: NDArray[np.bool_]) -> Plan:
    """For the motifs that are not `looked_up` in a genome's index."""
    choice = cheapest_for(list(compress(plan.targets, ~looked_up)), plan.strands)
    engines = iter(choice.engines)
    targets = [
        target._replace(engine="lookup" if chosen else next(engines))
        for target, chosen in zip(plan.targets, looked_up, strict=True)
    ]
    return plan._replace(targets=targets, shortest_for_words=choice.shortest_for_words)


def tell_of_default(targets: list[Target], level: Level, background: Background) -> None:
    """One ratio is strict for one motif and loose for another, which only a p-value shows."""
    if len(targets) > 2:
        rough = [rough_pvalue(t.motif.scaled, background, t.threshold) for t in targets]
        targets = [targets[np.argmin(rough)], targets[np.argmax(rough)]]
    ends = sorted(
        {(t.tail.up_to(t.threshold).pvalue_of(t.threshold), t.motif.name) for t in targets}
    )
    span = " to ".join(f"{pvalue:.1e} for {name}" for pvalue, name in ends)
    span = f"from {span}" if len(ends) > 1 else f"of {span}"
    notice(
        f"the default threshold, `ratio={level.text}`, means a p-value {span}; "
        "`pvalue=1e-4` is usual for peaks, and 1e-5 or less for a genome"
    )


def _do_without_native(engine: str) -> None:
    missing = instruction_sets() == [NO_NATIVE]
    cure = HOW_TO_COMPILE if missing else "unset DIPWM_INDEX_SIMD"
    if engine in NATIVE_ENGINES:
        raise UsageError(f"the engine {engine} needs the compiled part; {cure}, or use aho")
    if missing and engine == "auto":
        notice(f"the compiled part is missing, so scans use the slower aho and lookahead; {cure}")


def _require_tffms(motifs: Sequence[Motif]) -> None:
    if others := [motif for motif in motifs if motif.scaled.model.kind != "tffm"]:
        kinds = " or ".join(sorted({kind_of(motif.scaled) for motif in others}))
        names = some_of([motif.name for motif in others])
        raise UsageError(
            f"`posterior` is for TFFMs alone, not for a {kinds}: {names}; "
            "use `pvalue=1e-4`, or choose only the TFFMs, as with the pattern 'TFFM*'"
        )


def _with_long_core(lookup: Lookup, target: Target) -> Target:
    return target._replace(
        engine="cores", core=lookup.core(target.motif, target.threshold, LONG_CORE)
    )


def _tabled_if_leaky(lookup: Lookup, target: Target) -> Target:
    """Pairs of letters may tell much less of a higher order than its own core words do."""
    if target.motif.order == 1 or target.threshold > target.motif.scaled.highest:
        return target
    tabled = _with_long_core(lookup, target)
    passed = rough_pvalue(target.motif.scaled.upper, UNIFORM, target.threshold)
    return tabled if passed > tabled.core.pass_rate + LEAK_FOR_CORES else target


def _aho_core(lookup: Lookup, target: Target, motifs: int) -> Core:
    """The whole list, else the long core, else the short one: the first that fits its share."""
    motif, threshold = target.motif, target.threshold
    if whole := list(lookup.whole_list(motif, threshold, _AHO_WHOLE_WORDS // motifs) or ()):
        return Core(offset=0, length=motif.length, words=np.concatenate(whole))
    core = lookup.core(motif, threshold, LONG_CORE)
    return core if len(core.words) <= _AHO_CORE_WORDS // motifs else target.core
