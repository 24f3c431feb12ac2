"""Record what a release promises. Run it once, with the Python that has that release installed:

PYTHONPATH=tests RELEASED_PYTHON tests/release/record.py COMMIT
"""

import json
import os
import sys
import tempfile
from contextlib import chdir
from functools import partial

from support import commands, release

import dipwm_index

_SHORT_LINE = 160


def cases(name):
    lines = (release.RELEASES / name).read_text().splitlines()
    return [line for line in lines if line and not line.startswith("#")]


def run(*arguments, stdin=b""):
    with tempfile.TemporaryFile() as file:
        file.write(stdin)
        file.seek(0)
        return commands.run(*arguments, stdin=file)


def in_own_folder(index, job, *arguments):
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        release.lay_out(index)
        return job(*arguments)


def command_names(lines):
    steps = [arguments for line in lines for arguments, _ in release.steps_of(line)]
    return sorted({"", *(" ".join(step[: 1 + (step[0] == "plot")]) for step in steps)})


def as_json(value, indent=""):
    """With whatever is short on one line, so that a change to a record is easy to review."""
    text, inner = json.dumps(value), indent + " "
    if len(text) <= _SHORT_LINE or not isinstance(value, dict | list):
        return text
    if isinstance(value, list):
        return "[\n" + ",\n".join(inner + as_json(item, inner) for item in value) + "]"
    items = (f"{inner}{json.dumps(key)}: {as_json(item, inner)}" for key, item in value.items())
    return "{\n" + ",\n".join(items) + "}"


def main(commit):
    folder = release.RELEASES / commit
    folder.mkdir()
    index = dipwm_index.build_index(db=folder / "index.sqlite", demo=True, ratio=0.9, pvalue=1e-5)
    (folder / "index.sqlite.lock").unlink(missing_ok=True)
    os.environ["DIPWM_INDEX_DB"] = "index.sqlite"
    os.environ["DIPWM_INDEX_MIRROR"] = "no-download:"
    answer, lines = partial(in_own_folder, index.path), cases("commands.txt")
    helps = {name: answer(run, *name.split(), "--help") for name in command_names(lines)}
    records = {
        "names": release.exported_names(),
        "flags": {name: release.flags_in(h.out) for name, h in helps.items() if h.status == 0},
        "commands": {line: answer(release.command_answer, line, run) for line in lines},
        "calls": {line: answer(release.call_answer, line) for line in cases("calls.txt")},
    }
    for name, record in records.items():
        (folder / f"{name}.json").write_text(as_json(record) + "\n")


if __name__ == "__main__":
    main(sys.argv[1])
