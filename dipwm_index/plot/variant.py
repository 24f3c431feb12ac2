"""One variant on one motif: the logo, and under it the best window of each allele."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from dipwm_index.drawing.frame import new_figure
from dipwm_index.drawing.glyphs import COLOURS
from dipwm_index.drawing.logo import stack_letters
from dipwm_index.errors import DataError
from dipwm_index.formats.streams import FilePath, Source
from dipwm_index.formats.variants.ids import typed_ids
from dipwm_index.haplotypes.edits import trimmed
from dipwm_index.index import Index
from dipwm_index.motif.matrix import title_of
from dipwm_index.motif.profile import letter_heights
from dipwm_index.tables.results import Effect

#: Where the alleles' lines lie below the logo, and their height, in bits.
_REF_LINE, _ALT_LINE, _HEIGHT = -0.3, -0.72, 0.38
_SHOWN_LETTERS = 12
_LETTER_STYLE: dict[str, Any] = {"size": 15, "weight": "bold", "ha": "center", "va": "center"}


def draw_variant(
    index: Index, variant: str, genome: Source, name: str, background: FilePath = "uniform"
) -> Figure:
    motif = index.motif(name)
    effect = _effect_of(index, variant, genome, motif.name, background)
    title = f"{_label(effect)} on {title_of(motif)}\n{_verdict(effect)}"
    size = max(7, 4 + 0.32 * motif.length), 3.8
    figure, axes = new_figure(title, "position in the motif", "information (bits)", size)
    stack_letters(axes, letter_heights(motif.frequencies))
    axes.set_ylim(_ALT_LINE - _HEIGHT * 0.7, 2.05)
    axes.spines.left.set_bounds(0, 2)
    axes.yaxis.label.set_y(0.65)
    start, end, letters = trimmed(effect.ref.encode(), effect.alt.encode())
    _draw_allele(axes, effect, "ref", _REF_LINE, range(start, end))
    _draw_allele(axes, effect, "alt", _ALT_LINE, range(start, start + len(letters)))
    return figure


def _effect_of(
    index: Index, variant: str, genome: Source, motif: str, background: FilePath
) -> Effect:
    given = typed_ids([variant])
    effects = list(index.variants(given, genome, motif, ratio=0, fold=1, background=background))
    if not effects:
        raise DataError(f"{variant[:60]} cannot be scored, so there is nothing to draw; correct it")
    return effects[0]


def _label(effect: Effect) -> str:
    ref, alt = (
        allele if len(allele) <= _SHOWN_LETTERS else f"{len(allele):,} letters"
        for allele in (effect.ref, effect.alt)
    )
    return f"{effect.sequence}:{effect.position} {ref}>{alt}"


def _verdict(effect: Effect) -> str:
    if not effect.log2_fold:
        return "both alleles have the same p-value"
    fold = 2 ** abs(effect.log2_fold)
    times = f"{fold:,.0f}" if fold >= 10 else f"{fold:.3g}"
    return f"ALT is {'stronger' if effect.log2_fold > 0 else 'weaker'}: {times}-fold in p-value"


def _draw_allele(axes: Axes, effect: Effect, allele: str, line: float, changed: range) -> None:
    """`changed` is counted from the variant's position. If it is empty, a bar marks the place."""
    word, offset, strand, score, pvalue = (
        getattr(effect, f"{allele}_{field}")
        for field in ("word", "offset", "strand", "score", "pvalue")
    )
    beside = axes.get_yaxis_transform()
    side = "plus" if strand == "+" else "minus"
    facts = f"p = {pvalue:.1e}, score {score:.1f}, {side} strand" if word else "no whole window"
    axes.text(-0.01, line, allele.upper(), transform=beside, ha="right", va="center", weight="bold")
    axes.text(1.01, line, facts, transform=beside, va="center")
    if not word:
        return
    for place, letter in enumerate(word):
        axes.text(place, line, letter, color=COLOURS[letter], **_LETTER_STYLE)
    first = changed.start - offset if strand == "+" else len(word) - (changed.stop - offset)
    corner = first - 0.5, line - _HEIGHT / 2
    axes.add_patch(Rectangle(corner, len(changed), _HEIGHT, facecolor="0.92", edgecolor="0.2"))
