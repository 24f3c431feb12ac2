"""What a variant does and what genotypes say, by the definitions, on whole sequences."""

import math
from itertools import permutations, product

from support.brute import reverse_complement, score


def plain(text):
    return "".join(c if c in "ACGT" else "N" for c in text.upper())


def first_difference(a, b):
    return next(i for i, (x, y) in enumerate(zip(a, b, strict=False)) if x != y)


def stretches(old, new):
    """The start and end of the changed stretch in each. An indel has every place that it fits."""
    short, long = sorted((old, new), key=len)
    gap = len(long) - len(short)
    if places := [i for i in range(len(short) + 1) if long[:i] + long[i + gap :] == short]:
        return [(places[0], places[-1] + len(text) - len(short)) for text in (old, new)]
    before, after = first_difference(old, new), first_difference(old[::-1], new[::-1])
    return [(before, len(text) - after) for text in (old, new)]


def best_window(motif, text, stretch, position, strands):
    """Its score, offset, strand and word."""
    found, length = [], motif.length
    for strand, start in product(strands, range(len(text) - length + 1)):
        if stretch[0] - length < start < stretch[1] and "N" not in (
            window := text[start:][:length]
        ):
            word = window if strand == "+" else reverse_complement(window)
            found.append((score(motif.scaled.weights, word), start - position + 1, strand, word))
    return max(found, key=lambda window: window[0], default=(None,) * 4)


def effect_name(ref, alt, threshold):
    ref, alt = (-math.inf if own is None else own for own in (ref, alt))
    if (ref >= threshold) != (alt >= threshold):
        return "gain" if alt > ref else "loss"
    return "none" if ref == alt else "stronger" if alt > ref else "weaker"


def effects(motifs, thresholds, genome, records, strands="+-"):
    """For records of sequence, position, REF and ALT, with any fold; in the form of `as_tuples`."""
    rows = []
    for name, position, ref, alts in records:
        old = plain(genome[name])
        for alt, (motif, threshold) in product(
            alts.split(","), zip(motifs, thresholds, strict=True)
        ):
            new = old[: position - 1] + plain(alt) + old[position - 1 + len(ref) :]
            if old == new:
                continue
            pairs = zip((old, new), stretches(old, new), strict=True)
            a, b = (best_window(motif, *pair, position, strands) for pair in pairs)
            effect = effect_name(a[0], b[0], threshold)
            scores = [motif.scaled.lowest, *(own[0] for own in (a, b) if own[0] is not None)]
            if max(scores) >= threshold:
                rows.append((name, position, ref.upper(), alt.upper(), motif.name, effect, a, b))
    return rows


def as_tuples(ours):
    def window(effect, allele):
        fields = ("score", "offset", "strand", "word")
        value, *rest = (getattr(effect, f"{allele}_{field}") for field in fields)
        return (value and round(value * 10**12), *rest)

    return [(*e[:2], *e[3:7], window(e, "ref"), window(e, "alt")) for e in ours]


def fits(copies, calls):
    """Whether these haplotypes, as strings of digits, give calls such as `0/1` and `1|.:7`."""
    sets = {}
    for site, call in enumerate(calls):
        genotype, _, phase_set = call.partition(":")
        key = site if "/" in genotype else phase_set
        sets.setdefault(key, []).append((site, genotype[::2]))
    return all(
        any(
            all(
                allele in (".", copy[site])
                for site, alleles in members
                for allele, copy in zip(alleles, order, strict=True)
            )
            for order in permutations(copies)
        )
        for members in sets.values()
    )


def log_likelihood(frequencies, samples):
    """Of the samples' calls, if chromosome copies are drawn independently."""
    total = 0
    for calls in samples:
        draws = product(frequencies, repeat=len(calls[0].partition(":")[0][::2]))
        probability = sum(
            math.prod(map(frequencies.get, draw)) for draw in draws if fits(draw, calls)
        )
        total += math.log(probability) if probability else -math.inf
    return total
