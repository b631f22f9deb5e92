"""Spectra among the named arrays of MATLAB, HDF5 and NumPy files."""

from __future__ import annotations

import re

import numpy as np

from ovdp.errors import AmbiguousInputError, InputError
from ovdp.io.containers import Container, Entry
from ovdp.io.contents import Cube, Library, spectrum_names
from ovdp.io.libraries.axis import (
    band_counts,
    counts_bands,
    looks_like_wavelengths,
    spectra_in_rows,
    stated_unit,
)
from ovdp.io.record import Record, listed, narrowed
from ovdp.io.tables import words
from ovdp.memory import require_memory

LIBRARY_NAMES = words.Words(r"\w*lib|library|endmembers?|spectra|signatures?|bundles?|^(?:m|e|em|gt)\b")
_ABUNDANCES = words.Words(r"abundances?|abf|fractions?|groups?|labels?|names?|mask")


def library_from_arrays(container: Container, record: Record, cube: Cube | None) -> Library:
    entry = _choose(container, record, cube)
    if entry.kind != "numeric" or not _is_flat(entry):
        raise InputError(
            f"{entry} in {record.name} is not a matrix of bands and spectra. "
            f"The file holds {container.summary()}."
        )
    require_memory(32 * entry.size, f"{entry} in {record.name}", "Save fewer spectra.")
    values = np.squeeze(container.load(entry.name)) if len(entry.shape) > 2 else container.load(entry.name)
    values = values.astype(float).reshape(len(values), -1)
    trusted = record.given("library-wavelengths") != "none"
    axis = _wavelengths_beside(container, entry) if trusted else None

    rows, columns = values.shape
    follows_numpy = container.path.suffix.lower() in (".npy", ".npz")
    guess = rows == 1 or (not follows_numpy and rows < min(30, columns / 2))
    if axis:
        guess = axis.size != rows
    inside = [trusted and not axis and _starts_with_axis(side, follows_numpy) for side in (values, values.T)]
    if any(inside):
        guess = not inside[0]
    in_rows = spectra_in_rows(record, guess, values.shape, None if axis or any(inside) else cube)
    values = values.T if in_rows else values
    names = _names(container, entry, values.shape[1])

    if axis and axis.size == len(values):
        unit = stated_unit(str(container.attributes(axis.name).get("units", "")), axis.leaf)
        return Library(values, names, container.load(axis.name).astype(float).ravel(), unit)
    if not inside[in_rows]:
        return Library(values, names)
    # USGS libraries go on with the width and the number of each channel.
    counter = next((at for at in (2, 1) if at < values.shape[1] - 1 and counts_bands(values[:, at])), 0)
    first = counter + 1
    record.note(
        f"The first {'row' if in_rows else 'column'} holds the wavelengths"
        + (f"; the spectra start at number {first + 1}." if counter else ".")
    )
    unit = stated_unit(names[0])
    count = values.shape[1] - first
    names = _names(container, entry, count) if names[0] == "spectrum 1" else names[first:]
    return Library(values[:, first:], names, values[:, 0], unit)


def _starts_with_axis(values: np.ndarray, follows_numpy: bool) -> bool:
    first, rest = values[:, 0], values[:, 1:50]
    # A NumPy library is all spectra, unless a column could not possibly be one.
    return bool(not follows_numpy or first.min() >= 150) and looks_like_wavelengths(
        first, rest, beyond_doubt=True
    )


def _is_flat(entry: Entry) -> bool:
    return (
        entry.size > 0
        and bool(entry.shape)
        and (len(entry.shape) < 3 or 0 < sum(n > 1 for n in entry.shape) < 3)
    )


def _is_axis(entry: Entry) -> bool:
    return entry.is_vector and entry.leaf in words.WAVELENGTH


def _wavelengths_beside(container: Container, entry: Entry) -> Entry | None:
    axes = [e for e in container.entries.values() if _is_axis(e) and e.size in entry.shape and e.size > 1]
    return max(axes, key=lambda axis: axis.parent == entry.parent, default=None)


def _parts(container: Container, whole: Entry) -> list[Entry]:
    """`lib1`, `lib2` and so on, where side by side they have the shape of `whole`."""
    parts = [
        entry
        for entry in container.entries.values()
        if re.fullmatch(r"\D+\d+\}?", entry.name) and len(entry.shape) == 2 and entry is not whole
    ]
    parts = [part for part in parts if part.kind == "numeric" and part.shape[0] == whole.shape[0]]
    fits = len(whole.shape) == 2 and len(parts) > 1 and sum(part.shape[1] for part in parts) == whole.shape[1]
    return sorted(parts, key=lambda part: (len(part.name), part.name)) if fits else []


def _choose(container: Container, record: Record, cube: Cube | None) -> Entry:
    entries = list(container.entries.values())
    if len(entries) == 1 and not record.given("library-variable"):
        return entries[0]
    flat = [e for e in entries if e.kind == "numeric" and _is_flat(e) and e.size > 1 and not _is_axis(e)]
    if given := record.given("library-variable"):
        likely = [container.entry(given)]
    else:
        likely = _narrow_down(container, flat, cube)
    if not likely:
        raise InputError(f"{record.name} has no matrix of spectra. It holds {container.summary()}.")
    if len(likely) > 1:
        question = (
            f"{record.name} has several arrays that could be the library: {listed(list(map(str, likely)))}."
        )
        raise AmbiguousInputError(question, "library-variable", [entry.name for entry in likely])
    record.decide("library-variable", "Variable", likely[0].name, [entry.name for entry in likely + flat])
    return likely[0]


def _narrow_down(container: Container, entries: list[Entry], cube: Cube | None) -> list[Entry]:
    counts = set(band_counts(cube)) if cube else set()
    pixels = cube.values[..., 0].size if cube else 0
    return narrowed(
        entries,
        lambda entry: entry.leaf not in _ABUNDANCES,
        lambda entry: entry.size > max(entry.shape),
        lambda entry: len(entries) < 100 and _parts(container, entry),
        lambda entry: counts & set(entry.shape) and pixels not in set(entry.shape) - counts,
        lambda entry: entry.leaf in LIBRARY_NAMES,
        lambda entry: max(entry.shape) < 2500,  # longer axes count pixels
    )


def _names(container: Container, entry: Entry, count: int) -> tuple[str, ...]:
    sizes = [part.shape[1] for part in _parts(container, entry)]
    for other in container.entries.values():
        coded = (
            other.kind == "numeric" and len(other.shape) == 2 and other.shape[1] > 1 and other is not entry
        )
        if other.kind == "text" or (coded and other.leaf in words.NAME):
            held = other.size if other.kind == "text" else other.shape[0]
            if held == count and len(names := container.text(other.name)) == count and all(names):
                return tuple(" ".join(name.split()) for name in names)
            if (
                held == len(sizes)
                and sum(sizes) == count
                and len(names := container.text(other.name)) == held
            ):
                return tuple(name for name, size in zip(names, sizes, strict=True) for _ in range(size))
    return spectrum_names([""] * count)
