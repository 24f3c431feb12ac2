#!/usr/bin/env bash
# Run the tests on the lowest version that pyproject.toml allows of every dependency, extras
# included. Arguments go to pytest. PYTHON names the interpreter; old releases have wheels for 3.11.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export PIP_DISABLE_PIP_VERSION_CHECK=1
"${PYTHON:-python3}" -m venv "$work/env"
export PATH="$work/env/bin:$PATH"

python - >"$work/lowest.txt" <<'END'
import re, sys, tomllib

with open("pyproject.toml", "rb") as file:
    project = tomllib.load(file)["project"]
extras = project["optional-dependencies"]
for_users = [each for name in extras if name not in ("bench", "test") for each in extras[name]]
for requirement in project["dependencies"] + for_users:
    if not (bound := re.match(r"([\w-]+)(?:\[\w+\])?>=([\d.]+)", requirement)):
        sys.exit(f"{requirement} has no lower bound; give it one")
    print(f"{bound[1]}=={bound[2]}")
END

# A copy, so that the checkout's own build is left alone.
mkdir "$work/source"
git ls-files -z --cached --others --exclude-standard | tar --null -T - -cf - |
    tar -xf - -C "$work/source"
[ -z "${DIPWM_INDEX_REFERENCE:-}" ] || DIPWM_INDEX_REFERENCE=$(realpath "$DIPWM_INDEX_REFERENCE")
cd "$work/source"
pip install --quiet --constraint "$work/lowest.txt" --editable ".[test]"
echo "Testing with $(paste -sd ' ' "$work/lowest.txt")"
pytest --quiet --numprocesses auto --maxprocesses 4 --dist worksteal "$@"
