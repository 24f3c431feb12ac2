"""A fast, exact scanner and word index for dinucleotide position weight matrices (di-PWMs).

The names in `__all__` are the public API. All modules inside the package are private.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from dipwm_index.version import __version__ as __version__

if TYPE_CHECKING:
    from dipwm_index.answers import Count, MotifInfo, Words
    from dipwm_index.build import BuildSummary, build_index
    from dipwm_index.common_words.methods import common_words
    from dipwm_index.common_words.table import CommonWord, CommonWords
    from dipwm_index.discover.discovery import Discovery, NewMotif, discover_motifs
    from dipwm_index.enrich.enrichment import EnrichedMotif, Enrichment
    from dipwm_index.errors import DataError, DipwmIndexError, UsageError
    from dipwm_index.formats.sequences.sequence_files import SequenceFiles
    from dipwm_index.haplotypes.estimate import Haplotype, Haplotypes, estimate_haplotypes
    from dipwm_index.index import Index
    from dipwm_index.match.matches import Match
    from dipwm_index.match.matching import Matches, match_words
    from dipwm_index.motif.matrix import Motif
    from dipwm_index.plot.report import write_report
    from dipwm_index.scan.hits import Hit, Hits
    from dipwm_index.scan.scanner import Scanner
    from dipwm_index.scan.summary import Summary
    from dipwm_index.variants.effects import Effects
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
    "Motif",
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
    "common_words.table": ("CommonWord", "CommonWords"),
    "common_words.methods": ("common_words",),
    "discover.discovery": ("Discovery", "NewMotif", "discover_motifs"),
    "enrich.enrichment": ("EnrichedMotif", "Enrichment"),
    "errors": ("DataError", "DipwmIndexError", "UsageError"),
    "formats.sequences.sequence_files": ("SequenceFiles",),
    "motif.matrix": ("Motif",),
    "index": ("Index",),
    "plot.report": ("write_report",),
    "match.matching": ("Matches", "match_words"),
    "match.matches": ("Match",),
    "scan.hits": ("Hit", "Hits"),
    "scan.scanner": ("Scanner",),
    "scan.summary": ("Summary",),
    "variants.effects": ("Effects",),
    "haplotypes.estimate": ("Haplotype", "Haplotypes", "estimate_haplotypes"),
    "variants.render": ("Effect",),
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
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
