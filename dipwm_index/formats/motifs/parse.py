"""From the text of one file to its motifs. A fault in one of them leaves the others sound."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import PurePath

import numpy as np

from dipwm_index.errors import DataError, require_choice
from dipwm_index.formats.delimited import one_word
from dipwm_index.formats.motifs.readers import (
    adm,
    bamm,
    bare,
    cisbp,
    ghmm,
    homer,
    meme,
    meme_xml,
    tffm,
    transfac,
)
from dipwm_index.formats.motifs.readers.foreign import refuse_foreign
from dipwm_index.formats.motifs.sections import Entry, Readings, Section
from dipwm_index.formats.motifs.weights import (
    LOST_EXPONENT,
    MATRIX_KINDS,
    ORIENTATIONS,
    evident_orientation,
    kind_of,
    likelier_orientation,
    restore_exponents,
    to_weights,
)
from dipwm_index.formats.streams import uncompressed_name, whole_text
from dipwm_index.kernels.arrays import Floats, Ints
from dipwm_index.motif.collection import evident_collection
from dipwm_index.motif.matrix import (
    MAX_MOTIF_NAME,
    Motif,
    ScaledMatrix,
    beyond_limits,
    integer_weights,
    is_name,
)
from dipwm_index.motif.names import species_of

MAX_MOTIFS = 200_000
_PAIR_SUFFIXES = (".dpwm", ".dpcm", ".dppm")
_COUNT_SUFFIXES = (".pcm", ".dpcm")
_NO_WEIGHTS = np.zeros((0, 4, 4), np.int64)
#: From a name to the content of the file of that name in the same folder, if there is one.
Beside = Callable[[str], bytes | None]


@dataclass(frozen=True, kw_only=True)
class ParseOptions:
    """What the user says of numbers that leave it open."""

    kind: str | None = None
    orientation: str | None = None

    def __post_init__(self) -> None:
        if self.kind is not None:
            require_choice("kind", self.kind, MATRIX_KINDS)
        if self.orientation is not None:
            require_choice("orientation", self.orientation, ORIENTATIONS)


@dataclass
class Parsed:
    #: If there is a fault, it has only its names.
    motif: Motif
    fault: DataError | None = None
    #: To tell the user, if this motif is used.
    assumptions: list[str] = field(default_factory=list)
    #: Whether its name got a number, since an earlier motif has that name.
    renamed: bool = False


def parse_motifs(
    content: bytes, source: str, options: ParseOptions, beside: Beside
) -> list[Parsed]:
    """Raises only for a fault of the whole file."""
    entries = list(islice(_find_entries(content, source, beside), MAX_MOTIFS + 1))
    if not entries:
        raise DataError(f"{source} holds no matrix; expected rows of 16 or 4 numbers")
    if len(entries) > MAX_MOTIFS:
        raise DataError(f"{source} holds over {MAX_MOTIFS:,} motifs; split it")
    return _FileParser(entries, PurePath(source), options).parse()


class _FileParser:
    def __init__(self, entries: list[Entry], path: PurePath, options: ParseOptions) -> None:
        self._entries, self._path, self._options = entries, path, options
        self._suffix = uncompressed_name(path).suffix.lower()
        #: The orientation and the numbers at a position, of each sound motif that shows its own.
        self._layouts: set[tuple[str, int]] = set()
        #: The kinds of their numbers; and the motifs whose own numbers leave that open.
        self._kinds: set[str] = set()
        self._uneven: list[tuple[Entry, Parsed, Floats]] = []

    def parse(self) -> list[Parsed]:
        results = [Parsed(self._motif(entry, _NO_WEIGHTS)) for entry in self._entries]
        undecided = []
        for entry, result in zip(self._entries, results, strict=True):
            try:
                readings = self._readings(entry, result)
                if orientation := self._orientation(readings):
                    self._finish(entry, result, readings, orientation)
                    self._layouts.add((orientation, readings[orientation].shape[1]))
                else:
                    undecided.append((entry, result, readings))
            except DataError as error:
                result.fault = error
        for entry, result, readings in undecided:
            try:
                self._finish(entry, result, readings, self._guess(entry, result, readings))
            except DataError as error:
                result.fault = error
        for entry, result, values in self._uneven if self._kinds == {"counts"} else ():
            result.fault = None
            result.assumptions.append(
                "took the numbers for counts, as those of the other motifs are"
            )
            try:
                self._convert(entry, result, values, "counts")
            except DataError as error:
                result.fault = error
        return results

    def _readings(self, entry: Entry, result: Parsed) -> Readings:
        if not is_name(entry.name):
            raise entry.start.error(
                f"a name needs 1 to {MAX_MOTIF_NAME} printable characters; rename it"
            )
        readings = entry.read()
        if entry.had_strays:
            result.assumptions.append("skipped the lines of text below the numbers")
        if (entry.kind or self._options.kind) in (None, "frequencies"):
            for orientation, values in readings.items():
                if values.shape[1] == 4 and (mended := restore_exponents(values)) is not None:
                    result.assumptions.append(LOST_EXPONENT)
                    return {orientation: mended}
        return readings

    def _orientation(self, readings: Readings) -> str | None:
        if len(readings) == 1:
            return next(iter(readings))
        return self._options.orientation or evident_orientation(readings)

    def _guess(self, entry: Entry, result: Parsed, readings: Readings) -> str:
        layouts = {(key, values.shape[1]) for key, values in readings.items()}
        if len(self._layouts) == 1 and self._layouts <= layouts:
            ((orientation, _),) = self._layouts
            result.assumptions.append(f"took {orientation} for positions, as in the other motifs")
            return orientation
        guess = likelier_orientation(
            readings,
            weights=self._options.kind == "weights" or readings["rows"].min() < 0,
            pairs=self._suffix in _PAIR_SUFFIXES,
        )
        if guess is None:
            raise entry.start.error(
                f"the positions of {entry.name} may be its rows or its columns; label its letters, "
                "or pass `orientation='rows'` or `orientation='columns'`"
            )
        (other,) = set(ORIENTATIONS) - {guess}
        result.assumptions.append(
            f"took {guess} for positions; if not, pass `orientation='{other}'`"
        )
        return guess

    def _finish(self, entry: Entry, result: Parsed, readings: Readings, orientation: str) -> None:
        values, assume = readings[orientation], result.assumptions.append
        usual = entry.usual_kind or ("counts" if self._suffix in _COUNT_SUFFIXES else None)
        if not (kind := entry.kind or self._options.kind or kind_of(values, usual, assume)):
            self._uneven.append((entry, result, values))
            # An option would bear on the file's other motifs too.
            alone = len(self._entries) == 1
            cure = "pass `kind='weights'` or `kind='counts'`" if alone else "correct it"
            raise entry.start.error(
                f"{entry.name} has no negative number, yet its positions differ in their sums; "
                + cure
            )
        self._convert(entry, result, values, kind)

    def _convert(self, entry: Entry, result: Parsed, values: Floats, kind: str) -> None:
        weights = to_weights(entry, values, kind, result.assumptions.append)
        if problem := beyond_limits(weights, entry.name):
            raise entry.start.error(problem)
        result.motif = self._motif(entry, integer_weights(weights))
        self._kinds.add(kind)

    def _motif(self, entry: Entry, weights: Ints) -> Motif:
        alias = entry.alias if entry.alias != entry.name else ""
        return Motif(
            name=entry.name,
            scaled=ScaledMatrix(weights, model=entry.model),
            gene=entry.gene if is_name(entry.gene) else "",
            aliases=(alias,) if is_name(alias) else (),
            species=species_of(entry.name),
            source=self._path.name.encode(errors="replace").decode(),
            collection=evident_collection(entry.name, self._path.name),
            family=entry.family,
        )


def _as_section(content: bytes, source: str) -> Section:
    return Section(source, "\n" + whole_text(content, source, markup=True).replace("\ufeff", ""))


def _find_entries(content: bytes, source: str, beside: Beside) -> Iterator[Entry]:
    def section_beside(name: str) -> Section | None:
        found = beside(name)
        return None if found is None else _as_section(found, str(PurePath(source).with_name(name)))

    file, path = _as_section(content, source), uncompressed_name(PurePath(source))
    default_name = one_word(path.stem)
    if file.has(meme_xml.SIGNATURE):
        return meme_xml.read_entries(file, default_name)
    if file.has(ghmm.SIGNATURE):
        return iter([tffm.read_entry(file, default_name)])
    refuse_foreign(file)
    if path.suffix.lower() in bamm.SUFFIXES or file.has(bamm.SIGNATURE):
        return iter([bamm.read_entry(file, default_name, section_beside)])
    if file.has(meme.SIGNATURE):
        return meme.read_entries(file, default_name)
    if file.has(transfac.HEADING) and file.has(transfac.SIGNATURE):
        return transfac.read_entries(file, default_name)
    if file.has(cisbp.SIGNATURE):
        return cisbp.read_entries(file, default_name)
    return (_read_entry(section, default_name) for section in bare.split_entries(file))


def _read_entry(section: Section, default_name: str) -> Entry:
    """Files of these formats may be joined end to end, so each motif shows its own."""
    if section.has(adm.SIGNATURE):
        return adm.read_entry(section, default_name)
    read = homer.read_entry if section.has(homer.SIGNATURE) else bare.read_entry
    kept = bare.without_strays(section)
    entry = (bare.read_jaspar if section.has(bare.JASPAR) else read)(kept, default_name)
    return entry if kept is section else replace(entry, had_strays=True)
