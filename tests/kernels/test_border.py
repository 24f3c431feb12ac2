"""A wrong array raises an error at the border with C, and never reaches a kernel.

Each case spoils one argument of a call that a real job made.
"""

import io
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from support.examples import index_of, motif_of, random_dna, random_weights
from support.models import write_tffm

from dipwm_index import Index, common_words, estimate_haplotypes, index_genome, match_words
from dipwm_index.genome import planner
from dipwm_index.kernels import _native, dispatch, interface
from dipwm_index.kernels.structs import PADDING
from dipwm_index.scan import candidates
from dipwm_index.store.codec import decode, encode

KERNELS = sorted({n for n in dir(interface.NativeKernels) if n[0] != "_"} - {"instruction_set"})
FAR = 1 << 30
#: For each kernel, the places among its arrays of those that may have any size: an output that
#: says when it overflows, or an input that no other argument depends on.
ANY_SIZE = {
    "join_lines": {2},
    "measure_ends": {0},
    "narrow_leak": {2},
    "word_prefilters": {2},
    "prefilter_ends": {4, 5},
    "prefilter_seeds": {4},
    "prefilter_windows": {2, 3},
    "prefilter_text": {3, 4},
    "prefilter_words": {3},
    "prefilter_cores": {3},
    "grow_words": {6, 7},
    "step_words": {4},
    "prefilter_guides": {0, 1, 2, 4},
    "paint_runs": {0},
    "prefilter_packed": {1, 3},
    "sort_entries": {1, 2},
    "look_up_motifs": {2, 6},
    "look_up_words": {1, 5},
}
#: A kernel, the place among its arrays of one that holds indexes, and its field, if it is a struct.
INDEXES = [
    *(("rescore", 0, field) for field in ("first_weight", "rows", "order")),
    ("posteriors", 2, "high"),
    ("rescore", 3, "high"),
    ("rescore", 3, "low"),
    ("spell_words", 3, "high"),
    ("spell_words", 3, "low"),
    ("sort_hits", 0, "high"),
    ("look_up_pvalues", 0, "low"),
    ("format_rows", 0, None),
    ("format_rows", 1, None),
    ("round_shortfalls", 0, "first_weight"),
    *(("window_prefilters", 2, field) for field in ("pattern", "offset", "length")),
    *(("word_prefilters", 2, field) for field in ("pattern", "first_word", "words")),
    ("narrow_leak", 2, "pattern"),
    ("prefilter_windows", 1, "column"),
    ("prefilter_windows", 2, "first_row"),
    ("prefilter_text", 2, "column"),
    ("prefilter_text", 3, "first_row"),
    ("prefilter_words", 1, "column"),
    ("prefilter_words", 2, "first_row"),
    ("prefilter_words", 4, None),
    ("prefilter_variants", 0, "first_weight"),
    ("prefilter_variants", 3, None),
    ("score_alleles", 5, None),
    ("score_alleles", 6, "high"),
    ("score_alleles", 6, "low"),
    ("best_windows", 2, "first_weight"),
    ("best_windows", 5, None),
    ("best_windows", 6, None),
    ("merge_runs", 1, None),
    ("count_pairs", 1, None),
    ("count_pairs", 3, None),
    ("climb", 0, None),
    ("climb", 2, None),
    *(("measure_ends", 0, field) for field in ("first_letter", "first_mask", "length", "window")),
    ("measure_ends", 4, "high"),
    ("measure_ends", 4, "low"),
    ("prefilter_ends", 0, "rows"),
    ("prefilter_ends", 5, None),
    ("prefilter_seeds", 0, "first_letter"),
    ("prefilter_seeds", 6, None),
    ("prefilter_seeds", 8, "query"),
    ("prefilter_seeds", 8, "offset"),
    ("prefilter_guides", 7, None),
    ("spell_windows", 1, None),
    ("spell_windows", 2, None),
    ("unpack_text", 2, None),
    ("prefilter_packed", 0, "column"),
    ("prefilter_packed", 1, "first_row"),
    ("paint_runs", 2, None),
    ("part_shares", 2, "pattern"),
    *(("look_up_motifs", 2, field) for field in ("number", "offset")),
    *(("look_up_words", 1, field) for field in ("number", "offset", "first_letter")),
    ("measure_words", 1, None),
    ("step_words", 1, None),
    ("grow_words", 4, "last"),
]


