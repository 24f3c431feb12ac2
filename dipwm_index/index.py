"""Ask an index."""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Self

from dipwm_index.answers import Counts, Words, count_of
from dipwm_index.errors import UsageError, notice, require_range, some_of
from dipwm_index.formats.backgrounds import load_background
from dipwm_index.formats.streams import FilePath, Source
from dipwm_index.kernels.arrays import keep_freed_memory
from dipwm_index.motif.levels import (
    DEFAULT_LEVEL,
    Level,
    Number,
    Numbers,
    parse_level,
    parse_levels,
    single_level,
)
from dipwm_index.motif.matrix import Motif, score_text
from dipwm_index.motif.names import ChosenNames, select_motifs, tell_of_demo
from dipwm_index.motif.profile import MotifInfo, info_of
from dipwm_index.scan.plan import ScanOptions, make_plan, tell_of_default
from dipwm_index.scan.scanner import Scanner
from dipwm_index.store.lookup import Lookup
from dipwm_index.store.reader import IndexReader, index_path
from dipwm_index.stream.executor import Progress, map_in_order, reporting, thread_count
from dipwm_index.words.cores import LONG_CORE
from dipwm_index.words.top import top_threshold, top_words

if TYPE_CHECKING:
    from dipwm_index.enrich.enrichment import Enrichment
    from dipwm_index.peaks.samples import Peaks
    from dipwm_index.variants.effects import Effects


