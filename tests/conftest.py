import gc
import io
import os
import shutil
import socket
import sys
from pathlib import Path

import numpy as np
import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings
from support.commands import Outcome, run
from support.emulation import EACH_VECTOR_SET, VECTOR_SETS, EmulatedKernels

from dipwm_index import Index, build_index
from dipwm_index.cli import main
from dipwm_index.kernels import _native, dispatch
from dipwm_index.motif import pvalues
from dipwm_index.motif.distribution import Distribution, Part
from dipwm_index.store import lookup

pytest_plugins = [
    "support.genomes",
    "support.jaspar",
    "support.mirror",
    "support.scan_fixtures",
    "support.skips",
    "support.vcf_fixtures",
]
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("DIPWM_INDEX_EXAMPLES", 40)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
NATIVE, NATIVE_SETS = _native.NativeKernels, _native.instruction_sets()
SCRATCH_USERS = [
    "formats.sequences.fasta",
    "genome.finding",
    "motif.distribution",
    "match.chunk_matcher",
    "scan.candidates",
    "scan.chunk_scanner",
    "scan.engines.words",
    "scan.posteriors",
    "scan.scoring",
    "variants.scorer",
]
REFERENCE = os.environ.get("DIPWM_INDEX_REFERENCE")
REFERENCE = REFERENCE and Path(REFERENCE).resolve()


def pytest_collection_finish():
    """The garbage collector would go through all the libraries and tests again and again."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="session", autouse=True)
def _no_real_download():
    """The mirror is a loopback port that we hold and never listen on."""
    with socket.socket() as closed, pytest.MonkeyPatch.context() as patch:
        closed.bind(("127.0.0.1", 0))
        patch.setenv("DIPWM_INDEX_MIRROR", f"http://127.0.0.1:{closed.getsockname()[1]}")
        patch.setenv("no_proxy", "127.0.0.1")
        patch.delenv("DIPWM_INDEX_SIMD", raising=False)
        yield


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, tmp_path_factory, monkeypatch):
    """Each test works in an empty folder, away from the user's index and cache."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DIPWM_INDEX_DB", str(tmp_path / "index.sqlite"))
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    monkeypatch.setenv("WIN_PD_OVERRIDE_LOCAL_APPDATA", str(tmp_path / "cache"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    monkeypatch.setenv("MPLCONFIGDIR", str(tmp_path_factory.getbasetemp() / "matplotlib"))
    if "asan" in os.environ.get("LD_PRELOAD", ""):
        # Reused memory has room to spare, in which the sanitizer would miss an overrun.
        for module in SCRATCH_USERS:
            exact = lambda _, size, item: np.empty(size, item)  # noqa: E731
            monkeypatch.setattr(f"dipwm_index.{module}.scratch", exact)


@pytest.fixture(scope="session")
def run_folder(tmp_path_factory):
    """For what is made once, however many processes run the tests."""
    folder = tmp_path_factory.getbasetemp()
    return folder.parent if "PYTEST_XDIST_WORKER" in os.environ else folder


@pytest.fixture(scope="session")
def emulators():
    started = {}
    yield started
    for emulator in started.values():
        emulator.process.communicate()


@pytest.fixture
def force_kernels(emulators, monkeypatch, run_folder):
    """Chooses an instruction set, and emulates one that this processor lacks."""

    def force(name, *, everything=False):
        """`everything` includes the kernels that are always the fastest, as for set-up."""
        monkeypatch.setenv("DIPWM_INDEX_SIMD", name)
        if name in VECTOR_SETS and name not in NATIVE_SETS:
            if name not in emulators:
                emulators[name] = EmulatedKernels(name, run_folder)
            monkeypatch.setattr(_native, "instruction_sets", lambda: [*NATIVE_SETS, name])
            monkeypatch.setattr(_native, "NativeKernels", lambda n: emulators.get(n) or NATIVE(n))
        if everything:
            monkeypatch.setattr(dispatch, "_fastest_if", lambda _: dispatch.chosen_kernels())

    return force


@pytest.fixture(params=[*EACH_VECTOR_SET, "none"])
def each_instruction_set(request, force_kernels):
    force_kernels(request.param)
    return request.param


@pytest.fixture
def no_pvalues(monkeypatch):
    """A long motif's distribution would take most of the time, and is tested elsewhere."""

    def flat(motif, background):
        steps = np.array([motif.scaled.highest]), np.array([1e-9])
        return [Part(motif.scaled.lowest, lambda: Distribution(*steps, motif.scaled.lowest))]

    for module in (lookup, pvalues):
        monkeypatch.setattr(module, "distribution_parts", flat)


@pytest.fixture
def cli(capfd, monkeypatch):
    """Run a command line in this process."""

    def invoke(*arguments, stdin=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        capfd.readouterr()
        status = main.run(list(map(str, arguments)))
        return Outcome(status, *capfd.readouterr())

    return invoke


@pytest.fixture(scope="session")
def demo_file(tmp_path_factory):
    db = tmp_path_factory.mktemp("demo") / "demo.sqlite"
    return build_index(db=db, demo=True, ratio=(0.8, 0.9, 0.97), pvalue=1e-5).path


@pytest.fixture
def demo(demo_file):
    """The demo's index, as a copy at the default path."""
    with Index.open(shutil.copy(demo_file, os.environ["DIPWM_INDEX_DB"])) as index:
        yield index


@pytest.fixture(scope="session")
def data():
    if not REFERENCE:
        pytest.skip("DIPWM_INDEX_REFERENCE does not name the folder of reference data")
    return REFERENCE / "data"


@pytest.fixture(scope="session")
def expected(data):
    return data.parent / "expected"


@pytest.fixture(scope="session")
def human_file(data, run_folder):
    db = run_folder / "human.sqlite"
    with FileLock(f"{db}.fixture"):
        if not db.exists():
            genes = data / "hocomoco/HOCOMOCOv11_core_annotation_HUMAN_di.tsv"
            built = run(
                "build", data / "hocomoco/human", "--annotation", genes, "--db", db, timeout=400
            )
            assert built.status == 0, built.err
    return db


@pytest.fixture
def human(human_file, monkeypatch):
    """All the human motifs, as the default index."""
    monkeypatch.setenv("DIPWM_INDEX_DB", str(human_file))
    with Index.open() as index:
        yield index
