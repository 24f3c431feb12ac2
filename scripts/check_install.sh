#!/usr/bin/env bash
# Install the package into a new environment outside the checkout, and use it there.
#
#   scripts/check_install.sh [wheel] [newest] [sdist] [git] [no-compiler]     (default: all)
#
# `wheel` installs that of scripts/wheels.sh with no compiler on the path, and `newest` does so for
# the newest Python of conda-forge; both need Linux and micromamba. Else PYTHON names the
# interpreter. `git` installs what is committed; the others, the working tree.
# With DIPWM_INDEX_REFERENCE, a wheel also does the main job on real data.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
real=${DIPWM_INDEX_REFERENCE:+$(realpath "$DIPWM_INDEX_REFERENCE")}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
export PIP_DISABLE_PIP_VERSION_CHECK=1 DIPWM_INDEX_DB="$work/index.sqlite"
unset PYTHONPATH DIPWM_INDEX_SIMD

mkdir source
(cd "$root" && git ls-files -z --cached --others --exclude-standard | tar --null -T - -cf -) |
    tar -xf - -C source
"${PYTHON:-python3}" -m venv tools
tools/bin/pip install --quiet --upgrade build pip  # an old pip cannot serve the newest Python

for way in ${@:-wheel newest sdist git no-compiler}; do
    rm -rf env index.sqlite
    python=${PYTHON:-python3}
    if [ "$way" = newest ]; then
        micromamba create --quiet --yes --override-channels --channel conda-forge \
            --prefix "$work/newest" python
        python=newest/bin/python
    fi
    "$python" -m venv --without-pip env
    install=(tools/bin/pip --python env/bin/python install --quiet --no-compile)
    case $way in
    wheel | newest)
        wheel=${wheel:-$root/$("$root/scripts/wheels.sh" "linux-$(uname -m)")}
        PATH=/no/compiler "${install[@]}" --only-binary :all: "$wheel"
        ;;
    sdist)
        tools/bin/python -m build --sdist --outdir dist source >build.log 2>&1 ||
            { cat build.log; exit 1; }
        "${install[@]}" dist/*.tar.gz
        ;;
    git) "${install[@]}" "git+file://$root" ;;
    # A copy of the source, since pip would reuse a compiled wheel of the sdist.
    no-compiler) CC=/no/compiler "${install[@]}" ./source ;;
    *) echo "unknown way to install: $way" >&2 && exit 2 ;;
    esac

    demo=source/dipwm_index/demo
    env/bin/dipwm-index demo >demo.log 2>&1 || { cat demo.log; exit 1; }
    env/bin/dipwm-index build $demo/motifs.dpwm --ratio 0.9
    env/bin/dipwm-index scan --all --ratio 0.9 $demo/sequence.fa >hits.tsv 2>notices
    env/bin/dipwm-index scan --all --ratio 0.9 $demo/sequence.fa --engine naive | cmp - hits.tsv
    [ "$(wc -l <hits.tsv)" -gt 18 ]
    env/bin/dipwm-index index-genome --quiet $demo/sequence.fa -o genome.gidx
    env/bin/dipwm-index scan --quiet --all --ratio 0.9 genome.gidx | cmp - hits.tsv
    # The report's templates must have been installed too.
    grep -v '>' $demo/sequence.fa | tr -d '\n' | fold -w 60 | awk '{ print ">" NR; print }' >peaks.fa
    env/bin/dipwm-index enrich peaks.fa --report page.html >>hits.tsv 2>enrich.log ||
        { cat enrich.log; exit 1; }
    grep -q '<table>' page.html
    env/bin/dipwm-index match --word GATAAGNN --errors 1 peaks.fa >>hits.tsv 2>/dev/null
    env/bin/dipwm-index common peaks.fa --length 6 --method median >>hits.tsv 2>/dev/null
    [ -e first.tsv ] || cp hits.tsv first.tsv
    cmp first.tsv hits.tsv
    if [ "$way" = no-compiler ]; then
        [ "$(grep -c 'compiled part is missing' notices)" = 1 ]
        env/bin/dipwm-index --version | grep '^kernels: none' >/dev/null
    else
        [ ! -s notices ] || { cat notices; exit 1; }
        env/bin/dipwm-index --version | grep '^kernels: .*with SIMD' >/dev/null
    fi
    if [[ $real && $way =~ wheel|newest ]]; then
        env/bin/dipwm-index build --quiet "$real/data/hocomoco/human" --ratio 0.9
        env/bin/dipwm-index counts --motif GATA2_HUMAN | grep -w 227958699 >/dev/null
        env/bin/dipwm-index scan --motif GATA2_HUMAN --ratio 0.9 "$real/data/genome/20.fa.gz" |
            cut -f 2,6 | cmp - <(cut -f 1,2 "$real/expected/chr20_GATA2_ratio_0.9.tsv")
    fi
    echo "ok: $way, $(env/bin/python --version)"
done
