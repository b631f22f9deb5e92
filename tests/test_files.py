"""The public readers and writers."""

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ovdp
from ovdp.cli import main

RANDOM = np.random.default_rng(0)
WAVELENGTHS = np.linspace(400, 900, 6)
NAMES = ("Brest", "Île, la", "=SUM(A1)", "Vannes", "Rennes")
DIRECTED = np.triu(RANDOM.random((5, 5)), 1)


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("suffix", [".hdr", ".tif", ".mat", ".npz"])
@pytest.mark.parametrize("dtype", ["float64", "uint16"])
def test_a_cube_comes_back(suffix, dtype):
    values = (1000 * RANDOM.random((8, 7, 6))).astype(dtype)
    ovdp.write_cube(f"a{suffix}", ovdp.Cube(values, WAVELENGTHS, "nm"))
    cube = ovdp.read_cube(f"a{suffix}")
    assert_array_equal(cube.values, values)
    assert_allclose(cube.wavelengths, WAVELENGTHS)


@pytest.mark.parametrize("suffix", [".csv", ".sli"])
@pytest.mark.parametrize("wavelengths", [None, WAVELENGTHS])
def test_a_library_comes_back(suffix, wavelengths):
    spectra, names = RANDOM.random((6, 3)), ("grass", "dry soil", "=water")
    ovdp.write_library(
        f"a{suffix}", ovdp.Library(spectra, names, wavelengths, "" if wavelengths is None else "nm")
    )
    library = ovdp.read_library(f"a{suffix}")
    assert_array_equal(library.spectra, spectra)
    assert library.names == (*names[:2], "'=water" if suffix == ".csv" else "=water")
    assert_array_equal(library.wavelengths, wavelengths)


@pytest.mark.parametrize(("unit", "in_nm"), [("µm", 1e3), ("Micrometers", 1e3), ("mm", 1e6)])
def test_a_unit_of_wavelengths_is_written_however_it_is_spelt(unit, in_nm):
    ovdp.write_cube("cube.hdr", ovdp.Cube(np.ones((3, 3, 6)), WAVELENGTHS / in_nm, unit))
    ovdp.write_library("a.sli", ovdp.Library(np.ones((6, 1)), ("soil",), WAVELENGTHS / in_nm, unit))
    for read in (ovdp.read_cube("cube.hdr"), ovdp.read_library("a.sli")):
        assert read.wavelength_unit == "nm"
        assert_allclose(read.wavelengths, WAVELENGTHS)


@pytest.mark.parametrize("suffix", [".graphml", ".csv", ".mtx", ".npz"])
@pytest.mark.parametrize("weights", [DIRECTED, DIRECTED + DIRECTED.T], ids=["directed", "undirected"])
def test_a_graph_comes_back(suffix, weights):
    places = RANDOM.random((5, 2)) + 40
    ovdp.write_graph(f"a{suffix}", ovdp.Graph(weights, NAMES, places, geographic=True))
    graph = ovdp.read_graph(f"a{suffix}")
    assert_allclose(graph.weights.toarray(), weights)
    in_a_spreadsheet = tuple(name.replace("=", "'=") for name in NAMES)
    assert graph.names == {".graphml": NAMES, ".csv": in_a_spreadsheet}.get(suffix)
    if suffix == ".graphml":
        assert graph.geographic
        assert_allclose(graph.coordinates, places)


def test_networkx_reads_written_graphml():
    names, places = (*NAMES[:4], '<a href="&">'), RANDOM.random((5, 2))
    ovdp.write_graph("a.graphml", ovdp.Graph(DIRECTED, names, places))
    network = nx.read_graphml("a.graphml")
    assert_array_equal(nx.to_numpy_array(network, names), DIRECTED)
    assert_array_equal([[network.nodes[name][axis] for axis in "xy"] for name in names], places)


@pytest.mark.parametrize("suffix", [".csv", ".mat", ".npy", ".npz"])
@pytest.mark.parametrize("graph", [None, ovdp.Graph(DIRECTED, NAMES)], ids=["alone", "named"])
def test_a_signal_comes_back(suffix, graph):
    values = np.array([1.5, np.nan, 0.25, 7.0, -3.0])
    ovdp.write_signal(f"a{suffix}", values, like=graph)
    assert_array_equal(ovdp.read_signal(f"a{suffix}", graph).values, values)


def test_a_written_solution_is_a_reference_for_the_command_line(capsys):
    ovdp.write_graph("graph.npz", DIRECTED)
    ovdp.write_signal("signal.npy", [1.0, np.nan, 2.0, 7.0, 3.0])
    graph = ovdp.read_graph("graph.npz")
    recovery = ovdp.GraphRecovery(graph.weights, ovdp.read_signal("signal.npy", graph).values, epsilon=1)
    ovdp.write_signal("solved.npz", recovery.solve(), like=graph)
    for epsilon, warned in (("1", False), ("2", True)):
        words = "graph graph.npz --signal signal.npy --reference solved.npz --epsilon"
        assert main([*words.split(), epsilon]) == 0
        assert ("another problem" in capsys.readouterr().err) == warned


def test_an_input_is_not_overwritten():
    ovdp.write_cube("a.hdr", np.ones((3, 3, 2)))
    ovdp.write_graph("a.mtx", DIRECTED)
    with pytest.raises(ovdp.InputError, match="overwrite"):
        ovdp.write_cube("a.hdr", np.zeros((3, 3, 2)), like=ovdp.read_cube("a.hdr"))
    with pytest.raises(ovdp.InputError, match="overwrite"):
        ovdp.write_graph("a.mtx", ovdp.read_graph("a.mtx"))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ovdp.read_cube("absent.hdr"), "absent.hdr"),
        (lambda: ovdp.read_cube("a.npy", column="x"), "no option column.*crop"),
        (lambda: ovdp.write_cube("a.npy", np.ones((3, 3))), r"rows, columns, bands.*\(3, 3\)"),
        (lambda: ovdp.write_cube("a.png", np.ones((3, 3, 2))), ".tif"),
        (lambda: ovdp.write_cube("a.npy", np.ones((3, 3, 2)), like=ovdp.Cube(np.ones((4, 3, 2)))), "3 × 3"),
        (lambda: ovdp.write_cube("a.npy", np.ones((3, 3, 2)), names=["one"]), "1 names for 2"),
        (lambda: ovdp.write_signal("a.csv", [1.0], like=ovdp.Graph(DIRECTED)), "1 nodes.*5"),
        (lambda: ovdp.write_library("a.tif", np.ones((3, 2))), ".sli"),
        (lambda: ovdp.write_graph("a.mtx", np.ones((3, 2))), "square"),
        (lambda: ovdp.write_graph("a.csv", ovdp.Graph(np.eye(2), ("A", "A"))), "different names"),
        (lambda: ovdp.write_graph("a.graphml", ovdp.Graph(np.eye(2), ("A", "B\0"))), "control character"),
        (lambda: ovdp.write_graph("a.graphml", ovdp.Graph(np.eye(2), None, np.ones((3, 2)))), "row for each"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(ovdp.InputError, match=message):
        call()
