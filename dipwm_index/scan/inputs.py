"""Take whatever a scan is given through it, in chunks; a genome's index by the cheapest route."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, TypeVar, cast

import numpy as np

from dipwm_index.errors import UsageError, notice
from dipwm_index.formats.sequences.file_blocks import Part, read_parts
from dipwm_index.formats.sequences.genome_index import mapped_genome
from dipwm_index.formats.sequences.index_header import Header
from dipwm_index.formats.sequences.memory import read_memory
from dipwm_index.formats.sequences.opening import ReadingHelp
from dipwm_index.formats.sequences.packed_genome import PackedGenome
from dipwm_index.formats.sequences.sequence_files import (
    SequenceFiles,
    Sequences,
    opened,
    tell_of_short_regions,
    tell_of_unused_genome,
    tell_of_unused_strands,
    whole_index,
)
from dipwm_index.genome.excerpts import GenomeChunks
from dipwm_index.genome.finding import Lookups
from dipwm_index.genome.planner import FEW_HITS, Forecast, can_look_up, choose, sample_of
from dipwm_index.kernels.arrays import Floats
from dipwm_index.kernels.interface import NativeKernels
from dipwm_index.scan.chunk_scanner import ChunkScanner
from dipwm_index.scan.engines.lookup import MotifProbes
from dipwm_index.scan.engines.window import WindowEngine
from dipwm_index.scan.plan import cheapest_for, with_cheapest_engines
from dipwm_index.stream.chunks import Chunk
from dipwm_index.stream.ranges import Range, Workers, cut_parts

if TYPE_CHECKING:
    from distributed import Client

_Result = TypeVar("_Result")


class Route(NamedTuple):
    """Which motifs are looked up in a genome's index. It holds on to no file."""

    scanner: ChunkScanner
    forecast: Forecast | None = None
    lookups: Lookups | None = None
    #: The one that takes the chunks, if the plan's own engines have been run before they are cut.
    receiver: ChunkScanner | None = None


