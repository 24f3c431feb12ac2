"""Phase in all its spellings, and sites that have been split."""

from collections import Counter
from itertools import islice, permutations, product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.examples import grid
from support.vcf import TITLES

from dipwm_index import estimate_haplotypes
from dipwm_index.formats.variants.calls import parse_call
from dipwm_index.formats.variants.genotypes import Genotypes
from dipwm_index.formats.variants.variant_files import VariantFile
from dipwm_index.haplotypes.explanations import Explanations, unspelt
from dipwm_index.haplotypes.linkage import linked, rivals_in

ALTS = ["C", "G", "AT"]


def write(records):
    """A record is its position, ALT, FORMAT and calls. REF is A."""
    samples = [f"s{n}" for n in range(len(records[0]) - 3)]
    rows = [["1", at, ".", "A", alt, ".", ".", ".", *calls] for at, alt, *calls in records]
    Path("v.vcf").write_text(grid([[*TITLES, "FORMAT", *samples], *rows]))
    return "v.vcf"


def frequencies(records):
    return {row.haplotype: row.frequency for row in estimate_haplotypes(write(records))}


def of_one(keys, *calls, places=None):
    places = places or [(10 + site, "C") for site in range(len(calls))]
    return frequencies([(*place, keys, call) for place, call in zip(places, calls, strict=True)])


def explanations(records):
    """For each sample, the sets of haplotypes that fit its calls."""
    file = VariantFile(write(records))
    (batch,), samples = file.batches(99), Genotypes(file.origin, file.header.samples, None)
    rows = np.arange(len(batch))
    for cells in zip(*(samples.cells(batch, row) for row in rows), strict=True):
        found = Explanations(tuple(linked(list(map(parse_call, cells)), rivals_in(batch, rows))))
        for _ in cells:
            found.extend((0, 1))
        yield {tuple(map(unspelt, copies)) for copies in found.listed}


def by_ps(alleles, order, block):
    return f"{'|'.join(alleles)}:{block}"


def by_pgt(alleles, order, block):
    return f"{'/'.join(alleles[n] for n in order)}:{'|'.join(alleles)}:{block}_A_C"


def by_hp(alleles, order, block):
    return f"{'/'.join(alleles[n] for n in order)}:{','.join(f'{block}-{n + 1}' for n in order)}"


def by_psl(alleles, order, block):
    return f"|{'|'.join(alleles[n] for n in order)}:{','.join(f'1*{block}*{n}' for n in order)}"


SPELLINGS = {"GT:PS": by_ps, "GT:PGT:PID": by_pgt, "GT:HP": by_hp, "GT:PSL": by_psl}


@st.composite
def truths(draw):
    """How many ALTs each site has; each sample's haplotypes; and the order of each call."""
    sizes = draw(st.lists(st.integers(1, 3), min_size=2, max_size=4))
    haplotype = st.tuples(*(st.integers(0, size) for size in sizes))
    samples = draw(st.lists(st.lists(haplotype, min_size=2, max_size=3), min_size=1, max_size=4))
    orders = [[draw(st.permutations(range(len(copies)))) for copies in samples] for _ in sizes]
    return sizes, samples, orders


@given(truths())
def test_one_truth_gives_the_same_haplotypes_in_every_spelling_joined_and_split(truth):
    sizes, samples, orders = truth
    counts = Counter(haplotype for copies in samples for haplotype in copies)
    for (keys, spell), other in product(SPELLINGS.items(), [None, "0", "."]):
        # Each record: its site, its ALTs, and what it makes of an allele of the site.
        records = [(site, ALTS[:size], str) for site, size in enumerate(sizes)]
        if other:
            records = [
                (site, [ALTS[n - 1]], {**dict.fromkeys((1, 2, 3), other), 0: "0", n: "1"}.get)
                for site, size in enumerate(sizes)
                for n in range(1, size + 1)
            ]
        found = frequencies(
            [
                (10 + 2 * site, ",".join(alts), keys, *calls)
                for site, alts, written in records
                for calls in [
                    [
                        spell([written(copy[site]) for copy in copies], order, 10 + n)
                        for n, (copies, order) in enumerate(zip(samples, orders[site], strict=True))
                    ]
                ]
            ]
        )
        right = {
            "".join(written(copy[site]).replace(".", "0") for site, _, written in records): count
            / counts.total()
            for copy, count in counts.items()
        }
        assert found == pytest.approx(right), (keys, other)


@given(truths(), st.sampled_from("0."))
def test_unphased_split_sites_have_the_explanations_of_the_joined_ones(truth, other):
    sizes, samples, _ = truth
    calls = [
        [sorted(copy[site] for copy in copies) for copies in samples] for site in range(len(sizes))
    ]
    joined, split = [], []
    for site, size in enumerate(sizes):
        cells = ["/".join(map(str, alleles)) for alleles in calls[site]]
        joined.append((10 + 2 * site, ",".join(ALTS[:size]), "GT", *cells))
        for n in range(1, size + 1):
            digits = str.maketrans(dict.fromkeys("123", other) | {str(n): "1"})
            split.append((10 + 2 * site, ALTS[n - 1], "GT", *(c.translate(digits) for c in cells)))

    def rejoined(haplotype):
        digits = iter(haplotype)
        sites = [list(islice(digits, size)) for size in sizes]
        assert all(set(site) <= {0, 1} and sum(site) <= 1 for site in sites)
        return tuple(site.index(1) + 1 if 1 in site else 0 for site in sites)

    for found, right in zip(explanations(split), explanations(joined), strict=True):
        assert {tuple(sorted(map(rejoined, copies))) for copies in found} == right


