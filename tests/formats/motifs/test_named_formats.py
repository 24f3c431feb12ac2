import io
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyjaspar import jaspardb
from support.damage import assert_motifs_or_our_error, damaged
from support.examples import grid, numbered
from support.resaving import WAYS, resaved

from dipwm_index import DataError, Index
from dipwm_index.formats.motifs.annotation import parse_annotation
from dipwm_index.formats.motifs.motif_files import read_motifs
from dipwm_index.formats.streams import read_whole

#: Of 20 sites each.
COUNTS = {
    "m1": np.array([[14, 2, 2, 2], [0, 20, 0, 0], [4, 6, 8, 2], [1, 1, 1, 17], [9, 9, 1, 1]]),
    "m2": np.array([[1, 1, 17, 1], [16, 1, 1, 2], [0, 0, 3, 17]]),
}


def lettered(counts, before="", after=""):
    return grid([a + before, *row, after] for a, row in zip("ACGT", counts.T, strict=True))


#: What opens a file, and each motif's entry.
FORMATS = {
    "HOMER": ("", lambda name, c: f">ACNT\t{name}\t6.1\t-300\t0\n{grid(c / 20)}"),
    "CIS-BP": (
        "",
        lambda name, c: (
            f"TF\tT1\nTF Name\tFoo\nMotif\t{name}\nPos\tA\tC\tG\tT\n{numbered(c / 20)}\n"
        ),
    ),
    "JASPAR": ("", lambda name, c: f">{name}\tFoo\n{lettered(c, ' [', ']')}"),
    "TRANSFAC": ("", lambda name, c: f"ID\t{name}\nXX\nP0\tA\tC\tG\tT\n{numbered(c)}XX\n//\n"),
    "MEME": (
        "MEME version 5\n\nALPHABET= ACGT\n\n",
        lambda name, c: (
            f"MOTIF {name}\nletter-probability matrix: w= {len(c)} nsites= 20\n" + grid(c / 20)
        ),
    ),
    "bare": ("", lambda name, c: f">{name}\n{grid(c.T)}"),
}


def xml_of(program, counts):
    def entry(name, rows):
        cells = [dict(zip("ACGT", row / 20, strict=True)).items() for row in rows]
        if program == "STREME":
            body = "".join("<pos " + " ".join(f'{a}="{p}"' for a, p in c) + "/>\n" for c in cells)
            return f'<motif id="{name}" width="{len(rows)}" nsites="20">\n{body}</motif>\n'
        values = ("".join(f'<value letter_id="{a}">{p}</value>' for a, p in c) for c in cells)
        body = "".join(f"<alphabet_array>{text}</alphabet_array>\n" for text in values)
        matrix = f"<probabilities><alphabet_matrix>{body}</alphabet_matrix></probabilities>"
        return f'<motif id="x" name="{name}" sites="20">{matrix}</motif>\n'

    motifs = "".join(entry(*item) for item in counts.items())
    return (
        f'<?xml version="1.0"?>\n<{program} version="5"><motifs>\n{motifs}</motifs></{program}>\n'
    )


def text_of(form, counts=COUNTS):
    if form.endswith("XML"):
        return xml_of(form.split()[0], counts)
    opening, entry = FORMATS[form]
    return opening + "".join(entry(*item) for item in counts.items())


def read(content, **options):
    Path("m.txt").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_motifs(["m.txt"], **options)


def hocomoco_weights(counts):
    total = counts.sum(axis=1, keepdims=True)
    pseudocount = np.log(np.maximum(total, 2))
    return np.log((counts + pseudocount / 4) / ((total + pseudocount) / 4))


def score(motif, word):
    return sum(motif.scaled.weights[i, a, b] for i, (a, b) in enumerate(pairwise(word))) / 1e12


def assert_holds(motifs, counts, message=""):
    assert [motif.name.lower() for motif in motifs] == list(counts), message
    for motif, rows in zip(motifs, counts.values(), strict=True):
        assert motif.length == len(rows), message
        for word in np.random.default_rng(0).integers(0, 4, (10, len(rows))):
            right = hocomoco_weights(rows)[range(len(rows)), word].sum()
            assert score(motif, word) == pytest.approx(right, abs=1e-9), message


EVERY_FORM = [*FORMATS, "MEME XML", "STREME XML"]


@pytest.mark.parametrize("form", EVERY_FORM)
def test_every_format_gives_the_same_motifs_however_it_was_saved(form):
    # XML is no table, and its names are case-sensitive.
    for way in list(WAYS)[: 11 if form.endswith("XML") else None]:
        assert_holds(read(resaved(text_of(form), way)), COUNTS, way)


