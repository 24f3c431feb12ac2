"""The quick way through a tidy table must give what the careful one does."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dipwm_index.formats.motifs.parse import ParseOptions, parse_motifs
from dipwm_index.formats.motifs.readers import bare

CELLS = st.sampled_from(["0", "1", "2", "3", "4", "17", "0.25", "0.25", "-1.5", "1e-05", "7.0882"])


def outcome(text):
    return [
        (found.motif.scaled.weights.tolist(), str(found.fault), found.assumptions)
        for found in parse_motifs(text.encode(), "m.txt", ParseOptions(), lambda _: None)
    ]


@given(
    st.data(), st.sampled_from([4, 4, 16]), st.sampled_from([1, 2, 3, 4, 5, 16, 17]), st.booleans()
)
def test_both_ways_give_the_same_weights_faults_and_assumptions(data, width, count, numbered):
    rows = data.draw(
        st.lists(st.lists(CELLS, min_size=width, max_size=width), min_size=1, max_size=3)
    )
    lines = [
        [str(n) if numbered else row[0], *row[1:]] for n, row in enumerate((rows * 17)[:count])
    ]
    text = ">M\n" + "".join("\t".join(cells) + "\n" for cells in lines)
    with pytest.MonkeyPatch.context() as patch:
        patch.delattr(bare, "read_grid")
        quick = outcome(text)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(bare, "_TIDY", re.compile("(?!)"))
        assert quick == outcome(text)
