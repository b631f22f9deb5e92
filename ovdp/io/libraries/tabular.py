"""Spectra in the rows or the columns of a table."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from ovdp.errors import InputError
from ovdp.io.contents import Cube, Library, spectrum_names
from ovdp.io.libraries.axis import counts_bands, looks_like_wavelengths, spectra_in_rows, stated_unit
from ovdp.io.record import Record, listed
from ovdp.io.tables import words
from ovdp.io.tables.groups import numbered
from ovdp.io.tables.table import Table

_NUMBER_IN_NAME = re.compile(
    r"[^\d]{0,12}?(\d+(?:[.,]\d+)?(?:e[+-]?\d+)?) ?(?:_?[nuµμ]m|cm-1)?\)?", re.IGNORECASE
)
_BAND_NAME = re.compile(r"(?:b|band|ch|channel)[ _]?\d+a?", re.IGNORECASE)
_GENERIC = words.Words(
    r"^(?:y|value|refl?|reflect|reflectance|radiance|intensity|counts?|absorbance|column \d+)"
)
_REFLECTANCE = words.Words(r"^(?:refl|reflect|reflectance)")
#: What a field spectrometer saves beside the reflectance.
_RAW = words.Words(r"^(?:rad|radiance|irrad|irradiance|dn|norm dn)")
_BOUND = re.compile(r"(?:min|max|(?:mean)?[+-]\d? ?st\w*dev):", re.IGNORECASE)
_PERCENT = re.compile(r"percent|%\s?r\b", re.IGNORECASE)
_IN_PERCENT = re.compile(
    r"(?:units?|reflect\w*|transmi\w+|emissivity)[ .,:=(\[]*(?:in )?(?:percent|%)|\(%\)|\[%\]|^nm %$",
    re.IGNORECASE | re.MULTILINE,
)


def library_from_table(table: Table, record: Record, cube: Cube | None) -> Library:
    if not table.numeric:
        raise InputError(
            f"{table.file} has no numbers (its columns are {listed(table.names)}), so it holds no spectra. "
            "If it labels an ENVI library, give the .sli or .hdr file."
        )
    trusted = record.given("library-wavelengths") != "none"
    down = wavelength_column(table) if trusted else None
    across = wavelength_row(table) if trusted else None
    if down is not None and across is not None and table.sample(down)[:2] in (["0", "1"], ["1", "2"]):
        down = None  # `wavelength` in the corner heads the first row, and the spectra are numbered
    if down is not None or across is not None:
        in_rows = spectra_in_rows(record, down is None or (across is not None and not _named_axis(table)))
    else:
        labels = [
            table.labels(at) for at in range(table.width) if at not in table.numeric and table.sample(at)
        ]
        bands_down = bool(labels) and all(map(_BAND_NAME.fullmatch, labels[0]))
        guess = (bool(labels) and not bands_down) or bool(_band_columns(table))
        guess |= not table.header and not labels and len(table) < min(30, table.width)
        in_rows = spectra_in_rows(record, guess, (len(table), len(_data_columns(table))), cube)

    library = _from_rows(table, across, record) if in_rows else _from_columns(table, down, record)
    # A description may speak of percent too, and then only the values tell.
    declared = any(map(_IN_PERCENT.search, (table.preamble, *(table.header or ()))))
    if declared or (_PERCENT.search(table.preamble) and np.nanmax(library.spectra, initial=0) > 1.5):
        marked = np.array([bool(_IN_PERCENT.search(name)) for name in library.names])
        # Beside a spectrum that is headed so, one that is not and stays under 1.5 is a fraction.
        scaled = marked | (np.nanmax(library.spectra, axis=0, initial=0) > 1.5) | (not marked.any())
        what = table.file if scaled.all() else listed(np.array(library.names)[scaled].tolist())
        record.note(f"{what} is in percent, so it was divided by 100.")
        library.spectra[:, scaled] /= 100
    return library


def wavelength_column(table: Table) -> int | None:
    if named := _named_axis(table):
        return named[0]
    columns = _data_columns(table)
    if len(columns) < 2:
        return None
    values = table.numbers(columns[:20])
    name = table.header[columns[0]] if table.header else ""
    announced = not name and any(line in words.WAVELENGTH for line in table.preamble.split("\n"))
    if (
        announced
        and values[:, 0].min() > 0.15
        and len(set(np.sign(np.diff(values[:, 0].clip(0, 1e30))))) == 1
    ):
        return columns[0]
    unnamed = not name or name in words.X or name in words.ABOUT_BANDS
    if looks_like_wavelengths(values[:, 0], values[:, 1:], beyond_doubt=not unnamed):
        return columns[0]
    # An axis under a heading in another language is still far more even than a spectrum.
    steps = np.diff(values[:, 0].clip(-1e30, 1e30))
    even = len(steps) > 2 and np.ptp(steps) < 0.1 * abs(steps.mean()) and values[:, 0].min() >= 150
    return columns[0] if even and values[:, 0].max() < 1e5 else None


def wavelength_row(table: Table) -> tuple[list[int], np.ndarray, int] | None:
    """The columns that are bands, their wavelengths, and the first row that is a spectrum."""
    if table.header:
        found = {at: _NUMBER_IN_NAME.fullmatch(name) for at, name in enumerate(table.header)}
        bands = {at: float(match[1].replace(",", ".")) for at, match in found.items() if match}
        values = np.array(list(bands.values()))
        if len(bands) < max(2, len(table.numeric) / 2) or not 0.15 < values.min() < values.max() < 1e5:
            return None
        return (list(bands), values, 0) if values.min() >= 150 or (values % 1).any() else None
    columns = [at for at in table.numeric if table.cells[0, at]]
    if len(table) < 2 or len(columns) < 2:
        return None
    grid = table.numbers(columns, slice(20))
    label = table.cells[0, 0]
    labelled = label in words.WAVELENGTH or label in words.WAVELENGTH_UNIT
    headed = (not label or words.is_heading(label)) and not re.search(r"\d", label)
    steps = np.diff(grid[0].clip(-1e30, 1e30))
    # `sample` above other names may be a spectrum too, so its numbers must be as even as an axis.
    headed &= bool(steps.min() > 0 and np.ptp(steps) <= 0.1 * steps.max() and grid[0].min() > 0.15)
    if labelled or headed or looks_like_wavelengths(grid[0], grid[1:]):
        return columns, grid[0], 1
    return None


def _named_axis(table: Table) -> list[int]:
    named = [at for at in table.named(words.WAVELENGTH, words.WAVELENGTH_UNIT) if at in table.numeric]
    return [at for at in named if table.header and not _NUMBER_IN_NAME.fullmatch(table.header[at])]


def _band_columns(table: Table) -> list[int]:
    return [at for at, name in enumerate(table.header or ()) if _BAND_NAME.fullmatch(name)]


def _data_columns(table: Table) -> list[int]:
    """The numeric columns, but for one that merely counts the rows."""
    columns = table.numeric
    return columns[1:] if len(columns) > 1 and counts_bands(table.numbers(columns[:1])[:, 0]) else columns


def _from_columns(table: Table, axis: int | None, record: Record) -> Library:
    about = table.named(words.ABOUT_BANDS, words.SPREAD, words.ROW_NUMBER)
    if any(name.startswith("Mean:") for name in table.names):  # ENVI's statistics of a region
        about += [at for at, name in enumerate(table.names) if _BOUND.match(name)]
    axes = _named_axis(table) if axis is not None else []
    columns = [at for at in _data_columns(table) if at != axis and at not in about and at not in axes]
    if any(table.names[at] in _REFLECTANCE for at in columns):
        columns = [at for at in columns if at not in table.named(_RAW) or at in table.named(_REFLECTANCE)]
    if not columns:
        raise InputError(f"{table.file} has no column of values beside its wavelengths. Export it again.")
    if unused := [name for at, name in enumerate(table.names) if at not in columns and at != axis]:
        record.note(f"Columns that are not spectra: {listed(unused)}.")
    spectra = table.numbers(columns)
    names = [table.names[at] if table.header and table.header[at] else "" for at in columns]
    if len(columns) == 1 and (not names[0] or names[0] in _GENERIC):
        title = re.search(r"^name ?[:=](.*)$", table.preamble, re.IGNORECASE | re.MULTILINE)
        name, file = " ".join(title[1].split()) if title else "", Path(table.file)
        names = [file.stem if not name or (file.suffix and name.endswith(file.suffix)) else name]
    if axis is None:
        return Library(spectra, spectrum_names(names))

    wavelengths = table.numbers([axis])[:, 0]
    if (unusable := ~np.isfinite(wavelengths)).any():
        raise table.fault(int(unusable.argmax()), axis, "is not a wavelength. Correct it, or remove the row.")
    repeats = [at for at in axes if columns[0] < at < columns[-1]]
    if repeats and not np.allclose(table.numbers(repeats), wavelengths[:, None]):
        raise InputError(
            f"{table.file} has several columns of wavelengths, and they differ. Save each spectrum, with "
            "its wavelengths, in a file of its own, and give the files together."
        )
    if not axes:
        record.note(f"Took {table.names[axis]} for the wavelengths; --library-wavelengths none undoes that.")
    about_axis = [line for line in table.preamble.split("\n") if line in words.WAVELENGTH]
    unit = stated_unit(table.names[axis], *about_axis[::-1])
    return _unstacked(Library(spectra, spectrum_names(names), wavelengths, unit), table)


def _unstacked(library: Library, table: Table) -> Library:
    """A row for each name and wavelength, as R's tidy tables have, becomes a spectrum for each name."""
    assert library.wavelengths is not None
    wavelengths, band = np.unique(library.wavelengths, return_inverse=True)
    if len(library.names) > 1 or len(wavelengths) > 0.75 * len(band):
        return library
    for column in sorted(range(table.width), key=table.numeric.__contains__):
        labels = table.labels(column)
        names = list(dict.fromkeys(labels))
        distinct = len(set(zip(labels, band.tolist(), strict=True))) == len(band)
        if distinct and len(names) * len(wavelengths) <= 1.5 * len(band):
            spectra = np.full((len(wavelengths), len(names)), np.nan)
            spectra[band, numbered(labels)] = library.spectra[:, 0]
            return Library(spectra, spectrum_names(names), wavelengths, library.wavelength_unit)
    return library


