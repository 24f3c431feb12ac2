"""The checks themselves can fail."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support.platforms import needs_posix

TESTS = Path(__file__).parent
STEPS = "setup.sh", "apt-get", "check_install.sh", "test.sh", "sanitize.sh"
SKIPS = {
    "in a test": "def test():\n    pytest.skip('no tool')",
    "by a mark": "@pytest.mark.skipif(True, reason='no tool')\ndef test(): ...",
    "of a module": "pytest.importorskip('absent', reason='no tool')",
}


@pytest.mark.parametrize("skip", SKIPS.values(), ids=SKIPS)
@pytest.mark.parametrize(("expected", "passes"), [("", False), ("data", False), ("tool", True)])
def test_only_an_expected_skip_passes(skip, expected, passes):
    Path("test_skip.py").write_text(f"import pytest\n{skip}\n")
    Path("test_other.py").write_text("def test(): ...\n")
    variables = {"PYTHONPATH": str(TESTS), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    environment = os.environ | variables | {"DIPWM_INDEX_EXPECTED_SKIPS": expected}
    command = [sys.executable, "-m", "pytest", "-p", "support.skips"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert (done.returncode == 0, "An unexpected skip" in done.stdout) == (passes, not passes)


@needs_posix
@pytest.mark.parametrize("failing", [None, *STEPS])
def test_ci_fails_with_any_of_its_steps(failing):
    """A copy of the script, among stand-ins for all that it calls."""
    for folder in "shared", "project/.ci", "project/scripts":
        Path(folder).mkdir(parents=True)
    shutil.copy(TESTS.parent / ".ci/run", "project/.ci")
    shutil.copy(TESTS.parent / "scripts/apt.sh", "project/scripts")
    steps = {"dpkg": "exit 1", "sudo": 'shift; "$@"'}
    for name in STEPS:
        steps[name] = (
            f'echo "{name} skips:${{DIPWM_INDEX_EXPECTED_SKIPS-any}}"; exit {int(name == failing)}'
        )
    for name, body in steps.items():
        (path := Path("project/scripts", name)).write_text(f"#!/bin/sh\n{body}\n")
        path.chmod(0o755)
    environment = {"PATH": f"{Path('project/scripts').absolute()}:/usr/bin:/bin"}
    done = subprocess.run(["project/.ci/run"], env=environment, capture_output=True, text=True)
    assert (done.returncode == 0) == (failing is None)
    assert not re.search("(test|sanitize).sh skips:any", done.stdout)
