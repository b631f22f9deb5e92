"""Matrix Market files, whose header is checked before anything is allocated."""

from __future__ import annotations

import io
import re
from pathlib import Path

import numpy as np

from ovdp.errors import InputError
from ovdp.io.graphs.draft import Draft, matrix_draft, require_graph_size
from ovdp.io.record import Record
from ovdp.io.tables.text import read_text

_BANNER = re.compile(
    r"%%?MatrixMarket\s+matrix\s+(coordinate|array)\s+(real|double|integer|pattern)\s+(general|symmetric)\b",
    re.IGNORECASE,
)
_SIZE = re.compile(r"^[ \t]*(\d{1,18})[ \t]+(\d{1,18})(?:[ \t]+(\d{1,18}))?[ \t]*$", re.MULTILINE)


def draft_from_matrix_market(path: Path, record: Record) -> Draft:
    text = read_text(path, record, "graph-encoding")
    banner = _BANNER.search(text, 0, 1000)
    size = _SIZE.search(text)
    if not banner or not size or (banner[1].lower() == "coordinate") != bool(size[3]):
        raise InputError(
            f"{path.name} does not start as a real Matrix Market matrix, general or symmetric: with a line "
            "such as '%%MatrixMarket matrix coordinate real general', then its size. Export it again."
        )
    nodes, columns = int(size[1]), int(size[2])
    if nodes != columns:
        raise InputError(f"{path.name} is {nodes:,} x {columns:,}, but the matrix of a graph must be square.")
    symmetric = banner[3].lower() == "symmetric"
    promised = int(size[3] or (nodes * (nodes + 1) // 2 if symmetric else nodes * nodes))
    require_graph_size(path.name, nodes, promised)
    width = 1 if not size[3] else 2 if banner[2].lower() == "pattern" else 3
    entries = _entries(text[size.end() :], promised, width, path.name)

    if width == 1 and not symmetric:
        return matrix_draft(entries.reshape(nodes, nodes).T, path.name)
    if width == 1:
        entries = np.column_stack([*(np.array(np.triu_indices(nodes)) + 1), entries])[entries[:, 0] != 0]
    indices = entries[:, :2]
    if (outside := ~((indices >= 1) & (indices <= nodes) & (indices == np.floor(indices)))).any():
        raise InputError(
            f"{path.name} has the index {indices[outside][0]:g}, but its nodes count from 1 to {nodes:,}. "
            "Correct the entry or the size."
        )
    if symmetric:
        mirrored = entries[indices[:, 0] != indices[:, 1]]
        entries = np.concatenate([entries, mirrored[:, [1, 0, 2][: entries.shape[1]]]])
    values = None if width == 2 else entries[:, 2]
    return Draft(nodes, entries[:, :2].T.astype(np.int64) - 1, values, directed=True)


def _entries(body: str, promised: int, width: int, name: str) -> np.ndarray:
    body = re.sub(r"(?:%|```)[^\n]*", "", body) if "%" in body or "`" in body else body
    try:
        entries = np.loadtxt(io.BytesIO(body.encode()), ndmin=2) if body.strip() else np.empty((0, width))
    except ValueError as error:
        cause = str(error).partition(";")[0].rstrip(".")
        raise InputError(f"{name} has a damaged or truncated entry ({cause}). Export it again.") from error
    if entries.shape != (promised, width):
        raise InputError(
            f"{name} promises {promised:,} entries of {width} numbers but holds {len(entries):,} of "
            f"{entries.shape[1]}, so it is truncated or its header is wrong. Export it again."
        )
    return entries
