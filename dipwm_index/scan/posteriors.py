"""From the hits of TFFMs' di-PWMs to those whose posterior is high enough."""

import numpy as np

from dipwm_index.kernels.arrays import groups, scratch
from dipwm_index.kernels.interface import Kernels
from dipwm_index.kernels.structs import PADDING, PATTERN_MASK, START_SHIFT
from dipwm_index.scan.plan import Plan
from dipwm_index.scan.scoring import ScoredWindows
from dipwm_index.stream.chunks import Chunk


def above_posterior(
    scored: ScoredWindows, chunk: Chunk, plan: Plan, kernels: Kernels
) -> ScoredWindows:
    """The chunk has HMM_FLANK letters more on each side than its windows need."""
    text = np.concatenate([np.frombuffer(chunk.before, np.uint8), chunk.text])
    kernels.encode(text, pairs := scratch("surroundings", len(text) + PADDING, np.uint8))
    windows, posteriors = scored.windows + (len(chunk.before) << START_SHIFT), np.empty(len(scored))
    for place, rows in groups((windows & PATTERN_MASK) // 2):
        hmm, found = plan.targets[place].motif.scaled.model.hmm, np.empty(len(rows))
        kernels.posteriors(hmm, pairs, windows[rows], found)
        posteriors[rows] = found
    kept = np.flatnonzero(np.greater(posteriors, plan.posterior or 0))
    return scored.select(kept, posteriors=posteriors[kept])