class ScanInputs:
    """Any number of threads can use it."""

    def __init__(self, scanner: ChunkScanner, threads: int) -> None:
        self._scanner, self._threads = scanner, threads
        self._routes: dict[Header, Route] = {}

    def route_through(self, sequences: Sequences | None) -> Route:
        files = None if sequences is None else opened(sequences)
        genome = whole_index(files) if isinstance(files, SequenceFiles) else None
        return self._route(genome) if genome else Route(self._scanner)

    def run(
        self,
        task: Callable[[ChunkScanner, Chunk], _Result],
        sequences: Sequences,
        client: "Client | None" = None,
        *,
        by_record: bool = False,
    ) -> Iterator[_Result]:
        """Run a task on each chunk. One `by_record` gives something for each record and motif."""
        if by_record and self._scanner.plan.qvalues:
            raise UsageError(
                "a summary has no place for q-values; drop `qvalues=True` or `summary()`"
            )
        workers = Workers(self._threads, client, self._scanner.chunk_size)
        scanner, chunks = self._chunks(sequences, workers.help, by_record=by_record)
        return workers.map(partial(task, scanner), chunks)

    def _chunks(
        self, sequences: Sequences, help: ReadingHelp, *, by_record: bool
    ) -> tuple[ChunkScanner, Iterator[Chunk | Range]]:
        """With the scanner that they are for. A scan `by_record` needs few records in each."""
        scanner, sequences = self._scanner, opened(sequences)
        max_records = scanner.max_records if by_record else None
        shape = scanner.chunk_size, scanner.overlap, max_records, scanner.flank
        if not isinstance(sequences, SequenceFiles):
            self._require_index([])
            return scanner, cut_parts(read_memory(sequences), *shape)
        tell_of_unused_genome(sequences)
        if not (genome := whole_index(sequences)):
            self._require_index(map(mapped_genome, sequences.sources))
            return scanner, cut_parts(self._parts(sequences, help, by_record), *shape)
        self._require_index([genome], whole=True)
        route = self._route(genome)
        # A cluster is left all that would go through the whole text.
        if (lookups := route.lookups) and (not help.on_workers or (lookups.cost and lookups.alone)):
            chunks = GenomeChunks(genome, sequences.skip_masked, *shape)
            return route.receiver or route.scanner, chunks.with_candidates(lookups, self._threads)
        return scanner, cut_parts(self._parts(sequences, help, by_record), *shape)

    def _parts(self, files: SequenceFiles, help: ReadingHelp, by_record: bool) -> Iterator[Part]:
        plan = self._scanner.plan
        tell_of_short_regions(files, [target.motif.length for target in plan.targets])
        tell_of_unused_strands(files, "+-"[plan.strands[0]] if len(plan.strands) == 1 else "both")
        return read_parts(
            files,
            each_region=by_record,
            both_strands=len(plan.strands) > 1,
            longest=self._scanner.longest,
            flank=self._scanner.flank,
            help=help,
        )

    def _require_index(self, genomes: Iterable[PackedGenome | None], whole: bool = False) -> None:
        if self._scanner.plan.engine != "lookup":
            return
        if not any(genome and genome.shards for genome in genomes):
            raise UsageError(
                "the engine lookup needs a genome's index, made without `packed_only=True`; "
                "make one with `index_genome()`, or leave `engine` out"
            )
        if not whole:
            notice(
                "only all of a single index is looked up; regions and several files are streamed"
            )

    def _route(self, genome: PackedGenome) -> Route:
        if genome.header not in self._routes:
            self._routes[genome.header] = self._cheapest_route(genome)
        return self._routes[genome.header]

    def _cheapest_route(self, genome: PackedGenome) -> Route:
        scanner, plan = self._scanner, self._scanner.plan
        if not (can_look_up(genome) and plan.engine in ("auto", "lookup")):
            return self._streaming(genome)
        probes = MotifProbes(plan.targets, plan.strands, scanner.matrices.upper, genome)
        _, costs, shared, _ = cheapest_for(plan.targets, plan.strands)
        # Q-values count the windows of the whole text.
        weigh = partial(choose, genome, streaming=costs, shared=None if plan.qvalues else shared)
        forecast = weigh(*probes.forecast())
        if plan.engine == "auto" and forecast.is_close():
            forecast = weigh(*probes.forecast(self._sampled_hits(genome)))
        if not (chosen := forecast.looked_up | (plan.engine == "lookup")).any():
            return self._streaming(genome)._replace(forecast=forecast)
        lookups = probes.lookups(np.flatnonzero(chosen), alone=all(chosen) and not plan.qvalues)
        return Route(scanner.with_engines(with_cheapest_engines(plan, chosen)), forecast, lookups)

    def _streaming(self, genome: PackedGenome) -> Route:
        """With few hits, it pays to unpack only what lies around the candidates of `window`."""
        scanner, plan = self._scanner, self._scanner.plan
        patterns, engines = plan.patterns_for("window"), {target.engine for target in plan.targets}
        if not patterns or engines != {"window"} or plan.best or plan.qvalues:
            return Route(scanner)
        if self._sampled_hits(genome).sum() > FEW_HITS:
            return Route(scanner)
        engine = WindowEngine(
            patterns, cast(NativeKernels, scanner.kernels), scanner.matrices.upper
        )
        receiver = scanner.with_engines(
            with_cheapest_engines(plan, np.ones(len(plan.targets), bool))
        )
        return Route(scanner, None, engine.on_packed_text(), receiver)

    def _sampled_hits(self, genome: PackedGenome) -> Floats:
        """By motif, for a letter. One that fits a repeat has many more than chance would give."""
        sample, counts = sample_of(genome), np.zeros(len(self._scanner.plan.targets))
        for hits in self.run(ChunkScanner.hits, {"sample": sample}):
            counts += np.bincount(hits.patterns >> 1, minlength=len(counts))
        return counts / max(1, len(sample))
