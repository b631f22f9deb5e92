"""Writing a graph."""

from __future__ import annotations

import re
from pathlib import Path
from typing import IO
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

import numpy as np
from scipy import sparse

from ovdp.errors import InputError
from ovdp.io.atomic import refuse_overwriting, replacing
from ovdp.io.contents import Graph
from ovdp.io.csv_output import csv_text

_FORMATS = (".graphml", ".csv", ".mtx", ".npz")
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_network(path: Path, graph: Graph) -> list[Path]:
    suffix, shape = path.suffix.lower(), np.shape(graph.weights)
    if suffix not in _FORMATS:
        raise InputError(
            f"{path.name} does not name a format for a graph. End it with one of {', '.join(_FORMATS)}."
        )
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(f"The weights must be a square matrix, but have shape {shape}.")
    names = list(map(str, graph.names or range(shape[0])))
    if len(set(names)) != shape[0] or len(names) != shape[0]:
        raise InputError(
            f"The graph's {shape[0]} nodes need as many different names, but have {len(set(names))}."
        )
    if graph.coordinates is not None and np.shape(graph.coordinates)[:-1] != shape[:1]:
        raise InputError(f"The coordinates need a row for each of the graph's {shape[0]} nodes.")
    refuse_overwriting(path, graph.reading.files)
    weights = sparse.csr_array(graph.weights, dtype=np.float64)
    directed = bool((weights != weights.T).nnz)
    listed = sparse.coo_array(weights if directed else sparse.triu(weights))
    edges = (
        (names[i], names[j], w)
        for i, j, w in zip(listed.row, listed.col, listed.data.tolist(), strict=True)
        if w
    )
    with replacing(path) as temporary, temporary.open("wb") as out:
        if suffix == ".npz":
            sparse.save_npz(out, weights)
        elif suffix == ".mtx":
            from scipy.io import mmwrite

            mmwrite(out, weights)
        elif suffix == ".csv":
            text = "# Directed graph\r\n" * directed + csv_text(["source", "target", "weight"], edges)
            out.write(text.encode(errors="replace"))
        else:
            _write_graphml(out, graph, names, list(edges), directed=directed)
    return [path]


def _write_graphml(
    out: IO[bytes], graph: Graph, names: list[str], edges: list[tuple[str, str, float]], *, directed: bool
) -> None:
    if unfit := [name for name in names if _NOT_IN_XML.search(name)]:
        raise InputError(f"GraphML cannot hold the name {unfit[0]!r}. Remove its control character.")
    root = Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    places = np.empty((len(names), 0)) if graph.coordinates is None else np.asarray(graph.coordinates)[:, :2]
    axes = (("longitude", "latitude") if graph.geographic else ("x", "y"))[: places.shape[1]]
    for owner, key in [*(("node", axis) for axis in axes), ("edge", "weight")]:
        SubElement(root, "key", {"id": key, "for": owner, "attr.name": key, "attr.type": "double"})
    body = SubElement(root, "graph", edgedefault="directed" if directed else "undirected")
    for name, place in zip(names, places.tolist(), strict=True):
        node = SubElement(body, "node", id=name)
        for axis, value in zip(axes, place, strict=True):
            SubElement(node, "data", key=axis).text = repr(value)
    for source, target, weight in edges:
        edge = SubElement(body, "edge", source=source, target=target)
        SubElement(edge, "data", key="weight").text = repr(weight)
    indent(root)
    ElementTree(root).write(out, "utf-8", xml_declaration=True)
