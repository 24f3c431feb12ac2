"""Write motifs for other programs."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import BinaryIO

import numpy as np

from dipwm_index.errors import notice, some_of
from dipwm_index.formats.streams import FilePath, Source
from dipwm_index.kernels.letters import ALPHABET
from dipwm_index.motif.background import UNIFORM
from dipwm_index.motif.distribution import distribution_parts
from dipwm_index.motif.matrix import SCALE, Motif, integer_weights, is_mononucleotide, score_text
from dipwm_index.motif.profile import consensus, first_order_odds
from dipwm_index.motif.pvalues import tail_at_pvalue
from dipwm_index.tables.origin import origin_lines
from dipwm_index.tables.output import Rendered, extension_of, format_for, write_parts

MOTIF_FORMATS = ("meme", "jaspar", "homer", "transfac", "dpwm")
#: The frequencies hold their pseudocounts already. With so many sites, a reader adds next to none.
_SITES = 1_000_000
#: HOMER needs a threshold with each motif, and raises a frequency that is below this least.
_HOMER_PVALUE, _HOMER_LEAST = 1e-4, 0.001
_MAX_DECIMALS = 12


def export_format(output: FilePath | BinaryIO, wanted: str | None) -> str:
    """HOMER's own files end in `.motif` or `.motifs`."""
    homer = "homer" if extension_of(output, ("motif", "motifs")) else None
    return format_for(output, wanted or homer, MOTIF_FORMATS)


def write_motifs(
    motifs: Sequence[Motif],
    output: FilePath | BinaryIO,
    format: str,
    *,
    protected_paths: Iterable[Source | None],
    command: str = "",
    decimals: int = _MAX_DECIMALS,
) -> None:
    """`decimals` is for `dpwm`, whose weights must have no more."""
    if format == "dpwm":
        entries: Iterable[list[str]] = (_dpwm(motif, decimals) for motif in motifs)
    else:
        entries = map(_WRITERS[format], motifs)
    header = [_meme_header(command)] if format == "meme" else []
    texts = ("\n".join([*lines, ""]).encode() for lines in chain(header, entries))
    write_parts(output, map(Rendered, texts), protected_paths)
    _tell_of_losses(motifs, format)


def _tell_of_losses(motifs: Sequence[Motif], format: str) -> None:
    losses = defaultdict(list)
    for motif in motifs:
        for loss in _losses(motif, format):
            losses[loss].append(motif.name)
    for loss, names in losses.items():
        notice(loss.format(some_of(names)))


def _losses(motif: Motif, format: str) -> Iterator[str]:
    """Each with a place for the names."""
    matrix = motif.scaled
    if format == "dpwm" and motif.order > 1:
        yield (
            "dpwm holds pairs of letters, so the dependence on earlier ones is lost, and the "
            "scores change, for {}; no format of export keeps them"
        )
    elif format == "dpwm" and matrix.weights.min() >= 0:
        yield "no weight is negative in {}; read it with `kind='weights'`"
    elif format != "dpwm" and not is_mononucleotide(matrix.weights):
        yield (
            f"{format} holds the frequencies of single letters, so the dependence between "
            "neighbouring letters is lost, for {}; `format='dpwm'` keeps "
            + ("it" if motif.order == 1 else "that of pairs")
        )
    if matrix.model.kind == "tffm":
        yield f"{format} cannot hold the HMM that `posterior` needs, for {{}}; keep its XML"
    if any(matrix.model.context):
        yield f"{format} cannot mark the letters of context, so they stand as positions, for {{}}"


def _title(motif: Motif) -> str:
    return motif.name if motif.gene in ("", motif.name) else f"{motif.name} {motif.gene}"


def _frequency_lines(motif: Motif, gap: str) -> list[str]:
    return [gap.join(f"{share:.6f}" for share in row) for row in motif.frequencies.tolist()]


def _counts(motif: Motif) -> list[list[int]]:
    return np.rint(motif.frequencies * _SITES).astype(int).tolist()


def _meme_header(command: str) -> list[str]:
    background = ["Background letter frequencies", " ".join(f"{a} 0.25" for a in ALPHABET)]
    start = ["MEME version 4", "", *origin_lines(command, "# {} {}"), ""]
    return [*start, f"ALPHABET= {ALPHABET}", "", "strands: + -", "", *background, ""]


def _meme(motif: Motif) -> list[str]:
    sizes = f"letter-probability matrix: alength= 4 w= {motif.length} nsites= {_SITES} E= 0"
    return [f"MOTIF {_title(motif)}", sizes, *_frequency_lines(motif, " "), ""]


def _jaspar(motif: Motif) -> list[str]:
    rows = (" ".join(f"{count:7}" for count in row) for row in zip(*_counts(motif), strict=True))
    return [f">{_title(motif)}", *map("{} [ {} ]".format, ALPHABET, rows)]


def _homer(motif: Motif) -> list[str]:
    frequencies = motif.frequencies
    pwm = Motif.from_weights(np.log(4 * frequencies.clip(min=_HOMER_LEAST)), "pwm")
    tail = tail_at_pvalue(distribution_parts(pwm, UNIFORM), pwm, UNIFORM, _HOMER_PVALUE)
    # Clear of the first word that is left out, and of the best, as the frequencies are rounded.
    threshold = min(tail.threshold / SCALE + 0.001, pwm.scaled.highest / SCALE - 0.001)
    title = consensus(frequencies).upper(), motif.name, f"{threshold:.6f}", "0", "0"
    return [">" + "\t".join([*title, f"nsites:{_SITES}"]), *_frequency_lines(motif, "\t")]


def _transfac(motif: Motif) -> list[str]:
    rows = [("P0", ALPHABET), *((f"{n:02}", row) for n, row in enumerate(_counts(motif), 1))]
    matrix = [key + "".join(f"  {cell:>7}" for cell in cells) for key, cells in rows]
    accession = [f"AC  {motif.name}", "XX"] if motif.gene else []
    family = [f"CC  tf_family:{motif.family}", "XX"] if motif.family else []
    return [*accession, f"ID  {motif.gene or motif.name}", "XX", *matrix, "XX", *family, "//"]


def _dpwm(motif: Motif, decimals: int) -> list[str]:
    weights = motif.scaled.weights
    if motif.order > 1:
        weights = integer_weights(first_order_odds(weights / SCALE).reshape(-1, 16))
    rows, end = weights.reshape(-1, 16).tolist(), decimals - _MAX_DECIMALS or None
    return [f">{_title(motif)}", *("\t".join(score_text(w)[:end] for w in row) for row in rows)]


_WRITERS = {"meme": _meme, "jaspar": _jaspar, "homer": _homer, "transfac": _transfac}
