"""Spectral libraries from ENVI, MATLAB, NumPy, text and Excel files, fitted to a cube."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ovdp.errors import InputError
from ovdp.io.archives import is_archive, main_files
from ovdp.io.containers import is_container, open_container
from ovdp.io.contents import Cube, Library, Options
from ovdp.io.envi import is_envi, read_envi_library
from ovdp.io.libraries.arrays import library_from_arrays
from ovdp.io.libraries.axis import settle_unit
from ovdp.io.libraries.band_files import band_file, lend_wavelengths
from ovdp.io.libraries.fitting import join_on_cube_bands, join_on_one_axis
from ovdp.io.libraries.headings import with_headings
from ovdp.io.libraries.tabular import library_from_table
from ovdp.io.libraries.units import match_each_other, match_units
from ovdp.io.record import Record, listed, plural
from ovdp.io.tables.reader import read_table

__all__ = ["read_library"]

_NO_DATA = 1e30  # USGS marks deleted channels with -1.23e34
_SENTINELS = (-999, -9999, -32768)


def read_library(paths: Sequence[Path], options: Options | None = None, cube: Cube | None = None) -> Library:
    """Read the spectra of one or more files; `LIBRARY_OPTIONS` lists the options.

    With a cube, the result has the cube's bands and units, and is NaN throughout a band that any
    spectrum lacks. A library that already fits the cube is left exactly as it is.
    """
    if not paths:
        raise InputError("No library file was given. Name one with --library.")
    record = Record(paths[0].name, options)
    parts: dict[Path, Library] = {}
    files: list[Path] = []
    for path in paths:
        packed = is_archive(path)
        for source in main_files(path) if packed else [path]:
            if source.name.lower().endswith(".ancillary.txt") and (packed or len(paths) > 1):
                continue  # ECOSTRESS's prose about a sample
            record.name = source.name
            part = _read_file(source, record, cube)
            parts.setdefault(max(part.reading.files).resolve(), part)  # both files of a pair may be named
            files += [path] if packed else part.reading.files
    if len(parts) > 1:
        record.name = f"the library of {len(parts)} files"

    libraries = match_each_other(_select(lend_wavelengths(list(parts.values()), record), record), record)
    library = join_on_cube_bands(libraries, cube, record) if cube else join_on_one_axis(libraries, record)
    spectra = match_units(library.spectra, cube, record)
    reading = record.reading(*dict.fromkeys(files))
    return replace(library, spectra=spectra, names=_distinct(library.names), reading=reading)


def _read_file(path: Path, record: Record, cube: Cube | None) -> Library:
    files: tuple[Path, ...] = (path,)
    converted = False
    if is_container(path):
        library = library_from_arrays(open_container(path), record, cube)
    elif is_envi(path):
        library = read_envi_library(path, record.given("library-encoding"))
        converted = library.wavelength_unit == "nm"
        files = library.reading.files
        record.adopt(library.reading)
    else:
        table = with_headings(read_table(path, record, "library"))
        if bands := band_file(table, path, record):
            return settle_unit(bands, record, converted)
        library = library_from_table(table, record, cube)

    spectra = np.array(library.spectra, float, order="C")
    spectra[~(np.abs(spectra) < _NO_DATA) | np.isin(spectra, _SENTINELS)] = np.nan
    present = ~np.isnan(spectra).all(axis=0)
    if not present.any():
        raise InputError(f"{path.name} holds no spectrum with a value. Export it again.")
    names = np.array(library.names, object)
    if not present.all():
        record.note(f"Dropped spectra that have no values: {listed(names[~present].tolist())}.")
        spectra = spectra[:, present]
    if missing := int(np.isnan(spectra).sum()):
        record.note(f"{plural(missing, 'value')} of {path.name} {'is' if missing == 1 else 'are'} missing.")
    reading = replace(library.reading, files=files)
    return settle_unit(
        replace(library, spectra=spectra, names=tuple(names[present]), reading=reading), record, converted
    )


def _select(libraries: list[Library], record: Record) -> list[Library]:
    if not (given := record.given("spectra")):
        return libraries
    names = [name for library in libraries for name in library.names]
    aliases = [{a.casefold(), b.casefold()} for a, b in zip(names, _distinct(names), strict=True)]
    keep = np.zeros(len(names), bool)
    for item in map(str.strip, given.split(",")):
        found = [at for at, known in enumerate(aliases) if item.casefold() in known]
        if not found and (span := re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", item)):
            first, last = int(span[1]), int(span[2] or span[1])
            found = list(range(first - 1, last)) if first >= 1 and last <= len(names) else []
        if not found:
            raise InputError(
                f"There is no spectrum {item} in {record.name}. Give --spectra numbers from 1 to "
                f"{len(names)}, or names among: {listed(names)}."
            )
        keep[found] = True
    record.decide("spectra", "Spectra kept", given)
    masks = np.split(keep, np.cumsum([len(library.names) for library in libraries])[:-1])
    return [
        replace(library, spectra=library.spectra[:, mask], names=tuple(np.array(library.names, object)[mask]))
        for library, mask in zip(libraries, masks, strict=True)
        if mask.any()
    ]


def _distinct(names: Sequence[str]) -> tuple[str, ...]:
    """Number the names that repeat: soil 1, soil 2."""
    totals = Counter(names)
    seen: Counter[str] = Counter()
    distinct = []
    for name in names:
        numbered = name
        while totals[name] > 1 and numbered in totals:
            seen[name] += 1
            numbered = f"{name} {seen[name]}"
        distinct.append(numbered)
    return tuple(distinct)
