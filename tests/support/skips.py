"""With DIPWM_INDEX_EXPECTED_SKIPS set, a skip fails unless its reason matches that pattern."""

import os
import re

import pytest


def _judged(report):
    expected = os.environ.get("DIPWM_INDEX_EXPECTED_SKIPS")
    if report.skipped and expected is not None:
        reason = str(report.longrepr[2] if isinstance(report.longrepr, tuple) else report.longrepr)
        if not (expected and re.search(expected, reason)):
            report.outcome, report.longrepr = "failed", f"An unexpected skip. {reason}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return _judged((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return _judged((yield))
