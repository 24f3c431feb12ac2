import pytest
from support.examples import motif_of, random_weights

from dipwm_index import UsageError
from dipwm_index.motif.names import select_motifs, shortest_names

GENES = {
    "COE1_HUMAN.H11DI.0.A": "EBF1",
    "GATA2_DEMO": "",
    "GATA2_HUMAN.H11DI.0.A": "GATA2",
    "GATA2_MOUSE.H11DI.0.A": "Gata2",
    "GATA3_HUMAN.H11DI.0.A": "GATA3",
    "a,b*": "",
}
NAMES = list(GENES)
MOTIFS = [motif_of(name, random_weights(3, 0), gene) for name, gene in GENES.items()]


@pytest.mark.parametrize(
    ("names", "numbers"),
    [
        ("COE1_HUMAN.H11DI.0.A", [0]),
        ("coe1", [0]),
        ("Ebf1", [0]),
        ("gata2_mouse", [3]),
        ("GATA3, COE1", [0, 4]),
        ("GATA2*", [1, 2, 3]),
        (["GATA3", "gata3", "a,b*"], [4, 5]),
        (None, range(6)),
    ],
)
def test_a_motif_answers_to_each_of_its_names(names, numbers):
    assert [motif.name for motif in select_motifs(MOTIFS, names)] == [NAMES[n] for n in numbers]


def test_the_shortest_name_of_a_motif_stands_for_it_alone():
    names = shortest_names(MOTIFS, "")
    assert names == ["COE1", "GATA2_DEMO", "GATA2_HUMAN", "GATA2_MOUSE", "GATA3", "a,b*"]
    assert [select_motifs(MOTIFS, name) for name in names] == [[motif] for motif in MOTIFS]
    assert shortest_names(MOTIFS, "eb") == ["EBF1"]
    assert shortest_names(MOTIFS, "COE1_HUMAN.") == [NAMES[0]]


def test_an_ambiguous_name_lists_the_models_and_how_to_choose():
    with pytest.raises(UsageError, match=r"GATA2_HUMAN.*GATA2_MOUSE.*'GATA2\*'"):
        select_motifs(MOTIFS, "GATA2")


def test_an_unknown_name_gets_the_nearest():
    with pytest.raises(UsageError, match=r'no motif "GTA3"; did you mean GATA3'):
        select_motifs(MOTIFS, "GTA3")


def test_a_demo_motif_never_answers_to_the_real_name():
    with pytest.raises(UsageError, match="did you mean GATA2_DEMO"):
        select_motifs(MOTIFS[1:2], "GATA2")
