"""The files that come with BaMMs and TFFMs, and are no motifs themselves."""

import re
from pathlib import Path, PurePath

from dipwm_index.formats.motifs.archives import files_in
from dipwm_index.formats.motifs.parse import Beside
from dipwm_index.formats.motifs.readers import bamm, tffm
from dipwm_index.formats.streams import uncompressed_name

#: What else BaMMmotif writes, under the name of a model or of its background.
_BAMM_OUTPUTS = (bamm.JOINT, ".occurrence", ".stats", ".pvalues", ".logodds", ".positions")
#: JASPAR's table lies beside the folder that has a folder for each TFFM.
_FOLDERS_UP = 3


def is_companion(path: PurePath, beside: Beside) -> bool:
    """Whether to pass it over in a folder or an archive."""
    plain = uncompressed_name(path)
    if (suffix := plain.suffix.lower()) in _BAMM_OUTPUTS:
        stem, packing = re.sub(r"\.[mz]o?ops$", "", plain.stem), path.name.removeprefix(plain.name)
        owners = [bamm.MODEL] if suffix == bamm.JOINT else [bamm.MODEL, bamm.BACKGROUND]
        return any(beside(stem + owner + packing) is not None for owner in owners)
    return suffix in bamm.BACKGROUNDS or tffm.is_untrained(path)


def tffm_table_near(path: Path) -> list[Path]:
    """The nearest table of TFFMs' genes above a file or a folder, if there is one."""
    tables = (folder / tffm.GENE_TABLE for folder in path.resolve().parents[:_FOLDERS_UP])
    return [table for table in tables if table.is_file()][:1]


def files_read_for(path: Path) -> list[Path]:
    """All that may be read for the motifs of this file or folder."""
    if uncompressed_name(path).suffix.lower() == bamm.MODEL:
        return [path, *map(path.with_name, bamm.background_names(path))]
    return [*files_in(path), *tffm_table_near(path)]
