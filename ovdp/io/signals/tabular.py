"""Signals in tables: which column names the nodes, and how the rows become their readings."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ovdp.errors import AmbiguousInputError, InputError, NoSignalError
from ovdp.io.contents import Graph
from ovdp.io.graphs.gml import read_gml
from ovdp.io.graphs.graphml import read_graphml
from ovdp.io.record import Record, listed
from ovdp.io.signals.across import readings_across
from ovdp.io.signals.columns import is_plain_value, value_columns
from ovdp.io.signals.mask import apply_mask, could_be_mask
from ovdp.io.signals.missing import blank_marks, blank_missing, numbers_of
from ovdp.io.signals.readings import Readings, node_index, tabulated
from ovdp.io.signals.rows import select_rows
from ovdp.io.tables import words
from ovdp.io.tables.delimited import text_array
from ovdp.io.tables.groups import count, numbered
from ovdp.io.tables.nodes import is_label_column, node_labels
from ovdp.io.tables.table import Table
from ovdp.memory import require_memory

_COLUMNS_JUDGED = 12
# Spreadsheets write TRUE and FALSE in their own language.
_YES = {"1", "1.0", "1,0", "true", "t", "yes", "y", "x", "wahr", "vrai", "verdadero", "vero"}
_NO = {"0", "0.0", "0,0", "false", "f", "no", "n", "falsch", "faux", "falso"}


def readings_from_table(table: Table, graph: Graph | None, record: Record) -> Readings:
    blank_marks(table, record)
    key = _graphs_key(table, graph)
    if table.width > 1 and (across := readings_across(table, graph, record, in_rows=bool(key))):
        return across
    key = _name_columns(table, key, graph, record)
    labels = node_labels(table, *key) if key else None
    if graph and graph.names and table.header and labels and not record.given("signal-header"):
        heading = table.header[key[0]]
        if heading in graph.names and heading not in labels:
            raise InputError(
                f"The first row of {table.file} is about the node {heading}, but has no number "
                f"({listed(table.header)}). Correct it, or use --signal-header yes if it names the columns."
            )
    nodes = numbered(labels or range(len(table)))
    masks = _mask_columns(table, record)
    taken = [*key, *_graph_columns(table, graph), *masks]
    columns = value_columns(table, taken, nodes, record)
    beside = {table.names[at]: flags for at, flags in masks.items() if at not in columns}
    name = table.names[columns[0]] if table.header else "value"
    name = name if len(columns) == 1 else Path(table.file).stem
    steps = table.headings(columns) if table.header and len(columns) > 1 else []

    rows = select_rows(table, nodes, columns, taken, record)
    values = numbers_of(table.take(rows.kept), columns, record)
    spread = {mask: np.broadcast_to(flags[rows.kept, None], values.shape) for mask, flags in beside.items()}
    values = blank_missing(apply_mask(values, spread, record), record)
    if rows.quantity:
        name = rows.quantity if is_plain_value(name) else f"{rows.quantity}, {name}"
    if labels is None and rows.kept.all():
        return _with_empty_rows(Readings(values, name, None, steps), table, graph, record)
    if len(rows.times) > 1 and len(columns) > 1:  # a row for each day, say, and a column for each hour
        steps = [f"{time} {step}" for time in rows.times for step in table.headings(columns)]
    row, column = np.nonzero(~np.isnan(values))
    shape = (count(nodes), max(len(rows.times), 1) * len(columns))
    step = rows.steps[row] * len(columns) + column
    values = tabulated(values[row, column], nodes[rows.kept][row], step, shape, record)
    return Readings(
        values, name, labels and list(dict.fromkeys(labels)), rows.times if len(columns) == 1 else steps
    )


def readings_from_network(path: Path, format_name: str, graph: Graph | None, record: Record) -> Readings:
    """An attribute of the nodes of a GML or GraphML file."""
    if format_name == "mtx":
        raise NoSignalError(
            f"{path.name} is a Matrix Market file. Give the signal as a table, NumPy or MATLAB."
        )
    read = read_gml if format_name == "gml" else read_graphml
    nodes = read(path, record, "signal" if record.given("signal-encoding") else "graph").nodes
    keys = tuple(dict.fromkeys(key for node in nodes for key in node))
    if not keys:
        raise InputError(f"{path.name} has no nodes, so it holds no signal.")
    require_memory(100 * len(nodes) * len(keys), f"The attributes of {path.name}", "Keep only one.")
    cells = text_array([node.get(key, "") for node in nodes for key in keys]).reshape(len(nodes), -1)
    table = Table(path.name, cells, keys, np.arange(len(nodes)) + 1, range(0))
    return readings_from_table(table, graph, record)


def _graphs_key(table: Table, graph: Graph | None) -> list[int]:
    """The columns that named the graph's nodes, if it was built from the coordinates in this table."""
    if not _graph_columns(table, graph):
        return []
    assert graph is not None
    names = graph.reading.decided("node-column")
    try:
        return table.columns(names, "node-column") if graph.names else []
    except InputError:  # another sheet
        return []


