"""Stations' time series as the CF conventions lay them out: in a matrix either way round, or ragged."""

from __future__ import annotations

import re

import numpy as np

from ovdp.errors import InputError
from ovdp.io.containers import Container, Entry
from ovdp.io.record import Record
from ovdp.io.signals.readings import tabulated
from ovdp.io.tables import words
from ovdp.io.tables.netcdf import time_names
from ovdp.io.tables.times import has_date

_ROLES = {"axis", "cf_role", "positive", "sample_dimension", "instance_dimension", "flag_meanings"}
_POINTERS = ("coordinates", "bounds", "ancillary_variables", "grid_mapping")
_PLACE_AND_TIME = re.compile(
    r"latitude|longitude|(surface_)?altitude|height|time|degrees?_[ne].*|.* since .*"
)


def describing_names(container: Container) -> set[str]:
    """The entries that say where, when or how good the readings are, and are no readings themselves."""
    if "netCDF" not in container.format:
        return set()
    entries = container.entries.values()
    named = {name for entry in entries for key in _POINTERS for name in container.said(entry, key).split()}
    return {
        entry.name
        for entry in entries
        if entry.leaf in named
        or container.dimensions(entry.name) == (entry.leaf,)
        or _ROLES & container.own_attributes(entry.name).keys()
        or any(_PLACE_AND_TIME.fullmatch(container.said(entry, key)) for key in ("standard_name", "units"))
    }


def is_ragged(container: Container, entry: Entry) -> bool:
    return _ragged_by(container, entry) is not None


def by_station_and_time(
    container: Container, entry: Entry, record: Record
) -> tuple[np.ndarray, list[str]] | None:
    """(stations, times in order) and the times' names; None unless the dimensions tell them apart."""
    if "netCDF" not in container.format or record.given("nodes-in"):
        return None
    axes = container.dimensions(entry.name)
    beside = [e for e in container.siblings(entry) if e is not entry]
    within = [e for e in beside if e.kind == "numeric" and set(container.dimensions(e.name)) <= set(axes)]
    clock = next((e for e in within if " since " in container.said(e, "units")), None)
    clock = clock or next((e for e in within if e.leaf == "time" and any(container.dimensions(e.name))), None)
    if ragged := _ragged_by(container, entry):
        stations, count = _ragged_stations(container, ragged, entry)
    else:
        places = (e for e in within if e.leaf in words.LATITUDE or container.said(e, "cf_role"))
        place = next((e for e in places if len(e.shape) == 1 and any(container.dimensions(e.name))), None)
        if place is None:
            return None
        stations, count = _spread(container, place, np.arange(place.size), entry), place.size
        spanned = {axis for other in (place, clock) if other for axis in container.dimensions(other.name)}
        if any(length > 1 and axis not in spanned for axis, length in zip(axes, entry.shape, strict=True)):
            # Depths, say, which must not be averaged as if they were repeats.
            axis = axes.index(container.dimensions(place.name)[0])
            values = np.moveaxis(container.load(entry.name), axis, 0).reshape(count, -1).astype(float)
            return _one_quantity(container, beside, set(axes) - spanned, values, record), []
    if clock is None or (entry.size == count and not ragged):
        return None
    moments = _spread(container, clock, container.load(clock.name), entry)
    values, timed = container.load(entry.name).astype(float).ravel(), np.isfinite(moments) & (stations >= 0)
    times, steps = np.unique(moments[timed], return_inverse=True)
    read = ~np.isnan(values[timed])
    table = tabulated(values[timed][read], stations[timed][read], steps[read], (count, len(times)), record)
    return table, time_names(container, clock, times)


def _one_quantity(
    container: Container, beside: list[Entry], axes: set[str], values: np.ndarray, record: Record
) -> np.ndarray:
    """An axis that is labelled with words is one of quantities, unless they are dates."""
    for other in () if record.given("time-step") else beside:
        if other.leaf in axes and other.kind == "text" and other.size == values.shape[1]:
            names = container.text(other.name)
            if other.leaf not in words.TIME and not all(map(has_date, names)):
                question = f"The values in {record.name} differ in {other.leaf}. Which are the signal?"
                choice = record.choose("quantity", other.leaf, None, [*names, "all"], question)
                return values[:, [names.index(choice)]] if choice in names else values
    return values


def _spread(container: Container, own: Entry, values: np.ndarray, entry: Entry) -> np.ndarray:
    """The values of a coordinate, once for each value of `entry`."""
    axes, own_axes = container.dimensions(entry.name), container.dimensions(own.name)
    ordered = values.transpose(np.argsort([axes.index(axis) for axis in own_axes]).astype(int))
    shape = [length if axis in own_axes else 1 for axis, length in zip(axes, entry.shape, strict=True)]
    return np.broadcast_to(ordered.reshape(shape), entry.shape).ravel()


def _ragged_by(container: Container, entry: Entry) -> Entry | None:
    """The array that counts each station's readings, or that gives each reading's station."""
    axes = container.dimensions(entry.name) if "netCDF" in container.format else ()
    for other in container.siblings(entry) if len(axes) == 1 and axes[0] else ():
        indexes = container.said(other, "instance_dimension") and container.dimensions(other.name) == axes
        if other is not entry and (indexes or container.said(other, "sample_dimension") == axes[0]):
            return other
    return None


def _ragged_stations(container: Container, ragged: Entry, entry: Entry) -> tuple[np.ndarray, int]:
    """Each reading's station, or -1, and the number of stations."""
    numbers = np.nan_to_num(container.load(ragged.name), nan=-1).astype(np.int64).ravel()
    if axis := container.said(ragged, "instance_dimension"):
        along = (e for e in container.siblings(entry) if container.dimensions(e.name)[:1] == (axis,))
        count = next((e.shape[0] for e in along), 0)
        if numbers.max(initial=0) < count:
            return numbers, count
    elif (sizes := numbers.clip(0, entry.size + 1)).sum() <= entry.size:
        spare = np.full(entry.size - sizes.sum(), -1)
        return np.concatenate([np.repeat(np.arange(len(sizes)), sizes), spare]), len(sizes)
    raise InputError(
        f"In {container.path.name}, {ragged.name} does not fit the stations or readings. Save it again."
    )
