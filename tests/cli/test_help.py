import os
import re
from collections import Counter
from pathlib import Path

import pytest
from support import release
from support.commands import every_command, run
from support.platforms import open_terminal
from typer.core import TyperOption

from dipwm_index.cli import commands
from dipwm_index.cli.app import QUESTIONS

COMMANDS = every_command()
each_command = pytest.mark.parametrize("name", COMMANDS, ids=lambda name: name or "dipwm-index")


def sections(text):
    """The lines under each heading after the description."""
    parts = [part.split("\n", 1) for part in re.split(r"\n\n(?=\S)", text)[1:]]
    return {heading.rstrip(":"): body for heading, body in parts}


def test_the_options_of_scan_are_grouped_by_what_is_being_chosen(cli):
    groups = {
        name: release.flags_in(body) for name, body in sections(cli("scan", "-h").out).items()
    }
    firsts = {"Motifs": "--matrix", "Threshold": "--ratio", "Input": "--genome"}
    firsts |= {"Regions": "--regions", "Output": "-o", "Performance": "--threads"}
    assert list(groups)[:6] == list(firsts)
    for name, flag in firsts.items():
        assert flag in groups[name]
    assert groups["General"] == ["--db", "--help", "--quiet", "-h", "-q"]


@each_command
def test_no_group_of_options_is_a_heap(name):
    options = [p for p in COMMANDS[name].params if isinstance(p, TyperOption)]
    assert max(Counter(option.rich_help_panel for option in options).values(), default=0) <= 8


def test_the_commands_are_grouped_by_the_question_that_they_answer(cli):
    groups = {name: body.split()[0] for name, body in sections(cli("--help").out).items()}
    assert groups["Which words does this factor accept?"] == "build"
    assert groups["Where are they?"] == "scan"


def test_each_command_is_listed_with_the_first_line_of_its_help():
    listed = {name: line for names in QUESTIONS.values() for name, line in names.items()}
    modules = [
        path.stem.replace("_", "-") for path in Path(commands.__file__).parent.glob("[a-z]*.py")
    ]
    assert listed == {name: COMMANDS[name].help.splitlines()[0] for name in modules}


@each_command
def test_help_has_every_option_and_ends_with_an_example(cli, name):
    text = cli(*name.split(), "--help").out
    *_, (heading, examples) = sections(text).items()
    assert heading in ("Example", "Examples")
    assert examples.splitlines()[-1].startswith(f"  dipwm-index {name}")
    options = [p for p in COMMANDS[name].params if isinstance(p, TyperOption) and not p.hidden]
    assert {flag for option in options for flag in option.opts} <= set(release.flags_in(text))


def test_help_shows_defaults_and_what_is_required(cli):
    text = " ".join(cli("plot", "logo", "--help").out.split())
    assert ".svg or .pdf. Required." in text
    assert "or frequencies. Default: uniform." in text


@pytest.mark.parametrize("arguments", [["--help"], ["scan", "-h"], ["plot"], ["scan", "--colour"]])
def test_a_pipe_gets_no_colour_and_no_boxes_whatever_the_environment(arguments):
    forced = {"FORCE_COLOR": "1", "GITHUB_ACTIONS": "true", "PY_COLORS": "1", "TERM": "xterm"}
    outcome = run(*arguments, env=os.environ | forced)
    assert re.fullmatch(r"[ -~\n]+", outcome.out + outcome.err)


def test_a_terminal_gets_the_same_help(cli):
    ours, terminal = open_terminal()
    assert run("verify", "--help", stdout=terminal).status == 0
    assert os.read(ours, 1 << 16).decode().split() == cli("verify", "--help").out.split()
    os.close(ours)
    os.close(terminal)
