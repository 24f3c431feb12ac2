"""Check what an index says of a motif against the motif's matrix."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from dipwm_index.motif.background import UNIFORM, background_from_name
from dipwm_index.motif.distribution import Distribution, distribution_parts, whole_distribution
from dipwm_index.motif.levels import threshold_of
from dipwm_index.motif.matrix import Motif, score_words
from dipwm_index.store.reader import IndexReader, damaged
from dipwm_index.store.rows import SetRow
from dipwm_index.words.cores import CORE_LENGTHS, choose_cores
from dipwm_index.words.counting import measure_sets
from dipwm_index.words.packing import Packed, spell, unpack


def verify_motif(reader: IndexReader, motif: Motif) -> None:
    for fault in _faults(reader, motif):
        raise damaged(reader.path, f"the {fault} of {motif.name} does not fit its matrix")


def _faults(reader: IndexReader, stored: Motif) -> Iterator[str]:
    motif = replace(stored, scaled=replace(stored.scaled, stored_range=None))
    if (motif.scaled.lowest, motif.scaled.highest) != (stored.scaled.lowest, stored.scaled.highest):
        yield "score range"
    rows = reader.sets_of(motif)
    distributions = {}
    for name in {UNIFORM.name} | {row.background for row in rows if row.background}:
        distributions[name] = whole_distribution(
            distribution_parts(motif, background_from_name(name))
        )
        parts = list(reader.distribution_parts(motif, name))
        if not parts or not _agree(whole_distribution(parts), distributions[name]):
            yield f"{name} score distribution"
    for length in CORE_LENGTHS:
        for threshold, core in choose_cores(motif, [r.threshold for r in rows], length).items():
            found = reader.core(motif, threshold, length)
            if not found or found[:2] != core[:2] or not np.array_equal(found.words, core.words):
                yield "core"
    for name in distributions:
        group = [row for row in rows if (row.background or UNIFORM.name) == name]
        yield from _set_faults(
            reader, motif, group, distributions[name], distributions[UNIFORM.name]
        )


def _set_faults(
    reader: IndexReader,
    motif: Motif,
    rows: list[SetRow],
    scores: Distribution,
    uniform: Distribution,
) -> Iterator[str]:
    sets = [row.word_set() for row in rows]
    recounted = measure_sets(motif, {s.level: s.threshold for s in sets}, lambda: uniform)
    for found, expected in zip(sets, recounted, strict=True):
        level, threshold = found.level, threshold_of(motif, found.level, scores)
        if found.threshold != threshold:
            yield f"threshold at {level}"
        both_exact = found.exact and expected.exact
        if abs(found.words - expected.words) > (0 if both_exact else expected.words // 50):
            yield f"word count at {level}"
        if found.hint.direction != expected.hint.direction:
            yield f"direction at {level}"
        blocks = reader.word_blocks(motif, threshold, found.words)
        if found.stored == "whole" and not _valid_and_rising(motif, threshold, blocks):
            yield f"word list at {level}"


def _agree(stored: Distribution, expected: Distribution) -> bool:
    """Within one step, since another processor may round a sum the other way."""
    scores = np.concatenate([stored.scores, expected.scores])
    return np.allclose(stored.pvalues_of(scores), expected.pvalues_of(scores), rtol=0.005, atol=0)


def _valid_and_rising(motif: Motif, threshold: int, blocks: Iterable[Packed]) -> bool:
    """With the right count, this proves a list whole."""
    last = b""
    for block in blocks:
        words = spell(block, motif.length)
        if words[0] <= last or (words[1:] <= words[:-1]).any():
            return False
        if score_words(motif.scaled.weights, unpack(block, motif.length)).min() < threshold:
            return False
        last = words[-1]
    return True
