"""The public `Motif`."""

from pathlib import Path

import numpy as np
import pytest
from support.examples import grid, random_dna

from dipwm_index import Index, Motif, UsageError
from dipwm_index.demo import DEMO_MOTIFS

COUNTS = [[9, 0, 1, 0], [0, 10, 0, 0], [2, 2, 6, 0], [0, 1, 0, 9], [5, 0, 5, 0]]


def test_an_indexed_motif_has_the_weights_of_its_file(demo):
    motif = demo.motif("tata_demo")
    rows = DEMO_MOTIFS.read_text().partition(">TATA_DEMO")[2].partition(">")[0].splitlines()[1:]
    assert (motif.name, motif.length, motif.species) == ("TATA_DEMO", 11, "made-up")
    np.testing.assert_array_equal(motif.weights, np.loadtxt(rows))
    motif.weights[:] = 0
    assert motif.weights.any()
    with pytest.raises(UsageError, match="name one of them"):
        demo.motif("*")


def test_a_motif_from_an_array_scans_as_the_one_that_it_came_from(demo):
    copy, text = Motif.from_weights(demo.motif("TATA_DEMO").weights, "TATA_DEMO"), random_dna(9000)
    hits = [
        list(i.scanner("TATA_DEMO", ratio=0.8).scan(text)) for i in (demo, Index.from_matrix(copy))
    ]
    assert hits[0] == hits[1] != []


def test_counts_become_the_weights_that_they_do_in_a_file():
    Path("file.pcm").write_text(grid(COUNTS))
    index = Index.from_matrix(Motif.from_counts(COUNTS, "array"), "file.pcm")
    np.testing.assert_array_equal(index.motif("array").weights, index.motif("file").weights)
    assert next(index.words("array", top=1))[0] == "ACGTA"


@pytest.mark.parametrize(
    ("make", "array", "name", "phrase"),
    [
        (Motif.from_weights, np.ones((4, 7)), "M", r"\(4, 7\).*\.T"),
        (Motif.from_weights, np.ones(16), "M", "shape"),
        (Motif.from_weights, np.ones((0, 16)), "M", "shape"),
        (Motif.from_weights, [[1, 2, 3, 4], [1]], "M", "no table of numbers"),
        (Motif.from_weights, np.ones((64, 16)), "M", "65 letters"),
        (Motif.from_weights, np.full((3, 4), -np.inf), "M", "finite"),
        (Motif.from_weights, np.full((3, 4), 1e5), "M", "rescale"),
        (Motif.from_weights, COUNTS, "a\tb", "name"),
        (Motif.from_weights, COUNTS, "", "name"),
        (Motif.from_counts, -np.ones((3, 4)), "M", "from_weights"),
        (Motif.from_counts, np.full((3, 4), 0.25), "M", "frequencies"),
    ],
)
def test_a_bad_array_is_refused_with_the_cure(make, array, name, phrase):
    with pytest.raises(UsageError, match=phrase):
        make(array, name)
