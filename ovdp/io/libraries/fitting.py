"""Bringing spectra onto the bands of a cube, or of each other."""

from __future__ import annotations

import numpy as np

from ovdp.errors import InputError
from ovdp.io.contents import Cube, Library
from ovdp.io.libraries.axis import good_bands
from ovdp.io.record import Record, plural

_SAME_WITHIN = 2e-4  # relative: what rounding to float32 or to four digits leaves
_GAP = 4  # a step this many times its neighbours' is a stretch that was cut out


def join_on_cube_bands(libraries: list[Library], cube: Cube, record: Record) -> Library:
    spectra = np.hstack([_on_cube_bands(library, cube, record) for library in libraries])
    lacking = np.isnan(spectra).any(axis=1)
    spectra[lacking] = np.nan
    good = good_bands(cube)
    if good.any() and not (good & ~lacking).any():
        raise InputError(
            f"No band of the cube has a value in every spectrum of {record.name}. "
            "Leave out the spectra with gaps by naming the others with --spectra."
        )
    if lost := int((good & lacking).sum()):
        record.note(
            f"The library does not cover {lost} of the cube's {good.sum()} bands; the fit omits them."
        )
    return Library(spectra, _names(libraries), cube.wavelengths, cube.wavelength_unit)


def join_on_one_axis(libraries: list[Library], record: Record) -> Library:
    """Several files' spectra at the wavelengths of the first that has any."""
    first = next((library for library in libraries if library.wavelengths is not None), libraries[0])
    parts = []
    for library in libraries:
        if library.wavelengths is not None and first.wavelengths is not None:
            parts.append(_at_wavelengths(library, first.wavelengths, first.wavelength_unit, record))
        elif len(library.spectra) == len(first.spectra):
            parts.append(library.spectra)
        else:
            raise InputError(
                f"{_file(library)} has {len(library.spectra)} bands and {_file(first)} has "
                f"{len(first.spectra)}. Give both their wavelengths, so that they can be resampled."
            )
    return Library(np.hstack(parts), _names(libraries), first.wavelengths, first.wavelength_unit)


