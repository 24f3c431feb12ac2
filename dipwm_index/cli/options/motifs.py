"""Which motifs: by name from the index, or from files."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypedDict, cast

from typer import Context

from dipwm_index.cli.base import MOTIFS, OUTPUT, Default, option
from dipwm_index.errors import DipwmIndexError, UsageError, some_of
from dipwm_index.motif.collection import MAIN_COLLECTIONS

if TYPE_CHECKING:
    from dipwm_index import Index
    from dipwm_index.motif.matrix import Motif
    from dipwm_index.motif.names import MotifNames

# The shell pastes a name into the command line unquoted, so it must mean nothing to the shell.
_PLAIN = re.compile(r"\w[\w.+-]*")


def _motif_names(context: Context, incomplete: str) -> list[str]:
    given = context.params
    # On a line that breaks off after an option, the PATHs of `build` are left over in `args`.
    matrices = context.args if "paths" in given else given.get("matrix")
    return _complete(incomplete, given.get("db"), list(matrices or ()))


_COLLECTIONS = "{" + ", ".join(MAIN_COLLECTIONS) + "}"

Motifs = Annotated[
    list[str] | None,
    option(
        MOTIFS,
        "--motif M",
        "A model id, short name, gene, comma list, glob or @FILE; may be repeated.",
        complete=_motif_names,
    ),
]
Collections = Annotated[
    list[str] | None,
    option(
        MOTIFS, "--collection C", f"{_COLLECTIONS}, or as in jaspar2026-plants; may be repeated."
    ),
]
Label = Annotated[
    str, option(OUTPUT, "--label L", "Call a motif by its {id or gene}."), Default("id")
]
_Matrices = Annotated[
    list[str] | None,
    option(
        MOTIFS,
        "--matrix FILE",
        "Motifs from a file, folder or archive, with no index; may be repeated.",
    ),
]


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


class _Several(TypedDict):
    motifs: Motifs
    collection: Collections
    all_motifs: Annotated[bool, option(MOTIFS, "--all", "Every motif in the index.")]
    matrix: _Matrices


class MotifChoice(_Several, MatrixReading):
    pass


class _Single(TypedDict):
    motif: Annotated[
        str | None,
        option(MOTIFS, "--motif M", "A model id, short name or gene.", complete=_motif_names),
    ]
    collection: Collections
    matrix: _Matrices


class OneMotif(_Single, MatrixReading):
    pass


class Selection(TypedDict):
    """What to ask an index for."""

    motifs: list[str] | None
    collection: list[str] | None


def open_motifs(
    choice: MotifChoice, db: str | None, *, all_by_default: bool = False
) -> "tuple[Index, Selection]":
    motifs, every, matrix = choice["motifs"], choice["all_motifs"], choice["matrix"]
    if not (motifs or choice["collection"] or every or matrix or all_by_default):
        raise UsageError(
            "no motif chosen; pass --motif NAME, --collection NAME, --all or --matrix FILE"
        )
    if motifs and every:
        raise UsageError("--all and --motif contradict each other; pass one of them")
    if matrix and every:
        raise UsageError("--all means the indexed motifs; --matrix alone takes all in its file")
    selection = Selection(motifs=None if matrix else motifs, collection=choice["collection"])
    return _open(choice, motifs, db), selection


@contextmanager
def open_one_motif(choice: OneMotif, db: str | None) -> "Iterator[tuple[Index, Motif]]":
    """A file of one motif needs no name."""
    name = choice["motif"]
    if name is None and not choice["matrix"]:
        raise UsageError("no motif chosen; pass --motif NAME or --matrix FILE")
    with _open(choice, name, db) as index:
        if choice["matrix"] and len(index.motifs) > 1 and not choice["collection"]:
            raise UsageError(f"choose one of {some_of(index.motifs, 12)} with --motif")
        name = "*" if choice["matrix"] or name is None else name
        yield index, index.motif(name, collection=choice["collection"])


def motif_files(choice: MotifChoice | OneMotif) -> list[Path]:
    """Those that are read, to protect them from an output that the API does not write itself."""
    from dipwm_index.formats.motifs.name_lists import list_files

    lists = list_files(cast("str | list[str] | None", choice.get("motifs") or choice.get("motif")))
    if not choice["matrix"]:
        return lists
    from dipwm_index.formats.motifs.companions import files_read_for  # slow to import

    return [*lists, *(file for path in choice["matrix"] for file in files_read_for(Path(path)))]


def _open(choice: MotifChoice | OneMotif, names: str | list[str] | None, db: str | None) -> "Index":
    """From `matrix`, the index has the chosen motifs alone."""
    from dipwm_index import Index

    if not (matrix := choice["matrix"]):
        return Index.open(db)
    kind, orientation, skip = choice["kind"], choice["orientation"], choice["skip_invalid"]
    return Index.from_matrix(
        *matrix, motifs=names, kind=kind, orientation=orientation, skip_invalid=skip
    )


def _complete(typed: str, db: str | None, matrices: list[str]) -> list[str]:
    """The ways to go on with a name, or with the last of a comma list, in the case typed."""
    from dipwm_index.motif.names import shortest_names

    start = typed.rpartition(",")[2]
    names = filter(_PLAIN.fullmatch, shortest_names(_known_motifs(db, matrices), start))
    endings = (name[len(start) :] for name in names)
    return sorted({typed + (ending.lower() if start.islower() else ending) for ending in endings})


def _known_motifs(db: str | None, matrices: list[str]) -> "Sequence[Motif | MotifNames]":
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
        return reader.names
    except (DipwmIndexError, OSError, RuntimeError):
        return []
    finally:
        logging.disable(logging.NOTSET)
