"""Who may import whom."""

import ast
import graphlib
import importlib
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PUBLIC = ("a3cnp", "a3cnp.roles", "a3cnp.tables", "a3cnp.theory", "a3cnp.testing", "a3cnp.web")
LAYERS = {
    "framework": """errors,limits model theory roles tables discovery config session journal report
        web running sweeps api review testing cli __init__,__main__""",
    "plugins": """__init__ every_pair beliefs audit,baselines
        thresholds similarities,projections,allocators,samplers,stopping,oracles,presets""",
}
"""Each part imports only from those before it. Parts that commas join do not import each other."""


def names_used(path):
    """The dotted names that a file imports, or reads from a module that it imported."""
    nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    bound = {}
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
            bound |= {alias.asname or alias.name: alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            found = {it.asname or it.name: f"{node.module}.{it.name}" for it in node.names}
            yield from found.values()
            bound |= found
    for node in nodes:
        if isinstance(node, ast.Attribute) and bound.get(ast.unparse(node.value)) in PUBLIC:
            yield f"{bound[ast.unparse(node.value)]}.{node.attr}"


def uses(folder, package):
    return {
        (str(path.relative_to(ROOT)), name)
        for path in (ROOT / folder).rglob("*.py")
        for name in names_used(path)
        if name.split(".")[0] == package
    }


def imports(folder):
    """Each module of a package, with the modules of that package that it imports anywhere."""
    files = {
        ".".join(path.relative_to(ROOT / folder).with_suffix("").parts).removesuffix(
            ".__init__"
        ): path
        for path in (ROOT / folder).rglob("*.py")
    }

    def home(name):
        return name if name in files or not name else home(name.rpartition(".")[0])

    return {module: {*map(home, names_used(path))} - {""} for module, path in files.items()}


def part(module, depth):
    return ".".join(module.split(".")[:depth])


@pytest.mark.parametrize("folder", LAYERS)
def test_no_import_runs_upward(folder):
    rank = {
        name: at for at, layer in enumerate(LAYERS[folder].split()) for name in layer.split(",")
    }

    def layer(module):
        return [*module.split("."), "__init__"][1]

    upward = {
        (module, used)
        for module, uses in imports(folder).items()
        for used in uses
        if layer(used) != layer(module) and rank[layer(used)] >= rank[layer(module)]
    }
    assert upward == set()


@pytest.mark.parametrize("folder", LAYERS)
@pytest.mark.parametrize("depth", [3, 4, 5])
def test_no_import_runs_in_a_circle(folder, depth):
    """Between modules, and between the folders that hold them."""
    graph = graphlib.TopologicalSorter()
    for module, uses in imports(folder).items():
        graph.add(part(module, depth), *{part(it, depth) for it in uses} - {part(module, depth)})
    graph.prepare()


def test_the_framework_never_imports_the_plugins():
    assert uses("framework", "a3cnp")
    assert not uses("framework", "a3cnp_plugins")


def test_plugins_and_examples_import_only_public_names():
    public = {f"{it}.{name}" for it in PUBLIC for name in importlib.import_module(it).__all__}
    used = uses("plugins", "a3cnp") | uses("examples", "a3cnp")
    assert used
    assert {(path, name) for path, name in used if name not in {*public, *PUBLIC}} == set()


def test_a_session_does_no_io_and_reads_no_clock():
    for module in ("anyio", "asyncio", "time", "sqlite3", "threading", "pathlib"):
        assert not uses("framework/a3cnp/session", module)


def loaded_by(code):
    listing = f"import sys; {code}; print(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", listing], text=True).split())


def test_help_needs_no_numpy():
    assert "numpy" not in loaded_by("import a3cnp.cli")


def test_loading_the_plugins_leaves_the_heavy_libraries_alone():
    heavy = {"scipy.optimize", "scipy.stats", "matplotlib", "sklearn", "starlette", "openpyxl"}
    assert not heavy & loaded_by("import a3cnp; a3cnp.Session('ab')")
