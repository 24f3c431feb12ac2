"""TFFMs and BaMMs: their scores and names, and what is refused."""

import gzip
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import brute
from support.examples import archive_of, random_dna
from support.models import Bamm, Tffm, write_tffm

from dipwm_index.formats.motifs.motif_files import read_motifs
from dipwm_index.motif.matrix import SCALE

FIRST_ORDER, DETAILED = Tffm.made_up().xml, Tffm.made_up(detailed=True).xml
MODEL, BACKGROUND = Bamm.made_up().texts
TABLE = (
    "ID,BASE_ID,VERSION,MATRIX_BASE_ID,NAME\n1,TFFM9001,1.0,MA9,MADEUP\n2,TFFM9001,2,MA9,OTHER\n"
)


def names_in(*paths):
    return [(motif.name, motif.gene) for motif in read_motifs(paths)]


@given(st.integers(2, 20), st.integers(0, 99), st.booleans())
def test_a_tffm_scores_one_site_against_background_throughout(site, seed, detailed):
    model = Tffm.made_up(site, seed, detailed)
    (motif,) = read_motifs([write_tffm(".", model)])
    word = random_dna(site + 1 + detailed, seed)
    assert motif.length == len(word)
    assert brute.score(motif.scaled.weights, word) / SCALE == pytest.approx(model.score(word))


@given(st.integers(2, 8), st.integers(0, 4), st.integers(0, 3), st.booleans())
def test_a_bamm_scores_as_bammmotif_does(site, order, background_order, blind):
    model = Bamm.made_up(site, order, background_order, site, blind)
    (motif,), text = read_motifs([model.write()]), random_dna(5 + site, order)
    if blind and site > order:
        assert (motif.length, motif.order) == (site + min(order, background_order), order or 1)
    score = brute.score(motif.scaled.weights, text[-motif.length :])
    assert score / SCALE == pytest.approx(model.score(text))


def test_a_logo_shows_the_models_own_letters_and_nothing_in_the_context():
    tffm, bamm = Tffm.made_up(), Bamm.made_up()
    first, second = read_motifs([write_tffm("."), bamm.write()])
    np.testing.assert_allclose(first.frequencies[0], 0.25, atol=1e-3)
    np.testing.assert_allclose(first.frequencies[1], tffm.emissions[2].mean(axis=0), atol=1e-3)
    np.testing.assert_allclose(second.frequencies[:2], 0.25, atol=1e-3)
    np.testing.assert_allclose(second.frequencies[2], bamm.positions[0][-1][:4], atol=1e-3)


def test_a_tffm_takes_its_name_from_its_folder_and_its_gene_from_the_table(monkeypatch):
    first = write_tffm("all/TFFM")
    write_tffm("all/TFFM", Tffm.made_up(detailed=True))
    first.with_name("TFFM_detailed_initialized.xml").write_text(DETAILED)
    both = [("TFFM9001.1_detailed", "MADEUP"), ("TFFM9001.1_first_order", "MADEUP")]
    Path("all/TFFM_table.csv").write_text(TABLE)
    assert names_in("all") == names_in("all/TFFM") == both
    members = {str(path): path.read_text() for path in Path("all").rglob("*_*.*")}
    Path("a.tar").write_bytes(archive_of(members))
    assert names_in("a.tar") == both
    Path("ctcf.xml").write_text(DETAILED)
    assert names_in("ctcf.xml") == [("ctcf_detailed", "")]
    monkeypatch.chdir(first.parent)
    assert names_in(first.name) == both[1:]


def test_a_bamm_finds_its_background_in_a_folder_or_an_archive(cli):
    files = {"x_motif_1.ihbcp": MODEL, "x_motif_1.ihbp": "0.25", "x.hbcp": BACKGROUND, "x.hbp": ""}
    files |= {"x_motif_1.zoops.stats": "TP FP", "x.occurrence": "seq length"}
    Path("a.tar").write_bytes(archive_of({f"run/{name}": text for name, text in files.items()}))
    Path("run").mkdir()
    for name, text in files.items():
        Path("run", f"{name}.gz").write_bytes(gzip.compress(text.encode()))
    assert names_in("a.tar") == names_in("run") == names_in("a.tar", "run") == [("x_motif_1", "")]
    model = Bamm.made_up().write()
    cli("export", "--matrix", model, "--format", "meme", "-o", "made_up.hbcp").failed(
        2, "would overwrite"
    )


def test_a_matrix_that_is_named_like_an_output_of_bammmotif_is_still_read():
    Path("run").mkdir()
    Path("run/m.logodds").write_text("1 -1 0 0\n0 0 2 -2\n")
    assert names_in("run") == [("m", "")]


