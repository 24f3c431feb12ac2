"""Run the command, and read what it prints."""

import subprocess
import sys
import time
from dataclasses import dataclass


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def rows(self):
        """A successful command's tab-separated output, by column name."""
        assert self.status == 0, self.err
        heading, *lines = (line.split("\t") for line in self.out.splitlines())
        return [dict(zip(heading, line, strict=True)) for line in lines]

    def failed(self, status, *phrases):
        """Require one line of error, and no data."""
        lines = [line for line in self.err.splitlines() if not line.startswith("note:")]
        assert (self.status, self.out, len(lines)) == (status, "", 1), self
        assert lines[0].startswith("error: ")
        for phrase in phrases:
            assert phrase in lines[0]


def every_command():
    """By the words that call it; the program itself is under ""."""
    import typer  # not at the top: a release that is being recorded may lack these

    from dipwm_index.cli.app import app

    def walk(name, command):
        yield name, command
        if isinstance(command, typer.core.TyperGroup):
            context = typer.Context(command)
            for own in command.list_commands(context):
                yield from walk(f"{name} {own}".strip(), command.get_command(context, own))

    return dict(walk("", typer.main.get_command(app)))


def start(*arguments, **options):
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    command = [sys.executable, "-P", "-m", "dipwm_index", *map(str, arguments)]
    return subprocess.Popen(command, **pipes | options)


def finish(process, timeout=120):
    try:
        out, err = process.communicate(timeout=timeout)
    finally:
        process.kill()
    return Outcome(process.returncode, (out or b"").decode(), (err or b"").decode())


def run(*arguments, timeout=120, **options):
    """In a process of its own. The `cli` fixture is quicker where that does not matter."""
    return finish(start(*arguments, **options), timeout)


def wait_until(condition, timeout=60):
    deadline = time.monotonic() + timeout
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.002)
