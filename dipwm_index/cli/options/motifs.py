"""Which motifs: by name from the index, or from files."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypedDict

from typer import Context

from dipwm_index.cli.base import MOTIFS, option
from dipwm_index.errors import DipwmIndexError, UsageError

if TYPE_CHECKING:
    from dipwm_index import Index
    from dipwm_index.motif.matrix import Motif

# The shell pastes a name into the command line unquoted, so it must mean nothing to the shell.
_PLAIN = re.compile(r"\w[\w.+-]*")


def _motif_names(context: Context, incomplete: str) -> list[str]:
    given = context.params
    # On a line that breaks off after an option, the PATHs of `build` are left over in `args`.
    matrices = context.args if "paths" in given else given.get("matrix")
    return _complete(incomplete, given.get("db"), list(matrices or ()))


OneMotif = Annotated[
    str, option(MOTIFS, "--motif M", "A model id, short name or gene.", complete=_motif_names)
]
Motifs = Annotated[
    list[str] | None,
    option(
        MOTIFS,
        "--motif M",
        "A model id, short name, gene, comma list or glob; may be repeated.",
        complete=_motif_names,
    ),
]
AllMotifs = Annotated[bool, option(MOTIFS, "--all", "Every motif in the index.")]


class MatrixReading(TypedDict):
    kind: Annotated[
        str | None,
        option(
            MOTIFS,
            "--kind K",
            "What a matrix holds, if that is unclear: {weights, counts or frequencies}.",
        ),
    ]
    orientation: Annotated[
        str | None,
        option(
            MOTIFS,
            "--orientation O",
            "Where a matrix has its positions, if that is unclear: {rows or columns}.",
        ),
    ]
    skip_invalid: Annotated[
        bool,
        option(
            MOTIFS, "--skip-invalid", "Name bad motifs and motif files, and go on without them."
        ),
    ]


class _Named(TypedDict):
    motifs: Motifs
    all_motifs: AllMotifs
    matrix: Annotated[
        list[str] | None,
        option(
            MOTIFS,
            "--matrix FILE",
            "Motifs from a file, folder or archive, with no index; may be repeated.",
        ),
    ]


class MotifChoice(_Named, MatrixReading):
    pass


def open_motifs(
    choice: MotifChoice, db: str | None, *, all_by_default: bool = False
) -> "tuple[Index, list[str] | None]":
    """The index, and the names to ask it for. From `matrix`, it has the chosen motifs alone."""
    from dipwm_index import Index

    motifs, every, matrix = choice["motifs"], choice["all_motifs"], choice["matrix"]
    if not (motifs or every or matrix or all_by_default):
        raise UsageError("no motif chosen; pass --motif NAME, --all or --matrix FILE")
    require_not_both(motifs, every)
    if matrix and every:
        raise UsageError("--all means the indexed motifs; --matrix alone takes all in its file")
    if not matrix:
        return Index.open(db), motifs
    kind, orientation, skip = choice["kind"], choice["orientation"], choice["skip_invalid"]
    found = Index.from_matrix(
        *matrix, motifs=motifs, kind=kind, orientation=orientation, skip_invalid=skip
    )
    return found, None


def require_not_both(motifs: list[str] | None, all_motifs: bool) -> None:
    if motifs and all_motifs:
        raise UsageError("--all and --motif contradict each other; pass one of them")


def _complete(typed: str, db: str | None, matrices: list[str]) -> list[str]:
    """The ways to go on with a name, or with the last of a comma list, in the case typed."""
    from dipwm_index.motif.names import shortest_names

    start = typed.rpartition(",")[2]
    names = filter(_PLAIN.fullmatch, shortest_names(_known_motifs(db, matrices), start))
    endings = (name[len(start) :] for name in names)
    return sorted({typed + (ending.lower() if start.islower() else ending) for ending in endings})


def _known_motifs(db: str | None, matrices: list[str]) -> list["Motif"]:
    """Without a word of complaint, which would land in the middle of the user's line."""
    import logging

    from dipwm_index.formats.motifs.motif_files import read_motifs
    from dipwm_index.store.reader import IndexReader, index_path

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
