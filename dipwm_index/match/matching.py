"""Find words with errors: the Python API of `match`."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING

from dipwm_index.errors import UsageError, require_choice
from dipwm_index.formats.sequences.blocks import SequenceBlock
from dipwm_index.formats.sequences.file_blocks import Part, read_parts
from dipwm_index.formats.sequences.memory import InMemory, read_memory
from dipwm_index.formats.sequences.opening import ReadingHelp
from dipwm_index.formats.sequences.packed_genome import PackedGenome
from dipwm_index.formats.sequences.sequence_files import (
    SequenceFiles,
    Sequences,
    files_read,
    is_stranded,
    opened,
    region_columns,
    tell_of_short_regions,
    tell_of_unused_genome,
    tell_of_unused_strands,
    whole_index,
)
from dipwm_index.formats.streams import Rereadable, Source
from dipwm_index.formats.word_lists import (
    GivenWords,
    Word,
    gather_words,
    without_repeats,
    word_file,
)
from dipwm_index.genome.excerpts import GenomeChunks
from dipwm_index.kernels.arrays import keep_freed_memory
from dipwm_index.kernels.dispatch import tell_if_uncompiled
from dipwm_index.kernels.letters import STRANDS
from dipwm_index.kernels.structs import Metric
from dipwm_index.match.choice import explain
from dipwm_index.match.chunk_matcher import ChunkMatcher
from dipwm_index.match.criterion import Criterion
from dipwm_index.stream.chunks import Chunk
from dipwm_index.stream.executor import Progress, thread_count
from dipwm_index.stream.ranges import Range, Workers, cut_parts
from dipwm_index.tables.results import Match, match_schema
from dipwm_index.tables.table import Finish, Finished, Table

if TYPE_CHECKING:
    from distributed import Client


def match_words(
    words: GivenWords,
    sequences: Sequences,
    *,
    mismatches: int | None = None,
    errors: int | None = None,
    matches: int | None = None,
    window: int | None = None,
    pam: str | None = None,
    pam_before: str | None = None,
    bulges: int | None = None,
    alignment: bool = False,
    every_end: bool = False,
    strand: str = "both",
    threads: int | None = None,
    client: "Client | None" = None,
    progress: Progress | None = None,
) -> "Matches":
    """Where words occur: exactly, with `mismatches` or `errors`, or as `matches` in a `window`.

    `words` is one word in IUPAC codes, a list of them, a mapping from names to words, or a file
    or its `Path`. `sequences` is whatever `Scanner.scan` takes.

    A `pam` must follow each word exactly, or a `pam_before` precede it; then `bulges` allows so
    many insertions or deletions beside the mismatches. `alignment` adds the columns `mismatches`,
    `bulges` and `cigar`. A Dask `client` runs it on a cluster.
    """
    criterion = Criterion.of(mismatches=mismatches, errors=errors, matches=matches, window=window)
    criterion = criterion.with_pam(pam, pam_before, bulges)
    if alignment:
        criterion.require_alignable()
    require_choice("strand", strand, tuple(STRANDS))
    threads = thread_count(threads)
    listed = without_repeats(gather_words(words))
    criterion.require_fit(listed)
    criterion.tell_of_doubled_pam(listed)
    tell_if_uncompiled()
    text = _text_of(sequences, listed, criterion, strand)
    if client is not None:  # lookups would be work for this computer alone
        text = replace(text, genome=None)
    if file := word_file(words):
        text = replace(text, files=[*text.files, file])
    return Matches(
        listed,
        criterion,
        text,
        strand=strand,
        threads=threads,
        every_end=every_end,
        alignment=alignment,
        client=client,
        progress=progress,
    )


@dataclass(frozen=True)
class SearchedText:
    """What a search reads."""

    read: Callable[[ReadingHelp], Iterable[Part]]
    #: No output may replace these.
    files: list[Source] = field(default_factory=list)
    #: As `region_columns` gives them.
    columns: tuple[str, ...] = ()
    stranded: bool = False
    #: If it is all of a genome's index, which is then read in its own way.
    genome: PackedGenome | None = None
    skip_masked: bool = False


class Matches(Table[Match]):
    """A stream of `Match`, by record, start, end, word and strand. Each use searches anew."""

    def __init__(
        self,
        words: Sequence[Word],
        criterion: Criterion,
        text: SearchedText,
        *,
        strand: str,
        threads: int,
        every_end: bool = False,
        alignment: bool = False,
        client: "Client | None" = None,
        progress: Progress | None = None,
    ) -> None:
        keep_freed_memory()
        self._words, self._matcher = words, None
        if words:
            self._matcher = ChunkMatcher(
                words,
                criterion,
                STRANDS[strand],
                every_end=every_end,
                stranded=text.stranded,
                alignment=alignment,
                genome=text.genome,
            )
        self._schema = match_schema(criterion.counted, *text.columns, alignment=alignment)
        self._input, self._protected_paths = text, text.files
        self._threads, self._client, self._progress = threads, client, progress

    def explain(self) -> str:
        """The plan, for people to read: how each word's candidates are found."""
        choice = self._matcher and self._matcher.choice
        return explain(self._words, choice, self._threads) if choice else ""

    def _map(self, finish: Finish[Finished]) -> Iterator[Finished]:
        if not (matcher := self._matcher):
            return
        done, workers = 0, Workers(self._threads, self._client, matcher.chunk_size)
        work, chunks = (
            partial(_finished_matches, matcher, finish),
            self._chunks(matcher, workers.help),
        )
        for letters, result in workers.map(work, chunks, matcher.slow):
            done += letters
            if self._progress:
                self._progress(done, 0)
            yield result

    def _chunks(self, matcher: ChunkMatcher, help: ReadingHelp) -> Iterator[Chunk | Range]:
        text, shape = self._input, (matcher.chunk_size, matcher.overlap, None, matcher.overlap)
        if not (text.genome and (lookups := matcher.choice.lookups)):
            return cut_parts(text.read(help), *shape)
        chunks = GenomeChunks(text.genome, text.skip_masked, *shape)
        return chunks.with_candidates(lookups, self._threads)


