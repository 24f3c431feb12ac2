"""PAMs, bulges and alignments, held to brute force and to bowtie."""

import shutil
import subprocess
from pathlib import Path
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.alignment import guide_rows, mutated, random_letters, replayed, rows_of, turned
from support.genomes import fasta_of, records_with

from dipwm_index import SequenceFiles, index_genome, match_words
from dipwm_index.formats.sequences.blocks import to_pieces
from dipwm_index.formats.sequences.file_blocks import read_files
from dipwm_index.match import chunk_matcher, guide_table

GUIDE = "GAGTCCGAGCAGAAGAAGAA"
PAMS = [{"pam": "NGG"}, {"pam": "NNGRRT"}, {"pam": "A"}, {"pam_before": "TTTV"}]
LIMITS = [
    {},
    {"mismatches": 2},
    {"bulges": 1},
    {"mismatches": 2, "bulges": 1},
    {"mismatches": 1, "bulges": 2},
    {"errors": 2},
]


@st.composite
def searches(draw, lengths, alphabet, indels):
    random, pam = Random(draw(st.integers(0, 2**32))), draw(st.sampled_from(PAMS))
    lengths = draw(st.lists(lengths, min_size=1, max_size=3))
    words = {f"g{n}": random_letters(random, size, alphabet) for n, size in enumerate(lengths)}
    sites = [
        mutated(random, pam.get("pam_before", ""), 0)
        + mutated(random, word, changes, indels)
        + mutated(
            random, pam.get("pam", ""), int(changes == 1 and "pam" in pam and random.random() < 0.3)
        )
        for word in words.values()
        for changes in (0, 1, 1, 2, 3, 4)
    ]
    sites += [site[:2] + "N" + site[3:] for site in sites[:2]] + [sites[0][1:], sites[0][:-1]]
    strand = draw(st.sampled_from(["both", "both", "+", "-"]))
    return words, draw(records_with([*sites, *map(turned, sites)])), pam | {"strand": strand}


def aligned_rows(words, records, **options):
    frame = match_words(words, records, alignment=True, **options).to_pandas()
    return list(frame.itertuples(index=False))


@pytest.mark.sanitize
@given(
    searches(st.integers(5, 12), "ACGT" * 5 + "AAAANY", True),
    st.sampled_from(LIMITS),
    st.sampled_from([(40, 40), chunk_matcher.CHUNK_SIZE_RANGE]),
)
def test_pams_and_bulges_are_those_of_brute_force(monkeypatch, search, limits, chunks):
    words, records, options = search
    monkeypatch.setattr(chunk_matcher, "CHUNK_SIZE_RANGE", chunks)
    rows = aligned_rows(words, records, **options, **limits)
    assert [row[:-1] for row in rows] == guide_rows(words, records, **options, **limits)
    before, after = (len(options.get(side, "")) for side in ("pam_before", "pam"))
    for row in rows:
        letters = row.word[before : len(row.word) - after]
        assert replayed(row.cigar, words[row.name], letters) == (row.mismatches, row.bulges)
        assert {row.cigar.lstrip("0123456789")[0], row.cigar[-1]} <= {"=", "X"}


@pytest.mark.sanitize
@given(searches(st.sampled_from([7, 12, 19, 20, 23]), "ACGT" * 30 + "N", False), st.integers(0, 5))
def test_the_table_of_guides_finds_what_brute_force_does(monkeypatch, search, mismatches):
    words, records, options = search
    for cost in "_LETTER", "_PAM", "_LISTED", "_MAKE":
        monkeypatch.setattr(guide_table, cost, 0)
    found = match_words(words, records, mismatches=mismatches, **options)
    assert "pams" in found.explain() or all("N" in word for word in words.values())
    expected = guide_rows(words, records, mismatches=mismatches, **options)
    assert [row[:7] for row in found] == [row[:7] for row in expected]


@given(
    searches(st.integers(5, 30), "ACGT" * 5 + "AAAAN", True),
    st.sampled_from([{"mismatches": 3}, {"errors": 1}, {"errors": 4}]),
    st.booleans(),
)
def test_an_alignment_without_a_pam_has_the_errors_of_its_row(search, limits, every_end):
    words, records, _ = search
    rows = aligned_rows(words, records, every_end=every_end, **limits)
    assert [row[:7] for row in rows] == rows_of(words, records, every_end=every_end, **limits)
    for row in rows:
        assert replayed(row.cigar, words[row.name], row.word) == (row.mismatches, row.bulges)
        assert row.mismatches + row.bulges == row.errors


@pytest.mark.parametrize(
    ("text", "options", "row"),
    [
        (f"{GUIDE}TGG", "--pam ngg", "0 23 0 + 0 0 20="),
        (turned(f"T{GUIDE[1:]}TGG"), "--pam NGG --mismatches 1", "0 23 1 - 1 0 1X19="),
        (f"{GUIDE[:3]}{GUIDE[4:]}AGG", "--pam NGG --bulges 1", "0 22 1 + 0 1 3=1I16="),
        (f"{GUIDE[:9]}T{GUIDE[9:]}AGG", "--pam NGG --bulges 1", "0 24 1 + 0 1 9=1D11="),
        (f"CTTTA{GUIDE[:-1]}C", "--pam-before TTTV --mismatches 1", "1 25 1 + 1 0 19=1X"),
        (f"{GUIDE[:9]}T{GUIDE[9:]}", "--errors 1", "0 21 1 + 0 1 9=1D11="),
        (f"{GUIDE}TGA", "--pam NGG --mismatches 3", None),
        (f"{GUIDE}NGG", "--pam NGG --mismatches 3", None),
    ],
)
def test_the_worked_examples(cli, text, options, row):
    found = cli("match", "--word", GUIDE, "--sequence", text, "--alignment", *options.split()).rows
    shown = "start", "end", "errors", "strand", "mismatches", "bulges", "cigar"
    assert [" ".join(map(own.get, shown)) for own in found] == [row] * bool(row)


