"""What the other arrays and the attributes of a file say about its cube."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import accumulate
from typing import Any

import numpy as np

from ovdp.errors import InputError
from ovdp.io.containers import Container, Entry
from ovdp.io.containers.base import PACKING
from ovdp.io.contents import Decision, Options
from ovdp.io.envi.map_info import from_fields
from ovdp.io.georeference import Georeference
from ovdp.io.guards import parsing
from ovdp.io.raw import Window
from ovdp.io.source import Labels, Source

_WAVELENGTHS = (
    r"(?!good|bad|valid)"
    r"(.*wavelengths?|waves?|wa?ve?le?n?s?|wls?|lambdas?|.*wavenumbers?|bandcent\w+|bands)(nm|um|3d)?"
)
_SELECTED = r"(se?lect(ed)?|good|kept|used|valid)bands?|bands?(used|idx|index)"
_NO_DATA = r"dataignorevalue|nodata(value)?|fillvalue|missingvalue"
#: Names of the arrays that come with a cube, in its shape.
ABOUT_QUALITY = re.compile(r"(?i)(^|_)(unc|uncertainty|err|error|qual|quality|flags?)(_|$)")
_MAX_NEIGHBOURS = 500
_MAX_LIST = 100_000


def lengths(entry: Entry) -> tuple[int, ...]:
    """The shape, without the axes of length 1 that come on top of three."""
    return tuple(entry.shape[axis] for axis in _kept_axes(entry))


def load_part(container: Container, entry: Entry, window: Window, packed: bool = False) -> np.ndarray:
    """A window of the axes in `lengths`. A source reads it `packed`, as its labels hold the scale."""
    parts = dict(zip(_kept_axes(entry), window, strict=True))
    values = (container.stored if packed else container.load)(
        entry.name, tuple(parts.get(axis, slice(0, 1)) for axis in range(len(entry.shape)))
    )
    return values.squeeze(tuple(axis for axis in range(values.ndim) if axis not in parts))


def axis_names(container: Container, entry: Entry) -> tuple[str, ...]:
    """Of the axes in `lengths`; none if the file does not name them."""
    names = container.dimensions(entry.name)
    return tuple(names[axis] for axis in _kept_axes(entry)) if any(names) else ()


def _kept_axes(entry: Entry) -> list[int]:
    spare = [axis for axis, length in enumerate(entry.shape) if length == 1][: max(0, len(entry.shape) - 3)]
    return [axis for axis in range(len(entry.shape)) if axis not in spare]


def nearest(container: Container, entry: Entry, kind: str = "numeric") -> list[Entry]:
    """The other entries, those in the same struct or group first."""
    others = [other for other in container.entries.values() if other is not entry and other.kind == kind]
    groups = re.findall(r"[^./]*[./]", entry.parent)
    prefixes = tuple(accumulate(groups))
    others.sort(key=lambda other: -sum(map(other.name.startswith, prefixes)))
    return others[:_MAX_NEIGHBOURS]


def small_numbers(container: Container, entry: Entry) -> dict[str, list[int]]:
    """The scalars, pairs and triples of positive whole numbers, as Python integers that cannot overflow."""
    found = {name: v for name, v in container.attributes(entry.name).items() if isinstance(v, np.ndarray)}
    for other in [other for other in nearest(container, entry) if 0 < other.size <= 3][:50]:
        found.setdefault(other.leaf, container.load(other.name).ravel())
    return {
        name: [int(value) for value in values]
        for name, values in found.items()
        if 0 < len(values) <= 3 and all(value > 0 and float(value).is_integer() for value in values)
    }


def wavelength_counts(container: Container, entry: Entry) -> set[int]:
    return {len(values) for _, values in Facts(container, entry).all(_WAVELENGTHS) if len(values) > 1}


class Facts:
    """Attributes and small arrays, found by their names in lower case and without punctuation."""

    def __init__(self, container: Container, entry: Entry) -> None:
        self.container = container
        self.attributes = container.attributes(entry.name)
        others = nearest(container, entry) + nearest(container, entry, "text")
        self.lists = [other for other in others if 0 < other.size == max(other.shape, default=1) <= _MAX_LIST]

    def all(self, pattern: str, text: bool = False) -> list[tuple[str, Any]]:
        def matches(name: str) -> bool:
            return bool(re.fullmatch(pattern, re.sub(r"[\W_]", "", name.lower())))

        found = [(k, v) for k, v in self.attributes.items() if matches(k) and isinstance(v, list) == text]
        for other in self.lists:
            if matches(other.leaf) and (other.kind == "text") == text:
                load: Callable[[str], Any] = self.container.text if text else self.container.load
                found.append((other.name, np.ravel(load(other.name))))
        return [(name, list(map(str, v)) if text else np.asarray(v, float)) for name, v in found if len(v)]

    def spectral_coordinates(self, axes: tuple[str, ...]) -> list[tuple[str, Any]]:
        """The coordinates of these axes that are wavelengths by their unit, whatever they are called."""
        own = {e.name: self.container.own_attributes(e.name) for e in self.lists if e.leaf in axes}
        return [
            (name, np.asarray(self.container.load(name), float).ravel())
            for name, attributes in own.items()
            if re.search(
                r"wave(length|number)|'(nm|nanomet\w+|cm-1)'",
                f"{attributes.get('standard_name')} {attributes.get('units')}",
            )
        ]

    def first(self, pattern: str, length: int, text: bool = False) -> Any:
        return next((values for _, values in self.all(pattern, text) if len(values) == length), None)

    def word(self, pattern: str) -> str:
        return (self.first(pattern, 1, text=True) or [""])[0]


def labels_of(container: Container, entry: Entry, source: Source) -> Labels:
    facts, bands = Facts(container, entry), source.shape[2]
    names = facts.first(r"(band)?names", bands, text=True)
    labels = Labels(
        widths=facts.first("fwhm", bands),
        good_bands=_good_bands(facts, bands),
        band_names=None if names is None else np.array(names, object),
        no_data=tuple({float(values[0]) for _, values in facts.all(_NO_DATA) if len(values) == 1}),
    )
    _find_wavelengths(facts, labels, source, axis_names(container, entry))
    own = container.own_attributes(entry.name) if "netCDF" in container.format else {}
    if packing := {key: own[key].astype(float) for key in PACKING if isinstance(own.get(key), np.ndarray)}:
        labels.gains, labels.offsets = map(packing.get, PACKING)
        if labels.offsets is None and labels.gains is not None and (gain := labels.gains.min()) >= 100:
            source.notes.append(
                f"netCDF multiplies by its scale_factor; --scale-factor {gain:g} divides instead."
            )
    else:
        _find_scale(facts, labels, source)
    source.notes += container.notes_on_packing(entry.name, "(?i)scale.?factor|add.?offset")
    if map_info := facts.word("mapinfo"):
        fields = {
            "coordinate system string": facts.word("coordinatesystemstring"),
            "epsg": facts.word("epsg(code)?"),
        }
        with parsing(container.path, container.format):
            labels.georeference = from_fields({"map info": map_info.strip("{}"), **fields})
    if (place := labels.georeference) and (exact := facts.first("maptransform", 6)) is not None:
        labels.georeference = Georeference(tuple(exact.tolist()), place.crs)  # ENVI's form holds fewer grids
    return labels


def _good_bands(facts: Facts, bands: int) -> np.ndarray | None:
    flags = facts.first(r"bbl|(good|valid)(bands?|wavelengths?)", bands)
    return flags if flags is not None and np.isin(flags, (0, 1)).all() else None


def _find_wavelengths(facts: Facts, labels: Labels, source: Source, axes: tuple[str, ...]) -> None:
    bands = source.shape[2]
    selected = facts.first(_SELECTED, bands)
    found = facts.all(_WAVELENGTHS) + facts.spectral_coordinates(axes)
    found.sort(key=lambda f: (len(f[1]) != bands, f[0].lower() == "bands", f[0].split("/")[-1] not in axes))
    for name, values in found:
        if name.lower().endswith("bands") and np.array_equal(values, values.round()):
            continue  # a count, or the numbers of the bands
        if (
            len(values) > bands
            and selected is not None
            and np.isin(selected, range(1, len(values) + 1)).all()
        ):
            values = values[selected.astype(int) - 1]
        own = facts.container.attributes(name) if name in facts.container.entries else {}
        units = [value[0] for key, value in own.items() if key.lower() in ("unit", "units") and len(value)]
        by_name = re.search(r"wavenumber|[nu]m$", name.lower())
        labels.wavelengths = values
        labels.wavelength_unit = (
            str(units[0]) if units else facts.word("wavelengthunits?") or (by_name[0] if by_name else "")
        )
        return


def _find_scale(facts: Facts, labels: Labels, source: Source) -> None:
    """Outside netCDF, `scale_factor` may mean either: NEON and ENVI divide by theirs."""
    offset = facts.first("addoffset", 1)
    labels.offsets = offset
    for name, values in facts.all(r"(reflectance)?scalefactor")[:1]:
        divides = (
            offset is None
            and len(values) == 1
            and (values[0] >= 100 if name == "scale_factor" else values[0] > 1)
        )
        if divides and np.isfinite(values[0]):
            labels.scale_factor = float(values[0])
        else:
            labels.gains = values
        return
    if (peak := facts.first("maxvalue", 1)) is not None and peak[0] > 1:
        source.notes.append(
            f"The file gives a maximum of {peak[0]:g}, which only --scale-factor {peak[0]:g} divides out."
        )


def attach_mask(container: Container, source: Source, options: Options) -> None:
    """Use the array that says which pixels are valid. One that marks a minority shows targets instead."""
    images = [e for e in container.entries.values() if e.kind == "numeric" and e.shape == source.shape[:2]]
    masks = [entry for entry in images if re.search("mask|valid", entry.leaf.lower())]
    wanted = options.get("mask", "").strip()
    mask = None
    if wanted and wanted.lower() != "none":
        if (mask := container.entry(wanted)) not in images:
            rows, columns = source.shape[:2]
            raise InputError(f"The mask {mask} does not fit the image of {rows} x {columns}. Check --mask.")
    elif not wanted:
        mask = next((entry for entry in masks if _marks_valid_pixels(container, entry)), None)
    if mask:
        name = mask.name
        source.valid = lambda window: np.nan_to_num(container.load(name, window)) != 0
        source.notes.append(f"{name} is used as a mask: pixels where it is 0 are no-data.")
    elif masks and not wanted:
        source.notes.append(f"{masks[0].name} was not used as a mask; --mask {masks[0].name} uses it.")
    if masks or mask:
        choices = dict.fromkeys(["none", *(entry.name for entry in (*masks, mask) if entry)])
        source.decisions.append(Decision("mask", "Mask", mask.name if mask else "none", tuple(choices)))


def _marks_valid_pixels(container: Container, entry: Entry) -> bool:
    if re.search(
        "cloud|water|shadow|bad|invalid|nodata|no_data|train|test|target|gt|label", entry.leaf.lower()
    ):
        return False
    sample = container.load(entry.name, tuple(slice(0, min(length, 4000)) for length in entry.shape))
    return bool(((sample == 0) | (sample == 1)).all() and sample.mean() > 0.5)
