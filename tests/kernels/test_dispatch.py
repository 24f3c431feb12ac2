import sys

import numpy as np

from dipwm_index import __version__
from dipwm_index.demo import DEMO_SEQUENCE
from dipwm_index.kernels import _native

SCAN = ["scan", "--sequence", "ACGT"]


def test_an_instruction_set_that_cannot_run_is_refused(demo, cli, monkeypatch):
    monkeypatch.setenv("DIPWM_INDEX_SIMD", "mmx")
    cli(*SCAN, "--all").failed(2, "DIPWM_INDEX_SIMD=mmx", "portable")


def test_without_the_compiled_part_a_scan_says_so_and_finds_the_same(demo, cli, monkeypatch):
    right = cli("scan", "--all", DEMO_SEQUENCE)
    monkeypatch.setitem(sys.modules, "dipwm_index.kernels._native", None)
    outcome = cli("scan", "--all", DEMO_SEQUENCE)
    assert outcome.out == right.out
    assert outcome.err.count("the compiled part is missing") == 1
    cli(*SCAN, "--all", "--engine", "words").failed(2, "C compiler")


def test_the_version_tells_the_kernels_and_why_they_are_slow(cli, monkeypatch):
    def kernels():
        name, line = cli("--version").out.splitlines()
        assert name == f"dipwm-index {__version__}"
        return line

    assert kernels().startswith(f"kernels: {_native.instruction_sets()[0]} (compiled")
    monkeypatch.setenv("DIPWM_INDEX_SIMD", "none")
    assert kernels().startswith("kernels: none (set by DIPWM_INDEX_SIMD")
    monkeypatch.delenv("DIPWM_INDEX_SIMD")
    monkeypatch.setitem(sys.modules, "dipwm_index.kernels._native", None)
    assert kernels().startswith("kernels: none (the compiled part is missing")


def test_every_instruction_set_that_numpy_finds_is_used():
    has = np._core._multiarray_umath.__cpu_features__  # noqa: SLF001
    right = {
        "avx512": has["AVX512BW"] and has["AVX512VL"],
        "avx2": has["AVX2"],
        "neon": has["NEON"],
    }
    assert _native.instruction_sets() == [*(name for name in right if right[name]), "portable"]


def test_without_pyahocorasick_only_its_engine_is_refused(demo, cli, monkeypatch):
    right = cli("scan", "--all", DEMO_SEQUENCE)
    monkeypatch.setitem(sys.modules, "ahocorasick", None)
    cli("scan", "--all", DEMO_SEQUENCE, "--engine=aho").failed(2, "pip install pyahocorasick")
    monkeypatch.setenv("DIPWM_INDEX_SIMD", "none")
    assert cli("scan", "--all", DEMO_SEQUENCE).rows == right.rows
