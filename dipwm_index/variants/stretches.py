"""Find what a variant changes, and spell both its alleles with their flanks."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dipwm_index.formats.sequences.flanks import Excerpts
from dipwm_index.formats.variants.records import lengths_of
from dipwm_index.formats.variants.tally import MAX_STRETCH, Remark, Tally
from dipwm_index.haplotypes.edits import common_prefix, common_suffix, trimmed
from dipwm_index.kernels.arrays import Bytes, Ints
from dipwm_index.kernels.letters import INVALID_PAIR, PLAIN_LETTERS, letter_numbers
from dipwm_index.variants.alleles import Variants
from dipwm_index.variants.reference import RecordsWithFlanks

#: Letters beyond the flanks, within which most repeats end.
REPEAT_MARGIN = 32
_PART_LETTERS, _SHORT = 4 << 20, 64


@dataclass(frozen=True)
class Change:
    """The changed stretch of both alleles, each between its flanks."""

    ref: bytes
    alt: bytes
    #: Where the stretches start, counted from the variant's position.
    offset: int


@dataclass(frozen=True, eq=False, kw_only=True)
class AlleleSequences:
    """Some variants' alleles in one text."""

    text: Bytes
    #: Places in `Variants`.
    variants: Ints
    #: `[variant, allele]`: the start and end in the text of the stretch of REF (0) or ALT (1).
    stretches: Ints
    #: As in `Change`.
    offsets: Ints

    def only(self, rows: Ints) -> "AlleleSequences":
        return replace(
            self,
            variants=self.variants[rows],
            stretches=self.stretches[rows],
            offsets=self.offsets[rows],
        )


def spell(
    placed: RecordsWithFlanks, variants: Variants, flank: int, most: int, tally: Tally
) -> Iterator[AlleleSequences]:
    """In parts of at most `most` variants and a bounded size. In no order.

    SNVs, the bulk, go by themselves, and so do short changes; only the rest take a loop.
    """
    rows, excerpts = variants.rows, placed.excerpts
    starts = placed.records.positions[rows] - 1
    singles = np.flatnonzero((lengths_of(variants.refs) == 1) & (lengths_of(variants.alts) == 1))
    refs, alts = (
        np.frombuffer(b"".join(alleles[singles].tolist()), np.uint8)
        for alleles in (variants.refs, variants.alts)
    )
    plain = (letter_numbers(alts) != INVALID_PAIR) & (letter_numbers(alts) != letter_numbers(refs))
    snvs, alts = singles[plain], alts[plain]
    centres = excerpts.origins[rows[snvs]] + starts[snvs]
    for part in (slice(first, first + most) for first in range(0, len(snvs), most)):
        yield _snvs(excerpts.text, centres[part], alts[part], snvs[part], flank)

    others = np.delete(np.arange(len(rows)), snvs)
    short = np.maximum(*(lengths_of(a[others]) for a in (variants.refs, variants.alts))) <= _SHORT
    left = [others[~short]]
    for places in (others[short][first : first + most] for first in range(0, short.sum(), most)):
        spelt = _short_changes(excerpts, variants, starts, places, flank)
        left.append(np.setdiff1d(places, spelt.variants, assume_unique=True))
        if len(spelt.variants):
            yield spelt

    changes, size = dict[int, Change](), 0
    for place in np.concatenate(left).tolist():
        ref, alt = variants.refs[place], variants.alts[place]
        found = change_of(excerpts, int(rows[place]), int(starts[place]), ref, alt, flank)
        if isinstance(found, Remark):
            tally.add(found, [placed.records.numbers[rows[place]]])
            continue
        changes[place], size = found, size + len(found.ref) + len(found.alt)
        if len(changes) == most or size > _PART_LETTERS:
            yield _joined(changes, flank)
            changes, size = {}, 0
    if changes:
        yield _joined(changes, flank)


