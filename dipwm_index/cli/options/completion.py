"""Complete motif names in the shell."""

import logging
import re
from pathlib import Path
from typing import TYPE_CHECKING

from dipwm_index.errors import DipwmIndexError

if TYPE_CHECKING:
    from dipwm_index.motif.matrix import Motif

# The shell pastes a name into the command line unquoted, so it must mean nothing to the shell.
_PLAIN = re.compile(r"\w[\w.+-]*")


def complete_motif(typed: str, db: str | None, matrices: list[str]) -> list[str]:
    """The ways to go on with a name, or with the last of a comma list, in the case typed."""
    from dipwm_index.motif.names import shortest_names

    start = typed.rpartition(",")[2]
    names = filter(_PLAIN.fullmatch, shortest_names(_motifs(db, matrices), start))
    endings = (name[len(start) :] for name in names)
    return sorted({typed + (ending.lower() if start.islower() else ending) for ending in endings})


def _motifs(db: str | None, matrices: list[str]) -> list["Motif"]:
    """Without a word of complaint, which would land in the middle of the user's line."""
    from dipwm_index.formats.motifs.motif_files import read_motifs
    from dipwm_index.store.location import index_path
    from dipwm_index.store.reader import IndexReader

    logging.disable()
    try:
        if matrices:
            # The shell has not expanded `~` yet. A pipe might never end.
            paths = [Path(matrix).expanduser() for matrix in matrices]
            return read_motifs([p for p in paths if p.is_file() or p.is_dir()], skip_invalid=True)
        reader = IndexReader(index_path(db))
        reader.close()
        return reader.motifs
    except (DipwmIndexError, OSError, RuntimeError):
        return []
    finally:
        logging.disable(logging.NOTSET)
