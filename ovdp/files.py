"""The public readers and writers. They take what the command line takes, and its options as keywords."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ovdp.errors import InputError
from ovdp.io.contents import Cube, Graph, Library, Signal, spectrum_names
from ovdp.io.reader_options import READER_OPTIONS
from ovdp.models.application import Solution
from ovdp.models.stored_problem import StoredProblem

File = str | PathLike[str]


def read_cube(path: File, **options: Any) -> Cube:
    """Read a hyperspectral image from any format that `ovdp denoise` takes.

    Args:
        path: The file; of an ENVI pair, either one.
        **options: Corrections as in `ovdp info --help`, such as `variable="Y"` or `crop="0:50,0:50"`.

    Example:
        >>> import numpy as np, ovdp
        >>> _ = ovdp.write_cube("scene.hdr", np.ones((6, 5, 4)))
        >>> ovdp.read_cube("scene.hdr", crop="0:3,1:").values.shape
        (3, 4, 4)
    """
    from ovdp.io import cubes

    return cubes.read_cube(Path(path), _flags("cube", options))


def read_library(path: File | Sequence[File], cube: Cube | None = None, **options: Any) -> Library:
    """Read named spectra from any format that `--library` takes.

    Args:
        path: One file, or several.
        cube: The spectra are brought to its bands and units, ready for `Unmixing`.
        **options: Corrections as in `ovdp info --help`, such as `spectra="grass,soil"`.

    Example:
        >>> import ovdp
        >>> spectra = [[0.1, 0.2], [0.5, 0.3], [0.4, 0.3]]
        >>> library = ovdp.Library(spectra, ("grass", "soil"), [600, 800, 1000], "nm")
        >>> _ = ovdp.write_library("spectra.csv", library)
        >>> ovdp.read_library("spectra.csv", spectra="soil").spectra.ravel().tolist()
        [0.2, 0.3, 0.3]
    """
    from ovdp.io import libraries

    paths = [path] if isinstance(path, str | PathLike) else path
    return libraries.read_library([Path(each) for each in paths], _flags("library", options), cube)


def read_graph(path: File, **options: Any) -> Graph:
    """Read a graph from any format that `ovdp graph` takes: edges, a matrix, or coordinates to join.

    Args:
        path: The file.
        **options: Corrections as in `ovdp info --help`, such as `neighbours=4` or `directed=True`.

    Example:
        >>> import ovdp, pathlib
        >>> _ = pathlib.Path("edges.csv").write_text("source,target,weight\\nA,B,2\\nB,C,1\\n")
        >>> graph = ovdp.read_graph("edges.csv")
        >>> graph.names, graph.weights.toarray()[1].tolist()
        (('A', 'B', 'C'), [2.0, 0.0, 1.0])
    """
    from ovdp.io import graphs

    return graphs.read_graph(Path(path), _flags("graph", options))


def read_signal(path: File, graph: Graph | None = None, *, all_times: bool = False, **options: Any) -> Signal:
    """Read values on nodes from any format that `--signal` takes.

    Args:
        path: The file, which may be the graph's own.
        graph: The values are put in the order of its nodes, with NaN for a node that has none.
        all_times: Gives (nodes, times), and not one time step.
        **options: Corrections as in `ovdp info --help`, such as `column="temperature"`.

    Example:
        >>> import numpy as np, ovdp, pathlib
        >>> graph = ovdp.Graph(np.eye(3, k=1), names=("A", "B", "C"))
        >>> _ = pathlib.Path("readings.csv").write_text("node,value\\nC,7.5\\nA,4.5\\n")
        >>> ovdp.read_signal("readings.csv", graph).values.tolist()
        [4.5, nan, 7.5]
    """
    from ovdp.io import signals

    return signals.read_signal(Path(path), graph, _flags("signal", options), all_times=all_times)


def write_cube(
    path: File,
    cube: Cube | Solution | ArrayLike,
    *,
    like: Cube | None = None,
    names: Sequence[str] | None = None,
) -> list[Path]:
    """Write a cube as .hdr (ENVI), .tif, .nc, .h5, .mat, .npy, .npz or .csv, and return the files made.

    Args:
        path: Its extension picks the format. A file that `like` was read from is never overwritten.
        cube: (rows, columns, bands). A `Solution` is stored as `--out` stores it, with its problem's record.
        like: Lends its wavelengths, scale, no-data value and place on the map.
        names: Of the endmembers, where the cube holds their abundances.

    Example:
        >>> import numpy as np, ovdp
        >>> scene = ovdp.Cube(np.ones((4, 4, 3)), np.array([450.0, 550.0, 650.0]), "nm")
        >>> [file.name for file in ovdp.write_cube("half.hdr", scene.values / 2, like=scene)]
        ['half.hdr', 'half.img']
        >>> ovdp.read_cube("half.hdr").wavelengths.tolist()
        [450.0, 550.0, 650.0]
    """
    from ovdp.io.results import write_result

    if isinstance(cube, Cube):
        like = like or cube
        cube = cube.values
    arrays, problem = _arrays(cube, "cube", (3,), "(rows, columns, bands)")
    rows, columns, bands = arrays["estimate"].shape
    like = like or Cube(arrays["estimate"])
    if like.values.shape[:2] != (rows, columns):
        raise InputError(f"The cube has {rows} × {columns} pixels, but `like` has shape {like.values.shape}.")
    if names is not None and len(names) != bands:
        raise InputError(f"There are {len(names)} names for {bands} bands.")
    return write_result(path, arrays, like=like, names=names, problem=problem)


def write_signal(
    path: File, signal: Signal | Solution | ArrayLike, *, like: Graph | None = None
) -> list[Path]:
    """Write values on nodes as .csv, .mat, .npy or .npz, and return the files that this made.

    Args:
        path: Its extension picks the format. A file that `like` was read from is never overwritten.
        signal: (nodes,) or (nodes, times). A `Solution` is stored as `--out` stores it.
        like: Lends the nodes' names and coordinates.

    Example:
        >>> import numpy as np, ovdp
        >>> graph = ovdp.Graph(np.eye(2, k=1), names=("Brest", "Vannes"))
        >>> (file,) = ovdp.write_signal("filled.csv", [11.5, 12.0], like=graph)
        >>> file.read_text().split()
        ['node,estimate', 'Brest,11.5', 'Vannes,12.0']
    """
    from ovdp.io.results import write_result

    values, times = (signal.values, signal.times) if isinstance(signal, Signal) else (signal, ())
    arrays, problem = _arrays(values, "signal", (1, 2), "(nodes,) or (nodes, times)")
    nodes = len(arrays["estimate"])
    like = like or Graph(sparse.csr_array((nodes, nodes)))
    if like.weights.shape[0] != nodes:
        raise InputError(f"The signal has {nodes} nodes, but `like` has {like.weights.shape[0]}.")
    return write_result(path, arrays, like=like, times=times, problem=problem)


def write_library(path: File, library: Library | ArrayLike) -> list[Path]:
    """Write spectra as .csv, .sli (an ENVI library) or .npy, and return the files that this made.

    Args:
        path: Its extension picks the format. A .npy holds neither names nor wavelengths.
        library: A `Library`, or an array (bands, spectra).

    Example:
        >>> import numpy as np, ovdp
        >>> [file.name for file in ovdp.write_library("spectra.sli", np.full((20, 3), 0.5))]
        ['spectra.hdr', 'spectra.sli']
    """
    from ovdp.io.libraries.writer import write_spectra

    given = library.spectra if isinstance(library, Library) else library
    spectra = _arrays(given, "library", (2,), "(bands, spectra)")[0]["estimate"]
    if not isinstance(library, Library):
        library = Library(spectra, spectrum_names([""] * spectra.shape[1]))
    return write_spectra(Path(path), replace(library, spectra=spectra))


def write_graph(path: File, graph: Graph | Any) -> list[Path]:
    """Write a graph as .graphml, .csv (a list of edges), .mtx or .npz, and return the files that this made.

    Args:
        path: Its extension picks the format. GraphML keeps everything; a list of edges keeps the names, but
            no coordinates and no node without an edge; the others keep the weights alone.
        graph: A `Graph`, or its weights, dense or sparse. Entry (i, j) is the edge from i to j.

    Example:
        >>> import numpy as np, ovdp
        >>> _ = ovdp.write_graph("path.graphml", ovdp.Graph(np.eye(3, k=1), names=("A", "B", "C")))
        >>> ovdp.read_graph("path.graphml").weights.toarray()[0].tolist()
        [0.0, 1.0, 0.0]
    """
    from ovdp.io.graphs.writer import write_network

    return write_network(Path(path), graph if isinstance(graph, Graph) else Graph(graph))


def _flags(kind: str, options: Mapping[str, Any]) -> dict[str, str]:
    flags = {name.replace("_", "-"): value for name, value in options.items()}
    if unknown := [flag for flag in flags if flag not in READER_OPTIONS[kind]]:
        offered = ", ".join(READER_OPTIONS[kind]).replace("-", "_")
        raise InputError(f"A {kind} has no option {unknown[0].replace('-', '_')}. It has: {offered}.")
    return {flag: _text(value) for flag, value in flags.items() if value is not None}


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)


def _arrays(
    values: Solution | ArrayLike, name: str, dimensions: Sequence[int], axes: str
) -> tuple[Mapping[str, np.ndarray], str]:
    """What to write, and the record of its problem if it has one."""
    if isinstance(values, Solution):
        arrays, problem = values.outputs, StoredProblem.of(values.application).to_json()
    else:
        masked = isinstance(values, np.ma.MaskedArray)
        arrays = {
            "estimate": np.ma.filled(np.ma.asarray(values, float), np.nan) if masked else np.asarray(values)
        }
        problem = ""
    array = arrays["estimate"]
    if array.ndim not in dimensions or array.size == 0 or array.dtype.kind not in "biuf":
        raise InputError(f"A {name} is real numbers of shape {axes}, not {array.dtype} of {array.shape}.")
    return arrays, problem
