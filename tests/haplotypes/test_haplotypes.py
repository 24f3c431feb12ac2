import json
import random
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.brute_variants import log_likelihood
from support.vcf import write_vcf

from dipwm_index import estimate_haplotypes
from dipwm_index.haplotypes import estimate


def write_group(samples, alts="C"):
    """Each sample is its calls along one group."""
    sites = enumerate(zip(*samples, strict=True))
    return write_vcf([("1", 10 + site, "A", alts, *calls) for site, calls in sites])


def frequencies(samples, /, alts="C", **options):
    found = estimate_haplotypes(write_group(samples, alts), **options)
    return {row.haplotype: row.frequency for row in found}


def calls_of(copies, mark):
    return [mark.join(alleles) for alleles in zip(*copies, strict=True)]


@st.composite
def panels(draw):
    """Three sites in samples of any ploidy, with phase sets, no phase and missing alleles."""
    pool = draw(st.lists(st.text("012", min_size=3, max_size=3), min_size=2, max_size=4))
    samples = [calls_of([own], "") for own in pool]
    for _ in range(draw(st.integers(1, 8))):
        copies = draw(st.lists(st.sampled_from(pool), min_size=1, max_size=3))
        orders = {phase_set: draw(st.permutations(copies)) for phase_set in ("", ":1", ":2", None)}
        calls = []
        for site in range(3):
            phase_set = draw(st.sampled_from(list(orders)))
            alleles = [draw(st.sampled_from(own[site] * 7 + ".")) for own in orders[phase_set]]
            calls.append("/".join(alleles) if phase_set is None else "|".join(alleles) + phase_set)
        samples.append(calls)
    return samples


@given(panels())
def test_no_haplotype_can_be_made_commoner_to_explain_the_calls_better(samples):
    found = frequencies(samples, "C,G")
    assert sum(found.values()) == pytest.approx(1)
    height = log_likelihood(found, samples)
    assert height > -1000
    for favoured in found:
        moved = {own: 0.99 * share + 0.01 * (own == favoured) for own, share in found.items()}
        assert log_likelihood(moved, samples) < height + 1e-4


@given(
    st.lists(
        st.lists(
            st.sampled_from(["0/1", "1|0", "./1", "0/0", "1", "0/1/1"]), min_size=2, max_size=2
        ),
        min_size=1,
        max_size=4,
    )
)
def test_cells_of_three_characters_give_what_they_do_with_another_field(samples):
    with_empty_field = [[f"{call}:." for call in calls] for calls in samples]
    assert frequencies(samples) == frequencies(with_empty_field)


def test_two_sites_get_the_frequencies_that_a_search_finds_likeliest():
    counts = {("0/0", "0/0"): 9, ("0/1", "0/1"): 7, ("1/1", "0/1"): 3, ("0/1", "0/0"): 2}
    samples = list(Counter(counts).elements())
    first, second = (sum(calls[site].count("1") for calls in samples) / 42 for site in (0, 1))
    tried = (
        {"11": both, "10": first - both, "01": second - both, "00": 1 - first - second + both}
        for both in (second * step / 1000 for step in range(0, 1001, 4))
    )
    best = max(tried, key=lambda shares: log_likelihood(shares, samples))
    assert dict.fromkeys(best, 0) | frequencies(samples) == pytest.approx(best, abs=1e-3)


def test_known_phase_is_counted_and_the_commonest_comes_first(cli):
    samples = [["0|1", "1|0", "1/1"], ["1|1", "0|0", "0|1"], ["1", "0", "1"]]
    rows = cli("haplotypes", write_group(samples)).rows
    group = {"sequence": "1", "start": "9", "end": "12", "variants": "v1,v2,v3"}
    shares = {"101": "0.6", "011": "0.2", "100": "0.2"}
    assert rows == [group | {"haplotype": own, "frequency": f} for own, f in shares.items()]
    line = cli("haplotypes", "v.vcf", "--format", "jsonl").out.splitlines()[1]
    assert json.loads(line) == group | {"start": 9, "end": 12, "haplotype": "011", "frequency": 0.2}
    assert estimate_haplotypes("v.vcf").to_pandas().frequency.tolist() == [0.6, 0.2, 0.2]


def test_phase_holds_only_within_a_phase_set():
    others = [["0|1", "0|1"]] * 9
    assert frequencies([["0|1:5", "1|0:5"], *others])["01"] == 0.05
    assert frequencies([["0|1:5", "1|0:6"], *others]) == pytest.approx({"00": 0.5, "11": 0.5})


def test_a_phase_that_the_genotypes_leave_open_is_not_guessed(cli):
    outcome = cli("haplotypes", write_group([["0/1", "0/1"]]))
    assert [row["frequency"] for row in outcome.rows] == ["0.25"] * 4
    assert "leave the phase open in 1 group" in outcome.err


