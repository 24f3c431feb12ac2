"""Each engine in turn, and chunks of any size."""

import pytest

from dipwm_index.scan import candidates
from support.emulation import VECTOR_SETS, on_instruction_set

ENGINES = [
    *(
        (f"{engine}-{name}", name, {"engine": engine})
        for engine in ("words", "window", "cores")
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


@pytest.fixture(params=[on_instruction_set(e[1], e) for e in ENGINES], ids=lambda engine: engine[0])
def engine(request, force_kernels):
    """The scanner options for each engine in turn, with its instruction set forced."""
    _, name, options = request.param
    if name:
        force_kernels(name)
    return options


@pytest.fixture
def set_chunks(monkeypatch):
    def set_to(size, most=1 << 20):
        monkeypatch.setattr(candidates, "CHUNK_SIZES", dict.fromkeys(candidates.CHUNK_SIZES, size))
        monkeypatch.setattr(candidates, "MAX_CANDIDATES", most)
        monkeypatch.setattr(candidates, "_LONGER", 1)

    return set_to
