"""What `--explain` prints of a scan."""

from dipwm_index.genome.planner import FORECAST_TITLES, Forecast
from dipwm_index.motif.matrix import SCALE
from dipwm_index.scan.chunk_scanner import ChunkScanner
from dipwm_index.scan.engines.interface import Target
from dipwm_index.tables.text import aligned
from dipwm_index.words.direction import direction_hint


def explain(scanner: ChunkScanner, threads: int, forecast: Forecast | None) -> str:
    plan = scanner.plan
    heading = ["motif", "threshold", "engine", "core", "words loaded", "pass rate", "direction"]
    rows = [_explained(target, len(plan.strands)) for target in plan.targets]
    if forecast:
        heading += FORECAST_TITLES
        rows = [row + forecast.described(place) for place, row in enumerate(rows)]
    setting = (
        f"instruction set: {scanner.kernels.instruction_set}; threads: {threads}; "
        f"chunks of {scanner.chunk_size:,} bases"
    )
    if plan.shortest_for_words:
        setting += f"; below {plan.shortest_for_words:,}, all motifs take the window engine"
    return f"{aligned([heading, *rows])}\n{setting}"


def _explained(target: Target, strands: int) -> list[str]:
    motif, core = target.motif, target.core
    place = f"{core.length} letters at {core.offset}"
    return [
        motif.name,
        f"{target.threshold / SCALE:.4f}",
        target.engine,
        "whole words" if core.length == motif.length else place,
        f"{len(core.words) * strands if target.engine in ('words', 'cores', 'aho') else 0:,}",
        f"{core.pass_rate:.2e}",
        target.direction or direction_hint(motif.scaled.weights, target.threshold).direction,
    ]
