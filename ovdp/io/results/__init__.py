"""Writing a result in the format that its extension names, and reading one back."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from os import PathLike
from pathlib import Path

import numpy as np

from ovdp.errors import InputError
from ovdp.io.atomic import refuse_overwriting
from ovdp.io.calibration import labels_for
from ovdp.io.containers import Container, is_container, open_container
from ovdp.io.contents import Cube, Graph
from ovdp.io.envi.pair import binaries_beside, header_beside, is_envi
from ovdp.io.envi.writer import BINARY_SUFFIXES, pair_for, write_envi
from ovdp.io.geotiff.writer import write_geotiff
from ovdp.io.guards import parsing
from ovdp.io.results.arrays import RESULT_ARRAYS, write_arrays
from ovdp.io.results.problem import read_problem
from ovdp.io.results.rasters import fits_envi, for_differences, lost_of, result_labels, to_stored
from ovdp.io.results.tables import write_nodes, write_pixels
from ovdp.io.strips import RowSource, mapped
from ovdp.io.versions import PROBLEM_KEY, check_version

__all__ = [
    "GRAPH_RESULT_FORMATS",
    "HELD_WHOLE",
    "RESULT_FORMATS",
    "check_destination",
    "read_problem",
    "read_result",
    "result_formats",
    "what_is_lost",
    "why_misplaced",
    "write_result",
]

#: The name of each format by its usual extension.
GRAPH_RESULT_FORMATS = {".csv": "CSV", ".npz": "NumPy .npz", ".npy": "NumPy .npy", ".mat": "MATLAB"}
RESULT_FORMATS = {".hdr": "ENVI", ".tif": "GeoTIFF", **dict(reversed(GRAPH_RESULT_FORMATS.items()))}
RESULT_FORMATS |= {".nc": "netCDF", ".h5": "HDF5"}
#: Their writers need the whole result at once. The others take a strip of rows at a time.
HELD_WHOLE = (".mat", ".csv")

_USUAL_SUFFIX = {".tiff": ".tif", ".hdf5": ".h5", **dict.fromkeys(BINARY_SUFFIXES, ".hdr")}


def result_formats(like: Cube | Graph | None) -> Mapping[str, str]:
    """Those for a result that is laid out like this input, or like none."""
    if like is None:
        return {suffix: name for suffix, name in GRAPH_RESULT_FORMATS.items() if suffix != ".csv"}
    return RESULT_FORMATS if isinstance(like, Cube) else GRAPH_RESULT_FORMATS


def check_destination(
    path: str | PathLike[str], like: Cube | Graph | None, inputs: Sequence[Path] = ()
) -> list[Path]:
    """The files that `write_result` would write. Call it before a run, so that a refusal wastes none."""
    path = Path(path)
    formats = result_formats(like)
    if _suffix(path) not in formats:
        raise InputError(
            f"{path.name or path} does not name a format for this result. "
            f"End it with one of {', '.join(formats)}."
        )
    protected = [
        *(like.reading.files if like else ()),
        *(file for source in inputs for file in _with_pair(Path(source))),
    ]
    files = list(pair_for(path)) if _suffix(path) == ".hdr" else [path]
    for file in files:
        refuse_overwriting(file, protected)
    if refusal := why_misplaced(path, like):
        raise InputError(refusal)
    if len(files) > 1:
        # A header named after an input's binary would be taken for the input's own.
        shadowed = files[0].with_suffix("")
        if shadowed.is_file() and is_envi(shadowed):
            refuse_overwriting(shadowed, protected)
    return files


def why_misplaced(path: Path, like: Cube | Graph | None) -> str:
    """Why a result in the format of `path` would lie elsewhere than its input, or the empty string."""
    if not isinstance(like, Cube) or _suffix(path) != ".hdr":
        return ""
    if (place := labels_for(like).georeference) is None or fits_envi(place, like.values.shape):
        return ""
    return (
        f"{path.name} would lie in the wrong place: an ENVI header cannot describe the input's pixels, "
        "which are sheared, or rotated and not square. Write a .tif instead."
    )


def what_is_lost(path: Path, like: Cube | Graph | None) -> str:
    """A warning if the format of `path` cannot hold all of the input's place, or else the empty string."""
    place = labels_for(like).georeference if isinstance(like, Cube) else None
    if not place or not (lost := lost_of(place, _suffix(path))):
        return ""
    better = (other for other in (".tif", ".hdr") if len(lost_of(place, other)) < len(lost))
    remedy = f" A {other} keeps more." if (other := next(better, "")) else ""
    return f"{path.name} will not keep the input's {' or '.join(lost)}.{remedy}"


