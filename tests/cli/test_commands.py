import json
import os
import subprocess
import sys
from functools import partial
from pathlib import Path

import pandas as pd
import pytest
from support.commands import run
from support.platforms import open_terminal

from dipwm_index.demo import DEMO_MOTIFS, DEMO_SEQUENCE

SCAN = ["scan", "--sequence", "ACGT"]


@pytest.mark.parametrize(
    ("arguments", "status", "phrase"),
    [
        (["counts", "--db", "absent.sqlite"], 1, "dipwm-index build"),
        (["counts", "--motif", "TATTA_DEMO"], 2, "did you mean TATA_DEMO"),
        (["counts", "--ratio", "90"], 2, "did you mean 0.9?"),
        (["counts", "--ratio", "high"], 2, "is not a number"),
        (["counts", "--pvalue", "0"], 2, "try 1e-4"),
        (["counts", "--format", "xml"], 2, "table, tsv, csv, json"),
        (["counts", "--top", "0"], 2, "at least 1"),
        (["counts", "--colour"], 2, "dipwm-index counts --help"),
        (["counts", "--motf", "x"], 2, "No such option '--motf'. Did you mean '--motif'?"),
        (["counts", "--top", "many"], 2, "'--top': 'many' is not a valid int"),
        (
            ["counts", "--motif"],
            2,
            "'--motif' requires an argument. See `dipwm-index counts --help`",
        ),
        (["counts", "GATA2"], 2, "(GATA2). See `dipwm-index counts --help`"),
        (["cuonts"], 2, "Did you mean 'counts'?"),
        (["plot", "lgo"], 2, "Did you mean 'logo'? See `dipwm-index plot --help`"),
        (["plot", "hits", "-o", "a.png"], 2, "Missing argument 'HITS.tsv'"),
        (["words"], 2, "--motif"),
        (["words", "--motif", "*"], 2, "name one"),
        (["words", "--motif", "TATA_DEMO", "--top", 3, "--ratio", 0.9], 2, "either"),
        (["build", "absent"], 1, "no such file"),
        (["build", "--species", "yeast"], 2, "human, mouse"),
        (SCAN, 2, "--motif NAME, --collection NAME, --all or --matrix"),
        ([*SCAN, "--all", "--ratio", 0.9, "--pvalue", 0.1], 2, "one threshold"),
        ([*SCAN, "--all", "--ratio", 0.9, "--ratio", 0.8], 2, "only once"),
        ([*SCAN, "--all", "--engine", "warp"], 2, "choose from auto"),
        ([*SCAN, "--all", "--threads", 0], 2, "from 1"),
        ([*SCAN, "--all", "--background", "gc=41"], 2, "gc=0.41"),
        ([*SCAN, "--all", "--format", "sarus"], 2, "scan one"),
        ([*SCAN, "--all", "--summary", "count", "-o", "s.bed"], 2, "is a table"),
        ([*SCAN, "--all", "-o", "absent/hits.tsv"], 1, "cannot write absent/hits.tsv"),
        (["scan", "--all", "absent.fa"], 1, "no such file"),
        (["scan", "--all", "."], 1, "directory"),
        (["scan", "--all", DEMO_MOTIFS], 1, "--matrix"),
        (["scan", "--all"], 1, "standard input holds no sequence"),
    ],
    ids=lambda value: " ".join(map(str, value))[-40:] if isinstance(value, list) else "",
)
def test_a_mistake_gets_one_line_that_says_what_to_do(demo, cli, arguments, status, phrase):
    cli(*arguments).failed(status, phrase)


def test_counts_has_the_same_columns_in_every_format(demo, cli):
    counts = "counts", "--motif", "TATA_DEMO", "--ratio", 0.9, "--score", -1, "--pvalue", 1e-3
    rows, objects = cli(*counts).rows, json.loads(cli(*counts, "--format", "json").out)
    heading, *lines = cli(*counts, "--format", "table").out.splitlines()
    columns = "motif length kind level threshold words exact stored direction"
    assert list(rows[0]) == list(objects[0]) == heading.split() == columns.split()
    assert [(r["kind"], r["stored"]) for r in rows] == [
        ("ratio", "whole"),
        ("pvalue", "none"),
        ("score", "none"),
    ]
    for row, found, line in zip(rows, objects, lines, strict=True):
        assert row["words"] == str(found["words"]) == line.split()[5].replace(",", "")
    assert list(map(json.loads, cli(*counts, "--format", "jsonl").out.splitlines())) == objects


