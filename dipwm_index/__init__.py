"""A fast, exact scanner and word index for dinucleotide position weight matrices (di-PWMs).

The names in `__all__` are the public API. All modules inside the package are private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from dipwm_index.version import __version__ as __version__

if TYPE_CHECKING:
    from dipwm_index.answers import Count, MotifInfo, Words
    from dipwm_index.build import BuildSummary, build_index
    from dipwm_index.discover.common.table import CommonWord, CommonWords
    from dipwm_index.discover.common.words import common_words
    from dipwm_index.discover.discovery import Discovery, NewMotif, discover_motifs
    from dipwm_index.discover.enrichment import EnrichedMotif, Enrichment
    from dipwm_index.errors import DataError, DipwmIndexError, UsageError
    from dipwm_index.formats.sequences.files import SequenceFiles
    from dipwm_index.index import Index
    from dipwm_index.plot.report import write_report
    from dipwm_index.scan.matching import Matches, match_words
    from dipwm_index.scan.results.hits import Hit, Hits
    from dipwm_index.scan.results.matches import Match
    from dipwm_index.scan.results.summary import Summary
    from dipwm_index.scan.scanner import Scanner
    from dipwm_index.variants.effects import Effects
    from dipwm_index.variants.haplotypes import Haplotype, Haplotypes, estimate_haplotypes
    from dipwm_index.variants.render import Effect

__all__ = [
    "BuildSummary",
    "CommonWord",
    "CommonWords",
    "Count",
    "DataError",
    "DipwmIndexError",
    "Discovery",
    "Effect",
    "Effects",
    "EnrichedMotif",
    "Enrichment",
    "Haplotype",
    "Haplotypes",
    "Hit",
    "Hits",
    "Index",
    "Match",
    "Matches",
    "MotifInfo",
    "NewMotif",
    "Scanner",
    "SequenceFiles",
    "Summary",
    "UsageError",
    "Words",
    "build_index",
    "common_words",
    "discover_motifs",
    "estimate_haplotypes",
    "match_words",
    "write_report",
]

# Imported on first use, so that `--help` does not wait for NumPy, nor a scan for SQLAlchemy.
_MODULES = {
    "answers": ("Count", "MotifInfo", "Words"),
    "build": ("BuildSummary", "build_index"),
    "discover.common.table": ("CommonWord", "CommonWords"),
    "discover.common.words": ("common_words",),
    "discover.discovery": ("Discovery", "NewMotif", "discover_motifs"),
    "discover.enrichment": ("EnrichedMotif", "Enrichment"),
    "errors": ("DataError", "DipwmIndexError", "UsageError"),
    "formats.sequences.files": ("SequenceFiles",),
    "index": ("Index",),
    "plot.report": ("write_report",),
    "scan.matching": ("Matches", "match_words"),
    "scan.results.matches": ("Match",),
    "scan.results.hits": ("Hit", "Hits"),
    "scan.scanner": ("Scanner",),
    "scan.results.summary": ("Summary",),
    "variants.effects": ("Effects",),
    "variants.haplotypes": ("Haplotype", "Haplotypes", "estimate_haplotypes"),
    "variants.render": ("Effect",),
}


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not TYPE_CHECKING:  # or a type checker would take any misspelt name for an export

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
