"""The sequence logo."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import PathPatch
from matplotlib.textpath import TextPath
from matplotlib.transforms import Bbox, BboxTransform

from dipwm_index.motif.profile import MotifInfo
from dipwm_index.plot.figure import new_figure, title_of
from dipwm_index.plot.glyphs import COLOURS, stacked_letters

_FONT = FontProperties(family="DejaVu Sans", weight="bold")
_SMALLEST_BITS = 0.005


def draw_logo(motif: MotifInfo, core: range) -> Figure:
    size = max(5, 1 + 0.36 * motif.length), 3
    figure, axes = new_figure(title_of(motif), "position in the motif", "information (bits)", size)
    axes.axvspan(core.start - 0.5, core.stop - 0.5, color="0.92", zorder=0)
    axes.text((core.start + core.stop - 1) / 2, 2.1, "core", ha="center", va="center", color="0.3")
    stack_letters(axes, motif)
    return figure


def stack_letters(axes: Axes, motif: MotifInfo) -> None:
    for glyph in stacked_letters(motif.frequencies, smallest=_SMALLEST_BITS):
        box = Bbox.from_bounds(glyph.position - 0.46, glyph.bottom, 0.92, glyph.height)
        _draw_letter(axes, glyph.letter, box)
    axes.set(xlim=(-0.6, motif.length - 0.4), ylim=(0, 2.2))
    axes.set(xticks=range(motif.length), yticks=[0, 0.5, 1, 1.5, 2])


def _draw_letter(axes: Axes, letter: str, box: Bbox) -> None:
    outline = TextPath((0, 0), letter, prop=_FONT)
    stretched = outline.transformed(BboxTransform(outline.get_extents(), box))
    axes.add_patch(PathPatch(stretched, facecolor=COLOURS[letter], linewidth=0, label=letter))
