# Builds the wheels on Linux, and tests each on its own platform. It publishes nothing.
name: Wheels

on: [push, pull_request]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: mamba-org/setup-micromamba@v2
      - run: scripts/wheels.sh
      - uses: actions/upload-artifact@v4
        with:
          name: wheels
          path: dist/*.whl

  test:
    needs: build
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.14"]
        platform:
          - { runner: ubuntu-latest, tag: manylinux*x86_64 }
          - { runner: ubuntu-24.04-arm, tag: manylinux*aarch64 }
          - { runner: macos-latest, tag: macosx*arm64 }
          - { runner: macos-15-intel, tag: macosx*x86_64 }
          - { runner: windows-latest, tag: win_amd64 }
    runs-on: ${{ matrix.platform.runner }}
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - uses: actions/download-artifact@v4
        with:
          name: wheels
          path: dist
      - run: python -m pip install --prefer-binary "$(compgen -G "dist/*$TAG.whl")[test]"
        env:
          TAG: ${{ matrix.platform.tag }}
      - run: dipwm-index --version | grep "with SIMD"
      # -P keeps the checkout's own package, which has no compiled part, off the path.
      - run: python -P -m pytest --quiet --numprocesses auto --dist worksteal

  # Several of the tests' own libraries have no wheels for musl.
  test-musl:
    needs: build
    runs-on: ubuntu-latest
    container: python:3.11-alpine
    timeout-minutes: 20
    defaults:
      run:
        shell: sh
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          name: wheels
          path: dist
      - run: "python -m pip install --only-binary :all: dist/*musllinux*.whl"
      - run: dipwm-index --version | grep "with SIMD"
      - run: dipwm-index demo
      - run: apk add gcc musl-dev && python -m pip install hypothesis mypy pandas pyjaspar pytest
      - run: python -P -m pytest --quiet tests/kernels tests/words
