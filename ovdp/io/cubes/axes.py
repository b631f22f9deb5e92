"""Which axis of a three-dimensional array holds the bands."""

from __future__ import annotations

import re

import numpy as np

from ovdp.io.containers import Container, Entry
from ovdp.io.cubes.companions import axis_names, lengths, load_part, wavelength_counts
from ovdp.io.source import BANDS_BETWEEN, BANDS_FIRST, BANDS_LAST

_ORDERS = (BANDS_FIRST, BANDS_BETWEEN, BANDS_LAST)
_SPECTRAL_AXIS = re.compile(r"band|wav|spec|chan|lambda|wl", re.IGNORECASE)
_MAP_AXIS = re.compile(r"[xy]|r?lat(itude)?|r?lon(gitude)?|easting|northing", re.IGNORECASE)
_SHORTEST_SIDE, _LONGEST_SIDE = 12, 40
_MOST_VALUES = 30_000_000  # even a corner of a compressed array may take unpacking all of it
_MATERIALS = 3
_CLEAR_MARGIN = 5


def guess_axes(container: Container, entry: Entry) -> tuple[str, str]:
    """The order of the axes, and the end of a sentence that says why."""
    shape = lengths(entry)
    if entry.name == "estimate":
        return BANDS_LAST, ""
    attributes = {key.lower(): value for key, value in container.attributes(entry.name).items()}
    stated = (attributes.get(key, ()) for key in ("dimension_labels", "dimensions", "axes", "dims"))
    for listed in (axis_names(container, entry), *stated):
        names = re.split(r"\s*[,:]\s*", ",".join(map(str, listed)))
        spectral = [axis for axis, name in enumerate(names) if _SPECTRAL_AXIS.search(name)]
        if not spectral and "netCDF" in container.format:
            spectral = [axis for axis, name in enumerate(names) if not _MAP_AXIS.fullmatch(name)]
        if len(names) == 3 and len(spectral) == 1:
            return _ORDERS[spectral[0]], ", as the file names them"
    counts = wavelength_counts(container, entry)
    if matching := [axis for axis in range(3) if shape[axis] in counts]:
        return _ORDERS[matching[-1]], f", since the file has {shape[matching[-1]]} wavelengths"

    is_numpy = "NumPy" in container.format
    if (axis := _axis_of_spectra(container, entry)) is not None:
        if axis == 2 or not is_numpy:
            return _ORDERS[axis], ", judged from the values"
        return BANDS_LAST, f", but the values suggest --axes {_ORDERS[axis]}"
    if shape[1] == shape[2] != shape[0]:
        if is_numpy or shape[1] < 32:
            return BANDS_LAST, f"; if the {shape[0]} are the bands, give --axes {BANDS_FIRST}"
        return BANDS_FIRST, ", which makes the image square"
    if shape[0] == shape[2] > 4 * shape[1] and "MATLAB" not in container.format:
        return BANDS_BETWEEN, ", which makes the image square"
    return BANDS_LAST, ""


def _axis_of_spectra(container: Container, entry: Entry) -> int | None:
    """A few spectra explain a scene far better than a few of its rows or columns do."""
    side = min(_LONGEST_SIDE, *lengths(entry))
    if side < _SHORTEST_SIDE or entry.size > _MOST_VALUES:
        return None
    corner = load_part(container, entry, (slice(0, side),) * 3).astype(float)
    if not np.abs(corner).max() < 1e30 or not np.ptp(corner):
        return None
    corner = (corner - corner.mean()) / np.ptp(corner)
    unexplained = []
    for axis in range(3):
        vectors = np.moveaxis(corner, axis, 0).reshape(side, -1)
        energies = np.linalg.eigvalsh(vectors @ vectors.T)
        unexplained.append(max(energies[:-_MATERIALS].sum() / energies.sum(), 1e-9))
    least, next_least, _ = sorted(unexplained)
    return unexplained.index(least) if _CLEAR_MARGIN * least < next_least else None
