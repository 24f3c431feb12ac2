"""`match` as a user meets it. tests/scan/engines/match holds its searches to the textbook."""

import io
import json
import subprocess
from pathlib import Path
from random import Random

import pytest
from support.alignment import mutated, random_letters, rows_of, turned
from support.commands import finish, start
from support.platforms import send_signal

from dipwm_index import Match, SequenceFiles, UsageError, __version__, match_words
from dipwm_index.formats.sequences.blocks import to_pieces
from dipwm_index.formats.sequences.file_blocks import read_files
from dipwm_index.match import choice

WORD = "GATTACAGGCATTCCGAATC"
EXAMPLE = "match", "--word", "ATTAT", "--sequence", "ATATGAT", "--strand", "+"


def cells(outcome):
    return [" ".join(row.values()) for row in outcome.rows]


def test_the_worked_example(cli):
    with_edits = cli(*EXAMPLE, "--errors", 1)
    assert " ".join(with_edits.rows[0]) == "sequence start end name errors strand word"
    assert cells(with_edits) == ["sequence 0 4 ATTAT 1 + ATAT", "sequence 2 7 ATTAT 1 + ATGAT"]
    assert cells(cli(*EXAMPLE, "--errors", 1, "--window", 4)) == ["sequence 0 4 ATTAT 1 + ATAT"]
    spread = cli(*EXAMPLE, "--matches", 5, "--window", 7)
    assert " ".join(spread.rows[0]) == "sequence start end name matches strand word"
    assert cells(spread) == ["sequence 0 7 ATTAT 5 + ATATGAT"]
    assert cli(*EXAMPLE).rows == []


@pytest.mark.parametrize("options", [{"errors": 3}, {"matches": 17, "window": 24}])
def test_a_site_gives_one_row_and_two_that_touch_give_two(options):
    text = "C" * 30 + WORD + WORD + "C" * 30 + turned(WORD) + "C" * 30
    found = [(row.start, row.end, row.strand) for row in match_words(WORD, text, **options)]
    assert found == [(30, 50, "+"), (50, 70, "+"), (100, 120, "-")]
    assert len(list(match_words(WORD, text, every_end=True, **options))) >= 20


def test_with_substitutions_each_window_is_a_site():
    assert [row.start for row in match_words("AAAA", "AAAAAA")] == [0, 1, 2]


def test_an_unknown_letter_matches_nothing_not_even_n():
    assert list(match_words("ACNGT", "ACNGT ACRGT")) == []
    assert list(match_words("acNgu", "ACRGT", mismatches=1, strand="+")) == [
        Match("sequence", 0, 5, "acNgu", 1, "+", "ACNGT")
    ]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("m.bed", "sequence\t0\t4\tATTAT\t1\t+\n"),
        ("m.csv", "sequence,start,end,name,errors,strand,word\nsequence,0,4,ATTAT,1,+,ATAT\n"),
        (
            "m.gff3",
            f"##gff-version 3\n#!dipwm_index_version {__version__}\n"
            f"#!dipwm_index_command dipwm-index {' '.join(EXAMPLE)} "
            "--errors 1 --window 4 -o m.gff3\n"
            "sequence\tdipwm-index\tnucleotide_match\t1\t4\t1\t+\t.\t"
            "Name=ATTAT;errors=1;word=ATAT\n",
        ),
    ],
)
def test_the_extension_chooses_the_format(cli, name, text):
    assert cli(*EXAMPLE, "--errors", 1, "--window", 4, "-o", name).status == 0
    assert Path(name).read_text() == text


def test_names_stay_text(cli):
    Path("w.fa").write_text('>=a"b\x1b\nATAT\n')
    options = "match", "--words", "w.fa", "--sequence", "ATAT", "--strand", "+"
    assert json.loads(cli(*options, "--format", "jsonl").out)["name"] == '=a"b\x1b'
    assert '''"'=a""b\\x1b"''' in cli(*options, "--format", "csv").out
    assert "formula" in cli(*options).err


