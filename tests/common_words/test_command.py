"""`common` as a user meets it."""

import json
from pathlib import Path
from random import Random

import pytest
from support.alignment import planted, rows_of, turned
from support.commands import finish, start
from support.platforms import send_signal

from dipwm_index import CommonWord, UsageError, common_words
from dipwm_index.common_words import exhaustive, methods, prefix_search

WORD, TEXTS = planted(Random(5), 12, 1, sequences=6, letters=80)
SEARCH = "common", "made_up.fa", "--length", 12, "--mismatches", 1
FORWARD = min(WORD, turned(WORD))


def save(texts):
    Path("made_up.fa").write_text("".join(f">s{n}\n{text}\n" for n, text in enumerate(texts)))


@pytest.fixture(autouse=True)
def _made_up():
    save(TEXTS)


def test_the_table_in_each_format(cli):
    assert cli(*SEARCH).out == f"word\tsequences\tdistance\n{FORWARD}\t6\t6\n"
    assert cli(*SEARCH, "-o", "w.csv").status == 0
    assert Path("w.csv").read_text() == f"word,sequences,distance\n{FORWARD},6,6\n"
    row = {"word": FORWARD, "sequences": 6, "distance": 6}
    assert json.loads(cli(*SEARCH, "--format", "jsonl").out) == row
    found = common_words("made_up.fa", 12, mismatches=1)
    assert found.to_pandas().to_dict("records") == [row]
    assert (len(found), found[-1]) == (1, CommonWord(**row))


@pytest.mark.parametrize("kind", ["mismatches", "errors"])
def test_sites_are_those_of_match(cli, kind):
    search = "common", "made_up.fa", "--length", 12, f"--{kind}", 1
    words = {row["word"]: row["word"] for row in cli(*search).rows}
    expected = rows_of(words, {f"s{n}": text for n, text in enumerate(TEXTS)}, **{kind: 1})
    found = [tuple(row.values()) for row in cli(*search, "--sites").rows]
    assert found == [tuple(map(str, row)) for row in expected]
    assert len(found) >= 6


def test_each_region_is_a_sequence_and_sites_have_the_genomes_coordinates(cli):
    Path("g.fa").write_text(f">chr1\n{''.join(TEXTS)}\n")
    Path("r.bed").write_text("".join(f"chr1\t{80 * n}\t{80 * n + 80}\n" for n in range(6)))
    search = "common", "g.fa", "--regions", "r.bed", *SEARCH[2:]
    assert cli(*search).out == cli(*SEARCH).out
    alone = [80 * int(r["sequence"][1:]) + int(r["start"]) for r in cli(*SEARCH, "--sites").rows]
    bed = cli(*search, "--sites", "--format", "bed").out
    assert [int(line.split("\t")[1]) for line in bed.splitlines()] == alone


def test_an_empty_answer_and_a_short_sequence_are_told(cli):
    save([*TEXTS, "ACGT"])
    outcome = cli(*SEARCH, "--sites")
    assert outcome.rows == []
    assert "1 of 7 sequences are shorter than 12" in outcome.err
    assert "found no word within 1 mismatches of 7 of the 7" in outcome.err
    assert cli(*SEARCH, "--quorum", 0.8).rows[0]["distance"] == "18"


@pytest.mark.parametrize(
    ("options", "status", "phrase"),
    [
        (["--length", 8, "--quorum", 50], 2, "for 50%, pass 0.5"),
        (["--length", 8, "--quorum", 0], 2, "above 0 and up to 1"),
        (["--length", 8, "--quorum", "nan"], 2, "above 0 and up to 1"),
        (["--length", 65], 2, "from 1 to 64"),
        (["--length", 4, "--errors", 4], 2, "allow 3 or fewer"),
        (["--length", 8, "--errors", 1, "--mismatches", 1], 2, "keep one"),
        (["--length", 8, "--method", "best"], 2, "choose from exact"),
        (["--length", 8, "-o", "words.bed"], 2, "add --sites"),
        (["--length", 8, "-o", "made_up.fa"], 2, "would overwrite"),
        (["--length", 8, "-o", "no/such.tsv"], 1, "check the folder"),
        (["--length", 8, "--region", "s0:1-5", "--region", "s1:1-7"], 1, "lower --length"),
    ],
)
def test_bad_input_gets_its_cure(cli, options, status, phrase):
    cli("common", "made_up.fa", *options).failed(status, phrase)


