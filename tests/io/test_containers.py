import pickle
import struct

import h5py
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from scipy.io import savemat

from ovdp.errors import InputError
from ovdp.io import raw
from ovdp.io.containers import open_container
from tests.io.cube_files import CUBE, save_matlab73

WEIGHTS = sparse.csr_array([[0, 2.0, 0], [0, 0, 3]])
PLACES = np.arange(6.0).reshape(3, 2)


def cell(*items):
    array = np.empty(len(items), object)
    array[:] = items
    return array


@pytest.fixture(params=["v6", "v7", "v7.3"])
def nested(request, tmp_path):
    path, wrap = tmp_path / "a.mat", (lambda *items: list(items)) if request.param == "v7.3" else cell
    variables = {
        "cube": CUBE,
        "graphs": wrap({"xy": PLACES}, {"W": WEIGHTS, "title": "Molène"}),
        "names": wrap("tree", "dry soil"),
        "counts": wrap(4.0, 5.0),
    }
    if request.param == "v7.3":
        return save_matlab73(path, variables)
    savemat(path, variables, do_compression=request.param == "v7")
    return path


def test_matlab_variables_come_as_matlab_shows_them(nested):
    file = open_container(nested)
    assert {name: (entry.shape, entry.kind) for name, entry in file.entries.items()} == {
        "cube": ((5, 4, 3), "numeric"),
        "graphs{1}.xy": ((3, 2), "numeric"),
        "graphs{2}.W": ((2, 3), "sparse"),
        "graphs{2}.title": ((1,), "text"),
        "names": ((2,), "text"),
        "counts": ((1, 2), "numeric"),
    }
    assert_array_equal(file.load("cube"), CUBE)
    assert_array_equal(file.load("cube", np.s_[1:3, 2:4, 0:2]), CUBE[1:3, 2:4, 0:2])
    assert_array_equal(file.load("xy"), PLACES)
    assert_array_equal(file.load("graphs{2}.W").toarray(), WEIGHTS.toarray())
    assert_array_equal(file.load("counts"), [[4, 5]])
    assert file.text("names") == ("tree", "dry soil")
    assert file.text("title") == ("Molène",)


def test_a_missing_variable_is_answered_with_those_present(nested):
    with pytest.raises(InputError, match=r"no single variable Y.*cube \(5 x 4 x 3\)"):
        open_container(nested).load("Y")


def test_a_truncated_matlab_file_is_refused_when_listed(nested):
    nested.write_bytes(nested.read_bytes()[:-40])
    with pytest.raises(InputError, match="truncated"):
        open_container(nested)


def test_an_array_of_structs_is_listed_by_index(tmp_path):
    savemat(tmp_path / "a.mat", {"s": np.array([(PLACES,), (2 * PLACES,)], [("x", object)])})
    assert_array_equal(open_container(tmp_path / "a.mat").load("s(2).x"), 2 * PLACES)


def test_matlab_v4(tmp_path):
    savemat(tmp_path / "a.mat", {"xy": PLACES, "W": WEIGHTS, "names": ["ab ", "cde"]}, format="4")
    file = open_container(tmp_path / "a.mat")
    assert_array_equal(file.load("xy"), PLACES)
    assert_array_equal(file.load("W").toarray(), WEIGHTS.toarray())
    assert file.text("names") == ("ab", "cde")


def test_big_endian_matlab_with_values_packed_into_their_tag(tmp_path):
    body = struct.pack(">8I", 6, 8, 6, 0, 5, 8, 1, 2) + b"\0\1\0\1v\0\0\0" + struct.pack(">4H", 4, 4, 7, 300)
    (tmp_path / "a.mat").write_bytes(b"MATLAB".ljust(124) + b"\1\0MI" + struct.pack(">2I", 14, 48) + body)
    assert_array_equal(open_container(tmp_path / "a.mat").load("v"), [[7, 300]])


def test_a_matrix_of_character_codes_reads_as_text(tmp_path):
    savemat(tmp_path / "a.mat", {"names": np.frombuffer(b"clay sand\n", "u1").reshape(2, 5)})
    assert open_container(tmp_path / "a.mat").text("names") == ("clay", "sand")


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dia"])
def test_scipy_sparse_files(tmp_path, layout):
    sparse.save_npz(tmp_path / "a.npz", WEIGHTS.asformat(layout))
    assert_array_equal(open_container(tmp_path / "a.npz").load("matrix").toarray(), WEIGHTS.toarray())


def test_sparse_indices_out_of_range_are_refused(tmp_path):
    np.savez(tmp_path / "a.npz", format="csr", shape=[1, 2], data=[1.0], indices=[99], indptr=[0, 1])
    with pytest.raises(InputError, match="indices"):
        open_container(tmp_path / "a.npz").load("matrix")


@pytest.mark.parametrize("block", [2, 16, 64, 1 << 20])
@pytest.mark.parametrize("order", ["C", "F"])
def test_a_window_is_the_same_whatever_the_block(tmp_path, monkeypatch, block, order):
    monkeypatch.setattr(raw, "_BLOCK_BYTES", block)
    np.savez_compressed(tmp_path / "a.npz", cube=CUBE.astype(">i2", order=order))
    window = np.s_[1:5, 1:3, 1:3]
    assert_array_equal(open_container(tmp_path / "a.npz").load("cube", window), CUBE[window])


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


def test_nothing_is_unpickled(tmp_path):
    trap = np.array([Trap(tmp_path / "sprung")], object)
    np.save(tmp_path / "a.npy", trap)
    np.savez(tmp_path / "b.npz", array=trap)
    (tmp_path / "c.npy").write_bytes(pickle.dumps(trap))
    for name in ("a.npy", "b.npz", "c.npy"):
        with pytest.raises(InputError, match="pickle"):
            open_container(tmp_path / name).load("array")
    assert not (tmp_path / "sprung").exists()


def test_hdf5_does_not_reach_into_other_files(tmp_path):
    (tmp_path / "private").write_bytes(bytes(8))
    with h5py.File(tmp_path / "other.h5", "w") as other:
        other["x"] = PLACES
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["own"] = PLACES
        file["link"] = h5py.ExternalLink(tmp_path / "other.h5", "x")
        file.create_dataset("raw", (8,), "u1", external=[(tmp_path / "private", 0, 8)])
    assert list(open_container(tmp_path / "a.h5").entries) == ["own"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "empty"), (b"version https://git-lfs", "Git LFS pointer"), (b"<!DOCTYPE html>", "web page")],
)
def test_a_failed_download_is_named(tmp_path, content, cause):
    (tmp_path / "a.mat").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        open_container(tmp_path / "a.mat")


@pytest.mark.parametrize("layout", ["csr", "csc"])
def test_a_sparse_matrix_in_anndatas_layout(tmp_path, layout):
    stored = WEIGHTS.asformat(layout)
    with h5py.File(tmp_path / "a.h5", "w") as file:
        group = file.create_group("obsp/connectivities")
        group.attrs.update({"encoding-type": f"{layout}_matrix", "shape": WEIGHTS.shape})
        group.update(data=stored.data, indices=stored.indices, indptr=stored.indptr)
    assert_array_equal(open_container(tmp_path / "a.h5").load("connectivities").toarray(), WEIGHTS.toarray())