def resample(wavelengths: np.ndarray, spectra: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """(targets, spectra), and NaN where a spectrum does not reach. Either axis may be in any order.

    A band takes the mean over its own width where the spectrum is finer, else the interpolated value.
    """
    centres, band_of = np.unique(targets, return_inverse=True)
    result = np.full((len(centres), spectra.shape[1]), np.nan)
    if len(centres) > 1:
        steps = np.diff(centres)
        # The smaller step, since the larger may span removed bands.
        widths = np.minimum(np.r_[steps[0], steps], np.r_[steps, steps[-1]])
        widths = np.minimum(widths, 0.05 * centres)  # broad bands lie far apart for their width
    else:
        widths = np.zeros(1)
    for spectrum, resampled in zip(spectra.T, result.T, strict=True):
        known = ~np.isnan(spectrum)
        places, place_of, repeats = np.unique(wavelengths[known], return_inverse=True, return_counts=True)
        if len(places) > 1:
            values = np.bincount(place_of, spectrum[known]) / repeats
            resampled[:] = _resample_one(places, values, centres, widths)
    return result[band_of]


def _resample_one(
    places: np.ndarray, values: np.ndarray, centres: np.ndarray, widths: np.ndarray
) -> np.ndarray:
    result = np.interp(centres, places, values)
    starts = np.searchsorted(places, centres - widths / 2, side="left")
    stops = np.searchsorted(places, centres + widths / 2, side="right")
    finer = (stops - starts > 2) & (starts > 0) & (stops < len(places))
    lower, upper = (_integral(places, values, (centres + side * widths)[finer]) for side in (-0.5, 0.5))
    result[finer] = (upper - lower) / widths[finer]

    steps = np.diff(places)
    padded = np.pad(steps, 3)
    usual = np.max([padded[shift : shift + len(steps)] for shift in (0, 1, 2, 4, 5, 6)], axis=0)
    gaps = (steps > _GAP * usual) & (usual > 0) & (steps > 0.02 * places[1:]) & (len(places) > 20)
    step = np.clip(np.searchsorted(places, centres) - 1, 0, len(steps) - 1)
    nearest = np.minimum(np.abs(centres - places[step]), np.abs(centres - places[step + 1]))
    beyond = gaps[step] | (centres < places[0]) | (centres > places[-1])
    reach = np.minimum(np.where(gaps, usual, steps)[step] / 2, 0.02 * centres)
    result[beyond & (nearest > reach)] = np.nan
    return result


def _integral(places: np.ndarray, values: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """The area under the broken line through the values, from its start to each of `ends`."""
    areas = np.r_[0, np.cumsum(np.diff(places) * (values[1:] + values[:-1]) / 2)]
    before = np.searchsorted(places, ends, side="right") - 1
    return areas[before] + (ends - places[before]) * (values[before] + np.interp(ends, places, values)) / 2


def _on_cube_bands(library: Library, cube: Cube, record: Record) -> np.ndarray:
    if library.wavelengths is not None and cube.wavelengths is not None:
        return _at_wavelengths(library, cube.wavelengths, cube.wavelength_unit, record)
    bands, good = len(library.spectra), good_bands(cube)
    if bands == len(good):
        if library.wavelengths is not None or cube.wavelengths is not None:
            record.note("Only one of library and cube has wavelengths, so bands are matched by position.")
        return library.spectra
    if bands == good.sum():
        record.note(f"The library's {bands} bands are matched by position to the cube's good bands.")
        spectra = np.full((len(good), len(library.names)), np.nan)
        spectra[good] = library.spectra
        return spectra
    lacking = "the library" if cube.wavelengths is not None else "the cube"
    lacking = "both" if cube.wavelengths is None and library.wavelengths is None else lacking
    raise InputError(
        f"{_file(library)} has {plural(bands, 'band')} ({plural(len(library.names), 'spectrum', 'spectra')}) "
        f"and the cube has {len(good)}. Use a library with the cube's bands, or give {lacking} wavelengths, "
        "so that it can be resampled. A library's may be in a file of their own, given with the others."
    )


def _at_wavelengths(library: Library, targets: np.ndarray, unit: str, record: Record) -> np.ndarray:
    assert library.wavelengths is not None
    own = library.wavelengths
    if {library.wavelength_unit, unit} == {"nm", "cm-1"}:
        own = 1e7 / own
    elif unit == "nm" and not library.wavelength_unit and own.max() < 300:
        own = 1e3 * own
    if len(own) == len(targets) and np.allclose(own, targets, rtol=_SAME_WITHIN, atol=0):
        return library.spectra
    spectra = resample(own, _without_wild_values(library, record), targets)
    span, target_span = (f"{axis.min():g} to {axis.max():g} {unit}".strip() for axis in (own, targets))
    if np.isnan(spectra).all():
        raise InputError(
            f"{_file(library)} covers {span}, but the bands needed lie from {target_span}. If its unit was "
            "misread, set --library-wavelengths to nm, um or cm-1; ignore matches bands by position."
        )
    record.note(f"Resampled from {len(own):,} bands ({span}) to {len(targets):,} ({target_span}).")
    return spectra


def _without_wild_values(library: Library, record: Record) -> np.ndarray:
    """Where water absorbs all light, a field spectrometer divides noise by noise, with either sign."""
    spectra = library.spectra
    low, high = np.nanquantile(spectra, [0.1, 0.9], axis=0)
    noisy = (low > 0) & (np.nanmin(spectra, axis=0) < -high)
    wild = noisy & ((spectra < -0.1 * high) | (spectra > 2 * high))
    if not wild.any():
        return spectra
    record.note(f"Left out {plural(wild.sum(), 'wild value')} of {_file(library)}, far outside its range.")
    return np.where(wild, np.nan, spectra)


def _file(library: Library) -> str:
    return library.reading.files[0].name


def _names(libraries: list[Library]) -> tuple[str, ...]:
    return tuple(name for library in libraries for name in library.names)