class Recorder:
    def __init__(self, kernels, calls):
        self._kernels, self._calls, self.instruction_set = kernels, calls, kernels.instruction_set

    def __getattr__(self, name):
        def call(*arguments):
            if name not in self._calls and all(array.size for array in arrays_in(arguments)[:2]):
                self._calls[name] = changed(arguments, aligned_copy)
            return getattr(self._kernels, name)(*arguments)

        return call


def aligned_copy(array):
    room = np.empty(array.nbytes + 64, np.uint8)
    kept = room[-room.ctypes.data % 64 :][: array.nbytes].view(array.dtype).reshape(array.shape)
    kept[...] = array
    return kept


def changed(value, change):
    if isinstance(value, tuple | list):
        return (list if isinstance(value, list) else tuple)(changed(v, change) for v in value)
    return change(value) if isinstance(value, np.ndarray) else value


def arrays_in(arguments):
    changed(arguments, (found := []).append)
    return found


@pytest.fixture(scope="module")
def calls(tmp_path_factory):
    """By kernel, the arguments of a sound call."""
    calls, text = {}, random_dna(3000)
    recorder = Recorder(dispatch.chosen_kernels(), calls)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_native, "NativeKernels", lambda _: recorder)
        patch.setattr(dispatch, "_fastest_if", lambda _: recorder)
        index = index_of(*(motif_of(f"M{n}", random_weights(9 + n, n)) for n in range(2)))
        for engine in "window", "words", "cores":
            index.scanner(ratio=0.7, engine=engine).scan(text)
        index.scanner(ratio=0.7).write(text, io.BytesIO())
        tffm = Index.from_matrix(write_tffm(tmp_path_factory.mktemp("tffm")))
        tffm.scanner(posterior=0).scan(text[:300])
        index.count("M1", ratio=0.7)
        patch.setattr(candidates, "_FEW", 0)
        index.scanner(ratio=0.7, engine="window").scan(text)
        list(index.words("M1", ratio=0.9))
        index.enrich([random_dna(50, seed) for seed in range(40)])
        vcf = io.BytesIO(f"1\t100\t.\t{text[99]}\t{text[99]}T\n".encode())
        list(index.variants(vcf, io.BytesIO(f">1\n{text}\n".encode()), ratio=0.5, fold=1))
        list(match_words(text[:12], text, errors=1))
        list(match_words([text[n : n + 20] for n in range(400)], text, mismatches=1))
        list(match_words([text[n : n + 20] for n in range(400)], text, mismatches=4, pam="NGG"))
        genome = index_genome(
            io.BytesIO(f">1\n{text}\n>2\nNNAC".encode()),
            tmp_path_factory.mktemp("border") / "g.gidx",
        )
        for engine in "lookup", "window":
            index.scanner(ratio=0.9, engine=engine).scan(genome)
        patch.setattr(planner, "_LETTER", 1e9)
        list(match_words(text[:20], genome, mismatches=1))
        for method in "exact", "branching":
            common_words([text[:60], text[30:90]], 8, mismatches=1, method=method)
        decode(encode(np.ones((8, 2), np.uint64)), 8, 2)
        panel = "#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT a b\n"
        panel += "1 5 . A C . . . GT 0/1 ./1\n1 9 . A C . . . GT 0/1 0/1\n"
        list(estimate_haplotypes(io.BytesIO(panel.replace(" ", "\t").encode())))
        recorder.address_of("ACGT")
    return calls