def test_a_long_word_gets_its_alignment():
    word = random_letters(Random(1), 3000)
    (row,) = aligned_rows(word, mutated(Random(2), word, 60), errors=200)
    assert replayed(row.cigar, word, row.word) == (row.mismatches, row.bulges)
    assert 50 < row.mismatches + row.bulges == row.errors <= 60


def test_regions_hold_the_pam_too_and_the_alignment_comes_last(cli):
    Path("g.fa").write_text(f">1\nAA{GUIDE}TGGAA\n")
    command = "match", "--word", GUIDE, "--pam", "NGG", "g.fa", "--alignment", "--per-region"
    (row,) = cli(*command, "--region", "1:3-25", "--region", "1:1-24").rows
    assert list(row.items())[-4:] == [
        ("region", "1:3-25"),
        ("mismatches", "0"),
        ("bulges", "0"),
        ("cigar", "20="),
    ]


@pytest.mark.parametrize(
    ("options", "problem"),
    [
        ("--bulges 1", "--bulges needs a PAM; add --pam NGG"),
        ("--pam NGG --pam-before TTTV", "keep one of --pam and --pam-before"),
        ("--pam NXG", "--pam: 'X', at 2"),
        ("--pam=", "the length of --pam must be from 1 to 50"),
        ("--pam NGG --bulges 11", "--bulges must be from 0 to 10"),
        ("--pam NGG --bulges -1", "--bulges must be from 0 to 10"),
        ("--pam NGG --errors 11", "with a PAM, --errors must be from 0 to 10"),
        ("--pam NGG --errors 1 --bulges 1", "use --mismatches with --bulges"),
        ("--pam NGG --matches 9 --window 20", "goes with --mismatches or --errors"),
        ("--pam NGG --mismatches 15 --bulges 5", "it would be at every PAM"),
        (f"--pam NGG --word {'A' * 1001}", "with a PAM the limit is 1,000"),
        ("--alignment --matches 9 --window 20", "--alignment goes with"),
        ("--alignment --errors 201", "--errors must be from 0 to 200"),
    ],
    ids=lambda text: text[:40],
)
def test_a_search_that_makes_no_sense_is_refused(cli, options, problem):
    cli("match", "--word", GUIDE, "--sequence", "ACGT", *options.split()).failed(2, problem)


def test_a_word_that_has_its_pam_already_gets_a_notice(cli):
    outcome = cli("match", "--word", f"{GUIDE}NGG", "--pam", "NGG", "--sequence", f"{GUIDE}TGG")
    assert outcome.rows == []
    assert "1 of 1 words have NGG in them already" in outcome.err


@pytest.mark.skipif(not shutil.which("bowtie"), reason="needs bowtie")
def test_with_3_mismatches_the_sites_are_bowties(data, force_choice):
    """bowtie finds no site that has an N, so the text has none."""
    pieces = to_pieces(read_files(SequenceFiles(data / "genome/chr2_1-2333275.fa.gz")))
    letters = b"".join(letters for _, letters in pieces).decode().upper()
    text = letters.replace("N", "")[:1_000_000]
    starts = Random(0).sample(
        [n for n in range(len(text) - 23) if text[n + 21 : n + 23] == "GG"], 300
    )
    guides = {f"g{start}": text[start : start + 20] for start in starts}
    Path("g.fa").write_bytes(fasta_of({"chr": text}))
    Path("guides.fa").write_bytes(fasta_of(guides))
    subprocess.run(["bowtie-build", "-q", "g.fa", "g"], check=True, capture_output=True)
    lines = subprocess.check_output(
        ["bowtie", "--quiet", "-f", "-a", "-v", "3", "-x", "g", "guides.fa"], text=True
    )
    cells = (line.split("\t") for line in lines.splitlines())
    sites = {
        (name, sign, int(start), edits.count(">")) for name, sign, _, start, *_, edits in cells
    }
    pams = {
        "+": lambda at: text[at + 21 : at + 23] == "GG",
        "-": lambda at: text[at - 3 : at - 1] == "CC",
    }
    with_pam = {(n, sign, at - 3 * (sign == "-"), e) for n, sign, at, e in sites if pams[sign](at)}
    assert len(sites) > len(with_pam) > 2 * len(guides)
    force_choice("all")
    for genome in Path("g.fa"), index_genome("g.fa", "g.gidx"):
        for pam, expected in (None, sites), ("NGG", with_pam):
            found = list(match_words(guides, genome, mismatches=3, pam=pam))
            assert sorted((m.name, m.strand, m.start, m.errors) for m in found) == sorted(expected)
