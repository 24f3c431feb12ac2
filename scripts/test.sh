#!/usr/bin/env bash
# Set everything up in a fresh clone, then lint, check types and run the tests.
# Arguments go to pytest.
set -euo pipefail
EXTRAS=test source "$(dirname "$0")/setup.sh"
ruff check .
ruff format --check .
mypy
pytest --quiet --numprocesses auto --maxprocesses 4 --dist worksteal "$@"
