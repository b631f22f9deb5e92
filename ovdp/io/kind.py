"""What a file that is not a cube mainly holds."""

from __future__ import annotations

from pathlib import Path
from typing import Literal

import numpy as np

from ovdp.errors import InputError
from ovdp.io.containers import Container, is_container, open_container
from ovdp.io.contents import Options
from ovdp.io.graphs import graph_format
from ovdp.io.graphs.edge_list import named_ends
from ovdp.io.graphs.places import latitude_column, named_coordinates, unnamed_coordinates
from ovdp.io.graphs.tabular import table_layout
from ovdp.io.graphs.variables import graph_entries, is_surely_graph
from ovdp.io.libraries.arrays import LIBRARY_NAMES
from ovdp.io.libraries.axis import is_smooth
from ovdp.io.libraries.headings import with_headings
from ovdp.io.libraries.tabular import wavelength_column, wavelength_row
from ovdp.io.reader_options import READER_OPTIONS
from ovdp.io.record import Record
from ovdp.io.tables import words
from ovdp.io.tables.nodes import is_label_column
from ovdp.io.tables.reader import read_table
from ovdp.io.tables.table import Table
from ovdp.io.tables.time_columns import calendar_columns

FileKind = Literal["library", "graph", "signal"]

_KINDS: tuple[FileKind, ...] = ("library", "graph", "signal")


def kind_of_file(path: Path, options: Options | None = None) -> FileKind:
    """Judge by the content, unless the options all belong to one kind."""
    given = {option for option, value in (options or {}).items() if value}
    meant = [kind for kind in _KINDS if given & READER_OPTIONS[kind].keys()]
    if len(meant) == 1:
        return meant[0]
    if is_container(path):
        return _kind_of_arrays(open_container(path))
    if graph_format(path):
        return "graph"
    return _kind_of_table(read_table(path, Record(path.name, options), "graph"))


def _kind_of_arrays(container: Container) -> FileKind:
    graphs = graph_entries(container)
    arrays = [entry for entry in container.entries.values() if entry.kind == "numeric" and entry.size > 1]
    matrices = [entry for entry in arrays if entry.size > max(entry.shape)]
    spectral = any(entry.leaf in words.WAVELENGTH for entry in arrays)
    if graphs and is_surely_graph(container, graphs[0]) and not spectral:
        return "graph"
    if spectral or any(entry.leaf in LIBRARY_NAMES for entry in matrices):
        return "library"
    if graphs:
        values = container.load(graphs[0].name) if graphs[0].size < 1e6 else None
        if values is None or values.shape[0] == values.shape[1]:
            return "graph"
        values = (values if values.shape[1] in (2, 3) else values.T).astype(float)
        reflectances = bool(((values >= 0) & (values <= 1)).all()) and values.shape[1] == 3
        return "library" if reflectances or (is_smooth(values) and (values % 1).any()) else "graph"
    return "library" if matrices and not any(entry.leaf in words.VALUE for entry in matrices) else "signal"


def _kind_of_table(table: Table) -> FileKind:
    if named_ends(table):
        return "graph"
    if table.named(words.WAVELENGTH, words.ABOUT_BANDS) or with_headings(table) is not table:
        return "library"
    layout = table_layout(table)
    if layout == "matrix" or named_coordinates(table):
        return "graph"
    if table.named(words.STATION) and (
        table.named(words.QUANTITY) or calendar_columns(table, np.arange(len(table)))
    ):
        return "signal"
    measured = [at for at in table.numeric[:200] if not is_label_column(table, at)]
    try:
        values = table.numbers(table.numeric[:200], slice(5000))
        has_axis = wavelength_row(table) is not None or wavelength_column(table) is not None
    except InputError:  # the reader of the kind will name the cell
        return "graph" if layout else "signal"
    smooth = bool(values.size) and (is_smooth(values) or is_smooth(values.T))
    if (
        has_axis
        and not table.named(words.IDENTIFIER, words.TIME)
        and (layout != "edges" or is_smooth(values[:, 1:]))
    ):
        return "library"
    if layout == "edges" and 1 not in table.named(words.VALUE):
        return "graph"
    if table.named(words.TIME, words.IDENTIFIER, words.VALUE) or len(table.numeric) < 2:
        return "signal"
    if smooth and len(measured) > 1 and not (layout == "coordinates" and _is_on_the_globe(table)):
        return "library"
    return "graph" if layout and not table.header and len(measured) in (2, 3) else "signal"


def _is_on_the_globe(table: Table) -> bool:
    """Stations that are listed along a road change as gently as spectra do."""
    return latitude_column(table.numbers(unnamed_coordinates(table), slice(5000))) is not None
