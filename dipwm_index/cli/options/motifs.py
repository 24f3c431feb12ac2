"""Open the motifs that --motif, --all and --matrix choose."""

from typing import TYPE_CHECKING

from dipwm_index.errors import UsageError

if TYPE_CHECKING:
    from dipwm_index import Index


def open_motifs(
    motifs: list[str] | None,
    *,
    all_motifs: bool,
    matrix: list[str] | None = None,
    kind: str | None = None,
    orientation: str | None = None,
    skip_invalid: bool = False,
    db: str | None,
) -> "Index":
    """The whole index; or from `matrix`, the chosen motifs alone."""
    from dipwm_index import Index

    if not (motifs or all_motifs or matrix):
        raise UsageError("no motif chosen; pass --motif NAME, --all or --matrix FILE")
    if motifs and all_motifs:
        raise UsageError("--all and --motif contradict each other; pass one of them")
    if matrix and all_motifs:
        raise UsageError("--all means the indexed motifs; --matrix alone takes all in its file")
    if not matrix:
        return Index.open(db)
    return Index.from_matrix(
        *matrix, motifs=motifs, kind=kind, orientation=orientation, skip_invalid=skip_invalid
    )
