"""Build and audit abi3 wheels into dist/. scripts/wheels.sh installs the tools, and runs this.

setuptools packs the Python files once. zig then compiles for each target what pyproject.toml
lists, with the flags that it gives there.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
#: The oldest Python that the wheels serve. Later headers can bring in what it lacks.
PYTHON, PYTHON_TAG, LIMITED_API = "3.11", "cp311", "0x030B0000"
_ZIG = "ziglang", "cc"
_MACOS_LINKING = "-undefined", "dynamic_lookup"


class Target(NamedTuple):
    zig: str
    #: Whose headers it takes. Those of the limited API serve glibc and musl alike.
    conda: str
    tag: str
    linking: tuple[str, ...] = ()


TARGETS = {
    "linux-x86_64": Target("x86_64-linux-gnu.2.17", "linux-64", "manylinux_2_17_x86_64"),
    "linux-aarch64": Target("aarch64-linux-gnu.2.17", "linux-aarch64", "manylinux_2_17_aarch64"),
    "musl-x86_64": Target("x86_64-linux-musl", "linux-64", "musllinux_1_2_x86_64"),
    "macos-arm64": Target("aarch64-macos.11.0", "osx-arm64", "macosx_11_0_arm64", _MACOS_LINKING),
    "macos-x86_64": Target("x86_64-macos.11.0", "osx-64", "macosx_11_0_x86_64", _MACOS_LINKING),
    "windows-x86_64": Target("x86_64-windows-gnu", "win-64", "win_amd64", ("-lpython3",)),
}


def run(*command: str | Path, **variables: str) -> str:
    """Its output. That of a failure ends this script."""
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | variables)
    if done.returncode:
        sys.exit(f"{done.stdout}{done.stderr}failed: {' '.join(map(str, command))}")
    return done.stdout


def run_module(*command: str | Path, **variables: str) -> str:
    return run(sys.executable, "-m", *command, **variables)


def unpacked_python_files(work: Path) -> Path:
    """Through an sdist, so that nothing stale gets in. With no compiler, the rest is left out."""
    run_module("build", "--outdir", work, ROOT, CC="false")
    run_module("wheel", "unpack", "--dest", work / "plain", *work.glob("*.whl"))
    (folder,) = (work / "plain").iterdir()
    return folder


def from_conda_forge(package: str, platform: str | None = None) -> Path:
    """The folder that it is installed in. For another platform, it comes with nothing else."""
    prefix = ROOT / "build/wheels" / (platform or package)
    if not (prefix / "conda-meta/history").exists():
        options = ["--yes", "--override-channels", "--channel=conda-forge", f"--prefix={prefix}"]
        options += ["--no-deps", f"--platform={platform}"] if platform else []
        run("micromamba", "create", *options, package)
    return prefix


def compile_kernels(target: Target, package_root: Path, work: Path) -> None:
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())
    (extension,) = settings["tool"]["setuptools"]["ext-modules"]
    python = from_conda_forge(f"python={PYTHON}", target.conda)
    (header,) = (python / "include").rglob("Python.h")
    compiler = *_ZIG, f"--target={target.zig}", *extension["extra-compile-args"], "-fPIC"
    flags = "-Wall", "-Werror", f"-DPy_LIMITED_API={LIMITED_API}", f"-isystem{header.parent}"

    def compiled(source: str) -> Path:
        output = work / f"{source.replace('/', '-')}.o"
        run_module(*compiler, *flags, "-c", ROOT / source, "-o", output)
        return output

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        objects = list(pool.map(compiled, extension["sources"]))
    *package, module = extension["name"].split(".")
    library = work / (module + (".pyd" if target.conda == "win-64" else ".abi3.so"))
    libraries = [f"-l{name}" for name in extension["libraries"]]
    if (python / "libs").exists():
        libraries.append(f"-L{python / 'libs'}")
    run_module(*compiler, "-shared", "-s", *objects, *libraries, *target.linking, "-o", library)
    if "musl" in target.tag:  # its loader takes either name, and auditwheel only Alpine's
        patchelf = from_conda_forge("patchelf") / "bin/patchelf"
        run(patchelf, "--replace-needed", "libc.so", "libc.musl-x86_64.so.1", library)
    shutil.copy(library, package_root.joinpath(*package))


def build_wheel(target: Target, python_files: Path, work: Path) -> Path:
    content = Path(shutil.copytree(python_files, work / python_files.name))
    compile_kernels(target, content, work)
    run_module("wheel", "pack", "--dest-dir", work, content)
    tags = f"--python-tag={PYTHON_TAG}", "--abi-tag=abi3", f"--platform-tag={target.tag}"
    return work / run_module("wheel", "tags", *tags, *work.glob("*.whl")).strip()


def audit(wheel: Path, target: Target) -> None:
    run_module("abi3audit", "--strict", wheel)
    if "linux" in target.tag:
        allowed = json.loads(run_module("auditwheel", "show", "--json", wheel))["overall_tag"]
        if allowed != target.tag:
            sys.exit(f"auditwheel finds {wheel.name} to be {allowed}")


def main() -> None:
    parser = argparse.ArgumentParser("scripts/wheels.sh", description="Build wheels into dist/.")
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=", ".join(TARGETS))
    names = parser.parse_args().targets or list(TARGETS)
    if unknown := [name for name in names if name not in TARGETS]:
        parser.error(f"there is no target {unknown[0]}; choose from {', '.join(TARGETS)}")
    if not shutil.which("micromamba"):
        sys.exit("Python's headers come from conda-forge; install micromamba, which fetches them")
    (ROOT / "dist").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        python_files = unpacked_python_files(Path(folder))
        for name in names:
            wheel = build_wheel(TARGETS[name], python_files, Path(folder, name))
            audit(wheel, TARGETS[name])
            print(Path(shutil.copy(wheel, ROOT / "dist")).relative_to(ROOT), flush=True)


if __name__ == "__main__":
    main()
