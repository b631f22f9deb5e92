"""ENVI spectral libraries: an image of one band, in which each line is a spectrum."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from ovdp.errors import InputError
from ovdp.io.calibration import calibrate
from ovdp.io.contents import Library, Reading, spectrum_names
from ovdp.io.envi.header import Header, is_header, read_header
from ovdp.io.envi.image import open_envi
from ovdp.io.envi.pair import header_of, is_envi
from ovdp.io.raw import whole
from ovdp.io.source import BANDS_BETWEEN, reordered
from ovdp.memory import require_memory


def is_envi_library(path: Path) -> bool:
    return is_envi(path) and is_header(header := header_of(path)) and _is_library(read_header(header))


def read_envi_library(path: Path, encoding: str = "") -> Library:
    """Scaled, in nm where the unit is known, and NaN at bad bands and no-data values."""
    options = {"library-encoding": encoding}
    header = read_header(header_of(path), options, "library")
    if not _is_library(header):
        raise InputError(
            f"{path.name} is an ENVI image, not a spectral library. Give it as the cube instead."
        )
    source = open_envi(path, options, "library")
    count, bands, layers = source.shape
    if layers != 1:
        raise header.refusal("bands", "1 in a spectral library")
    require_memory(16 * count * bands, f"{path.name} ({count} spectra)", "Save fewer spectra.")
    source.shape, source.read = reordered(source.shape, source.read, BANDS_BETWEEN)
    source.labels.band_names = None
    stated = re.search(r"[*x×]\s*(10{2,5})\b", header.text("z plot titles"))
    if stated and source.labels.scale_factor == 1:
        source.labels.scale_factor = float(stated[1])
    cube = calibrate(source, whole(source.shape), {}, np.float64)
    names, notes = header.items("spectra names"), cube.reading.notes
    if len(names) != count:
        notes += (f"The header has {len(names)} names for {count} spectra, so they are numbered instead.",)
        names = [*spectrum_names([""] * count)]
    spectra = np.ascontiguousarray(cube.values[:, 0].T)
    reading = Reading(source.files, notes, header.reading.decisions)
    return Library(spectra, tuple(names), cube.wavelengths, cube.wavelength_unit, reading)


def _is_library(header: Header) -> bool:
    return "library" in header.text("file type").lower() or (
        "spectra names" in header.fields and header.integer("bands", 1) == 1
    )
