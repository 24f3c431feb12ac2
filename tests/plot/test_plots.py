import sys
from pathlib import Path

import pytest
from support.examples import matrix_text, motif_of, random_weights

from dipwm_index import Index
from dipwm_index.demo import DEMO_SEQUENCE
from dipwm_index.drawing.logo import mark_core
from dipwm_index.plot.counts import draw_words_by_length, draw_words_by_ratio
from dipwm_index.plot.hits import hit_offsets

HITS = "sequence\tstart\tend\tmotif\na\t0\t4\tM\na\t90\t100\tM\nb\t2\t4\tN\n"


@pytest.mark.parametrize(
    ("extension", "mark"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_each_plot_is_written_in_the_format_of_its_extension(demo, cli, extension, mark):
    cli("scan", "--all", DEMO_SEQUENCE, "-o", "hits.tsv.gz")
    plots = [["logo", "--motif", "TATA_DEMO"], ["counts", "--all"], ["hits", "hits.tsv.gz"]]
    for number, plot in enumerate([*plots, ["counts", "--motif", "TATA_DEMO"]]):
        assert cli("plot", *plot, "-o", f"{number}.{extension}").status == 0
        assert Path(f"{number}.{extension}").read_bytes().startswith(mark)


def test_the_tallest_letters_of_the_logo_spell_the_site_inside_the_core(demo):
    core = demo.core("GATA2_DEMO")
    mark_core(logo := demo.motif("GATA2_DEMO").logo(), core)
    (axes,) = logo.axes
    boxes = [(patch.get_path().get_extents(), patch.get_label()) for patch in axes.patches[:-1]]
    tall = {round(box.x0 + 0.46): letter for box, letter in boxes if box.height > 0.6}
    assert "".join(tall.values()) == "AGATAA"
    # The demo's sites were drawn with 97.75% of these letters, which is 1.77 bits.
    assert max(box.height for box, _ in boxes) == pytest.approx(1.77, abs=0.05)
    assert set(tall) <= set(core)
    assert "made-up" in axes.get_title()


@pytest.mark.parametrize(
    "threshold",
    [{"ratio": 0.5}, {"score": 30}, {"pvalue": 1e-3}, {"pvalue": 1e-3, "background": "gc=0.9"}],
    ids=str,
)
def test_the_logo_command_marks_the_core_of_its_threshold(demo, cli, monkeypatch, threshold):
    asked = []
    monkeypatch.setattr(Index, "core", lambda _, motif, **given: asked.append(given) or range(3))
    options = [f"--{name}={value}" for name, value in threshold.items()]
    assert cli("plot", "logo", "--motif", "CTCF_DEMO", *options, "-o", "p.svg").status == 0
    given = {name: value for name, value in asked[0].items() if value}
    assert given == {"background": "uniform"} | {k: str(v) for k, v in threshold.items()}


def test_the_count_plots_show_the_counts(demo):
    (axes,) = draw_words_by_ratio(demo, demo.info("TATA_DEMO")).axes
    assert dict(axes.lines[0].get_xydata())[0.83] == demo.count("TATA_DEMO", ratio=0.83)
    assert axes.get_yscale() == "log"
    (axes,) = draw_words_by_length(demo, demo.info()).axes
    assert [line.get_label() for line in axes.lines] == ["0.8", "0.9", "0.97"]
    points = [(round(length), words) for length, words in axes.lines[1].get_xydata()]
    assert points == [(count.length, count.words) for count in demo.counts(ratio=0.9)]


def test_hits_are_measured_from_the_start_or_from_the_nearest_centre():
    Path("h.tsv").write_text(HITS)
    Path("s.fa").write_text(f">a\n{'A' * 100}\n>b\nACGT\n")
    Path("r.bed").write_text("chra\t0\t10\nchra\t80\t100\nb\t0\t6\n")

    def offsets(*files):
        by_motif = hit_offsets("h.tsv", *files).by_motif
        return {motif: found.tolist() for motif, found in by_motif.items()}

    assert offsets(None, None) == {"M": [2, 95], "N": [3]}
    assert offsets("s.fa", None) == {"M": [-48, 45], "N": [1]}
    assert offsets(None, "r.bed") == {"M": [-3, 5], "N": [0]}


@pytest.mark.parametrize(
    ("options", "origin"),
    [
        ([], "sequence's start"),
        (["--sequences", "s.fa"], "sequence's centre"),
        (["--regions", "r.bed"], "region's centre"),
    ],
)
def test_the_hits_command_measures_from_the_file_that_it_is_given(cli, options, origin):
    Path("h.tsv").write_text(HITS)
    Path("s.fa").write_text(f">a\n{'A' * 100}\n>b\nACGT\n")
    Path("r.bed").write_text("a\t0\t100\nb\t0\t6\n")
    assert cli("plot", "hits", "h.tsv", *options, "-o", "p.svg").status == 0
    assert f"bases from the {origin}" in Path("p.svg").read_text()


def test_a_name_is_never_read_as_a_formula(cli):
    Path("m.dpwm").write_text(matrix_text("_$\\frac$", random_weights(4, 0)))
    cli("build", "m.dpwm", "--ratio", 0.9)
    for plot in ("logo", "counts"):
        assert cli("plot", plot, "--motif", "*", "-o", "p.svg").status == 0
        assert "frac" in Path("p.svg").read_text()


def test_mistakes_are_explained(demo, cli, monkeypatch):
    cli("plot", "logo", "--motif", "TATA_DEMO", "-o", "logo.doc").failed(2, ".png")
    cli("plot", "counts", "-o", "p.png").failed(2, "--all")
    for text, phrase in ((HITS[9:], "line 1"), (HITS + "a\tx\n", "line 5"), (HITS[:25], "no hits")):
        Path("h.tsv").write_text(text)
        cli("plot", "hits", "h.tsv", "-o", "p.png").failed(1, "h.tsv", phrase)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    cli("plot", "counts", "--all", "-o", "p.png").failed(2, ".[plot]")


def test_a_logo_shows_in_a_notebook_and_its_title_has_the_gene():
    logo = motif_of("MA1.1", random_weights(4, 0), "JUN").logo()
    assert logo.axes[0].get_title() == "MA1.1 (JUN)"
    assert logo._repr_png_().startswith(b"\x89PNG")
