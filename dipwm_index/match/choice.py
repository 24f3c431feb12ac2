"""Give each word the cheapest way to its candidates: a prefilter, or a genome's index."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from dipwm_index.formats.sequences.packed_genome import PackedGenome
from dipwm_index.formats.word_lists import Word
from dipwm_index.genome.finding import Lookups
from dipwm_index.genome.planner import FORECAST_TITLES, Forecast, can_look_up, choose
from dipwm_index.kernels.arrays import Bytes, Floats, Ints
from dipwm_index.kernels.dispatch import NO_NATIVE, chosen_kernels
from dipwm_index.kernels.interface import Kernels
from dipwm_index.kernels.structs import Metric
from dipwm_index.match.criterion import Criterion
from dipwm_index.match.guide_table import GuidePlan, GuidePrefilter, plan_guides
from dipwm_index.match.pieces import WordProbes
from dipwm_index.match.prefilters import (
    LanePrefilter,
    SeedPlan,
    SeedPrefilter,
    lane_costs,
    plan_seeds,
)
from dipwm_index.match.queries import Queries
from dipwm_index.tables.text import aligned

#: Writes the candidates that end within a span of the text, and returns their number; too high a
#: one if they overflow.
Prefilter = Callable[[Bytes, tuple[int, int], Ints], int]
#: Nanoseconds to lay a letter out for the lanes.
_PLANES = 0.15


@dataclass(frozen=True, eq=False)
class Streaming:
    """The prefilters of some queries, before any table is made."""

    lanes: Ints
    seeds: SeedPlan | None
    guides: list[GuidePlan]
    #: In nanoseconds for a letter of the text: by query, and for all together.
    costs: Floats
    shared: float

    @classmethod
    def cheapest(cls, queries: Queries, criterion: Criterion, wanted: Ints) -> Self:
        best = cls._beside([], queries, wanted)
        if (
            criterion.metric == Metric.SUBSTITUTIONS
            and chosen_kernels().instruction_set != NO_NATIVE
        ):
            plans = plan_guides(queries, wanted, criterion.bound)
            saving = [p for p in plans if p.shared < (best.costs[p.chosen] - p.cost).sum()]
            best = cls._beside(saving, queries, wanted) if saving else best
        return best

    @classmethod
    def _beside(cls, guides: list[GuidePlan], queries: Queries, wanted: Ints) -> Self:
        costs, shared = np.zeros(len(queries.loose)), 0.0
        rivals = lane_costs(queries)
        for plan in guides:
            costs[plan.chosen], shared = plan.cost, shared + plan.shared
            wanted = np.setdiff1d(wanted, plan.chosen, assume_unique=True)
        if seeds := plan_seeds(queries, wanted, rivals):
            costs[seeds.chosen], shared = seeds.costs, shared + seeds.shared
            wanted = np.setdiff1d(wanted, seeds.chosen, assume_unique=True)
        costs[wanted] = rivals[wanted]
        return cls(wanted, seeds, guides, costs, shared + _PLANES * bool(len(wanted)))

    def prefilters(
        self, queries: Queries, criterion: Criterion, kernels: Kernels
    ) -> list[Prefilter]:
        made: list[Prefilter] = [
            GuidePrefilter(queries, plan, criterion.bound, kernels) for plan in self.guides
        ]
        if self.seeds:
            made.append(SeedPrefilter(queries, self.seeds, kernels))
        for metric, loose in (queries.metric, False), (Metric.SUBSEQUENCE, True):
            if len(chosen := self.lanes[queries.loose[self.lanes] == loose]):
                made.append(LanePrefilter(queries, chosen, metric, kernels))
        return made

    def passing(self, queries: Queries) -> float:
        """Roughly, the candidates for a letter of a random text."""
        whole = (plan.chosen for plan in [*self.guides, self.seeds] if plan)
        lanes = queries.probabilities[self.lanes, 0].sum()
        return lanes + sum(queries.probabilities[chosen, 1].sum() for chosen in whole)


@dataclass(frozen=True, eq=False)
class Choice:
    streaming: Streaming
    #: These two only on a genome's index. The first is by word.
    forecast: Forecast | None = None
    lookups: Lookups | None = None


def cheapest_ways(
    queries: Queries, criterion: Criterion, wanted: Ints, genome: PackedGenome | None
) -> Choice:
    streaming = Streaming.cheapest(queries, criterion, wanted)
    if not (genome and can_look_up(genome)):
        return Choice(streaming)
    probes = WordProbes(queries, criterion, genome)
    probing, hits, costs = (
        by_query[wanted].reshape(len(queries.loose) // 2, -1).sum(axis=1)
        for by_query in (probes.costs, probes.hits, streaming.costs)
    )
    forecast = choose(genome, probing, hits, costs, streaming.shared)
    if not (chosen := forecast.looked_up[wanted >> 1]).any():
        return Choice(streaming, forecast)
    lookups = probes.lookups(wanted[chosen], alone=bool(chosen.all()))
    return Choice(Streaming.cheapest(queries, criterion, wanted[~chosen]), forecast, lookups)


def explain(words: Sequence[Word], choice: Choice, threads: int) -> str:
    streaming, forecast = choice.streaming, choice.forecast
    ways = np.full(len(words), "lookup", object)
    ways[streaming.lanes >> 1] = "lanes"
    if streaming.seeds:
        ways[streaming.seeds.chosen >> 1] = "seeds"
    for plan in streaming.guides:
        ways[plan.chosen >> 1] = "pams"
    rows = [["word", "engine", *FORECAST_TITLES * bool(forecast)]]
    for place, word in enumerate(words):
        rows.append([word.name, ways[place], *(forecast.described(place) if forecast else ())])
    setting = f"instruction set: {chosen_kernels().instruction_set}; threads: {threads}"
    return f"{aligned(rows)}\n{setting}"