def _finished_matches(
    matcher: ChunkMatcher, finish: Finish[Finished], chunk: Chunk
) -> tuple[int, Finished]:
    return chunk.owned, finish(matcher.matches(chunk))


def _text_of(
    sequences: Sequences,
    words: Sequence[Word],
    criterion: Criterion,
    strand: str,
) -> SearchedText:
    if not isinstance(files := opened(sequences), SequenceFiles):
        return _in_memory(files)
    tell_of_unused_genome(files)
    tell_of_unused_strands(files, strand)
    sources = list(map(Rereadable, files.sources))
    shortest = [criterion.shortest_window(len(word.letters)) for word in words]
    tell_of_short_regions(
        files, shortest, "word" if shortest[0] == len(words[0].letters) else "hit"
    )

    def read(help: ReadingHelp) -> Iterator[Part]:
        for source in sources:
            source.take()
        # Where one region is cut off inside another, a site would show again with more errors.
        joined = criterion.metric != Metric.SUBSTITUTIONS
        longest = max(len(word.letters) for word in words) + len(criterion.pam)
        return read_parts(
            files,
            joined=joined,
            both_strands=strand == "both",
            longest=longest,
            help=help,
        )

    return SearchedText(
        read,
        files_read(files),
        region_columns(files),
        is_stranded(files),
        whole_index(files),
        files.skip_masked,
    )


def _in_memory(sequences: InMemory) -> SearchedText:
    first = [read_memory(sequences)]

    def read(help: ReadingHelp) -> Iterator[SequenceBlock]:
        if not first and isinstance(sequences, Iterator):
            raise UsageError(
                "these sequences have been read already; keep the rows, or give a list"
            )
        return first.pop() if first else read_memory(sequences)

    return SearchedText(read)
