"""A fast, exact scanner and word index for dinucleotide position weight matrices (di-PWMs).

The names in `__all__` are the public API. All modules inside the package are private.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from dipwm_index.version import __version__ as __version__

if TYPE_CHECKING:
    from dipwm_index.answers import Counts, Words
    from dipwm_index.build import BuildSummary, build_index
    from dipwm_index.common_words.methods import CommonWords, common_words
    from dipwm_index.discover.discovery import Discovery, discover_motifs
    from dipwm_index.enrich.enrichment import Enrichment
    from dipwm_index.errors import DataError, DipwmIndexError, UsageError
    from dipwm_index.formats.sequences.genome_index import GenomeIndex
    from dipwm_index.formats.sequences.sequence_files import SequenceFiles
    from dipwm_index.genome.indexing import index_genome
    from dipwm_index.haplotypes.estimate import Haplotypes, estimate_haplotypes
    from dipwm_index.index import Index
    from dipwm_index.match.matching import Matches, match_words
    from dipwm_index.motif.info import MotifInfo
    from dipwm_index.motif.matrix import Motif
    from dipwm_index.plot.report import write_report
    from dipwm_index.remove import remove_motifs
    from dipwm_index.scan.hits import Hits
    from dipwm_index.scan.scanner import Scanner
    from dipwm_index.scan.summary import Summary
    from dipwm_index.tables.results import (
        CommonWord,
        Count,
        Effect,
        EnrichedMotif,
        Haplotype,
        Hit,
        Match,
        NewMotif,
    )
    from dipwm_index.tables.table import Table
    from dipwm_index.variants.effects import Effects

__all__ = [
    "BuildSummary",
    "CommonWord",
    "CommonWords",
    "Count",
    "Counts",
    "DataError",
    "DipwmIndexError",
    "Discovery",
    "Effect",
    "Effects",
    "EnrichedMotif",
    "Enrichment",
    "GenomeIndex",
    "Haplotype",
    "Haplotypes",
    "Hit",
    "Hits",
    "Index",
    "Match",
    "Matches",
    "Motif",
    "MotifInfo",
    "NewMotif",
    "Scanner",
    "SequenceFiles",
    "Summary",
    "Table",
    "UsageError",
    "Words",
    "build_index",
    "common_words",
    "discover_motifs",
    "estimate_haplotypes",
    "index_genome",
    "match_words",
    "remove_motifs",
    "write_report",
]

# Imported on first use, so that `--help` does not wait for NumPy, nor a scan for SQLAlchemy.
_MODULES = {
    "answers": "Counts Words",
    "build": "BuildSummary build_index",
    "common_words.methods": "CommonWords common_words",
    "discover.discovery": "Discovery discover_motifs",
    "enrich.enrichment": "Enrichment",
    "errors": "DataError DipwmIndexError UsageError",
    "formats.sequences.genome_index": "GenomeIndex",
    "formats.sequences.sequence_files": "SequenceFiles",
    "genome.indexing": "index_genome",
    "haplotypes.estimate": "Haplotypes estimate_haplotypes",
    "index": "Index",
    "match.matching": "Matches match_words",
    "motif.matrix": "Motif",
    "motif.info": "MotifInfo",
    "plot.report": "write_report",
    "remove": "remove_motifs",
    "scan.hits": "Hits",
    "scan.scanner": "Scanner",
    "scan.summary": "Summary",
    "tables.results": "CommonWord Count Effect EnrichedMotif Haplotype Hit Match NewMotif",
    "tables.table": "Table",
    "variants.effects": "Effects",
}


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


class _Package(ModuleType):
    def __setattr__(self, name: str, value: object) -> None:
        """Python binds each package that it imports, which would hide `common_words()`."""
        if not (name in __all__ and isinstance(value, ModuleType)):
            super().__setattr__(name, value)


sys.modules[__name__].__class__ = _Package

if not TYPE_CHECKING:  # or a type checker would take any misspelt name for an export

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names.split():
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