@pytest.fixture
def genome():
    """With the word from 100 to 120."""
    Path("g.fa").write_text(f">chr1\n{'C' * 100}{WORD}{'C' * 100}\n")
    return "g.fa"


@pytest.mark.parametrize("search", [[], ["--errors", 3], ["--matches", 17, "--window", 22]])
@pytest.mark.parametrize("regions", ["90 119 101 200", "90 130 95 140", "90 130 102 140"])
def test_regions_that_overlap_give_a_site_once(cli, genome, search, regions):
    Path("r.bed").write_text("chr1\t{}\t{}\nchr1\t{}\t{}\n".format(*regions.split()))
    rows = cli("match", "--word", WORD, genome, "--regions", "r.bed", *search).rows
    inside_one = regions.split()[1] != "119"
    assert [(row["start"], row["end"]) for row in rows] == [("100", "120")] * bool(
        search or inside_one
    )


def test_each_region_can_have_its_own_rows(genome):
    Path("r.bed").write_text("chr1\t90\t130\ta\nchr1\t101\t140\tb\n")
    found = match_words(WORD, SequenceFiles(genome, regions="r.bed", per_region=True), errors=1)
    table = found.to_pandas()[["start", "errors", "region"]]
    assert table.to_numpy().tolist() == [[100, 0, "a"], [101, 1, "b"]]


def test_words_come_by_name_from_a_file_or_from_standard_input(cli, genome):
    Path("w.fa").write_text(f">one\n{WORD}\n")
    row = Match("chr1", 100, 120, "one", 0, "+", WORD)
    for words in {"one": WORD}, Path("w.fa"), io.BytesIO(f"one {WORD}".encode()):
        assert list(match_words(words, Path(genome))) == [row]
    assert cells(cli("match", "--words", "-", genome, stdin=f"one {WORD}".encode())) == [
        f"chr1 100 120 one 0 + {WORD}"
    ]
    cli("match", "--words", "w.fa", genome, "-o", "w.fa").failed(2, "would overwrite")


def test_what_can_be_read_only_once_is_not_searched_twice():
    for sequences in iter([WORD]), SequenceFiles(io.BytesIO(WORD.encode())):
        found = match_words(WORD, sequences)
        assert len(list(found)) == 1
        with pytest.raises(UsageError, match="read already"):
            list(found)
    found = match_words(WORD, [WORD])
    assert list(found) == list(found) != []


@pytest.mark.parametrize(
    ("options", "phrases"),
    [
        (["--word", ""], ["is empty", "give it letters"]),
        (["--word", "ACXT"], ["'X', at 3", "no IUPAC code", "use A, C, G"]),
        (["--word", "w.fa"], ["--words"]),
        (["--word", "A" * 10_001], ["limit of 10,000"]),
        (["--words", "ACGT"], ["--word ACGT"]),
        (["--word", "ACGT", "--words", "w.fa"], ["do not go together"]),
        ([], ["no word given"]),
        (["--word", "ACGT", "--errors", 4], ["4 letters", "allow 3 or fewer"]),
        (["--word", "ACGTAA", "--word", "AC", "--mismatches", 2], ['"AC"', "allow 1 or fewer"]),
        (["--word", "ACGT", "--errors", -1], ["--errors must be from 0"]),
        (["--word", "ACGT", "--errors", 1, "--mismatches", 1], ["keep one"]),
        (["--word", "ACGT", "--matches", 4, "--window", 3], ["raise --window to 4"]),
        (["--word", "ACGT", "--matches", 5, "--window", 9], ["lower --matches"]),
        (["--word", "ACGT", "--matches", 3], ["add --window"]),
        (["--word", "ACGT", "--matches", 3, "--window", 20_001], ["20,000"]),
        (["--word", "ACGT", "--window", 5], ["goes with --errors or --matches"]),
        (["--word", "ACGTAA", "--errors", 1, "--window", 3], ["raise --window to 5"]),
        (["--word", "ACGT", "--format", "sarus"], ["choose from tsv"]),
    ],
)
def test_bad_usage_gets_its_cure(cli, options, phrases):
    cli("match", "--sequence", "ACGTACGT", *options).failed(2, *phrases)


