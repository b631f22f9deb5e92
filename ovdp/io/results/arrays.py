"""Results as NumPy, MATLAB, HDF5 and netCDF arrays."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO, Any
from zipfile import ZipFile

import numpy as np

from ovdp.errors import InputError
from ovdp.io.atomic import replacing
from ovdp.io.contents import Graph
from ovdp.io.envi.map_info import as_text, to_fields
from ovdp.io.georeference import Georeference, epsg_of
from ovdp.io.source import Labels
from ovdp.io.strips import LazyArray, RowSource, strips
from ovdp.io.versions import FORMAT_VERSION, VERSION_KEY
from ovdp.memory import format_bytes

RESULT_ARRAYS = ("estimate", "sparse", "stripes")

_MATLAB_BYTES = 2**31


def write_arrays(
    path: Path, arrays: Mapping[str, RowSource], about: Labels | Graph | None, times: Sequence[str] = ()
) -> None:
    facts = _of_graph(about, times) if isinstance(about, Graph) else _of_cube(about) if about else {}
    contents = {**arrays, **{key: value for key, value in facts.items() if value is not None}}
    contents[VERSION_KEY] = FORMAT_VERSION
    with replacing(path) as temporary, temporary.open("w+b") as out:
        match path.suffix.lower():
            case ".npy":
                _save(out, arrays["estimate"])
            case ".npz":
                with ZipFile(out, "w") as archive:  # np.savez takes no array that is named `file`
                    for name, values in contents.items():
                        with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                            _save(member, values)
            case ".nc" | ".h5" | ".hdf5":
                _save_hdf5(out, contents)
            case _:
                from scipy.io import savemat

                if (size := arrays["estimate"].nbytes) >= _MATLAB_BYTES:
                    raise InputError(
                        f"{path.name} cannot hold {format_bytes(size)} in one array; the limit of the format "
                        f"is {format_bytes(_MATLAB_BYTES)}. Write .npz, ENVI or GeoTIFF instead."
                    )
                cells = {
                    key: np.array(value, object) for key, value in contents.items() if isinstance(value, list)
                }
                whole = {name: np.asarray(values) for name, values in arrays.items()}
                savemat(out, contents | whole | cells, oned_as="column")


def _save(out: IO[bytes], values: Any) -> None:
    if not isinstance(values, LazyArray):
        np.save(out, values, allow_pickle=False)
        return
    header = {"descr": values.dtype.str, "fortran_order": False, "shape": values.shape}
    np.lib.format.write_array_header_1_0(out, header)
    for _, strip in strips(values):
        out.write(strip.tobytes())


def _save_hdf5(out: IO[bytes], contents: Mapping[str, Any]) -> None:
    """With named axes and a grid mapping it is netCDF-4 as well, and follows the CF conventions."""
    import h5py

    rows, columns, bands = contents["estimate"].shape
    axes = {"y": np.arange(rows), "x": np.arange(columns), "band": np.arange(1, bands + 1)}
    place = contents.get("map_transform")
    if upright := place is not None and not (place[2] or place[4]):
        axes |= {"y": place[3] + (axes["y"] + 0.5) * place[5], "x": place[0] + (axes["x"] + 0.5) * place[1]}
    with h5py.File(out, "w") as file:
        for name, values in axes.items():
            file.create_dataset(name, data=values).make_scale(name)
            if upright and name != "band":
                file[name].attrs["axis"] = np.bytes_(name.upper())
        if place is not None:
            attributes = file.create_dataset("spatial_ref", data=0).attrs
            attributes["GeoTransform"] = " ".join(map(str, place))
            if crs := contents.get("coordinate_system_string"):
                attributes["crs_wkt"] = crs
        for name, values in contents.items():
            if name not in RESULT_ARRAYS:
                text = np.asarray(values).dtype.kind == "U"
                file[name] = np.char.encode(values, errors="replace").astype(object) if text else values
                continue
            cube = file.create_dataset(name, values.shape, values.dtype)
            for window, strip in strips(values):
                cube[window] = strip
            for dimension, axis in zip(cube.dims, axes, strict=True):
                dimension.attach_scale(file[axis])
            if place is not None:
                cube.attrs["grid_mapping"] = np.bytes_("spatial_ref")


def _of_graph(graph: Graph, times: Sequence[str]) -> dict[str, Any]:
    return {"node_names": None if graph.names is None else list(graph.names), "times": list(times) or None}


def _of_cube(labels: Labels) -> dict[str, Any]:
    place = labels.georeference or Georeference()
    fields = to_fields(place) if place.transform else {}
    code = epsg_of(place.crs) if place.transform else None
    return {
        "wavelengths": labels.wavelengths,
        "wavelength_unit": labels.wavelength_unit or None,
        "fwhm": labels.widths,
        "names": None if labels.band_names is None else labels.band_names.tolist(),
        "map_info": as_text(fields.get("map info", "")) or None,
        "coordinate_system_string": fields.get("coordinate system string", place.crs or None)
        if fields
        else None,
        "epsg": code and str(code),
        "map_transform": place.transform and np.array(place.transform),
    }
