# Sourced by the other scripts: go to the project's root, and install it into .venv.
# EXTRAS names the extras to install; PYTHON, the interpreter (3.11 or later).
cd "$(dirname "${BASH_SOURCE[0]}")/.."
[ -x .venv/bin/pip ] || "${PYTHON:-python3}" -m venv .venv
export PATH="$PWD/.venv/bin:$PATH"
echo "Installing into .venv ..." >&2
pip install --quiet --disable-pip-version-check --editable ".${EXTRAS:+[$EXTRAS]}"