@pytest.mark.sanitize
def test_a_word_of_the_greatest_length_is_found():
    random = Random(0)
    word = random_letters(random, 10_000)
    site = word[:3000] + word[3005:7000] + "N" + word[7000:]
    for options, value in (
        ({"errors": 10}, 6),
        ({"errors": 1000}, 6),
        ({"matches": 9990, "window": 20_000}, 9995),
    ):
        (row,) = match_words(word, "C" * 50 + turned(site), strand="-", **options)
        assert (row.start, row.strand, row.word) == (50, "-", site)
        assert (row.errors or row.matches) == value


@pytest.mark.sanitize
@pytest.mark.parametrize(("length", "errors"), [(65, 3), (70, 25), (130, 12), (80, 70)])
def test_each_end_of_a_long_word_has_the_edits_and_the_start_of_the_textbook(length, errors):
    """Neighbouring ends are measured together, but never across the end of a record."""
    random = Random(length)
    word = random_letters(random, length - 20) + "AC" * 10
    sites = [
        mutated(random, word, errors // 2),
        turned(word)[1:],
        word[2:] + "AC" * 9 + "N",
        word[:-2],
    ]
    records = {f"r{number}": site for number, site in enumerate([*sites, "", "AC", "".join(sites)])}
    for options in {"every_end": True}, {"every_end": True, "window": length - 1}, {}:
        found = [row[:7] for row in match_words(word, records, errors=errors, **options)]
        assert found == rows_of({word: word}, records, errors=errors, **options) != []


def test_a_thousand_words_go_through_the_seeds_and_give_the_rows_of_each_alone(monkeypatch):
    random = Random(1)
    words = [random_letters(random, random.randint(18, 24)) for _ in range(1000)]
    text = "".join(mutated(random, word, 2) + "NAC" for word in words[::50])
    used, real = [], choice.SeedPrefilter
    monkeypatch.setattr(choice, "SeedPrefilter", lambda *own: used.append(1) or real(*own))
    found = [row[:7] for row in match_words(words, {"s": text}, errors=2)]
    assert used
    assert found == rows_of({word: word for word in words[::50]}, {"s": text}, errors=2)


def test_edit_counts_agree_with_sassy_on_chromosome_20(data):
    sassy = pytest.importorskip("sassy")
    pieces = to_pieces(read_files(SequenceFiles(data / "genome/20.fa.gz")))
    text = b"".join(letters for _, letters in pieces).upper()
    # To sassy an N matches anything, and an X nothing.
    theirs, searcher = text.replace(b"N", b"X"), sassy.Searcher("iupac")
    alu, unique = "GCCTGTAATCCCAGCACTTTGG", text[40_000_000:40_000_080].decode()
    for word, errors in (alu, 2), (unique[:22], 5), (unique, 20):
        wanted = {
            (hit.strand, hit.text_end if hit.strand == "+" else hit.text_start): hit.cost
            for hit in searcher.search_all(word.encode(), theirs, errors)
        }
        found = {
            (row.strand, row.end if row.strand == "+" else row.start): row.errors
            for row in match_words(word, text, errors=errors, every_end=True)
        }
        assert len(found) > 40
        assert found == wanted


def test_ctrl_c_stops_a_search_and_leaves_no_output():
    process = start("match", "--word", WORD, "--errors", 9, "-o", "m.tsv", stdin=subprocess.PIPE)
    process.stdin.write(random_letters(Random(0), 10_000).encode() * 250)
    process.stdin.flush()
    send_signal(process, "SIGINT")
    assert process.wait(timeout=10) == 130
    assert "Traceback" not in finish(process).err
    assert not list(Path().glob("*m.tsv*"))
