"""Closed streams and signals never leave a wrong status, nor a file half written."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from support.commands import finish, run, start, wait_until
from support.examples import random_dna, write_motifs
from support.platforms import needs_posix

pytestmark = needs_posix
SCAN = "scan", "--all", "--sequence", "AAGTATAAAAGGCAA"


@pytest.fixture(params=["a closed pipe", "a full disk", "no descriptor"])
def deaf(request):
    """Options that leave a command's standard error with nobody to hear it."""
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "wb") as pipe, Path("/dev/full").open("wb") as full:
        yield {
            "a closed pipe": {"stderr": pipe},
            "a full disk": {"stderr": full},
            "no descriptor": {"preexec_fn": lambda: os.close(2)},
        }[request.param]


def test_notices_that_nobody_hears_stop_no_work(demo, cli, deaf):
    right = cli(*SCAN)
    assert right.rows
    assert "note:" in right.err
    Path("hits.tsv").write_text("old")
    assert run(*SCAN, "-o", "hits.tsv", **deaf).status == 0
    assert Path("hits.tsv").read_text() == run(*SCAN, **deaf).out == right.out


@pytest.mark.parametrize(
    ("arguments", "status"), [("scan --all absent.fa", 1), ("scan", 2), ("plot", 2)]
)
def test_a_failure_that_nobody_hears_keeps_its_status(demo, deaf, arguments, status):
    outcome = run(*arguments.split(), **deaf)
    assert (outcome.status, outcome.out) == (status, "")


def test_rows_with_nowhere_to_go_are_an_error(demo):
    run(*SCAN, preexec_fn=lambda: os.close(1)).failed(1, "the output")
    run("scan", "--all", preexec_fn=lambda: os.close(0)).failed(1, "holds no sequence")


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
@pytest.mark.parametrize("command", ["scan --all", "match --word ACGTACGT --threads 1"])
def test_a_signal_leaves_the_old_output_and_no_partial_one(demo, command, name):
    number = signal.Signals[name]
    Path("out.tsv").write_text("old")
    default = lambda: signal.signal(number, signal.SIG_DFL)  # noqa: E731
    process = start(*command.split(), "-o", "out.tsv", stdin=subprocess.PIPE, preexec_fn=default)
    process.stdin.write(random_dna(10_000).encode() * 500)
    process.stdin.flush()
    wait_until(lambda: list(Path().glob(".*.partial")))
    process.send_signal(number)
    process.send_signal(number)
    assert process.wait(timeout=10) == 128 + number
    assert "Traceback" not in finish(process).err
    assert [path.read_text() for path in Path().glob("*out.tsv*")] == ["old"]


def test_nohup_keeps_a_command_running(demo):
    command = "nohup", sys.executable, "-m", "dipwm_index", "scan", "--all", "-o", "out.tsv"
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE)
    wait_until(lambda: list(Path().glob(".*.partial")))
    process.send_signal(signal.SIGHUP)
    process.stdin.write(b"ACGT")
    assert finish(process).status == 0


def test_sigterm_stops_a_build_as_ctrl_c_does(demo):
    before, left = demo.path.read_bytes(), []
    for number in signal.SIGINT, signal.SIGTERM:
        process = start("build", write_motifs(Path("m.dpwm"), 400, length=25), "--ratio", 0.75)
        wait_until(lambda: list(Path().glob("*.building-*")))
        process.send_signal(number)
        assert process.wait(timeout=10) == 128 + number
        assert "Traceback" not in finish(process).err
        left.append(sorted(Path().iterdir()))
        for side in Path().glob("*.building-*"):
            side.unlink()
    assert left[0] == left[1]
    assert demo.path.read_bytes() == before
