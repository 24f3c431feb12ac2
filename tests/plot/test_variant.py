from pathlib import Path

import pytest
from support.brute import reverse_complement
from support.vcf import write_genome

from dipwm_index.plot.variant import draw_variant


@pytest.fixture
def site(demo):
    """The demo's best GATA2 word, from position 31 on, and on the other strand of `minus`."""
    ((word, _),) = demo.words("GATA2_DEMO", top=1)
    text = "C" * 30 + word + "C" * 30
    write_genome({"plus": text, "minus": reverse_complement(text), "short": word})
    return word


def picture(index, variant):
    """The title, each allele's letters, and the first and the end of the letters in its box."""
    (axes,) = draw_variant(index, variant, "g.fa", "GATA2_DEMO").axes
    words = {}
    for text in axes.texts:
        if len(text.get_text()) == 1:
            words.setdefault(text.get_position()[1], []).append(text.get_text())
    boxes = [
        (p.get_x() + 0.5, p.get_x() + 0.5 + p.get_width())
        for p in axes.patches
        if not p.get_label()
    ]
    return axes.get_title(), ["".join(words[line]) for line in sorted(words, reverse=True)], boxes


def test_both_alleles_stand_under_the_logo_with_the_change_in_a_box(demo, site):
    place = site.index("GATA") + 4
    changed = f"{site[:place]}G{site[place + 1 :]}"
    for variant in (f"plus:{31 + place}:A:G", f"minus-{30 + len(site) - place}-t-c"):
        title, words, boxes = picture(demo, variant)
        assert (words, boxes) == ([site, changed], [(place, place + 1)] * 2)
        assert "ALT is weaker" in title
        assert "made-up" in title


def test_a_deletion_has_a_box_in_ref_and_a_bar_in_alt(demo, site):
    _, words, boxes = picture(demo, f"plus_31_{site[:2]}_{site[0]}")
    assert (words, boxes) == ([site, f"C{site[0]}{site[2:]}"], [(1, 2), (2, 2)])
    assert picture(demo, f"short:1 {site[:2]}>{site[0]}")[1:] == ([site], [(1, 2)])


@pytest.mark.parametrize(
    ("variant", "status", "told"),
    [
        ("rs12", 2, "write CHROM:POS:REF:ALT"),
        ("plus:5:A:G", 1, "REF differs"),
        ("plus:5:C:C", 1, "nothing to draw"),
        ("absent:5:C:A", 1, 'like "plus"'),
    ],
)
def test_a_variant_that_does_not_fit_gives_no_picture(site, cli, variant, status, told):
    options = "--genome", "g.fa", "--motif", "GATA2_DEMO", "-o", "v.svg"
    cli("plot", "variant", variant, *options).failed(status, told)
    assert not Path("v.svg").exists()
    assert cli("plot", "variant", "plus:5:C:A", *options).status == 0
    assert Path("v.svg").read_bytes().startswith(b"<?xml")
