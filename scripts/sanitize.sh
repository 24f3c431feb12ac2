#!/usr/bin/env bash
# Run the tests marked `sanitize` under AddressSanitizer and UBSan. Needs Linux and gcc, and an
# environment with the extra `test`, as scripts/test.sh leaves it in .venv.
set -euo pipefail
cd "$(dirname "$0")/.."
export PATH="$PWD/.venv/bin:$PATH"
copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT
# With their times, so that the compiled modules stay valid.
cp -a dipwm_index docs scripts tests pyproject.toml README.md "$copy"
cp -r migrations "$copy/dipwm_index"
cd "$copy"
unset DIPWM_INDEX_REFERENCE

include=$(python -c 'import sysconfig; print(sysconfig.get_path("include"))')
checks="-fsanitize=address,undefined -fno-sanitize-recover=all"
printf '%s\n' dipwm_index/kernels/c/*/*.c |
    xargs -P "$(nproc)" -n 1 gcc -c -O1 -g1 -fPIC -Wall -Werror $checks -isystem "$include"
rm -f dipwm_index/kernels/_native.*so
gcc -shared $checks ./*.o -lm -o dipwm_index/kernels/_native.so

# Python itself leaks at exit. Its own allocator would hide small overruns; with ASan's, a long
# stack trace for each object would take much of the time.
export ASAN_OPTIONS=detect_leaks=0:malloc_context_size=2:quarantine_size_mb=32
export PYTHONMALLOC=malloc PYTHONPATH="$copy" DIPWM_INDEX_EXAMPLES=25
LD_PRELOAD="$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so)"
export LD_PRELOAD
python -c 'import os, dipwm_index.kernels._native as n; assert os.path.samefile(n.__file__, "dipwm_index/kernels/_native.so")'
python -m pytest --quiet --capture=sys --numprocesses 2 --dist worksteal -m sanitize