@st.composite
def partly_phased(draw):
    """One sample's calls, in which each allele has one of two names of its copy, or none."""
    copies = draw(st.lists(st.text("012", min_size=3, max_size=3), min_size=2, max_size=3))
    calls = []
    for site in range(3):
        order = draw(st.permutations(range(len(copies))))
        calls.append(
            [(copies[n][site], draw(st.sampled_from([f"a{n}", f"b{n}", "."]))) for n in order]
        )
    return calls


@given(partly_phased())
def test_partial_phase_leaves_just_the_explanations_that_brute_force_finds(calls):
    right = set()
    for orders in product(*map(permutations, calls)):
        places = {(name, n) for order in orders for n, (_, name) in enumerate(order) if name != "."}
        if len(places) == len(dict(places)):
            right.add(
                tuple(sorted(zip(*([int(a) for a, _ in order] for order in orders), strict=True)))
            )
    marked = ("".join("|/"[name == "."] + allele for allele, name in call) for call in calls)
    cells = (f"{gt}:{','.join(name for _, name in c)}" for gt, c in zip(marked, calls, strict=True))
    records = [(10 + site, "C,G", "GT:PSL", cell) for site, cell in enumerate(cells)]
    assert list(explanations(records)) == [right]


TRANS, CIS = {"01": 0.5, "10": 0.5}, {"00": 0.5, "11": 0.5}
OPEN = dict.fromkeys(["00", "01", "10", "11"], 0.25)


@pytest.mark.parametrize(
    ("keys", "calls", "right"),
    [
        ("GT:PGT:PID", ["0/1:0|1:a", "0/1:0|1:a"], CIS),
        ("GT:PGT:PID", ["0/1:0|1:a", "0/1:1|0:b"], OPEN),
        ("GT:PGT:PID", ["0/1:0|1:a", "0/1:1|1:a"], OPEN),
        ("GT:PGT:PID", ["0/1:0|1:.", "0/1"], OPEN),
        # A later phasing overrules GATK's, which still ties the calls that it left unphased.
        ("GT:PGT:PID:PS", ["0|1:0|1:a:7", "1|0:0|1:a:7"], TRANS),
        ("GT:PGT:PID:PS", ["1|0:0|1:a:7", "0/1:0|1:a:."], CIS),
        ("GT:HP", ["1/0:5-1,5-2", "0/1:5-2,5-1"], CIS),
        ("GT:HP", ["0/1:5-1,5-2", "0/1:6-1,6-2"], OPEN),
        ("GT:HP", ["0/1:4", "0/1:4"], OPEN),
        ("GT:PS", ["0/1:5", "1/0:5"], OPEN),
        ("GT", ["|0/1", "/0|1"], CIS),
        ("GT", ["/0/1", "|0|1"], OPEN),
        ("GT:PSL", ["0|1:.,a", "|1/0:a,."], CIS),
        ("GT:PSL", ["0|1:.", "1|0:.,."], TRANS),
        ("GT:PSL", ["|0|1:a,a", "|0|1:a,a"], OPEN),
    ],
    ids=str,
)
def test_two_calls_are_in_phase_only_where_their_fields_say_so(keys, calls, right):
    assert of_one(keys, *calls) == pytest.approx(right)


def test_gatks_pgt_has_1_for_any_alt_and_so_cannot_place_two():
    places = [(10, "C"), (11, "C,G")]
    assert of_one("GT:PGT:PID", "0/1:0|1:a", "0/2:1|0:a", places=places) == {"02": 0.5, "10": 0.5}
    assert len(of_one("GT:PGT:PID", "0/1:0|1:a", "1/2:0|1:a", places=places)) == 4


@pytest.mark.parametrize(
    ("alts", "keys", "calls", "right"),
    [
        ("C G", "GT", ["0/1", "0/1"], TRANS),
        ("C G", "GT", ["./1", "./1"], TRANS),
        ("C G", "GT", ["0/1", "0/."], {"00": 0.5, "10": 0.5}),
        ("C G", "GT:PGT:PID", ["1/0:0|1:a", "0/1:0|1:a"], TRANS),
        ("C AT", "GT", ["1/0", "0/1"], TRANS),
        ("C AT", "GT", ["0/1", "0/1"], OPEN),
        ("AT ATT", "GT", ["0/1", "0/1"], OPEN),
        ("C G", "GT", ["0|1", "0|1"], CIS),
    ],
    ids=str,
)
def test_the_alts_of_a_split_site_lie_on_two_copies(alts, keys, calls, right):
    assert of_one(keys, *calls, places=[(10, alt) for alt in alts.split()]) == pytest.approx(right)


def test_a_phase_that_cannot_be_true_is_told(cli):
    calls = ["|0|1:a,b", "|0|1:b,c", "|0|1:c,a"]
    outcome = cli("haplotypes", write([(10 + n, "C", "GT:PSL", c) for n, c in enumerate(calls)]))
    assert {row["haplotype"][:2] for row in outcome.rows} == {"01", "10"}
    assert "phase contradicts itself in 1 group" in outcome.err


def test_gatks_real_phase_is_counted(data):
    vcf = data / "variants/gatk/NA12878.calls_PGT.vcf.gz"
    found = estimate_haplotypes(vcf, region="20:10,007,150-10,007,175", within=30)
    assert {row.haplotype: row.frequency for row in found} == TRANS