def _from_rows(table: Table, across: tuple[list[int], np.ndarray, int] | None, record: Record) -> Library:
    about = table.named(words.IDENTIFIER, words.NAME, words.ROW_NUMBER)
    plain = _band_columns(table) or [at for at in _data_columns(table) if at not in about]
    columns, wavelengths, first = across or (plain, None, 0)
    if not columns:
        raise InputError(f"{table.file} has no values in its rows. Try --spectra-in columns.")
    bands = set(columns)
    others = [at for at in range(table.width) if at not in bands]
    texts = [at for at in others if at not in table.numeric and table.sample(at)]
    labels = [at for at in texts if at in table.named(words.NAME)] or texts or others
    names = table.labels(labels[0])[first:] if labels else [""] * (len(table) - first)
    if unused := [table.names[at] for at in others if at not in labels[:1] and table.sample(at)]:
        record.note(f"Columns that are not bands: {listed(unused)}.")
    keep = [at for at, name in enumerate(names) if name not in words.ABOUT_BANDS]
    if len(keep) < len(names):
        record.note(
            f"Rows that are not spectra: {listed([name for name in names if name in words.ABOUT_BANDS])}."
        )
    if not table.header and first:
        record.decide("library-header", "Row of column names", "yes", ("yes", "no"))
    spectra = table.numbers(columns, slice(first, None))[keep].T
    unit = stated_unit(table.names[columns[0]], table.cells[0, 0] if first else table.names[0])
    return Library(spectra, spectrum_names([names[at] for at in keep]), wavelengths, unit)