def test_a_long_unphased_group_gives_back_the_haplotypes_that_it_was_made_of():
    rng = random.Random(0)
    pool = ["".join(rng.choices("01", k=60)) for _ in range(6)]
    people = [rng.choices(pool, k=2) for _ in range(100)]
    counts = Counter(own for copies in people for own in copies)
    samples = [["/".join(sorted(call)) for call in calls_of(copies, "")] for copies in people]
    assert frequencies(samples) == pytest.approx({h: n / 200 for h, n in counts.items()})


def test_one_sample_with_a_long_unphased_group_ends_with_a_notice(cli):
    outcome = cli("haplotypes", write_group([["0/1"] * 200]))
    assert sum(float(row["frequency"]) for row in outcome.rows) == pytest.approx(1, abs=1e-4)
    assert "leave the phase open" in outcome.err


def test_a_missing_call_fits_either_allele():
    known = [["1|1", "1|1"], ["0|0", "0|0"]]
    assert frequencies([*known, ["1/1", "./."], [".", "."]]) == pytest.approx(
        {"11": 2 / 3, "00": 1 / 3}
    )
    assert frequencies([["0|1", "./."]]) == {"0.": 0.5, "1.": 0.5}


def test_a_call_that_fits_in_too_many_ways_is_refused(cli):
    vcf = write_group([["0/1/2/3", "0/0/0/0"], ["./" * 7 + ".", "0/" * 7 + "1"]], "C,G,T")
    cli("haplotypes", vcf, "-o", "out.tsv").failed(1, "line 3", "over 10,000 ways")


def test_a_tenth_allele_stands_in_brackets():
    alts = ",".join("A" + "C" * count for count in range(1, 13))
    assert list(frequencies([["12|0", "1|9"]], alts)) == ["09", "(12)1"]


@pytest.mark.parametrize("batch", [1, 2, 3, 1024])
def test_groups_are_maximal_runs_on_one_sequence(cli, monkeypatch, batch):
    monkeypatch.setattr(estimate, "_BATCH", batch)
    places = [("1", 10), ("1", 30), ("1", 50), ("1", 71), ("1", 200), ("2", 200), ("2", 200)]
    records = [(*place, "AC", "G", "0|1") for place in places]
    write_vcf([*records[:3], ("1", 60, "A", "<DEL>", "0|1"), *records[3:]])

    def groups(*options):
        rows = cli("haplotypes", "v.vcf", *options).rows
        return [(row["variants"], int(row["start"]), int(row["end"])) for row in rows[::2]]

    assert groups() == [("v1,v2,v3", 9, 51), ("v7,v8", 199, 201)]
    assert groups("--within", 21)[0] == ("v1,v2,v3,v5", 9, 72)
    assert groups("--within", 0) == groups("--region", "chr2") == [("v7,v8", 199, 201)]


def test_only_the_chosen_samples_count(cli):
    samples = [["0|0", "1|1"], ["1|1", "0|0"], ["1|1", "1|1"]]
    assert frequencies(samples, samples=["s3", "s1"]) == {"01": 0.5, "11": 0.5}
    cli("haplotypes", "v.vcf", "--sample", "S22").failed(2, 'no sample "S22" in v.vcf')


@pytest.mark.parametrize(
    ("records", "told"),
    [
        ([("1", 9, "0|1"), ("1", 8, "0|1")], "line 4: 1:8 is out of order after 1:9"),
        ([("1", 9, "0|1"), ("2", 8, "0|1"), ("1", 99, "0|1")], "line 5: 1:99 is out of order"),
        ([("1", 8, "0|1"), ("1", 9, "0|2")], "line 4: expected a genotype of the alleles 0 to 1"),
        ([("1", 8, "A/C"), ("1", 9, "0|1")], "line 3: expected a genotype"),
        ([("1", 8, "0/" * 8 + "1"), ("1", 9, "0|1")], "line 3: a genotype has 9 alleles"),
        ([("1", n, "0|1") for n in range(1, 1002)], "line 3: the group that starts here has over"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_phased_names_its_line(cli, records, told):
    vcf = write_vcf([(name, position, "A", "C", call) for name, position, call in records])
    cli("haplotypes", vcf, "-o", "out.tsv").failed(1, f"v.vcf, {told}")


@pytest.mark.sanitize
@pytest.mark.parametrize("seed", range(4))
def test_numpy_gives_the_bits_of_the_compiled_estimate(seed, monkeypatch):
    calls = ["0/0", "0/0", "0/1", "0/1", "1/1", "0|1", "./1"] + ["0/1/1"] * (seed == 3)
    draw = random.Random(seed)
    samples = [draw.choices(calls, k=2 + seed % 3) for _ in range(12)]
    compiled = frequencies(samples)
    monkeypatch.setenv("DIPWM_INDEX_SIMD", "none")
    assert frequencies(samples) == compiled
    assert len(compiled) > 2