def change_of(
    excerpts: Excerpts, excerpt: int, start: int, ref: bytes, alt: bytes, flank: int
) -> Change | Remark:
    """What is left without the common prefix and suffix, widened over any repeat; or why not."""
    ref, alt = ref.translate(PLAIN_LETTERS), alt.translate(PLAIN_LETTERS)
    if ref == alt:
        return Remark.UNCHANGED
    if b"N" in trimmed(ref, alt)[2]:
        return Remark.UNKNOWN_ALT
    margin = flank + REPEAT_MARGIN
    while True:
        old = excerpts.letters(excerpt, start - margin, start + len(ref) + margin)
        new = old[:margin] + alt + old[-margin:]
        shorter = min(len(old), len(new))
        prefix, suffix = common_prefix(old, new), common_suffix(old, new)
        # In a repeat the two overlap, and each then gives way to the other.
        before, after = min(prefix, shorter - suffix), min(suffix, shorter - prefix)
        if max(len(old), len(new)) - before - after > MAX_STRETCH:
            return Remark.TOO_LONG
        if min(before, after) >= flank:
            old, new = (text[before - flank : len(text) - after + flank] for text in (old, new))
            return Change(old, new, before - margin)
        margin *= 8


def _snvs(genome: bytes, centres: Ints, alts: Bytes, places: Ints, flank: int) -> AlleleSequences:
    width = 2 * flank + 1
    text = sliding_window_view(np.frombuffer(genome, np.uint8), width)[centres.repeat(2) - flank]
    text[1::2, flank] = alts
    starts = np.arange(len(text)) * width + flank
    return AlleleSequences(
        text=text.ravel(),
        variants=places,
        stretches=np.stack([starts, starts + 1], axis=1).reshape(-1, 2, 2),
        offsets=np.zeros(len(places), np.int64),
    )


def _short_changes(
    excerpts: Excerpts, variants: Variants, starts: Ints, places: Ints, flank: int
) -> AlleleSequences:
    """What `change_of` gives, for those of these variants that it settles in its first round."""
    rows, starts, margin = variants.rows[places], starts[places], flank + REPEAT_MARGIN
    refs, alts = lengths_of(variants.refs[places]), lengths_of(variants.alts[places])
    most = int(max(refs.max(), alts.max()))
    # The genome in line with each ALT's start, and with its end. Letters from beyond the margins
    # may be any: a change that reaches them is left out.
    width, firsts = 2 * margin + most, excerpts.origins[rows] + starts - margin
    texts = np.empty((len(places), 2, width), np.uint8)
    texts[:, 0], ahead = excerpts.plain_windows([firsts, firsts + refs - alts], width)
    old, new = texts[:, 0], texts[:, 1]
    new[:, :margin], new[:, margin:] = old[:, :margin], ahead[:, margin:]
    given = b"".join(variants.alts[places].tolist()).translate(PLAIN_LETTERS)
    in_alt = np.arange(most) < alts[:, None]
    new[:, margin : margin + most][in_alt] = np.frombuffer(given, np.uint8)
    unknown = ((new[:, margin : margin + most] == ord("N")) & in_alt).any(axis=1)

    # With no difference, either is at most 0, which leaves no flank.
    prefix = (new != old).argmax(axis=1)
    suffix = (new != ahead)[:, ::-1].argmax(axis=1) - (most - alts)
    shorter = 2 * margin + np.minimum(refs, alts)
    before, after = np.minimum(prefix, shorter - suffix), np.minimum(suffix, shorter - prefix)
    whole = excerpts.holds(rows, starts - margin, starts + refs + margin)
    kept = np.flatnonzero((np.minimum(before, after) >= flank) & whole & ~unknown)
    # The prefilter takes as long for each variant as for the longest stretch among its neighbours.
    kept = kept[(np.maximum(refs, alts) - before - after)[kept].argsort(kind="stable")]

    origins = np.arange(2 * len(places)).reshape(-1, 2) * width
    ends = 2 * margin + np.column_stack([refs, alts]) - after[:, None]
    return AlleleSequences(
        text=texts.ravel(),
        variants=places[kept],
        stretches=np.stack([origins + before[:, None], origins + ends], axis=2)[kept],
        offsets=before[kept] - margin,
    )


def _joined(changes: dict[int, Change], flank: int) -> AlleleSequences:
    alleles = [allele for change in changes.values() for allele in (change.ref, change.alt)]
    bounds = np.cumsum([0, *map(len, alleles)])
    return AlleleSequences(
        text=np.frombuffer(b"".join(alleles), np.uint8),
        variants=np.array(list(changes)),
        stretches=np.stack([bounds[:-1] + flank, bounds[1:] - flank], axis=1).reshape(-1, 2, 2),
        offsets=np.array([change.offset for change in changes.values()]),
    )
