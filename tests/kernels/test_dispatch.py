import sys

from dipwm_index.demo import DEMO_SEQUENCE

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
