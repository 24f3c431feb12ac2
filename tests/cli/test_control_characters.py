"""Nothing from a file or an argument reaches the terminal as a control character."""

import json
from pathlib import Path

import pytest
from support.platforms import needs_posix

ODD = "a\x1b[2J\x7f\x9b\u202eb"
SITE = "GTATAAAAGGC"
pytestmark = needs_posix  # on Windows, no file's name can have one
SCAN = "scan", "--motif", "TATA_DEMO"


def assert_harmless(outcome):
    text = outcome.out + outcome.err
    assert text.replace("\n", "").replace("\t", "").isprintable(), ascii(text)
    assert "2J" in text


@pytest.fixture(autouse=True)
def _odd_files(_own_folder, demo):
    Path("s.tsv").write_text(f"{ODD}\t{SITE}\nplain\t{SITE}\n")
    Path("r.bed").write_text(f"{ODD}\t0\t11\t{ODD}\nx{ODD}\t0\t5\n")
    Path("m.txt").write_text(f">{ODD}\n1 2 3 4\n4 3 2 1\n")
    Path(f"{ODD}.pcm").write_text(">M\n1 2 3 4\n4 3 2 1\n")


@pytest.mark.parametrize("format", ["tsv", "csv", "jsonl", "bed", "gff3", "fimo", "sarus"])
def test_names_are_escaped_in_every_format(cli, format):
    outcome = cli(*SCAN, "s.tsv", "--regions", "r.bed", "--per-region", "--format", format)
    assert_harmless(outcome)
    assert "2J" in outcome.out
    if format == "jsonl":
        assert json.loads(outcome.out)["region"] == ODD


@pytest.mark.parametrize(
    "arguments",
    [
        [*SCAN, "s.tsv", "--summary", "count"],
        [*SCAN, "--sequence", SITE, "--regions", "r.bed"],
        [*SCAN, "s.tsv", "--region", f"x{ODD}:1-5"],
        [*SCAN, "s.tsv", "--format", ODD],
        [*SCAN, "s.tsv", "--threads", ODD],
        [*SCAN, "s.tsv", f"--{ODD}"],
        [*SCAN, "s.tsv", "-o", f"{ODD}/absent"],
        [*SCAN, ODD],
        ["scan", "--matrix", "m.txt", "--matrix", f"{ODD}.pcm", "--skip-invalid", "s.tsv"],
        ["build", f"{ODD}.pcm", "--db", f"{ODD}.sqlite", "--ratio", 0.9],
        ["info", "--motif", ODD],
        ["counts", "--db", ODD],
        [ODD],
    ],
    ids=ascii,
)
def test_messages_and_summaries_show_them_as_escapes(cli, arguments):
    assert_harmless(cli(*arguments))


def test_a_file_s_name_is_escaped_when_the_index_gives_it_back(cli):
    cli("build", f"{ODD}.pcm", "--ratio", 0.9)
    assert_harmless(cli("info", "--motif", "M"))
