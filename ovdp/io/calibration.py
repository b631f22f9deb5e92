"""From stored numbers to a cube: scale, no-data, bad bands and wavelengths, each said and correctable."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ovdp.errors import InputError, NoDataError
from ovdp.io.contents import Cube, Decision, Options, Reading
from ovdp.io.no_data import find_no_data
from ovdp.io.raw import Window
from ovdp.io.reader_options import chosen
from ovdp.io.source import PER_BAND, Labels, Source
from ovdp.io.wavelengths import NANOMETRES_IN, from_band_names, unit_named, unit_of

_UNITS = ("nm", "um", "cm-1", "unknown")


def value_type(stored: np.dtype) -> type[np.floating]:
    return np.float32 if np.can_cast(stored, np.float32) else np.float64


def settle_labels(source: Source, options: Options) -> Source:
    """The source with its labels checked against its bands and overruled by the options."""
    source = replace(
        source, labels=replace(source.labels), notes=[*source.notes], decisions=[*source.decisions]
    )
    _check_lengths(source)
    _settle_wavelengths(source, options)
    _settle_scale(source, options)
    _settle_bad_bands(source, options)
    return source


def calibrate(source: Source, window: Window, options: Options, dtype: type[np.floating]) -> Cube:
    source = settle_labels(source, options)
    labels = source.labels.cropped(window, source.shape)
    stored = source.read(window)
    with np.errstate(all="ignore"):
        missing = find_no_data(stored, source, labels, options)
        values = np.require(np.ma.getdata(stored), dtype, ["C", "W"])
        del stored
        if labels.gains is not None:
            values *= labels.gains
        if labels.offsets is not None:
            values += labels.offsets
        if labels.scale_factor != 1:
            values /= labels.scale_factor
    values[missing] = np.nan
    values[np.isinf(values, out=missing)] = np.nan
    if labels.good_bands is not None:
        values[:, :, ~labels.good_bands] = np.nan
    if source.valid:
        valid = source.valid(window[:2])
        values[~valid] = np.nan
        source.notes.append(f"The mask leaves out {np.count_nonzero(~valid):,} of {valid.size:,} pixels.")
    if np.isnan(values, out=missing).all():
        raise NoDataError(
            f"All {values.size:,} values read from {source.files[0].name} are no-data. "
            "Choose another part with --crop, or check --no-data, --bad-bands and --mask."
        )
    wavelengths, unit = labels.wavelengths, labels.wavelength_unit
    if wavelengths is not None and unit in NANOMETRES_IN:
        wavelengths, unit = wavelengths * NANOMETRES_IN[unit], "nm"
    reading = Reading(source.files, tuple(source.notes), tuple(source.decisions))
    return Cube(values, wavelengths, unit, {"labels": labels}, reading)


def labels_for(cube: Cube) -> Labels:
    """The labels that a cube was read with, or those of one that never was in a file."""
    return cube.metadata.get("labels") or Labels(cube.wavelengths, unit_named(cube.wavelength_unit))


def _check_lengths(source: Source) -> None:
    bands = source.shape[2]
    for name in PER_BAND:
        values, words = getattr(source.labels, name), name.replace("_", " ")
        if values is None or (len(values) == bands and (name == "band_names" or np.isfinite(values).all())):
            continue
        if name in ("gains", "offsets") and len(values) == 1 and np.isfinite(values[0]):
            setattr(source.labels, name, np.repeat(values, bands))
            continue
        fault = (
            f"{len(values)} {words} for {bands} bands"
            if len(values) != bands
            else f"{words} that are not finite"
        )
        if name in ("gains", "offsets"):
            raise InputError(f"{source.files[0].name} gives {fault}. Correct the list, or remove it.")
        source.notes.append(f"The file gives {fault}; that list was not used.")
        setattr(source.labels, name, None)


def _settle_wavelengths(source: Source, options: Options) -> None:
    labels, unit = source.labels, chosen(options, "wavelength-unit", _UNITS)
    names = [] if labels.band_names is None else labels.band_names.tolist()
    if labels.wavelengths is None and (found := from_band_names(names)):
        labels.wavelengths, labels.wavelength_unit = found[0], found[1] or labels.wavelength_unit
        source.notes.append("The wavelengths were taken from the band names.")
    if labels.wavelengths is None:
        labels.wavelength_unit = ""
        return
    guess, note = unit_of(labels.wavelengths, labels.wavelength_unit)
    labels.wavelength_unit = guess if unit is None else unit.replace("unknown", "")
    if unit or not note:
        span = f"{labels.wavelengths.min():g} to {labels.wavelengths.max():g} {labels.wavelength_unit}"
        note = f"The wavelengths run from {span.strip().replace('um', 'µm')}."
    source.notes.append(note)
    if (shown := labels.wavelength_unit or "unknown") in _UNITS:
        source.decisions.append(Decision("wavelength-unit", "Unit of the wavelengths", shown, _UNITS))


def _settle_scale(source: Source, options: Options) -> None:
    labels = source.labels
    if (text := options.get("scale-factor", "").strip()) and text != "file":
        if not re.fullmatch(r"(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", text) or not 0 < float(text) < np.inf:
            raise InputError(f"--scale-factor cannot be {text}. Give a positive number, such as 10000.")
        labels.scale_factor, labels.gains, labels.offsets = float(text), None, None
    if labels.gains is not None and not labels.gains.all():
        labels.gains = np.where(labels.gains == 0, 1.0, labels.gains)
        source.notes.append("Gains of 0 in the file were taken as 1.")
    if labels.gains is not None and (labels.gains == 1).all():
        labels.gains = None
    if labels.offsets is not None and not labels.offsets.any():
        labels.offsets = None
    if labels.gains is not None:
        source.notes.append(f"Stored values were multiplied by the file's gain, {_span(labels.gains)}.")
    if labels.offsets is not None:
        source.notes.append(f"The file's offset, {_span(labels.offsets)}, was added.")
    if labels.scale_factor != 1:
        source.notes.append(f"Stored values were divided by the scale factor {labels.scale_factor:g}.")
    shown = f"{labels.scale_factor:.12g}" if labels.gains is None and labels.offsets is None else "file"
    source.decisions.append(Decision("scale-factor", "Divide stored values by", shown))


def _span(values: np.ndarray) -> str:
    return f"{values[0]:g}" if np.ptp(values) == 0 else f"{values.min():g} to {values.max():g} by band"


def _settle_bad_bands(source: Source, options: Options) -> None:
    labels, bands = source.labels, source.shape[2]
    if text := options.get("bad-bands", "").replace(" ", "").lower():
        labels.good_bands = None if text == "none" else _good_bands(text, bands)
    listed = "none"
    if labels.good_bands is not None:
        labels.good_bands = labels.good_bands != 0
        edges = np.flatnonzero(np.diff(labels.good_bands, prepend=True, append=True)).reshape(-1, 2)
        if len(edges):
            listed = ",".join(
                f"{first + 1}-{last}" if last > first + 1 else str(last) for first, last in edges
            )
            count = np.count_nonzero(~labels.good_bands)
            source.notes.append(
                f"{count} of {bands} bands are marked bad and are left out: {listed.replace(',', ', ')}."
            )
    source.decisions.append(Decision("bad-bands", "Bad bands", listed))


def _good_bands(text: str, bands: int) -> np.ndarray:
    good = np.ones(bands, bool)
    for part in text.split(","):
        found = re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", part)
        if not found or not 1 <= int(found[1]) <= int(found[2] or found[1]) <= bands:
            raise InputError(
                f"--bad-bands cannot hold '{part}'. Give bands from 1 to {bands}, such as 1-4,9."
            )
        good[int(found[1]) - 1 : int(found[2] or found[1])] = False
    return good