def _name_columns(table: Table, key: list[int], graph: Graph | None, record: Record) -> list[int]:
    if (stated := table.stated(record, "match-by", "position")) is not None:
        key = stated
    elif not key and table.width > 1:
        key = _shared_key(table, graph) or [at for at in [_likeliest_names(table, graph)] if at is not None]
    if table.width > 1:
        chosen = table.option_for(key) or "position"
        record.decide(
            "match-by", "Match nodes by", chosen, [*table.names[:_COLUMNS_JUDGED], chosen, "position"]
        )
    return key


def _shared_key(table: Table, graph: Graph | None) -> list[int]:
    """Where several columns together name the graph's nodes, this table's columns of the same names."""
    names = graph.reading.decided("node-column").split(",") if graph else []
    return [*map(table.names.index, names)] if len(names) > 1 and set(names) <= set(table.names) else []


def _likeliest_names(table: Table, graph: Graph | None) -> int | None:
    declared = table.named(words.IDENTIFIER, words.NAME)
    unlike = table.named(words.TIME, words.VALUE, words.QUANTITY)
    candidates = [
        at
        for at in dict.fromkeys([*declared, *range(min(table.width, _COLUMNS_JUDGED))])
        if (at in declared or at not in unlike) and is_label_column(table, at)
    ]
    # A column of whole numbers names nodes only if it says so, or comes first and never repeats. It may
    # come after the row numbers of pandas or R, and then takes precedence.
    first = (1, 0) if table.header and not table.header[0] and table.width > 2 else (0,)
    leading = [at for at in first if at in candidates and len(set(table.labels(at))) == len(table)]
    codes = [at for at in candidates if at in table.numeric and at not in declared + leading]
    candidates = [at for at in candidates if at not in codes]
    if leading == [1, 0] and 1 not in declared:
        candidates = [*(at for at in candidates if at), 0]
    if not graph:
        stations = [at for at in candidates + codes if at in table.named(words.STATION)]
        return next(iter(stations + candidates), None)
    index, nodes = node_index(graph), graph.weights.shape[0]
    found = {at: index.find(node_labels(table, at)) for at in candidates}
    if len(table) > nodes and not any((some >= 0).mean() > 0.5 for some in found.values()):
        # The rows cannot be in the nodes' order, and codes that recur go by many names.
        coded = {at: index.find(node_labels(table, at)) for at in codes}
        found |= {at: some for at, some in coded.items() if (some >= 0).mean() > 0.5}
    if not found:
        return None
    matches = {at: len(set(some.tolist()) - {-1}) for at, some in found.items()}
    # The numbers of the rows may find as many nodes as the stations' do, but most of them find none.
    best = max(found, key=lambda at: matches[at] * (found[at] >= 0).mean())
    same_file = table.file in (file.name for file in graph.reading.files)
    if len(table) == nodes and matches[best] < nodes:
        unnamed_numbers = best in table.numeric and best not in declared and 2 * matches[best] < nodes
        remarks = not matches[best] and len(set(table.labels(best))) < nodes
        if graph.names is None or unnamed_numbers or remarks or same_file:
            return None
    return best


def _mask_columns(table: Table, record: Record) -> dict[int, np.ndarray]:
    """A column of flags that is the only one with numbers is the signal itself."""
    masks = {}
    for at in (at for at, name in enumerate(table.names) if could_be_mask(name, record)):
        cells = [cell.lower() for cell in table.labels(at)]
        ticked = any(cells) and set(cells) <= _YES | {""}
        if ticked or set(cells) <= _YES | _NO:
            masks[at] = np.array([cell in _YES for cell in cells])
    others = set(table.numeric) - masks.keys() - set(table.named(words.IDENTIFIER, words.ROW_NUMBER))
    return masks if others else {}


def _graph_columns(table: Table, graph: Graph | None) -> list[int]:
    """The columns that the graph took as coordinates from this very file."""
    if not graph or table.file not in (file.name for file in graph.reading.files):
        return []
    spelt = graph.reading.decided("coordinates").split(",")
    return [at for at in range(table.width) if table.spell([at]) in spelt][:2]


def _with_empty_rows(readings: Readings, table: Table, graph: Graph | None, record: Record) -> Readings:
    """Without names, an empty line is a node that is not sampled, if the count of nodes bears that out."""
    positions = table.lines - table.span.start
    nodes = graph.weights.shape[0] if graph else int(positions[-1]) + 1 if table.width == 1 else 0
    headed = graph and table.width == 1 and table.cells[0, 0] == "0" and len(table.span) == nodes + 1
    has_gaps = len(table) != nodes or positions[-1] == nodes
    if headed and has_gaps and not table.header and not record.given("signal-header"):
        question = f"{table.file} has a line too many, and starts with 0, as pandas heads an unnamed column."
        raise AmbiguousInputError(question, "signal-header", ("yes", "no"))
    if len(table) == nodes or not positions[-1] < nodes <= len(table.span):
        return readings
    record.note(f"Empty lines are nodes that are not sampled: {nodes - len(table):,} of {nodes:,}.")
    values = np.full((nodes, readings.values.shape[1]), np.nan)
    values[positions] = readings.values
    return Readings(values, readings.name, None, readings.steps)
