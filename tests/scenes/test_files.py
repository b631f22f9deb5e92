"""Reading and writing by windows. With no iterations, a run shows what was read."""

from pathlib import Path

import h5py
import netCDF4
import numpy as np
import pytest
import rasterio
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

from ovdp import read_cube
from ovdp.io.contents import Cube
from ovdp.io.results import read_problem, write_result
from ovdp.io.strips import LazyArray

QUICK = "--model htv --iterations 5"
PLACE = {"crs": "EPSG:32633", "transform": rasterio.Affine(30, 0, 1000, 0, -30, 9000)}


def save_geotiff(name, cube, **more):
    with rasterio.open(
        name, "w", "GTiff", *cube.shape[1::-1], cube.shape[2], dtype=cube.dtype, **more
    ) as file:
        file.write(cube.transpose(2, 0, 1))


@pytest.fixture
def narrow_strips(monkeypatch):
    monkeypatch.setattr("ovdp.io.strips._STRIP_VALUES", 7 * 48 * 24)


def test_every_windowed_format_gives_the_same_result(ovdp, town, narrow_strips):
    cube = np.load("town.npy")
    save_geotiff("in.tif", cube, compress="deflate", **PLACE)
    with h5py.File("in.h5", "w") as file:
        file.create_dataset("cube", data=cube, compression="gzip")
    with netCDF4.Dataset("in.nc", "w") as file:
        axes = [file.createDimension(*axis) for axis in (("band", 24), ("y", 64), ("x", 48))]
        file.createVariable("reflectance", "f4", axes)[:] = cube.transpose(2, 0, 1)
    cube.transpose(2, 0, 1).tofile("in.bsq")
    header = "ENVI\nlines = 64\nsamples = 48\nbands = 24\ndata type = 4\ninterleave = bsq\nbyte order = 0\n"
    Path("in.hdr").write_text(header)
    ovdp(f"denoise town.npy {QUICK} --tile 40 --out first.npy")
    for source, out in (("in.tif", "r.h5"), ("in.h5", "r.nc"), ("in.nc", "r.hdr"), ("in.hdr", "r.tif")):
        assert ovdp(f"denoise {source} {QUICK} --tile 40 --out {out}").status == 0
        assert_array_equal(read_cube(out).values, np.load("first.npy"))
    assert not list(Path().glob("*.tiles"))


@pytest.mark.parametrize(
    "name", ["r.bsq", "r.bil", "r.bip", "r.tif", "r.npy", "r.npz", "r.nc", "r.h5", "r.mat"]
)
def test_a_result_is_written_by_strips(tmp_path, narrow_strips, name):
    values, asked = np.random.default_rng(0).random((20, 48, 24), np.float32), []

    def read(rows):
        asked.append(rows.stop - rows.start)
        return values[rows]

    write_result(
        tmp_path / name, {"estimate": LazyArray(values.shape, values.dtype, read)}, like=Cube(values)
    )
    assert_array_equal(read_cube(tmp_path / name).values, values)
    assert max(asked) == (20 if name == "r.mat" else 7)


def test_netcdf_results_follow_the_conventions(ovdp, town):
    save_geotiff("in.tif", np.load("town.npy"), **PLACE)
    ovdp(f"denoise in.tif {QUICK} --out r.nc")
    with netCDF4.Dataset("r.nc") as file:
        assert file["sparse"].dimensions == ("y", "x", "band")
        assert (file["x"][0], file["y"][1]) == (1015, 8955)
        assert rasterio.CRS.from_wkt(file[file["estimate"].grid_mapping].crs_wkt).to_epsg() == 32633
    assert '"htv"' in read_problem(Path("r.nc"))


def test_a_crop_keeps_its_place_and_the_record_is_that_of_the_whole(ovdp, town):
    save_geotiff("in.tif", np.load("town.npy"), **PLACE)
    line = f"denoise in.tif --crop 4:60,2:40,1:20 {QUICK} --epsilon 5 --eta 90"
    ovdp(f"{line} --out whole.tif")
    ovdp(f"{line} --out tiled.tif --tile 30")
    with rasterio.open("tiled.tif") as result:
        assert (result.shape, result.count, result.transform.c, result.transform.f) == (
            (56, 38),
            19,
            1060,
            8880,
        )
    assert read_problem(Path("tiled.tif")) == read_problem(Path("whole.tif"))


@pytest.mark.parametrize("fill", [-9999, 0])
def test_an_undeclared_fill_is_no_data_in_every_tile(ovdp, town, fill):
    cube = np.load("town.npy")
    cube[:20, :20] = cube[50, 40] = fill
    save_geotiff("in.tif", cube, **PLACE)
    ovdp(f"denoise in.tif {QUICK} --tile 16 --out r.tif")
    with rasterio.open("r.tif") as result:
        assert result.nodata == fill
        assert_array_equal(result.read_masks(1) == 0, (cube == fill).all(axis=2))


def test_an_undeclared_fill_is_found_where_it_fills_whole_blocks_alone(ovdp, town, monkeypatch):
    monkeypatch.setattr("ovdp.scenes.scan._BYTES_FOR_EACH_VALUE", 10**9)
    cube = np.load("town.npy")
    cube[:16, :16] = -9999
    np.save("in.npy", cube)
    ovdp(f"denoise in.npy {QUICK} --tile 32 --out r.npy")
    assert_array_equal(np.isnan(np.load("r.npy")), cube == -9999)


def test_zeros_inside_a_scene_are_data_at_a_tiles_corner_too(ovdp, town):
    cube = np.load("town.npy")
    cube[20, 20] = 0
    save_geotiff("in.tif", cube, **PLACE)
    ovdp(f"denoise in.tif {QUICK} --tile 32 --out r.npy")
    assert np.isfinite(np.load("r.npy")).all()


def test_picked_pixels_are_counted_in_the_scene(ovdp, farm):
    line = "unmix farm.npy --pixel 40,3 --pixel 7,44 --model fractions --smoothing 0 --tile 24 --out r.npy"
    assert ovdp(line).status == 0
    assert_allclose(np.load("r.npy")[[40, 7], [3, 44]], np.eye(2), atol=0.01)


def test_other_formats_that_do_not_fit_are_told_what_to_become(ovdp):
    savemat("large.mat", {"cube": np.zeros((500, 500, 50), np.float32)}, do_compression=True)
    refusal = ovdp("denoise large.mat --memory 450MB").refusal
    assert "convert it to ENVI, GeoTIFF, HDF5" in refusal


def test_a_result_that_must_be_held_whole_is_refused_before_the_tiles(ovdp, town, monkeypatch):
    monkeypatch.setattr("ovdp.scenes.run.SceneRun._bytes_of", lambda *_: 10**9)
    assert "Write ENVI" in ovdp("denoise town.npy --tile 32 --memory 1GB --out r.mat --quiet").refusal
