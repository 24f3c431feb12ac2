# Sourced by the other scripts: go to the project's root, and install it into .venv.
# EXTRAS names the extras to install; PYTHON, the interpreter (3.11 or later).
cd "$(dirname "${BASH_SOURCE[0]}")/.."
[ -x .venv/bin/pip ] || "${PYTHON:-python3}" -m venv .venv
export PATH="$PWD/.venv/bin:$PATH"
# Only the modules that are used get compiled, so Python must be free to keep them.
unset PYTHONDONTWRITEBYTECODE

# An editable install goes stale only with these.
installed_from() {
    echo "${EXTRAS:-}" | cat - pyproject.toml dipwm_index/version.py \
        $(find dipwm_index -name '*.[ch]' -o -name '*.so' | sort) | cksum
}
if [ "$(installed_from)" != "$(cat .venv/installed_from 2>/dev/null)" ]; then
    echo "Installing into .venv ..." >&2
    pip install --quiet --disable-pip-version-check --no-compile --editable ".${EXTRAS:+[$EXTRAS]}"
    installed_from >.venv/installed_from
fi
