"""Set peaks against a fair control, and tell of all that this takes."""

from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from dipwm_index.errors import DataError, UsageError, notice, require_choice, require_range
from dipwm_index.formats.sequences.sequence_files import (
    SequenceFiles,
    is_stranded,
    tell_of_unused_strands,
)
from dipwm_index.formats.streams import Source
from dipwm_index.kernels.arrays import Ints, keep_freed_memory
from dipwm_index.kernels.dispatch import tell_if_uncompiled
from dipwm_index.kernels.letters import STRANDS, other_strand
from dipwm_index.motif.matrix import DEMO_SPECIES
from dipwm_index.peaks.best_windows import Comparison
from dipwm_index.peaks.composition import Composition
from dipwm_index.peaks.duplicates import Copies
from dipwm_index.peaks.gc_matching import cropped, matched
from dipwm_index.peaks.genome_control import Windows, draw_windows
from dipwm_index.peaks.samples import (
    FEWEST,
    ControlGenome,
    Peaks,
    Sample,
    on_genome,
    read_other_genes,
    read_peaks_and_flanks,
    read_peaks_and_genome,
    read_sample,
)
from dipwm_index.peaks.screening import keeping, usable, without_copies, without_peaks
from dipwm_index.peaks.sequence_set import SequenceSet

#: Fewer sequences, or longer ones, get a notice.
_FEW, _LONG_PEAK = 100, 1000
#: A genome is too small if it has a window for neither half of the peaks nor so many.
_PLENTY = 500
_BEATS_SHUFFLES = (
    "any genomic DNA beats its shuffles, so motifs may look significant that no factor binds"
)


@dataclass
class Provenance:
    """What went into a result, for its report."""

    facts: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    #: No output may replace these.
    files: list[Source] = field(default_factory=list)
    #: Of the peaks, and of the control unless that is their shuffles.
    compositions: list[Composition] = field(default_factory=list)

    def add_motifs(self, title: str, species: list[str], origin: object) -> None:
        """`species` has that of each motif."""
        demos = species.count(DEMO_SPECIES)
        remark = f"; {demos} are made-up demo data" if demos else ""
        self.facts[title] = f"{len(species):,} from {origin}{remark}"


@dataclass(frozen=True, kw_only=True)
class Inputs:
    peaks: Peaks
    control: Peaks | None
    genome: Source | None
    flanks: bool
    shuffles: bool
    strand: str
    seed: int
    threads: int

    def __post_init__(self) -> None:
        require_choice("strand", self.strand, tuple(STRANDS))
        require_range("seed", self.seed, 0, 2**63 - 1)
        if self.flanks + self.shuffles + (self.control is not None) > 1:
            raise UsageError(
                "the control is a file, `flanks=True` or `shuffles=True`; pass one of them"
            )


class _Sides(NamedTuple):
    peaks: Sample
    #: None for shuffles.
    control: Sample | None = None
    #: As in `Comparison`.
    paired: list[Ints] | None = None
    drawn: bool = False


def compare(
    inputs: Inputs, shortest: int, random: np.random.Generator, provenance: Provenance
) -> Comparison:
    """Of the sequences that have room for a motif of the `shortest` length."""
    tell_if_uncompiled()
    keep_freed_memory()
    sides = _choose_sides(inputs, shortest, random)
    samples = [sides.peaks, *filter(None, [sides.control])]
    provenance.files += [file for sample in samples for file in sample.files]
    provenance.files += filter(None, [inputs.genome])
    provenance.compositions = [Composition.of(sample.sequences) for sample in samples]
    texts = [sample.sequences for sample in samples]
    if inputs.strand == "-":
        texts = [list(map(other_strand, side)) for side in texts]
    peaks, *given_control = map(SequenceSet.of, texts)
    control = given_control[0] if given_control else peaks.shuffled(random)

    if (fewer := min(len(peaks), len(control))) < _FEW:
        notice(f"{fewer} sequences are few, so only a motif that most of them have can show")
    are_promoters = isinstance(inputs.peaks, SequenceFiles) and inputs.peaks.options.promoters
    if (length := int(np.median(peaks.lengths))) > _LONG_PEAK and not are_promoters:
        notice(
            f"the peaks are about {length:,} letters long, which hides sites among chance hits; "
            "with `regions`, `width=200` keeps their summits"
        )
    control_name = sides.control.name if sides.control else "shuffles that keep the dinucleotides"
    provenance.facts |= {
        "Peaks": f"{sides.peaks.name}: {_size_of(peaks)}",
        "Control": f"{control_name}: {_size_of(control)}",
        **({"P-values": f"from {len(sides.paired[0]):,} of each"} if sides.paired else {}),
        "Strand": inputs.strand + " of each region" * is_stranded(inputs.peaks),
        "Seed": str(inputs.seed),
    }
    return Comparison(
        peaks=peaks,
        control=control,
        shuffled=not given_control,
        both_strands=inputs.strand == "both",
        paired=sides.paired,
        drawn=sides.drawn,
    )


