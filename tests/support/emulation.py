"""Kernels that this processor cannot run: NEON under qemu, and AVX-512 through SIMDe."""

import shutil
import subprocess
import threading
from pathlib import Path

import numpy as np
import pytest
from filelock import FileLock

from dipwm_index.kernels import _native

PORTABLE = _native.NativeKernels("portable")
SOURCES = Path(__file__).parents[2] / "dipwm_index/kernels/c"
SERVER = Path(__file__).with_name("kernel_server.c")
VECTOR_SETS = ["avx512", "avx2", "neon", "portable"]


class EmulatedKernels:
    """The kernels that depend on the instruction set. The others are the portable ones."""

    def __init__(self, name, folder):
        self.instruction_set, self._lock = name, threading.Lock()
        server = folder / f"{name}_server"
        with FileLock(f"{server}.lock"):
            compiler, runner = _tools(name, folder)
            if not server.exists():
                parts = f"simd/{name}", "genome/lookup", "pwm/shortfalls", "pwm/bounds"
                files = [SERVER, *(SOURCES / f"{part}.c" for part in parts), "-lm", "-o", server]
                flags = "-O1", "-ffp-contract=off", f"-DCHOSEN={name}_kernels", f"-I{SOURCES}"
                subprocess.run([*compiler, *flags, *files], check=True)
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self.process = subprocess.Popen([*runner, server], **pipes)

    def __getattr__(self, name):
        return getattr(PORTABLE, name)

    def encode(self, text, pairs):
        self._ask("encode", [], [text, pairs], lambda _: pairs)

    def spell_words(self, scoring, pairs, hits, words):
        arrays = [scoring.patterns, pairs, hits, words]
        self._ask("spell", [words.itemsize], arrays, lambda _: words)

    def prefilter_windows(self, pairs, owned, prefilters, out, wide=0, *more):
        numbers, arrays = [owned, len(out), wide], [pairs, *prefilters, *more]
        return self._ask("prefilter", numbers, arrays, lambda n: out[: n * (n <= len(out))])

    def prefilter_text(self, text, pairs, owned, prefilters, out):
        self.encode(text, pairs)
        return self.prefilter_windows(pairs, owned, prefilters, out)

    def prefilter_words(self, pairs, owned, prefilters, out, automaton):
        wide, firsts, _, packed = automaton  # the server has its own queues
        return self.prefilter_windows(pairs, owned, prefilters, out, wide, firsts, packed)

    def prefilter_cores(self, pairs, owned, table, moves, out):
        numbers, arrays = [owned, len(out)], [pairs, table, moves]
        return self._ask("cores", numbers, arrays, lambda n: out[: n * (n <= len(out))])

    def rescore(self, scoring, pairs, candidates, out, tops):
        reply = np.empty(2 * len(candidates) + len(tops), np.int64)
        count = self._ask("rescore", [], [*scoring, pairs, candidates], lambda _: reply)
        out[0][:], out[1][:], tops[:] = np.split(reply, [len(candidates), 2 * len(candidates)])
        return count

    def prefilter_variants(self, alleles, out):
        bounds, strands, *arrays = alleles
        return self._ask("variants", strands, [*bounds, *arrays], lambda count: out[:count])

    def score_alleles(self, scoring, alleles, tasks, windows, scores):
        (bounds, strands, *arrays), both = alleles, np.empty(2 * windows.size, np.int64)
        self._ask("alleles", strands, [*bounds, *arrays, *scoring, tasks], lambda _: both)
        windows[:], scores[:] = both.reshape(2, *windows.shape)

    def best_windows(self, motif, pairs, spans, windows, scores):
        both = np.empty(2 * len(windows), np.int64)
        self._ask("peaks", [], [*motif[0], *motif[1], pairs, *spans], lambda _: both)
        windows[:], scores[:] = both.reshape(2, -1)

    def encode_sets(self, text, sets):
        self._ask("sets", [], [text], lambda _: sets)

    def prefilter_ends(self, search, span, out, lanes, scratch):
        metric, tables, text = search
        numbers, arrays = [metric, *span, *lanes[1:], len(out)], [*tables, text, lanes.chosen]
        return self._ask("ends", numbers, arrays, lambda n: out[: n * (n <= len(out))])

    def grow_words(self, texts, params, stop, prefixes, found):
        reply = np.empty(params.nbytes + found.nbytes, np.uint8)
        self._ask("grow", [len(found)], [*texts, params, prefixes], lambda _: reply)
        params[...] = reply[: params.nbytes].view(params.dtype)[0]
        found[:] = reply[params.nbytes :].view(found.dtype)

    def measure_words(self, texts, length, words, distances):
        self._ask("measure", [length], [*texts, words], lambda _: distances.reshape(-1))

    def step_words(self, texts, length, words):
        self._ask("step", [length], [*texts, words], lambda _: words)

    def join_lines(self, head, rest, letters, names, starts):
        room = [letters.nbytes, names.nbytes, starts.nbytes]
        reply = np.empty(32 + sum(room), np.uint8)
        tidy = self._ask("lines", room, [memoryview(head), rest], lambda _: reply)
        counts, own, letters[:], names[:] = np.split(reply, np.cumsum([32, room[2], room[0]]))
        starts[:] = own.view(np.int64)
        return tuple(counts.view(np.int64).tolist()) if tidy else None

    def spread_probabilities(self, chain, grid, cells, totals):
        assert not len(totals)
        self._ask("spread", [], [*chain, grid], lambda _: grid.reshape(-1))

    def unpack_text(self, text, excerpt, alphabet):
        self._ask(
            "unpack", [text.length], [text.packed, *excerpt, alphabet], lambda _: excerpt.text
        )

    def look_up_motifs(self, scoring, probes, shard, out):
        (packed, length), firsts, blocks, *numbers = shard
        numbers, arrays = [length, *numbers, len(out)], [*scoring, probes, packed, firsts, blocks]
        return self._ask("lookup", numbers, arrays, lambda n: out[: n * (n <= len(out))])

    def look_up_words(self, sets, probes, shard, out):
        return self.look_up_motifs((sets, sets[:0]), probes, shard, out)

    def _ask(self, verb, numbers, arrays, destination):
        parts = [verb.encode(), np.array(numbers, np.int64).tobytes()]
        parts += [array.tobytes() for array in arrays] + [b""] * (7 - len(arrays))
        with self._lock:
            self.process.stdin.write(np.array(list(map(len, parts))).tobytes() + b"".join(parts))
            self.process.stdin.flush()
            (count,) = np.frombuffer(self.process.stdout.read(8), np.int64).tolist()
            out = destination(count)
            out[:] = np.frombuffer(self.process.stdout.read(out.nbytes), out.dtype)
        return count


def _tools(name, folder):
    if name == "neon":
        if not (shutil.which("aarch64-linux-gnu-gcc") and shutil.which("qemu-aarch64")):
            pytest.skip("NEON needs an ARM processor, or gcc-aarch64-linux-gnu and qemu-user")
        return ["aarch64-linux-gnu-gcc", "-static"], ["qemu-aarch64"]
    if name != "avx512" or not Path("/usr/include/simde").exists():
        pytest.skip(f"{name} needs a processor that has it, or for avx512 libsimde-dev")
    shim = "#define SIMDE_ENABLE_NATIVE_ALIASES\n#include <simde/x86/avx512.h>\n"
    (folder / "immintrin.h").write_text(shim)
    return ["gcc", f"-I{folder}", "-Dtarget(x)=unused", "-DSIMDE_NO_NATIVE", "-Wno-psabi"], []


def on_instruction_set(name, value):
    """A parameter for a test. The sanitizers see only the kernels that this processor runs."""
    native = name in _native.instruction_sets()
    return pytest.param(value, marks=[pytest.mark.sanitize] * native)


EACH_VECTOR_SET = [on_instruction_set(name, name) for name in VECTOR_SETS]
