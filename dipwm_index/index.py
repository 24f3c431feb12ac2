"""Ask an index."""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, Self

from dipwm_index.answers import Counts, MotifInfos, Words, counts_of
from dipwm_index.errors import UsageError, keeping_notices, notice, require_range, some_of
from dipwm_index.formats.backgrounds import load_background
from dipwm_index.formats.motifs.name_lists import list_files, with_lists_read
from dipwm_index.formats.regions.choice import Genes, Promoters, RegionFile, RegionOptions
from dipwm_index.formats.streams import FilePath, Source
from dipwm_index.kernels.arrays import keep_freed_memory
from dipwm_index.motif.info import info_of
from dipwm_index.motif.levels import (
    DEFAULT_LEVEL,
    Level,
    Number,
    Numbers,
    direct_threshold,
    parse_level,
    parse_levels,
    single_level,
    within_reach,
)
from dipwm_index.motif.matrix import Motif
from dipwm_index.motif.names import ChosenNames
from dipwm_index.scan.plan import ScanOptions, make_plan, tell_of_default
from dipwm_index.scan.scanner import Scanner
from dipwm_index.store.catalogue import Catalogue
from dipwm_index.store.lookup import Lookup
from dipwm_index.store.reader import IndexReader, index_path
from dipwm_index.stream.executor import Progress, map_in_order, reporting, thread_count
from dipwm_index.words.cores import LONG_CORE
from dipwm_index.words.top import top_words

if TYPE_CHECKING:
    from distributed import Client

    from dipwm_index.enrich.enrichment import Enrichment
    from dipwm_index.formats.motifs.motif_files import MotifSource
    from dipwm_index.formats.variants.ids import GivenVariants
    from dipwm_index.peaks.samples import Peaks
    from dipwm_index.variants.effects import Effects