def write_result(
    path: str | PathLike[str],
    arrays: Mapping[str, RowSource],
    *,
    like: Cube | Graph | None,
    names: Sequence[str] | None = None,
    inputs: Sequence[Path] = (),
    part: str = "estimate",
    times: Sequence[str] = (),
    problem: str = "",
) -> list[Path]:
    """Write `arrays["estimate"]`, and the other arrays where the format has room; return the files written.

    `like` is what was read, and lends its wavelengths, place and node names. With `names`, the
    estimate holds the abundances of those endmembers. Another `part`, such as the stripes, is written
    alone, in the estimate's place. `times` label the columns of a signal of (nodes, times). `problem` is the
    record for `read_problem`, which .npy and .csv have no place for.
    """
    arrays = arrays if part == "estimate" else {"estimate": arrays[part]}
    arrays = {**arrays, PROBLEM_KEY: np.array(problem)} if problem else arrays
    path, estimate = Path(path), arrays["estimate"]
    files, suffix = check_destination(path, like, inputs), _suffix(path)
    if not isinstance(like, Cube):
        if like and suffix == ".csv":
            write_nodes(path, np.asarray(estimate), like, times)
        else:
            write_arrays(path, arrays, like, times)
        return files
    labels = result_labels(like, estimate, names)
    if part != "estimate":
        labels = for_differences(labels)
    labels.problem = problem
    if suffix == ".hdr":
        write_envi(path, mapped(estimate, partial(to_stored, labels=labels)), labels)
    elif suffix == ".tif":
        write_geotiff(path, mapped(estimate, partial(to_stored, labels=labels)), labels)
    elif suffix == ".csv":
        write_pixels(path, np.asarray(estimate), labels)
    else:
        write_arrays(path, arrays, labels)
    return files


def read_result(path: str | PathLike[str], names: Sequence[str] = RESULT_ARRAYS) -> dict[str, np.ndarray]:
    """The `estimate` of an earlier result, and whichever of the other `names` it has."""
    path = Path(path)
    if is_container(path):
        container = open_container(path)
        check_version(container)
        if list(container.entries) == ["array"]:
            return {"estimate": container.load("array")}
        if "estimate" not in container.entries:
            raise InputError(
                f"{path.name} is not a result: it has no array estimate, only {container.summary()}. "
                "Give a file that --out wrote."
            )
        arrays = {name: _load(container, name) for name in names if name in container.entries}
        return {
            name: values.ravel() if values.shape[1:] == (1,) else values for name, values in arrays.items()
        }
    from ovdp.io.cubes import read_cube
    from ovdp.io.cubes.formats import is_image

    if is_image(path):
        return {"estimate": read_cube(path).values}
    from ovdp.io.signals import read_signal

    values = read_signal(path, None, {"column": "estimate"}, all_times=True).values
    return {"estimate": values.ravel() if values.shape[1] == 1 else values}


def _load(container: Container, name: str) -> np.ndarray:
    """No input is complex, but a variable of a user's own problem may be."""
    if container.entries[name].dtype.kind == "c" and container.path.suffix.lower() == ".npz":
        with parsing(container.path, "a result"), np.load(container.path) as stored:
            return stored[name]
    return container.load(name)


def _suffix(path: Path) -> str:
    return _USUAL_SUFFIX.get(path.suffix.lower(), path.suffix.lower())


def _with_pair(path: Path) -> list[Path]:
    """An input and the rest of its ENVI pair, both beside a link and beside what the link leads to."""
    files = [path]
    for named in {path, path.resolve()}:
        if named.is_file() and named.stat().st_size and is_envi(named):
            files += (
                binaries_beside(named) if named.suffix.lower() == ".hdr" else [header_beside(named) or named]
            )
    return files
