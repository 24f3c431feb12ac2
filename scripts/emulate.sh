#!/usr/bin/env bash
# Try another platform's wheel on x86-64 Debian or Ubuntu, and hold its results to this one's.
#
#   scripts/emulate.sh linux-aarch64                 under qemu
#   scripts/emulate.sh windows-x86_64 [OPTION...]    under wine; then the tests, with these options
#
# It installs the emulator, which takes root or sudo, and keeps the rest in build/emulated.
# With DIPWM_INDEX_REFERENCE, the results are those of real data.
set -euo pipefail
target=${1:-}
case $target in
linux-aarch64)
    packages="qemu-user libc6-arm64-cross libstdc++6-arm64-cross"
    conda=linux-aarch64 triple=aarch64-manylinux_2_28 tag=aarch64 site=lib/python3.11 extras=
    ;;
windows-x86_64)
    packages="wine wine64"
    conda=win-64 triple=x86_64-pc-windows-msvc tag=win_amd64 site=Lib extras="[test]"
    ;;
*) echo "name a target: linux-aarch64 or windows-x86_64" >&2 && exit 2 ;;
esac
shift
EXTRAS=test source "$(dirname "$0")/setup.sh"
source scripts/apt.sh
apt_install $packages

scripts/wheels.sh "$target"
home=$PWD/build/emulated/$target tools=build/wheels/tools/bin
# Later Pythons for Windows call functions that Debian's wine lacks.
[ -d "$home/conda-meta" ] || micromamba create --quiet --yes --override-channels \
    --channel conda-forge --platform $conda --prefix "$home" python=3.11
$tools/pip install --quiet --disable-pip-version-check uv  # pip would go by our own markers
$tools/uv pip install --quiet --only-binary :all: --python-version 3.11 --python-platform $triple \
    --compile-bytecode --reinstall-package dipwm-index --target "$home/$site/site-packages" \
    "$(ls -t dist/*$tag.whl | head -n 1)$extras"

if [ "$target" = linux-aarch64 ]; then
    exec python scripts/same_bytes.py qemu-aarch64 -L /usr/aarch64-linux-gnu "$home/bin/python"
fi

# Outside the checkout, since it has a link to the root of the file system.
WINEPREFIX=$(mktemp -d)
trap 'wineserver -k || true; rm -rf "$WINEPREFIX"' EXIT
export WINEPREFIX WINEDEBUG=-all WINEDLLOVERRIDES="ucrtbase=n,b;winedbg.exe=d"
# Python cannot start under wine unless all three of its standard streams are pipes.
piped() { true | "$@" 2>&1 | cat; }
piped wine winecfg -v win10
# Libraries in Rust get their random numbers from a DLL that wine has only from 9.0 on.
$tools/python -m ziglang cc --target=x86_64-windows-gnu -shared -ladvapi32 \
    -o "$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll" -x c - <<'END'
__declspec(dllimport) unsigned char SystemFunction036(void *bytes, unsigned long count);
__declspec(dllexport) int ProcessPrng(void *bytes, unsigned long long count) {
    return SystemFunction036(bytes, count);
}
END
# Dask would wait for ever for a clock that ticks as slowly as that of Windows.
sed -i 's/^if WINDOWS and /if False and /' "$home/Lib/site-packages/distributed/metrics.py"
python scripts/same_bytes.py wine "$home/python.exe"
# -P keeps the checkout's own package, which has no kernels for Windows, off the path.
piped wine "$home/python.exe" -P -m pytest --quiet -p no:cacheprovider --numprocesses 2 \
    --dist worksteal "$@"
