#!/usr/bin/env bash
# Build and audit abi3 wheels into dist/, for any platform, on Linux.
#
#   scripts/wheels.sh [TARGET...]     (default: all; --help lists them)
#
# It keeps its compiler and its checkers in build/wheels. micromamba, which must be on the path,
# fetches each platform's Python headers from conda-forge.
set -euo pipefail
cd "$(dirname "$0")/.."
tools=build/wheels/tools
[ -x $tools/bin/pip ] || "${PYTHON:-python3}" -m venv $tools
$tools/bin/pip install --quiet --disable-pip-version-check --no-compile \
    abi3audit auditwheel build wheel 'ziglang>=0.17,<0.18'
exec $tools/bin/python scripts/wheels.py "$@"