class Index:
    """Motifs with their words. Make one with `open` or `from_matrix`; any thread can use it.

    A motif is named by its model id, short name or gene, in any case. Where several are wanted,
    a list, a comma list or a glob will do, and None means all.

    A threshold is one of `ratio`, `pvalue` and `score`; the default is `ratio=0.9`. What the
    index does not hold is worked out on the spot. `background` is `uniform`, `human`, `mouse`,
    `gc=0.41`, or a file of sequences or of frequencies, and bears on p-values alone.
    """

    def __init__(
        self, motifs: Sequence[Motif], reader: IndexReader | None, protected_paths: list[FilePath]
    ) -> None:
        self._motifs = sorted(motifs, key=lambda motif: motif.name)
        self._reader, self._lookup, self._protected_paths = reader, Lookup(reader), protected_paths
        self._told_of_demo = False

    @classmethod
    def open(cls, path: FilePath | None = None) -> Self:
        """The index at `path`; else at `DIPWM_INDEX_DB`; else in the user's data folder."""
        reader = IndexReader(index_path(path))
        return cls(reader.motifs, reader, [])

    @classmethod
    def from_matrix(
        cls,
        *paths: FilePath | Motif,
        motifs: ChosenNames = None,
        kind: str | None = None,
        orientation: str | None = None,
        skip_invalid: bool = False,
    ) -> Self:
        """These motifs, or those in these files, folders or archives, with nothing stored.

        `kind` (`weights`, `counts` or `frequencies`) and `orientation` (positions in `rows` or
        `columns`) settle what a file leaves open. A bad motif raises an error, unless `motifs`
        picks others, or `skip_invalid` leaves it out; a notice then names it.
        """
        from dipwm_index.formats.motifs.archives import files_in
        from dipwm_index.formats.motifs.motif_files import read_motifs

        found = read_motifs(
            paths, names=motifs, kind=kind, orientation=orientation, skip_invalid=skip_invalid
        )
        files = (files_in(Path(path)) for path in paths if not isinstance(path, Motif))
        return cls(found, None, list(chain.from_iterable(files)))

    def close(self) -> None:
        if self._reader:
            self._reader.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def path(self) -> Path | None:
        """The index file; None after `from_matrix`."""
        return self._reader.path if self._reader else None

    @property
    def motifs(self) -> list[str]:
        """The full names of all motifs, sorted."""
        return [motif.name for motif in self._motifs]

    def motif(self, name: str) -> Motif:
        """The one motif of this name."""
        motif, *_ = chosen = self._select(name)
        if len(chosen) > 1:
            fitting = some_of([motif.name for motif in chosen])
            raise UsageError(f'"{name}" fits {fitting}; name one of them')
        return motif

    def info(self, motifs: ChosenNames = None) -> list[MotifInfo]:
        """The names, consensus and score range of each motif."""
        return [info_of(motif) for motif in self._select(motifs)]

    def count(
        self,
        motif: str,
        *,
        ratio: Number | None = None,
        pvalue: Number | None = None,
        score: Number | None = None,
        background: FilePath = "uniform",
    ) -> int:
        """The number of valid words. If that can only be estimated, a notice says so."""
        chosen, level, threshold = self._one(motif, single_level(ratio, pvalue, score), background)
        (found,) = self._lookup.word_sets(chosen, {level: threshold})
        if not found.exact:
            notice(f"the count for {chosen.name} at {level} is an estimate")
        return found.words

    def counts(
        self,
        motifs: ChosenNames = None,
        *,
        ratio: Numbers = None,
        pvalue: Numbers = None,
        score: Numbers = None,
        top: int | None = None,
        background: FilePath = "uniform",
        progress: Progress | None = None,
    ) -> Counts:
        """A count for each motif and each threshold given; with none, for each one stored.

        `top` adds the score threshold that keeps so many best words, and any that tie.
        """
        levels, model = parse_levels(ratio, pvalue, score), load_background(background)
        lookup, chosen, counts = self._lookup, self._select(motifs), []
        for done, motif in enumerate(chosen):
            if progress:
                progress(done, len(chosen))
            thresholds = {level: lookup.threshold(motif, level, model) for level in levels}
            if top is not None:
                threshold = top_threshold(motif, top)
                thresholds[parse_level("score", score_text(threshold))] = threshold
            sets = lookup.word_sets(motif, thresholds) or lookup.stored_sets(motif, model)
            if not sets:
                threshold = lookup.threshold(motif, DEFAULT_LEVEL, model)
                sets = lookup.word_sets(motif, {DEFAULT_LEVEL: threshold})
            counts += [count_of(motif, found) for found in sets]
        return Counts(counts, [*self._protected_paths, background])

    def pvalue(self, motif: str, score: Number, *, background: FilePath = "uniform") -> float:
        """The probability that one random window, on one strand, scores at least `score`."""
        chosen, level, threshold = self._one(motif, parse_level("score", score), "uniform")
        tail = self._lookup.tail(chosen, level, load_background(background))
        return tail.up_to(threshold).pvalue_of(threshold)

    def core(
        self,
        motif: str,
        *,
        ratio: Number | None = None,
        pvalue: Number | None = None,
        score: Number | None = None,
        background: FilePath = "uniform",
    ) -> range:
        """The positions of the motif's core, where its valid words differ least."""
        chosen, _, threshold = self._one(motif, single_level(ratio, pvalue, score), background)
        core = self._lookup.core(chosen, threshold, LONG_CORE)
        return range(core.offset, core.offset + core.length)

    def words(
        self,
        motif: str,
        *,
        ratio: Number | None = None,
        pvalue: Number | None = None,
        score: Number | None = None,
        top: int | None = None,
        limit: int | None = None,
        background: FilePath = "uniform",
    ) -> Words:
        """The valid words in lexicographic order, or the `top` best, best first."""
        level = single_level(ratio, pvalue, score)
        if limit is not None:
            require_range("limit", limit, 0, 2**63 - 1)
        if level and top is not None:
            raise UsageError(f"give either top or a threshold, not top {top} and {level}")
        chosen, _, threshold = self._one(motif, level, background)
        keep_freed_memory()
        if top is None:
            blocks = self._lookup.words(chosen, threshold)
        else:
            blocks = [top_words(chosen, top)].__iter__
        return Words(blocks, chosen.length, limit, [*self._protected_paths, background])

    def scanner(
        self,
        motifs: ChosenNames = None,
        *,
        ratio: Number | None = None,
        pvalue: Number | None = None,
        score: Number | None = None,
        background: FilePath = "uniform",
        strand: str = "both",
        best: bool = False,
        qvalues: bool = False,
        engine: str = "auto",
        bound: str = "lam",
        direction: str | None = None,
        threads: int | None = None,
    ) -> Scanner:
        """A scanner for these motifs, to use on many sequences.

        `strand` is `both`, `+` or `-`. With `best` it finds only the best hit of each sequence
        and motif, and has no threshold unless one is given. `qvalues` holds the hits back until it
        can give each its q-value. The rest changes speed alone: `engine` is `auto`, `words`,
        `window`, `aho`, `lookahead` or `naive`; `lookahead` takes a `bound` (`lam` or `lat`) and
        a `direction` (`ltr` or `rtl`); `threads` defaults to all usable cores.
        """
        given = single_level(ratio, pvalue, score)
        level = given or (None if best else DEFAULT_LEVEL)
        options = ScanOptions(
            level=level,
            background=load_background(background),
            strand=strand,
            best=best,
            qvalues=qvalues,
            engine=engine,
            bound=bound,
            direction=direction,
        )
        threads = thread_count(threads)
        plan = make_plan(self._lookup, self._select(motifs), options, threads)
        if level and not given:
            tell_of_default(plan.targets, level, options.background)
        return Scanner(plan, threads, [*self._protected_paths, background])

    def variants(
        self,
        vcf: Source,
        genome: Source,
        motifs: ChosenNames = None,
        *,
        ratio: Number | None = None,
        pvalue: Number | None = None,
        score: Number | None = None,
        fold: float = 4,
        background: FilePath = "uniform",
        strand: str = "both",
        haplotypes: bool = False,
        within: int | None = None,
        samples: ChosenNames = None,
        regions: Source | None = None,
        region: str | Iterable[str] = (),
        coordinates: str | None = None,
        width: int | None = None,
        aliases: Source | None = None,
        threads: int | None = None,
        progress: Progress | None = None,
    ) -> "Effects":
        """What each ALT allele of a VCF or BCF file does to the sites of these motifs.

        A pair counts if either allele reaches the threshold, by default `pvalue=5e-4`, and their
        p-values differ at least `fold` times. `haplotypes` scores the combinations of alleles, at
        most `within` apart, that the samples carry. The regions are as for `SequenceFiles`.
        """
        from dipwm_index.formats.variants import selection
        from dipwm_index.haplotypes import groups
        from dipwm_index.variants import effects, scorer

        if within is not None and not haplotypes:
            raise UsageError("`within` is about combinations of alleles; pass `haplotypes=True`")
        job = effects.Job(
            record_filter=selection.RecordFilter.of(regions, region, coordinates, width, aliases),
            within=groups.checked_within(within) if haplotypes else None,
            samples=samples,
            threads=thread_count(threads),
            progress=progress,
            scorer=scorer.VariantScorer(
                self._lookup,
                self._select(motifs),
                level=single_level(ratio, pvalue, score) or scorer.EFFECT_LEVEL,
                background=load_background(background),
                strand=strand,
                fold=fold,
            ),
        )
        return effects.Effects(vcf, genome, job, [*self._protected_paths, background])

    def enrich(
        self,
        peaks: "Peaks",
        motifs: ChosenNames = None,
        *,
        control: "Peaks | None" = None,
        genome: Source | None = None,
        flanks: bool = False,
        shuffles: bool = False,
        ratio: Number | None = None,
        pvalue: Number | None = None,
        score: Number | None = None,
        background: FilePath = "uniform",
        strand: str = "both",
        seed: int = 0,
        threads: int | None = None,
        progress: Progress | None = None,
    ) -> "Enrichment":
        """Rank the motifs by how well their best scores tell the peaks from a control.

        Each of the two is a path, `SequenceFiles`, or sequences in memory; with a `genome`, a path
        may hold regions. The default control is windows of the genome that match the peaks, or with
        no genome `shuffles` of them; `flanks` takes what lies beside each region. The threshold, by
        default `pvalue=1e-4`, says only which sequences are counted as having a site.
        """
        from dipwm_index.enrich import enrichment
        from dipwm_index.peaks import controls

        inputs = controls.Inputs(
            peaks=peaks,
            control=control,
            genome=genome,
            flanks=flanks,
            shuffles=shuffles,
            strand=strand,
            seed=seed,
            threads=thread_count(threads),
        )
        level = single_level(ratio, pvalue, score) or enrichment.SITE_LEVEL
        model = load_background(background)
        thresholds = {m: self._lookup.threshold(m, level, model) for m in self._select(motifs)}
        origin = self.path or some_of(list(map(str, self._protected_paths)))
        provenance = controls.Provenance(files=[*self._protected_paths, background])
        provenance.add_motifs("Motifs", [motif.species for motif in thresholds], origin)
        provenance.facts["A site"] = f"reaches {level}"
        return enrichment.enrich(inputs, thresholds, provenance, progress)

    def verify(self, *, threads: int | None = None, progress: Progress | None = None) -> None:
        """Check every checksum, and all that is stored against the matrices, or raise."""
        from dipwm_index.store.verify import verify_motif

        if reader := self._reader:
            reader.check_rows()
            check, count = partial(verify_motif, reader), len(self._motifs)
            done = map_in_order(check, self._motifs, thread_count(threads), ahead=count, slow=True)
            list(reporting(done, count, progress))

    def _one(
        self, name: str, level: Level | None, background: FilePath
    ) -> tuple[Motif, Level, int]:
        motif, level = self.motif(name), level or DEFAULT_LEVEL
        return motif, level, self._lookup.threshold(motif, level, load_background(background))

    def _select(self, names: ChosenNames) -> list[Motif]:
        chosen = select_motifs(self._motifs, names)
        if not self._told_of_demo:
            self._told_of_demo = tell_of_demo(chosen)
        return chosen
