import pytest
from support.emulation import EmulatedKernels

from dipwm_index.kernels import _native
from dipwm_index.scan import chunk_scanner

VECTOR_SETS = ["avx512", "avx2", "neon", "portable"]
ENGINES = [
    *(
        (f"{engine}-{name}", name, {"engine": engine})
        for engine in ("words", "window")
        for name in VECTOR_SETS
    ),
    ("auto", None, {}),
    ("auto-uncompiled", "none", {}),
    ("aho", None, {"engine": "aho"}),
    ("naive", None, {"engine": "naive"}),
    ("naive-uncompiled", "none", {"engine": "naive"}),
    ("lookahead", None, {"engine": "lookahead"}),
    ("lookahead-lat-ltr", None, {"engine": "lookahead", "bound": "lat", "direction": "ltr"}),
    ("lookahead-lat-rtl", None, {"engine": "lookahead", "bound": "lat", "direction": "rtl"}),
]


@pytest.fixture(scope="session")
def emulators():
    started = {}
    yield started
    for emulator in started.values():
        emulator.process.communicate()


@pytest.fixture(params=ENGINES, ids=lambda engine: engine[0])
def engine(request, emulators, monkeypatch, tmp_path_factory):
    """The scanner options for each engine in turn, with its instruction set forced."""
    _, name, options = request.param
    if name:
        monkeypatch.setenv("DIPWM_INDEX_SIMD", name)
    if name in VECTOR_SETS and name not in _native.instruction_sets():
        if name not in emulators:
            emulators[name] = EmulatedKernels(name, tmp_path_factory.mktemp(name))
        for function in ("instruction_sets", "encode", "sift", "spell_words"):
            monkeypatch.setattr(_native, function, getattr(emulators[name], function))
    return options


@pytest.fixture
def set_chunks(monkeypatch):
    def set_to(size, candidates=1 << 20):
        monkeypatch.setattr(
            chunk_scanner, "CHUNK_SIZES", dict.fromkeys(chunk_scanner.CHUNK_SIZES, size)
        )
        monkeypatch.setattr(chunk_scanner, "MAX_CANDIDATES", candidates)

    return set_to