class Index:
    """Motifs with their words. Make one with `open` or `from_matrix`; any thread can use it.

    A motif is named by its model id, short name, gene or a synonym, in any case. Where several
    are wanted, a list, a comma list, a glob or `@FILE` will do, and None means all. `collection`
    narrows the choice. With `label="gene"`, results call the motifs by their genes.

    A threshold is one of `ratio`, `pvalue` and `score`; the default is `ratio=0.9`. Where no word
    reaches it, `or_best` lets the best words count. What the index does not hold is worked out on
    the spot. `background` is `uniform`, `human`, `mouse`, `gc=0.41`, or a file of sequences or of
    frequencies, and bears on p-values alone.
    """

    def __init__(
        self, motifs: Sequence[Motif], reader: IndexReader | None, protected_paths: list[FilePath]
    ) -> None:
        self._catalogue = Catalogue(reader or motifs)
        self._reader, self._lookup, self._protected_paths = reader, Lookup(reader), protected_paths

    @classmethod
    def open(cls, path: FilePath | None = None) -> Self:
        """The index at `path`; else at `DIPWM_INDEX_DB`; else in the user's data folder."""
        return cls((), IndexReader(index_path(path)), [])

    @classmethod
    def from_matrix(
        cls,
        *paths: "MotifSource",
        motifs: ChosenNames = None,
        kind: str | None = None,
        orientation: str | None = None,
        skip_invalid: bool = False,
    ) -> Self:
        """The motifs in these files, folders or archives, with nothing stored.

        A `Motif`, one of Biopython's or pyjaspar's, or a list of them may stand for a file.
        `kind` (`weights`, `counts` or `frequencies`) and `orientation` (positions in `rows` or
        `columns`) settle what a file leaves open. A bad motif raises an error, unless `motifs`
        picks others, or `skip_invalid` leaves it out; a notice then names it.
        """
        from dipwm_index.formats.motifs.companions import files_read_for
        from dipwm_index.formats.motifs.motif_files import read_motifs, sort_out

        files, given = sort_out(paths)
        found = read_motifs(
            [*files, *given],
            names=with_lists_read(motifs),
            kind=kind,
            orientation=orientation,
            skip_invalid=skip_invalid,
        )
        return cls(
            found, None, [*chain.from_iterable(map(files_read_for, files)), *list_files(motifs)]
        )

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
        return self._catalogue.ids

    def motif(self, name: str, *, collection: ChosenNames = None) -> Motif:
        """The one motif of this name."""
        return self._catalogue.one(name, collection)

    def info(
        self, motifs: ChosenNames = None, *, collection: ChosenNames = None, label: str = "id"
    ) -> MotifInfos:
        """The names, consensus and score range of each motif."""
        asked = motifs is not None or collection is not None or self.motifs
        chosen = self._catalogue.select(motifs, collection, label) if asked else []
        return MotifInfos(map(info_of, chosen), self._inputs(motifs))

    def export(
        self,
        output: FilePath | BinaryIO,
        motifs: ChosenNames = None,
        *,
        collection: ChosenNames = None,
        label: str = "id",
        format: str | None = None,
        command: str = "",
    ) -> None:
        """Write the motifs as `meme`, `jaspar`, `homer`, `transfac` or `dpwm`.

        The default is what the extension says, or else `meme`, whose header records any `command`.
        """
        from dipwm_index.tables.motif_formats import export_format, write_motifs

        format = export_format(output, format)
        chosen = self._catalogue.select(motifs, collection, label)
        write_motifs(chosen, output, format, protected_paths=self._inputs(motifs), command=command)

    def count(
        self,
        motif: str,
        *,
        collection: ChosenNames = None,
        ratio: Number | None = None,
        pvalue: Number | None = None,
        score: Number | None = None,
        or_best: bool = False,
        background: FilePath = "uniform",
    ) -> int:
        """The number of valid words. If that can only be estimated, a notice says so."""
        level = single_level(ratio, pvalue, score) or DEFAULT_LEVEL
        chosen = self.motif(motif, collection=collection)
        threshold = self._thresholds([chosen], level, background, or_best)[chosen]
        (found,) = self._lookup.word_sets(chosen, {level: threshold})
        if not found.exact:
            notice(f"the count for {chosen.name} at {level} is an estimate")
        return found.words

    def counts(
        self,
        motifs: ChosenNames = None,
        *,
        collection: ChosenNames = None,
        label: str = "id",
        ratio: Numbers = None,
        pvalue: Numbers = None,
        score: Numbers = None,
        top: int | None = None,
        or_best: bool = False,
        background: FilePath = "uniform",
        progress: Progress | None = None,
    ) -> Counts:
        """A count for each motif and each threshold given; with none, for each one stored.

        `top` adds the score threshold that keeps so many best words, and any that tie.
        """
        levels, model = parse_levels(ratio, pvalue, score), load_background(background)
        chosen, counts = self._catalogue.select(motifs, collection, label), []
        for done, motif in enumerate(chosen):
            if progress:
                progress(done, len(chosen))
            counts += counts_of(self._lookup, motif, levels, top, model, or_best)
        return Counts(counts, self._inputs(motifs, background))

    def pvalue(
        self,
        motif: str,
        score: Number,
        *,
        collection: ChosenNames = None,
        background: FilePath = "uniform",
    ) -> float:
        """The probability that one random window, on one strand, scores at least `score`."""
        level, chosen = parse_level("score", score), self.motif(motif, collection=collection)
        threshold = direct_threshold(chosen, level)
        tail = self._lookup.tail(chosen, level, load_background(background))
        return tail.up_to(threshold).pvalue_of(threshold)

    def core(
        self,
        motif: str,
        *,
        collection: ChosenNames = None,
        ratio: Number | None = None,
        pvalue: Number | None = None,
        score: Number | None = None,
        or_best: bool = False,
        background: FilePath = "uniform",
    ) -> range:
        """The positions of the motif's core, where its valid words differ least."""
        level = single_level(ratio, pvalue, score) or DEFAULT_LEVEL
        chosen = self.motif(motif, collection=collection)
        threshold = self._thresholds([chosen], level, background, or_best)[chosen]
        core = self._lookup.core(chosen, threshold, LONG_CORE)
        return range(core.offset, core.offset + core.length)

    def words(
        self,
        motif: str,
        *,
        collection: ChosenNames = None,
        ratio: Number | None = None,
        pvalue: Number | None = None,
        score: Number | None = None,
        top: int | None = None,
        or_best: bool = False,
        limit: int | None = None,
        background: FilePath = "uniform",
        genome: Source | None = None,
        threads: int | None = None,
    ) -> Words:
        """The valid words in lexicographic order, or the `top` best, best first.

        A `genome` adds how often each occurs in it, on both strands and with overlaps.
        """
        level = single_level(ratio, pvalue, score)
        if limit is not None:
            require_range("limit", limit, 0, 2**63 - 1)
        if level and top is not None:
            raise UsageError(f"give either top or a threshold, not top {top} and {level}")
        chosen, level = self.motif(motif, collection=collection), level or DEFAULT_LEVEL
        thresholds = self._thresholds([chosen], level, background, or_best, "none is listed")
        keep_freed_memory()
        threshold, threads = thresholds[chosen], thread_count(threads)
        if top is None:
            blocks = self._lookup.words(chosen, threshold)
        else:
            best = top_words(chosen, top)
            blocks, threshold = [best].__iter__, int(best[1][-1])
        inputs = self._inputs(motif, background)
        if not genome:
            return Words(blocks, chosen.length, limit, inputs)
        from dipwm_index.scan.occurrences import count_occurrences

        found = count_occurrences(self._lookup, chosen, threshold, genome, threads)
        return Words(blocks, chosen.length, limit, [*inputs, genome], found.of)

    def scanner(
        self,
        motifs: ChosenNames = None,
        *,
        collection: ChosenNames = None,
        label: str = "id",
        ratio: Number | None = None,
        pvalue: Number | None = None,
        score: Number | None = None,
        posterior: Number | None = None,
        or_best: bool = False,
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

        `posterior` is a threshold for TFFMs alone. `strand` is `both`, `+` or `-`. With `best` it
        finds only the best hit of each sequence and motif, and has no threshold unless one is
        given. `qvalues` holds the hits back until it can give each its q-value. The rest changes
        speed alone: `engine` is `auto`, `words`, `window`, `cores`, `aho`, `lookahead` or `naive`;
        `lookahead` takes a `bound` (`lam` or `lat`) and a `direction` (`ltr` or `rtl`); `threads`
        defaults to all usable cores.
        """
        given = single_level(ratio, pvalue, score, posterior)
        level = given or (None if best else DEFAULT_LEVEL)
        options = ScanOptions(
            level=level,
            or_best=or_best,
            background=load_background(background),
            strand=strand,
            best=best,
            qvalues=qvalues,
            engine=engine,
            bound=bound,
            direction=direction,
        )
        threads = thread_count(threads)
        chosen = self._catalogue.select(motifs, collection, label)
        plan = make_plan(self._lookup, chosen, options, threads)
        if level and not given:
            tell_of_default(plan.targets, level, options.background)
        return Scanner(plan, threads, self._inputs(motifs, background))

    def variants(
        self,
        vcf: "GivenVariants",
        genome: Source,
        motifs: ChosenNames = None,
        *,
        collection: ChosenNames = None,
        label: str = "id",
        ratio: Number | None = None,
        pvalue: Number | None = None,
        score: Number | None = None,
        or_best: bool = False,
        fold: float = 4,
        background: FilePath = "uniform",
        strand: str = "both",
        haplotypes: bool = False,
        within: int | None = None,
        samples: ChosenNames = None,
        regions: RegionFile | None = None,
        region: str | Iterable[str] = (),
        coordinates: str | None = None,
        width: int | None = None,
        aliases: Source | None = None,
        stranded: bool = False,
        promoters: Promoters | None = None,
        genes: Genes | None = None,
        passing: bool = False,
        swap: bool = False,
        keep: str | Iterable[str] = (),
        top: int | None = None,
        threads: int | None = None,
        client: "Client | None" = None,
        progress: Progress | None = None,
    ) -> "Effects":
        """What each ALT allele does to the sites of these motifs.

        `vcf` is a VCF, a BCF file, a table, a DataFrame, or ids such as `"20:2539896:C:A"`.

        A pair counts if either allele reaches the threshold, by default `pvalue=5e-4`, and their
        p-values differ at least `fold` times. `haplotypes` scores the combinations of alleles, at
        most `within` apart, that the samples carry. The regions are as for `SequenceFiles`.

        `passing` leaves out what failed a FILTER, and `swap` lets the genome say which allele is
        REF. `keep` names columns or INFO keys to carry over; `top` keeps so many rows an allele.
        A Dask `client` runs it on a cluster.
        """
        from dipwm_index.formats.variants import selection
        from dipwm_index.haplotypes import groups
        from dipwm_index.variants import distributions, effects, scorer

        if within is not None and not haplotypes:
            raise UsageError("`within` is about combinations of alleles; pass `haplotypes=True`")
        options = RegionOptions(
            region=region,
            coordinates=coordinates,
            width=width,
            stranded=stranded,
            promoters=promoters,
            genes=genes,
        )
        job = effects.Job(
            record_filter=selection.RecordFilter.of(regions, options, aliases, passing),
            swap=swap,
            keep=keep,
            top=top,
            within=groups.checked_within(within) if haplotypes else None,
            samples=samples,
            threads=thread_count(threads),
            client=client,
            progress=progress,
            scorer=scorer.VariantScorer(
                distributions.ThresholdedMotifs.of(
                    self._lookup,
                    self._catalogue.select(motifs, collection, label),
                    single_level(ratio, pvalue, score) or scorer.EFFECT_LEVEL,
                    load_background(background),
                    or_best=or_best,
                ),
                strand,
                fold,
            ),
        )
        job.record_filter.chosen.tell_of_unused_strands(strand)
        return effects.Effects(vcf, genome, job, self._inputs(motifs, background))

    def enrich(
        self,
        peaks: "Peaks",
        motifs: ChosenNames = None,
        *,
        collection: ChosenNames = None,
        label: str = "id",
        control: "Peaks | None" = None,
        genome: Source | None = None,
        flanks: bool = False,
        shuffles: bool = False,
        ratio: Number | None = None,
        pvalue: Number | None = None,
        score: Number | None = None,
        or_best: bool = False,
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
        chosen = self._catalogue.select(motifs, collection, label)
        origin = self.path or some_of(list(map(str, self._protected_paths)))
        provenance = controls.Provenance(files=self._inputs(motifs, background))
        with keeping_notices(provenance.notes):
            loss = "no site is counted (which has no bearing on the ranking)"
            thresholds = self._thresholds(chosen, level, background, or_best, loss)
        provenance.add_motifs("Motifs", [motif.species for motif in thresholds], origin)
        provenance.facts["A site"] = f"reaches {level}"
        return enrichment.enrich(inputs, thresholds, provenance, progress)

    def verify(self, *, threads: int | None = None, progress: Progress | None = None) -> None:
        """Check every checksum, and all that is stored against the matrices, or raise."""
        from dipwm_index.store.verify import verify_motif

        if reader := self._reader:
            reader.check_rows()
            check, count = partial(verify_motif, reader), len(reader.names)
            motifs = map(reader.motif, self.motifs)
            done = map_in_order(check, motifs, thread_count(threads), ahead=count, slow=True)
            list(reporting(done, count, progress))

    def _thresholds(
        self, motifs: list[Motif], level: Level, background: FilePath, or_best: bool, loss: str = ""
    ) -> dict[Motif, int]:
        model = load_background(background)
        thresholds = {motif: self._lookup.threshold(motif, level, model) for motif in motifs}
        return within_reach(thresholds, level, or_best, loss)

    def _inputs(self, motifs: ChosenNames, *others: FilePath) -> list[Source]:
        """The files that an answer comes from, which no output may replace."""
        return [*self._protected_paths, *list_files(motifs), *others]
