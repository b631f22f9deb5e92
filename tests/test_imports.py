"""Imports point one way."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent

#: A part may import only from the layers below its own.
LAYERS = [
    {"errors", "locations", "cgroups", "spelling"},
    {"memory"},
    {"core"},
    {"fused"},
    {"models"},
    {"teaching", "io"},
    {"comparison", "files", "gallery"},
    {"_api"},
    {"jobs"},
    {"scenes"},
    {"reproduction"},
    {"dashboard"},
    {"cli"},
    {"__init__", "__main__"},
]
LEVEL = {part: level for level, parts in enumerate(LAYERS) for part in parts}


def imported_by(path):
    """Every name that a module imports, at its top or inside a function."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.fixture(scope="module")
def imports():
    """(part, module, imported name) throughout the package."""
    return [
        (path.relative_to(ROOT).parts[1].removesuffix(".py"), path.relative_to(ROOT).as_posix(), name)
        for path in sorted((ROOT / "ovdp").rglob("*.py"))
        for name in imported_by(path)
    ]


def test_every_part_has_a_layer(imports):
    assert {part for part, _, _ in imports} <= set(LEVEL)


def test_imports_point_down(imports):
    upward = [
        f"{module} imports {name}"
        for part, module, name in imports
        if name.startswith("ovdp.")
        and (target := name.split(".")[1]) != part
        and LEVEL.get(target, LEVEL["_api"]) >= LEVEL[part]
    ]
    assert upward == []


def test_only_the_dashboard_imports_streamlit(imports):
    assert {part for part, _, name in imports if name.split(".")[0] == "streamlit"} == {"dashboard"}


def test_the_package_needs_nothing_else_from_the_checkout(imports):
    assert [
        module for _, module, name in imports if name.split(".")[0] in ("tests", "benchmarks", "pages")
    ] == []


def test_no_modules_import_each_other_in_a_circle(imports):
    """Imports inside functions and for annotations count too."""
    modules = {path.removesuffix(".py").removesuffix("/__init__").replace("/", ".") for _, path, _ in imports}
    order = TopologicalSorter()
    for _, path, name in imports:
        target = name if name in modules else name.rpartition(".")[0]
        source = path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
        if target in modules and target != source:
            order.add(source, target)
    assert len(list(order.static_order())) > 100


def test_no_module_imports_a_private_name(imports):
    private = [(module, name) for _, module, name in imports if name.rpartition(".")[2].startswith("_")]
    assert [
        (module, name) for module, name in private if name.startswith("ovdp.") and name != "ovdp._api"
    ] == []
