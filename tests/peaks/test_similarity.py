import numpy as np
import pytest
from support.brute import reverse_complement

from dipwm_index.peaks.similarity import Logos


def logo(word):
    return np.array([[0.25] * 4 if own == "N" else np.eye(4)["ACGT".index(own)] for own in word])


@pytest.mark.parametrize(
    ("known", "minus", "offset"),
    [("NNNCCGGAAGT", False, -2), ("CCGGAAGT", False, 1), ("NACTTCCGGNNNN", True, -3)],
)
def test_the_nearest_motif_is_found_with_its_strand_and_place(known, minus, offset):
    logos = Logos(list(map(logo, ["TGACTCA", known, "GATAAGGATAAGGATAAGG"])), both_strands=True)
    assert logos.nearest(logo("NCCGGAAGTNN")) == (1, pytest.approx(1), minus, offset)


def test_what_sticks_out_counts_against_the_fit():
    likeness = Logos([logo("GATAAGCCTTGCACTG")], both_strands=True).nearest(logo("GATA"))
    assert likeness.similarity == pytest.approx(0.5)


@pytest.mark.parametrize(("both_strands", "right"), [(True, [0, 1, 0, 1]), (False, [0, 1, 0, 3])])
def test_each_motif_joins_the_first_that_looks_the_same(both_strands, right):
    words = ["CCGGAAGT", "AGATAAGA", "ACCGGAAGTN", reverse_complement("AGATAAGA")]
    assert Logos(list(map(logo, words)), both_strands=both_strands).leaders().tolist() == right


def test_a_motif_that_favours_no_letter_is_a_group_of_its_own():
    logos = Logos([logo("NNNN"), logo("NNNN"), logo("ACGT")], both_strands=True)
    assert logos.leaders().tolist() == [0, 1, 2]
