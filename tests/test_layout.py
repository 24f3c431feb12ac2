"""Imports point down the list of docs/architecture.md, and never go round in a circle."""

import ast
import re
import shutil
import tomllib
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "dipwm_index"
#: From the top down. A module belongs to the longest of these names that it starts with.
LAYERS = [
    ["__main__"],
    ["cli"],
    ["__init__"],
    ["plot"],
    ["index", "build", "remove", "answers"],
    ["variants", "enrich", "discover", "common_words"],
    ["scan", "match", "haplotypes"],
    ["peaks"],
    ["genome"],
    ["stream"],
    ["store"],
    ["tables"],
    ["formats"],
    ["words"],
    ["motif"],
    ["drawing"],
    ["demo"],
    ["kernels"],
    ["errors", "version"],
]
DEPTHS = {name: depth for depth, layer in enumerate(LAYERS) for name in layer}


def imports_in(package):
    """For each module, those of ours that it imports: also in a function, or only for types."""
    paths = {
        ".".join(path.relative_to(package).with_suffix("").parts): path
        for path in [*package.rglob("*.py"), *package.rglob("*.pyi")]
    }

    def module(name):
        inner = name.split(".")[1:]
        candidates = ".".join(inner), ".".join([*inner, "__init__"])
        found = next((candidate for candidate in candidates if candidate in paths), None)
        return found or module(name.rpartition(".")[0])  # a name inside a module

    return {
        name: {module(full) for full in names_imported(name, path) if is_ours(full)}
        for name, path in paths.items()
    }


def is_ours(name):
    return name.split(".")[0] == "dipwm_index"


def names_imported(module, path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            own_package = f"dipwm_index.{module}".rpartition(".")[0]
            source = resolve_name("." * node.level + (node.module or ""), own_package)
            yield from (f"{source}.{alias.name}" for alias in node.names)


def depth(module):
    layers = [name for name in DEPTHS if f"{module}.".startswith(f"{name}.")]
    assert layers, f"{module} is in no layer; add it here and to docs/architecture.md"
    return DEPTHS[max(layers, key=len)]


def upward_imports(imports):
    depths = {module: depth(module) for module in imports}
    return sorted((a, b) for a, used in imports.items() for b in used if depths[b] < depths[a])


def circle(imports):
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        return set(error.args[1])
    return None


def imports_after(module, line):
    """Those of a copy of the package, in which this module has one more line."""
    copy = shutil.copytree(PACKAGE, Path("copy"), ignore=shutil.ignore_patterns("*.so", "*.pyc"))
    with (copy / f"{module.replace('.', '/')}.py").open("a") as file:
        file.write(f"\n{line}\n")
    return imports_in(copy)


def test_imports_point_down_and_form_no_circle():
    imports = imports_in(PACKAGE)
    assert upward_imports(imports) == []
    assert circle(imports) is None


@pytest.mark.parametrize(
    ("module", "line", "target"),
    [
        ("kernels.dispatch", "from dipwm_index.motif.matrix import SCALE", "motif.matrix"),
        ("kernels.dispatch", "import dipwm_index.stream.executor", "stream.executor"),
        ("stream.chunks", "def f():\n    from dipwm_index.scan import plan", "scan.plan"),
        ("tables.text", "from ..scan.engines.aho import AhoEngine", "scan.engines.aho"),
        ("store.codec", "if TYPE_CHECKING:\n    from dipwm_index import Index", "__init__"),
    ],
)
def test_an_upward_import_is_caught(module, line, target):
    assert upward_imports(imports_after(module, line)) == [(module, target)]


def test_a_circle_inside_one_layer_is_caught():
    imports = imports_after("motif.bounds", "from dipwm_index.motif.matrix import Motif")
    assert circle(imports) == {"motif.bounds", "motif.matrix"}


def test_the_architecture_page_lists_the_layers_in_this_order():
    page = (ROOT / "docs/architecture.md").read_text()
    table = page.partition("| In `dipwm_index/`")[2].partition("\n\n")[0]
    rows = [
        re.findall(r"`([\w/]+?)(?:/|\.py)`", row.split("|")[1]) for row in table.split("\n")[2:]
    ]
    listed = [[name.replace("/", ".") for name in row] for row in rows]
    present = {depth(module) for module in imports_in(PACKAGE)} - {DEPTHS["__main__"]}
    assert listed == [LAYERS[number] for number in sorted(present)]


def test_every_package_goes_into_the_wheel():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())
    folders = {path.parent.relative_to(ROOT) for path in PACKAGE.rglob("*.py")}
    assert {".".join(f.parts) for f in folders} <= set(settings["tool"]["setuptools"]["packages"])


def test_every_path_on_the_architecture_page_exists():
    paths = re.findall(r"`(\w+/[\w/.]*)`", (ROOT / "docs/architecture.md").read_text())
    homes = ROOT, PACKAGE, PACKAGE / "cli", PACKAGE / "kernels"
    missing = [path for path in paths if not any((home / path).exists() for home in homes)]
    assert missing == ["cli/commands/NAME.py", "scan/engines/NAME.py"]