def edited(text, old, new):
    assert old in text
    return text.replace(old, new, 1)


def joint(text):
    lines = (np.array(line.split(), float) for line in text.splitlines() if line[:1] != "#")
    return "".join(" ".join(map(str, line / line.sum())) + "\n" for line in lines)


ENTITY = edited(FIRST_ORDER, 'dtd">', 'dtd" [<!ENTITY one "1.0">]>')
BAD = {
    "other XML": ("a.xml", '<?xml version="1.0"?>\n<sbml/>', "XML of the kind <sbml>"),
    "Slim": ("a.xml", "<gendismix-classifier>de.jstacs.x", "a Slim model"),
    "HMMER": ("a.hmm", "HMMER3/f [3.3]\nNAME x\n", "a profile HMM"),
    "untrained": ("TFFM_detailed_initialized.xml", DETAILED, "before its training"),
    "entity": ("a.xml", edited(ENTITY, ">1.0<", ">&one;<"), "line 36: the XML is damaged (undef"),
    "cut XML": ("a.xml", FIRST_ORDER[:2000], "is it cut off?"),
    "two HMMs": ("a.xml", FIRST_ORDER + DETAILED, "several HMMs"),
    "huge XML": ("a.xml", edited(DETAILED, "</HMM>", " " * 2**21 + "</HMM>"), "over 2,000,000"),
    "protein": ("a.xml", edited(DETAILED, ">T<", ">W<"), "alphabet is not A, C, G and T"),
    "skip": ("a.xml", edited(FIRST_ORDER, '"3" target="4"', '"3" target="5"'), "state 3 leads to"),
    "dead end": (
        "a.xml",
        edited(FIRST_ORDER, '"4">\n<probability>1.0', '"4">\n<probability>0'),
        "state 3 leads nowhere",
    ),
    "no start": ("a.xml", edited(FIRST_ORDER, 'initial="1.0"', 'initial="0"'), "do not add up"),
    "no state": ("a.xml", edited(FIRST_ORDER, 'target="4"', 'target="99"'), "a state from 0 to 7"),
    "same id": ("a.xml", edited(FIRST_ORDER, 'state id="3"', 'state id="2"'), "each id once"),
    "order 0": ("a.xml", edited(DETAILED, "1.0, 0.0,", "0.5, 0.5,"), "an HMM, but no TFFM"),
    "sum": ("a.xml", edited(FIRST_ORDER, ">0.98<", ">0.5<"), "state 1 do not add up to 1"),
    "NaN": ("a.xml", edited(FIRST_ORDER, ">0.98<", ">nan<"), "line 39: expected a number"),
    "long TFFM": ("a.xml", Tffm.made_up(64).xml, "has 65 letters; a motif may have 2 to 64"),
    "alone": ("y_motif_2.ihbcp", MODEL, "without its background; put y.hbcp"),
    "renamed": ("y.txt", MODEL, "without its background"),
    "background": ("x.hbcp", BACKGROUND, "the background of a BaMM; pass the .ihbcp"),
    "ihbp": ("x.ihbp", joint(MODEL), "joint probabilities, by which it does not score; use its"),
    "joint": ("x.ihbcp", joint(MODEL), "line 4: these are a BaMM's joint probabilities"),
    "cut line": ("x.ihbcp", MODEL[:-29], "line 34: a BaMM has 256 numbers here, not 254"),
    "cut block": ("x.ihbcp", MODEL.rsplit("\n", 3)[0], "the BaMM is cut off"),
    "negative": ("x.ihbcp", MODEL[:-15] + "-1e-9", "line 34: a BaMM has probabilities"),
    "order 6": ("x.ihbcp", "".join("0.25 " * 4**k + "\n" for k in range(1, 8)), "order above 5"),
    "long BaMM": ("x.ihbcp", MODEL * 10, "over 64 positions"),
}


@pytest.mark.parametrize("case", BAD)
def test_a_file_that_cannot_be_read_is_named_for_what_it_is(cli, case):
    name, text, phrase = BAD[case]
    Path("x.hbcp").write_text(BACKGROUND)
    Path(name).write_text(text)
    cli("info", "--matrix", name).failed(1, name, phrase)


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        (BACKGROUND.rsplit("\n", 2)[0], "x.hbcp: the background is cut off"),
        (BACKGROUND[:-28], "x.hbcp, line 5: a BaMM's background has 64 probabilities"),
        (joint(BACKGROUND), "joint probabilities"),
    ],
    ids=["lost line", "cut line", "joint"],
)
def test_a_bad_background_is_refused(cli, text, phrase):
    Path("x.ihbcp").write_text(MODEL)
    Path("x.hbcp").write_text(text)
    cli("info", "--matrix", "x.ihbcp").failed(1, phrase)
