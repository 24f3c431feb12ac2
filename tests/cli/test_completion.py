"""What the shell is offered when the user presses Tab."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from support.commands import run
from support.examples import matrix_text, random_weights, write_motifs
from support.platforms import needs_posix


@pytest.fixture
def complete(cli, capfd, monkeypatch):
    def offered(line):
        with monkeypatch.context() as patch:
            patch.setattr(sys, "excepthook", sys.excepthook)  # typer puts in its own
            patch.setenv("_DIPWM_INDEX_COMPLETE", "complete_bash")
            patch.setenv("COMP_WORDS", f"dipwm-index {line}")
            patch.setenv("COMP_CWORD", str(len(line.split(" "))))
            with pytest.raises(SystemExit, match="0"):
                cli()
        out, err = capfd.readouterr()
        assert err == ""
        return out.split()

    return offered


@pytest.mark.parametrize(
    ("line", "right"),
    [
        ("sc", ["scan"]),
        ("plot l", ["logo"]),
        ("scan --reg", ["--regions", "--region"]),
        ("scan --engine w", ["words", "window"]),
        ("scan --all gen", []),  # the shell then offers files
        ("scan --motif GA", ["GATA2_DEMO"]),
        ("counts --motif ga", ["gata2_demo"]),
        ("words --ratio 0.9 --ratio 0.8 --motif T", ["TATA_DEMO"]),
        ("plot logo --motif N", ["NFKB_DEMO"]),
        ("info --motif AP1_DEMO,C", ["AP1_DEMO,CTCF_DEMO"]),
        ("scan --motif X", []),
    ],
)
def test_commands_options_values_and_motif_names_are_completed(demo, complete, line, right):
    assert complete(line) == right


def test_motif_names_come_from_the_index_or_the_files_on_the_line(demo, cli, complete):
    cli("build", write_motifs(Path("m.dpwm"), 2), "--db", "other.sqlite", "--ratio", 1)
    for line in ("scan --db other.sqlite", "scan --matrix m.dpwm", "build ~/m.dpwm"):
        assert complete(f"{line} --motif ") == ["M00", "M01"]


@needs_posix
def test_what_cannot_be_read_offers_nothing_and_says_nothing(complete, caplog):
    Path("junk").write_text("neither an index nor a motif")
    os.mkfifo("pipe")
    for choice in (
        "",
        "--db junk ",
        "--matrix junk ",
        "--matrix pipe ",
        "--matrix ~nobody-at-all ",
    ):
        assert complete(f"scan {choice}--motif ") == []
    assert caplog.text == ""


def test_a_name_that_the_shell_would_act_on_is_never_offered(complete):
    names = ["$(x)", "`x`", "a;x", "a*", "a\\", "-a", "a'b", "MA0139.1"]
    Path("m").write_text("".join(matrix_text(name, random_weights(3, 0)) for name in names))
    assert complete("scan --matrix m --motif ") == ["MA0139"]


@pytest.mark.parametrize(
    "line",
    [
        "build --species",
        "counts --format",
        *(f"scan --matrix m.dpwm --{option}" for option in ("kind", "orientation")),
        *(
            f"scan --all --{option}"
            for option in ("strand", "summary", "format", "engine", "bound", "direction")
        ),
    ],
)
def test_the_values_offered_are_those_that_the_api_takes(demo, cli, complete, line):
    refusal = cli(*line.split(), "unheard-of").err
    assert complete(f"{line} ") == re.search("choose from (.*)", refusal)[1].split(", ")


@needs_posix
def test_bash_completes_through_the_script_that_it_is_given(demo):
    script = run(env=os.environ | {"_DIPWM_INDEX_COMPLETE": "source_bash"}).out
    program = shlex.quote(str(Path(sys.executable).with_name("dipwm-index")))
    press_tab = f"""
        COMP_WORDS=(dipwm-index scan --motif GA) COMP_CWORD=3
        $(complete -p dipwm-index | grep -o '_dipwm\\w*') {program}
        echo "${{COMPREPLY[@]}}"
    """
    assert subprocess.check_output(["bash", "-c", script + press_tab]) == b"GATA2_DEMO\n"
