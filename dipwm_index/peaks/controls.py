"""Set peaks against a fair control, and tell of all that this takes."""

import re
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np

from dipwm_index.errors import DataError, UsageError, notice, require_choice, require_range
from dipwm_index.formats.streams import Source
from dipwm_index.kernels.arrays import Ints, keep_freed_memory
from dipwm_index.kernels.dispatch import tell_if_uncompiled
from dipwm_index.kernels.letters import STRANDS, other_strand
from dipwm_index.motif.matrix import DEMO_SPECIES
from dipwm_index.peaks.best_windows import Comparison
from dipwm_index.peaks.duplicates import originals
from dipwm_index.peaks.gc_matching import SetPair, cropped, matched
from dipwm_index.peaks.samples import FEWEST, Peaks, Sample, read_peaks_and_flanks, read_sample
from dipwm_index.peaks.sequence_set import SequenceSet

#: Fewer sequences, or longer ones, get a notice.
_FEW, _LONG_PEAK = 100, 1000
#: A smaller share of peaks may stay in the control, where it only makes a test more cautious. To
#: take it out would also take out pieces of repeats, from one side alone.
_MANY_PEAKS = 0.2


@dataclass
class Provenance:
    """What went into a result, for its report."""

    facts: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    #: No output may replace these.
    files: list[Source] = field(default_factory=list)

    def add_motifs(self, title: str, species: list[str], origin: object) -> None:
        """`species` has that of each motif."""
        demos = species.count(DEMO_SPECIES)
        remark = f"; {demos} are made-up demo data" if demos else ""
        self.facts[title] = f"{len(species):,} from {origin}{remark}"


@dataclass(frozen=True, kw_only=True)
class Inputs:
    peaks: Peaks
    control: Peaks | None
    flanks: bool
    strand: str
    seed: int

    def __post_init__(self) -> None:
        require_choice("strand", self.strand, tuple(STRANDS))
        require_range("seed", self.seed, 0, 2**63 - 1)
        if self.flanks and self.control is not None:
            raise UsageError("the control is either a file or `flanks=True`; pass one of them")


def compare(
    inputs: Inputs, shortest: int, random: np.random.Generator, provenance: Provenance
) -> Comparison:
    """Of the sequences that have room for a motif of the `shortest` length."""
    tell_if_uncompiled()
    keep_freed_memory()
    samples = [_usable(sample, shortest) for sample in _read(inputs)]
    provenance.files += [file for sample in samples for file in sample.files]
    if len(samples) == 1:
        sides, paired = [_without_copies(samples[0]).sequences], None
    else:
        sides, paired = _beside_control(samples[0], samples[1], random)
    if inputs.strand == "-":
        sides = [list(map(other_strand, side)) for side in sides]
    peaks, *given_control = map(SequenceSet.of, sides)
    control = given_control[0] if given_control else peaks.shuffled(random)

    if (fewer := min(len(peaks), len(control))) < _FEW:
        notice(f"{fewer} sequences are few, so only a motif that most of them have can show")
    if (length := int(np.median(peaks.lengths))) > _LONG_PEAK:
        notice(
            f"the peaks are about {length:,} letters long, which hides sites among chance hits; "
            "with `regions`, `width=200` keeps their summits"
        )
    control_name = samples[1].name if given_control else "shuffles that keep the dinucleotides"
    provenance.facts |= {
        "Peaks": f"{samples[0].name}: {_size_of(peaks)}",
        "Control": f"{control_name}: {_size_of(control)}",
        "Strand": inputs.strand,
        "Seed": str(inputs.seed),
    }
    return Comparison(
        peaks=peaks,
        control=control,
        shuffled=not given_control,
        both_strands=inputs.strand == "both",
        paired=paired,
    )


def _read(inputs: Inputs) -> list[Sample]:
    if inputs.flanks:
        return list(read_peaks_and_flanks(inputs.peaks))
    peaks = read_sample(inputs.peaks, "the peaks")
    return (
        [peaks] if inputs.control is None else [peaks, read_sample(inputs.control, "the control")]
    )


def _beside_control(
    peaks: Sample, control: Sample, random: np.random.Generator
) -> tuple[SetPair, list[Ints] | None]:
    # Cropping comes first, since short pieces of repeats pass for copies more often than long ones.
    foreground, background = cropped([peaks.sequences, control.sequences], control.name, random)
    peaks = _without_copies(replace(peaks, sequences=foreground))
    control = _without_copies(_without_peaks(replace(control, sequences=background), peaks))
    return matched([peaks.sequences, control.sequences], control.name, random)


def _usable(sample: Sample, shortest: int) -> Sample:
    name, count = sample.name, len(sample.sequences)
    if count < FEWEST:
        raise DataError(f"{name}: too few sequences to test, only {count}; bring {FEWEST} or more")
    long = [letters for letters in sample.sequences if len(letters) >= shortest]
    cause = f"are shorter than the shortest motif ({shortest} letters)"
    sample = _keeping(sample, long, cause, "bring longer ones, or raise `width`")
    known = list(filter(re.compile(b"[ACGT]{%d}" % shortest).search, long))
    cause = f"are N or masked, with no {shortest} of A, C, G and T in a row"
    return _keeping(sample, known, cause, "bring unmasked DNA")


def _without_copies(sample: Sample) -> Sample:
    """Copies would pass for evidence."""
    unique = originals(sample.sequences) == np.arange(len(sample.sequences))
    cause, cure = "are duplicates of others, or overlap them", "bring more distinct sequences"
    return _keeping(sample, list(compress(sample.sequences, unique)), cause, cure)


def _without_peaks(control: Sample, peaks: Sample) -> Sample:
    count = len(peaks.sequences)
    others = originals([*peaks.sequences, *control.sequences])[count:] >= count
    if others.mean() > 1 - _MANY_PEAKS:
        return control
    cause = "are the peaks themselves, or overlap them"
    cure = "pass other sequences as the control, or none to use shuffles"
    return _keeping(control, list(compress(control.sequences, others)), cause, cure)


def _keeping(sample: Sample, kept: list[bytes], cause: str, cure: str) -> Sample:
    count = len(sample.sequences)
    problem = f"{sample.name}: {count - len(kept):,} of {count:,} sequences {cause}"
    if len(kept) < FEWEST:
        raise DataError(f"{problem}, which leaves too few; {cure}")
    if len(kept) < count:
        notice(f"{problem}, and are left out")
    return replace(sample, sequences=kept)


def _size_of(sequences: SequenceSet) -> str:
    return (
        f"{len(sequences):,} sequences used, of {sequences.lengths.mean():,.0f} letters on average"
    )