def _choose_sides(inputs: Inputs, shortest: int, random: np.random.Generator) -> _Sides:
    given = on_genome(inputs.peaks, inputs.genome)
    tell_of_unused_strands(given, inputs.strand)
    _require_genes(given)
    if inputs.shuffles:
        return _Sides(without_copies(usable(read_sample(given, "the peaks"), shortest)))
    if inputs.flanks:
        peaks, control = read_peaks_and_flanks(given)
    elif inputs.control is not None:
        peaks = read_sample(given, "the peaks")
        control = read_sample(on_genome(inputs.control, inputs.genome), "the control")
    else:
        with ExitStack() as stack:
            peaks, genome = read_peaks_and_genome(given, inputs.genome, stack)
            others = read_other_genes(given, genome)
            if not (others and _are_enough(others)):
                return _by_default(usable(peaks, shortest), genome, random, inputs.threads)
        control = others
    return _beside_control(usable(peaks, shortest), usable(control, shortest), random)


def _require_genes(given: Peaks) -> None:
    if not isinstance(given, SequenceFiles) or given.chosen.others is None:
        return
    if (count := len(given.parsed_regions)) < FEWEST:
        raise DataError(
            f"too few genes to test: only {count} of those listed are found, and {FEWEST} or more "
            "are needed; list more, or look at their sites with `dipwm-index scan`"
        )


def _are_enough(others: Sample) -> bool:
    if (count := len(others.sequences)) < FEWEST:
        notice(
            f"{others.name} are too few for a control, only {count}, so windows of the genome "
            "stand in; is every gene listed, and not only those that changed?"
        )
    return count >= FEWEST


def _by_default(
    every: Sample, genome: ControlGenome | None, random: np.random.Generator, threads: int
) -> _Sides:
    copies = Copies(every.sequences)
    peaks = without_copies(every, copies)
    if not genome:
        notice(f"the control is shuffles; {_BEATS_SHUFFLES}; `genome=FILE` draws a fair control")
        return _Sides(peaks)
    # A generator of its own, so that the shuffles are the same whether or not this was tried.
    windows = draw_windows(genome, every, copies, random.spawn(1)[0], threads)
    if sides := _drawn(peaks, windows, genome.name):
        return sides
    notice(
        f"{genome.name} has too few windows like the peaks, so the control is shuffles; "
        f"{_BEATS_SHUFFLES}; pass the whole genome as `genome`"
    )
    return _Sides(peaks)


def _drawn(peaks: Sample, windows: Windows, genome: str) -> _Sides | None:
    """None if the windows are too few."""
    served = np.array(list(map(bool, windows.letters)))
    kept, fair = windows.kept, windows.fair
    too_small = served.sum() < min(len(served) / 2, _PLENTY)
    if too_small or kept.sum() < FEWEST or fair.sum() < FEWEST / 2:
        return None
    peaks = keeping(peaks, kept, f"have no window of like GC and CpG content in {genome}", "")
    if 2 * fair.sum() < kept.sum():
        notice(
            f"the peaks take up most places of their kind in {genome}, so the p-values come from "
            f"only {fair.sum():,} of them"
        )
    served &= kept
    control = Sample.of(f"windows of {genome}", list(compress(windows.letters, served)), [])
    return _Sides(peaks, control, [np.flatnonzero(fair[side]) for side in (kept, served)], True)


def _beside_control(peaks: Sample, control: Sample, random: np.random.Generator) -> _Sides:
    # Cropping comes first, since short pieces of repeats pass for copies more often than long ones.
    foreground, background = cropped([peaks.sequences, control.sequences], control.name, random)
    peaks = without_copies(replace(peaks, sequences=foreground))
    control = without_copies(without_peaks(replace(control, sequences=background), peaks))
    texts, paired = matched([peaks.sequences, control.sequences], control.name, random)
    peaks, control = (
        Sample.of(s.name, t, s.files) for s, t in zip((peaks, control), texts, strict=True)
    )
    return _Sides(peaks, control, paired)


def _size_of(sequences: SequenceSet) -> str:
    return (
        f"{len(sequences):,} sequences used, of {sequences.lengths.mean():,.0f} letters on average"
    )