def call_with(calls, kernel, place=None, spoil=None):
    places = iter(range(FAR))

    def change(array):
        return spoil(aligned_copy(array)) if next(places) == place else aligned_copy(array)

    return getattr(dispatch.chosen_kernels(), kernel)(*changed(calls[kernel], change))


@pytest.mark.sanitize
def test_the_compiled_kernels_are_those_of_the_interface():
    assert {n for n in dir(_native.NativeKernels) if n[0] != "_"} == {*KERNELS, "instruction_set"}


@pytest.mark.sanitize
@pytest.mark.parametrize("kernel", KERNELS)
def test_a_wrong_dtype_layout_or_number_of_arguments_is_refused(calls, kernel):
    def retyped(array):
        """With as many bytes, so that only the dtype tells."""
        if array.dtype.kind in "iuf" and array.itemsize == 8:
            return array.view(np.int64 if array.dtype.kind == "f" else np.float64)
        return array.reshape(-1).view(np.int8)

    call_with(calls, kernel)
    for place, array in enumerate(arrays_in(calls[kernel])):
        with pytest.raises(TypeError, match=f"the kernel {kernel} needs"):
            call_with(calls, kernel, place, retyped)
        if array.size > 1:
            with pytest.raises(TypeError, match="contiguous"):
                call_with(calls, kernel, place, lambda array: array.reshape(-1).repeat(2)[::2])
    for arguments in calls[kernel][:-1], (*calls[kernel], 0):
        with pytest.raises(TypeError):
            getattr(dispatch.chosen_kernels(), kernel)(*arguments)


@pytest.mark.sanitize
@pytest.mark.parametrize("kernel", KERNELS)
def test_an_array_that_is_too_short_is_refused(calls, kernel):
    passed = set()
    for place, array in enumerate(arrays_in(calls[kernel])):
        if array.size > 1:
            with suppress(ValueError, IndexError):
                call_with(calls, kernel, place, lambda array: array.reshape(-1)[:1])
                passed.add(place)
    assert passed <= ANY_SIZE.get(kernel, set())


@pytest.mark.sanitize
@pytest.mark.parametrize("far", [FAR, -FAR])
@pytest.mark.parametrize(("kernel", "place", "field"), INDEXES)
def test_an_index_out_of_range_is_refused(calls, kernel, place, field, far):
    def spoil(array):
        if array.dtype.names:
            part = array[field]
        else:
            part = array.view(np.int32)[field == "high" :: 2] if field else array
        part[...] = np.array(far).astype(part.dtype)
        return array

    with pytest.raises(IndexError, match=f"the kernel {kernel} needs"):
        call_with(calls, kernel, place, spoil)


@pytest.mark.sanitize
def test_an_output_must_be_writable():
    text, pairs = np.zeros(4, np.uint8), np.frombuffer(bytes(4 + PADDING), np.uint8)
    with pytest.raises(TypeError, match="pairs to be a writable"):
        dispatch.chosen_kernels().encode(text, pairs)


def test_mypy_checks_a_call_of_a_kernel():
    Path("calls.py").write_text(
        "from dipwm_index.kernels.arrays import Bytes, Floats\n"
        "from dipwm_index.kernels.dispatch import chosen_kernels\n"
        "def call(text: Bytes, floats: Floats) -> None:\n"
        "    chosen_kernels().encode(text, text)\n"
        "    chosen_kernels().encode(text, floats)\n"
        "    chosen_kernels().rescore(text)\n"
    )
    # From the project's root, whose settings and cache spare it most of its work.
    command = [sys.executable, "-m", "mypy", Path("calls.py").absolute()]
    found = subprocess.run(
        command, cwd=Path(__file__).parents[2], capture_output=True, text=True
    ).stdout
    assert set(re.findall(r"calls.py:(\d+): error", found)) == {"5", "6"}
