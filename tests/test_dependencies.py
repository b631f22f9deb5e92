"""What is imported is declared and the reverse, and private parts of libraries are used in one place each."""

import ast
import re
import sys
import tomllib
from contextlib import nullcontext
from importlib.metadata import packages_distributions
from types import SimpleNamespace

import numpy as np
import pytest

import ovdp
from ovdp.scenes.cluster import require_wanted
from tests.test_imports import ROOT, imported_by

PRODUCT = ("ovdp", "pages", "app.py")
EXTRAS = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"][
    "optional-dependencies"
]

#: For each library: the one module that may use its private parts, and what its manual offers the others.
PRIVATE_PARTS = {
    "streamlit": ("ovdp/dashboard/streamlit_internals.py", r"streamlit(\.typing\.\w+)?"),
    "numba": (
        "ovdp/core/kernels/numba_internals.py",
        r"numba(\.njit|\.types|\.extending\.(overload|register_jitable))?",
    ),
    "llvmlite": ("ovdp/core/kernels/numba_internals.py", ""),
    "spectral": ("ovdp/io/envi/header.py", ""),
    "distributed": (
        "ovdp/scenes/cluster.py",
        r"distributed(\.(Client|Future|LocalCluster|KilledWorker|as_completed))?",
    ),
}
#: The public namespaces of Streamlit and Numba also hold their submodules.
SUBMODULES = re.compile(
    r"(st|streamlit)\.(runtime|web|config|elements|proto|delta_generator|net_util|components\.v1)\b"
    r"|numba\.(core|np|cpython|misc)\b"
)


def sources(*places, pattern="*.py"):
    for place in map(ROOT.joinpath, places):
        yield from [place] * place.match(pattern) if place.is_file() else sorted(place.rglob(pattern))


def declared(requirements):
    """Dask's extra `distributed` is the distribution of that name."""
    return {name.lower() for line in requirements for name in re.findall(r"(?:^|\[)([\w-]+)", line)}


def imported(*places):
    """The distributions. One that is not installed here has its package's name."""
    own = {path.stem for path in ROOT.iterdir()}
    packages = {name.split(".")[0] for path in sources(*places) for name in imported_by(path)}
    providers = packages_distributions()
    return {
        providers.get(package, [package])[0].lower().replace("_", "-")
        for package in packages - own - sys.stdlib_module_names
    }


@pytest.fixture(scope="module")
def required():
    return declared((ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines())


def test_the_product_declares_what_it_imports_and_nothing_else(required):
    # IPython is imported only by a method that IPython calls.
    assert imported(*PRODUCT) - {"ipython"} == required | declared(EXTRAS["codecs"])


def test_so_do_the_tests_and_the_benchmarks(required):
    used_unimported = {"pytest-xdist", "clarabel", "imagecodecs"}  # by pytest, CVXPY and tifffile
    for_tests, for_benchmarks = declared(EXTRAS["test"]), declared(EXTRAS["benchmark"])
    assert imported("tests", "tools", ".ci") - required == for_tests - used_unimported
    assert for_benchmarks - used_unimported <= imported("benchmarks") <= required | for_tests | for_benchmarks


def test_private_parts_are_imported_by_one_module_for_each_library():
    strays = []
    for path in sources(*PRODUCT):
        module = path.relative_to(ROOT).as_posix()
        for name in imported_by(path):
            library, *parts = name.split(".")
            keeper, public = PRIVATE_PARTS.get(library, ("", ".*"))
            hidden = library != "ovdp" and any(re.match("_(?!_)", part) for part in parts)
            if module != keeper and (hidden or not re.fullmatch(public, name)):
                strays.append((module, name))
    assert strays == []


def test_no_other_module_reaches_them_as_attributes():
    """An underscore name belongs to the module that uses it, to named tuples, or to a protocol."""
    keepers, strays = {keeper for keeper, _ in PRIVATE_PARTS.values()}, []
    known = {"_replace", "_asdict", "_fields", "_repr_mimebundle_", "_SubParsersAction", "_ArgumentGroup"}
    known.add("_exit")  # of `os`, where it is documented
    for path in sources(*PRODUCT):
        if (module := path.relative_to(ROOT).as_posix()) in keepers:
            continue
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
        own = {node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)}
        own |= {node.attr for node in attributes if getattr(node.value, "id", "") in ("self", "cls")}
        strays += [
            (module, ast.unparse(node))
            for node in attributes
            if (re.match("_(?!_)", node.attr) and node.attr not in own | known)
            or SUBMODULES.match(ast.unparse(node))
        ]
    assert strays == []


def test_one_style_sheet_alone_relies_on_streamlits_markup():
    markup = re.compile(
        r"data-(testid|variant|stale|selected|baseweb)|\.st[A-Z]|st-emotion|_stcore|\.katex|window\.parent"
    )
    relying = [
        path.name
        for pattern in ("*.py", "*.css", "*.js")
        for path in sources(*PRODUCT, pattern=pattern)
        if markup.search(path.read_text(encoding="utf-8"))
    ]
    assert relying == ["streamlit_internals.css"]


@pytest.mark.parametrize(
    ("tasks", "ends"), [({}, True), ({"tile": SimpleNamespace(state="executing")}, False), (None, False)]
)
def test_a_tile_runs_to_its_end_if_dask_no_longer_tells_whether_it_is_wanted(monkeypatch, tasks, ends):
    worker = SimpleNamespace(get_current_task=lambda: "tile", status=SimpleNamespace(name="running"))
    if tasks is not None:
        worker.state = SimpleNamespace(tasks=tasks)
    monkeypatch.setattr("distributed.get_worker", lambda: worker)
    with pytest.raises(InterruptedError) if ends else nullcontext():
        require_wanted()


def test_expressions_work_beside_a_pylops_that_has_changed(monkeypatch):
    monkeypatch.setitem(sys.modules, "pylops", SimpleNamespace(LinearOperator=type("LinearOperator", (), {})))
    assert (np.ones((3, 2)) @ ovdp.Variable(2)).shape == (3,)