def test_the_input_has_a_limit(cli, monkeypatch):
    monkeypatch.setattr(methods, "MAX_COMMON_BASES", 479)
    cli(*SEARCH).failed(1, "479 letters", "--regions")


@pytest.mark.parametrize(
    ("texts", "options", "phrase"),
    [
        (planted(Random(0), 25, 10)[1], ["--length", 25, "--mismatches", 10], "on one core"),
        (planted(Random(0), 25, 10)[1], ["--length", 24, "--errors", 7], "on one core"),
        (planted(Random(0), 25, 10)[1], ["--length", 25, "--method", "median"], "on one core"),
        (planted(Random(0), 25, 10)[1], ["--length", 16, "--mismatches", 9], ",000,000 words"),
        (TEXTS[:1] * 5, ["--length", 50, "--mismatches", 7], ",000,000 words"),
    ],
    ids=["substitutions", "edits", "median", "any word", "one sequence's neighbours"],
)
def test_a_huge_search_is_refused_before_it_starts(cli, monkeypatch, texts, options, phrase):
    save(texts)
    run = prefix_search.PrefixSearch.run

    def only_for_bounds(search, *others):
        assert search.texts.length < 8
        return run(search, *others)

    monkeypatch.setattr(prefix_search.PrefixSearch, "run", only_for_bounds)
    cli("common", "made_up.fa", *options).failed(2, phrase, "--method branching", "--force")


def test_the_forecast_of_the_words_is_near_the_truth(monkeypatch):
    told = []
    monkeypatch.setattr(prefix_search.Limits, "check_words", lambda _, words: told.append(words))
    found = common_words(planted(Random(0), 11, 3, sequences=8)[1], 11, mismatches=3)
    assert len(found) > 100_000
    assert 0.5 < told[0] / len(found) < 2


def test_force_lets_a_search_pass_both_limits(cli, monkeypatch):
    search = "common", "made_up.fa", "--length", 6, "--mismatches", 2
    wanted = cli(*search).rows
    for name, value in ("MAX_LISTED", len(wanted) // 10), ("MAX_SECONDS", 0):
        with monkeypatch.context() as patch:
            patch.setattr(prefix_search, name, value)
            cli(*search).failed(2, "--force")
            assert cli(*search, "--force").rows == wanted


@pytest.mark.parametrize("most", [3, 300])
def test_a_list_that_outgrows_its_forecast_is_stopped(monkeypatch, most):
    monkeypatch.setattr(
        prefix_search.PrefixSearch, "forecast", lambda _: prefix_search.Forecast(0, 0)
    )
    monkeypatch.setattr(exhaustive, "_fewest_words", lambda *_: 0)
    assert len(common_words(TEXTS, 8, mismatches=3)) > 10_000
    monkeypatch.setattr(prefix_search, "MAX_LISTED", most)
    with pytest.raises(UsageError, match=f"over {most} words"):
        common_words(TEXTS, 8, mismatches=3)


@pytest.mark.parametrize("method", ["exact", "median", "branching", "greedy"])
def test_progress_is_told(method):
    calls = []
    common_words(TEXTS, 12, mismatches=1, method=method, progress=lambda *own: calls.append(own))
    assert len(calls) > 1
    assert all(0 <= done <= total for done, total in calls)


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_stops_a_search_of_years(threads):
    save(planted(Random(0), 30, 10)[1])
    options = "--length", 30, "--mismatches", 13, "--force", "--threads", threads
    process = start("common", "made_up.fa", *options)
    assert b"years on one core" in process.stderr.readline()
    send_signal(process, "SIGINT")
    assert process.wait(timeout=10) == 130
    assert finish(process).err == ""