@pytest.mark.parametrize("form", EVERY_FORM)
@pytest.mark.parametrize(
    "odd",
    [np.full((70, 4), 5), np.full((1, 4), 5), np.array([[5, 5, 5, np.nan]] * 3)],
    ids=["long", "short", "no number"],
)
def test_an_odd_motif_leaves_the_others_as_they_are(form, odd, caplog):
    text = text_of(form, {"m1": COUNTS["m1"], "odd": odd, "m2": COUNTS["m2"]})
    with pytest.raises(DataError, match=r"m\.txt, line \d+: .* leave odd out with `skip_invalid="):
        read(text)
    assert_holds(read(text, skip_invalid=True), COUNTS)
    assert "odd" in caplog.text
    assert_holds(read(text, names="m1,m2"), COUNTS)


def test_matrices_of_one_name_stay_apart_and_a_copy_counts_once(caplog):
    first, second = (f">m\n{grid(counts)}" for counts in COUNTS.values())
    assert_holds(read(first + second + first), {"m": COUNTS["m1"], "m_2": COUNTS["m2"]})
    assert "m_2: numbered so, as another matrix has the same name" in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "\tV1\tV2\tV3\tV4\tV5\n" + lettered(COUNTS["m1"]),
        "V1\tV2\tV3\tV4\tV5\n" + lettered(COUNTS["m1"]),
        "\t[,1]\t[,2]\t[,3]\t[,4]\t[,5]\n" + lettered(COUNTS["m1"]),
        "\t1\t2\t3\t4\t5\n" + lettered(COUNTS["m1"]),
        "\tV1\tV2\tV3\tV4\tV5\n" + numbered(COUNTS["m1"].T),
        "\tA\tC\tG\tT\n" + numbered(COUNTS["m1"]),
        "A\tC\tG\tT\n" + numbered(COUNTS["m1"]),
        "\tV1\tV2\tV3\tV4\n" + numbered(COUNTS["m1"]),
    ],
    ids=lambda text: text[:24],
)
def test_a_matrix_may_be_saved_from_r_in_any_of_its_ways(text):
    for way in WAYS:
        assert_holds(read(resaved(text, way)), {"m": COUNTS["m1"]}, way)


def test_a_first_order_model_scores_words_as_its_chain_does():
    first = np.array([0.1, 0.2, 0.3, 0.4])
    steps = np.random.default_rng(0).dirichlet(np.ones(4), (3, 4))
    rows = [[*steps[:, a, b], "ADM_DI", "ACGT"[a] + "ACGT"[b]] for a, b in np.ndindex(4, 4)]
    text = grid(rows) + grid([p, f"ADM_MONO_{a}"] for a, p in zip("ACGT", first, strict=True))
    for way in WAYS:
        (motif,) = read(resaved(text, way))
        for word in list(product(range(4), repeat=4))[::17]:
            probabilities = np.array([first, *steps[range(3), word[:3]]])
            right = hocomoco_weights(20 * probabilities)[range(4), word].sum()
            assert score(motif, word) == pytest.approx(right, abs=1e-9), way


def test_an_annotation_gives_the_same_genes_however_it_was_saved():
    for way in WAYS:
        content = resaved("Model\tTranscription factor\tRank\nm1\tJUN\t0\nm2\tFOS\t1\n", way)
        symbols = parse_annotation(read_whole(io.BytesIO(content), 1000), "genes").symbols
        assert {model: gene.upper() for model, gene in symbols.items()} == {
            "m1": "JUN",
            "m2": "FOS",
        }


@pytest.mark.parametrize("turned", [False, True], ids=["a row for each letter", "turned"])
def test_every_jaspar_motif_comes_back_from_a_bare_file(turned):
    motifs = jaspardb(release="JASPAR2024").fetch_motifs(collection="CORE")
    counts = {m.matrix_id: np.array([m.counts[a] for a in "ACGT"]).T for m in motifs}
    assert len(counts) == 2346
    assert sum(len(rows) in (4, 16) for rows in counts.values()) == 61
    Path("pfm").mkdir()
    for name, rows in counts.items():
        Path(f"pfm/{name}.pfm").write_text(grid(np.char.mod("%.10g", rows if turned else rows.T)))
    found = Index.from_matrix("pfm").info()
    assert len(found) == len(counts)
    for motif in found:
        right = np.exp(hocomoco_weights(counts[motif.name])) / 4
        np.testing.assert_allclose(motif.frequencies, right, atol=1e-6, err_msg=motif.name)


@given(st.lists(damaged([text_of(form).encode() for form in EVERY_FORM]), min_size=20, max_size=20))
def test_a_broken_file_gives_motifs_or_our_error(contents):
    for content in contents:
        assert_motifs_or_our_error(content)
