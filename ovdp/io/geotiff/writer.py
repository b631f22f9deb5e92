"""Writing a GeoTIFF. GDAL makes it a BigTIFF where it passes 4 GB."""

from __future__ import annotations

import errno
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from math import prod
from pathlib import Path
from typing import Any

import numpy as np

from ovdp.errors import InputError
from ovdp.io.atomic import replacing
from ovdp.io.gdal import confined, name_to_write, open_raster
from ovdp.io.georeference import Georeference
from ovdp.io.geotiff.reader import open_image
from ovdp.io.side_files import remove_side_files
from ovdp.io.source import Labels
from ovdp.io.strips import RowSource, strips
from ovdp.io.versions import PROBLEM_KEY
from ovdp.io.wavelengths import UNIT_NAMES

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def write_geotiff(path: Path, stored: RowSource, labels: Labels) -> None:
    with new_geotiff(path, stored.shape, stored.dtype, labels) as dataset:
        for rows, values in strips(stored):
            dataset.write(values.transpose(2, 0, 1), window=((rows.start, rows.stop), (0, stored.shape[1])))


@contextmanager
def new_geotiff(path: Path, shape: tuple[int, ...], dtype: np.dtype, labels: Labels) -> Iterator[Any]:
    """A rasterio dataset to fill, which takes its name once the block has ended well."""
    rows, columns, bands = shape
    fill = float(dtype.type(labels.no_data[0])) if labels.no_data else None
    layout = {"dtype": dtype, "nodata": fill, "interleave": "band", "photometric": "minisblack"}
    with replacing(path) as temporary:
        with (
            confined() as rasterio,
            name_to_write(temporary) as name,
            rasterio.open(name, "w", "GTiff", columns, rows, bands, **layout) as dataset,
        ):
            _describe(dataset, labels)
            yield dataset
        if not _is_whole(temporary, prod(shape) * dtype.itemsize):
            raise OSError(errno.ENOSPC, "The disk is full")
    remove_side_files(path)


def place_in_geotiff(place: Georeference) -> Georeference | None:
    """What GDAL would find of it in a result."""
    with confined() as rasterio, rasterio.MemoryFile() as file:
        with file.open("GTiff", 1, 1, 1, dtype="uint8") as dataset:
            place.give_to(dataset)
        with open_raster(file.read(), "GTiff") as dataset:
            return Georeference.of(dataset)


def _is_whole(path: Path, pixel_bytes: int) -> bool:
    """rasterio reports no failure of what GDAL writes while it closes a file."""
    with suppress(InputError):
        return bool(open_image(path, {})) and path.stat().st_size > pixel_bytes
    return False


def _describe(dataset: Any, labels: Labels) -> None:
    if labels.problem:
        dataset.update_tags(**{PROBLEM_KEY: labels.problem})
    if labels.georeference:
        labels.georeference.give_to(dataset)
    gains = (np.ones(dataset.count) if labels.gains is None else labels.gains) / labels.scale_factor
    if (gains != 1).any():
        dataset.scales = gains.tolist()
    if labels.offsets is not None:
        dataset.offsets = (labels.offsets / labels.scale_factor).tolist()
    if labels.band_names is not None:
        dataset.descriptions = [_CONTROL_CHARACTERS.sub(" ", str(name)) for name in labels.band_names]
    unit = np.full(dataset.count, UNIT_NAMES[labels.wavelength_unit])
    items = {
        "wavelength": labels.wavelengths,
        "wavelength_units": None if labels.wavelengths is None else unit,
        "fwhm": labels.widths,
        "bbl": None if labels.good_bands is None else labels.good_bands.astype(int),
    }
    for band in dataset.indexes:
        dataset.update_tags(band, **{name: v[band - 1].item() for name, v in items.items() if v is not None})