@pytest.mark.parametrize("format", ["tsv", "csv", "jsonl"])
@pytest.mark.parametrize("command", [("counts", "--all"), ("words", "--motif=TATA_DEMO")])
def test_counts_and_words_go_to_a_file_in_the_format_of_its_name(demo, cli, command, format):
    assert cli(*command, "-o", f"out.{format}.gz").out == ""
    path, rows = f"out.{format}.gz", cli(*command).rows
    readers = {"tsv": pd.read_table, "csv": pd.read_csv, "jsonl": partial(pd.read_json, lines=True)}
    table, (first, *_) = readers[format](path), rows[0]
    assert list(table) == list(rows[0])
    assert table[first].tolist() == [row[first] for row in rows]
    Path("b.fa").write_text(">b\n" + "ACGT" * 100)
    for kept in (demo.path, "b.fa"):
        cli(*command, "--background", "b.fa", "-o", kept).failed(2, "would overwrite")


def test_the_threshold_that_top_prints_gives_the_same_words(demo, cli):
    motif = "--motif", "CTCF_DEMO"
    (count,) = cli("counts", *motif, "--top", 50).rows
    best = cli("words", *motif, "--top", count["words"]).rows
    in_order = cli("words", *motif, "--score", count["threshold"]).rows
    assert int(count["words"]) >= 50
    assert sorted(best, key=lambda row: row["word"]) == in_order
    assert best == sorted(best, key=lambda row: -float(row["score"]))
    assert cli("words", *motif, "--score", count["threshold"], "--limit", 7).rows == in_order[:7]


def test_info_lists_the_motifs_and_shows_a_card(demo, cli):
    assert "6 motifs in" in cli("info").out
    card = cli("info", "--motif", "GATA2_DEMO").out
    assert "GATAA" in card
    assert "made-up" in card
    *_, words, pvalue, per_megabase, stored, _ = card.splitlines()[-1].split()
    assert float(pvalue) == pytest.approx(int(words.replace(",", "")) / 4**23, rel=0.01)
    assert (float(per_megabase), stored) == (pytest.approx(20, rel=0.01), "cores")
    assert len(card.splitlines()) <= 24


def test_no_hits_is_a_success_with_a_header(demo, cli):
    outcome = cli(*SCAN, "--all")
    assert (outcome.rows, outcome.out.split()[0]) == ([], "sequence")
    assert "made-up demo data" in outcome.err


def test_explain_shows_the_plan_beside_the_hits(demo, cli):
    scan = "scan", "--motif", "GATA2_DEMO", "--engine", "lookahead", DEMO_SEQUENCE
    outcome = cli(*scan, "--direction", "ltr", "--explain")
    assert outcome.rows == cli(*scan).rows
    assert all(
        word in outcome.err for word in ("lookahead", "letters at", "ltr", "instruction set")
    )


def test_a_terminal_gets_tables_a_progress_bar_and_a_hint(demo):
    ours, terminal = open_terminal()
    run("scan", "--all", stdin=terminal).failed(2, "pass a FILE")
    assert run("counts", "--motif", "TATA_DEMO", stdout=terminal).status == 0
    assert b"\t" not in os.read(ours, 1 << 16)
    environment = os.environ | {"TERM": "xterm"}
    assert run("build", "--demo", "--ratio", 0.99, stderr=terminal, env=environment).status == 0
    assert b"Indexing" in os.read(ours, 1 << 16)
    os.close(ours)
    os.close(terminal)


SLOW = {"alembic", "distributed", "matplotlib", "pandas", "pydantic", "rich", "sqlalchemy"}


@pytest.mark.parametrize(
    ("arguments", "needless"),
    [
        (["--help"], {"numpy", "logging", "dipwm_index.cli.options"}),
        (["scan", "--help"], {"numpy", "logging"}),
        (["counts"], {"dipwm_index.cli.options.sequences"}),
        ([*SCAN, "--all", "--engine", "window"], {"ahocorasick"}),
    ],
)
def test_a_command_imports_only_what_it_needs(demo, arguments, needless):
    outcome = run(*arguments, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.split("|")[-1].strip() for line in outcome.err.splitlines()}
    assert (outcome.status, "typer" in imported) == (0, True)
    assert not imported & (SLOW | needless)


def test_the_demo_shows_its_commands_and_leaves_nothing_behind(cli):
    outcome = cli("demo")
    assert (outcome.status, outcome.out.count("\n$ dipwm-index ")) == (0, 4)
    assert "AGATAA" in outcome.out
    assert outcome.err.count("note: made-up demo data") == 4
    assert not list(Path().iterdir())


def test_the_demo_data_is_what_its_script_makes():
    script = Path(__file__).parents[2] / "scripts/make_demo_data.py"
    subprocess.run([sys.executable, script, "."], check=True)
    for shipped in (DEMO_MOTIFS, DEMO_SEQUENCE):
        assert Path(shipped.name).read_text() == shipped.read_text()
