"""A TIFF or a JPEG 2000 image as a cube."""

from __future__ import annotations

import tempfile
import weakref
from math import prod
from pathlib import Path
from typing import Any

import numpy as np

from ovdp.errors import InputError
from ovdp.io.contents import Decision, Options
from ovdp.io.gdal import open_raster, read_bands
from ovdp.io.geotiff.codecs import decoded_copy
from ovdp.io.geotiff.labels import labels_of
from ovdp.io.geotiff.pages import open_pages
from ovdp.io.geotiff.structure import copy_in_ascii, directories, has_foreign_predictor, items_as_written
from ovdp.io.guards import first_bytes, parsing, require_length
from ovdp.io.raw import Window
from ovdp.io.reader_options import chosen
from ovdp.io.side_files import RPC_FILES, TIFF_SIGNATURES, WORLD_FILES, SideFiles, use_masks
from ovdp.io.source import Reader, Source
from ovdp.memory import require_memory

_TIFF, _JPEG_2000 = "GTiff", "JP2OpenJPEG"
_SIGNATURES = {_TIFF: TIFF_SIGNATURES, _JPEG_2000: (b"\0\0\0\x0cjP  ",)}
_KINDS = {_TIFF: "a TIFF file", _JPEG_2000: "a JPEG 2000 file"}
_ALPHA_ROLES = ("mask", "band")
_SAMPLE_ROWS = 64


def driver_of(path: Path) -> str | None:
    start = first_bytes(path)
    return next((driver for driver, signatures in _SIGNATURES.items() if start.startswith(signatures)), None)


def open_image(path: Path, options: Options) -> Source:
    driver = driver_of(path) or _TIFF
    with parsing(path, _KINDS[driver]):
        try:
            foreign = driver_of(path) == _TIFF and has_foreign_predictor(path)
            source = (_open_decoded if foreign else _open)(path, driver, SideFiles(path, options), options)
        except OSError as error:
            if "missing codec" not in str(error):
                raise
            source = _open_decoded(path, driver, SideFiles(path, options), options)
    placed, plain = ("GeoTIFF", "TIFF") if driver == _TIFF else ("JPEG 2000",) * 2
    source.notes.insert(
        0, f"{placed}." if source.labels.georeference else f"{plain}, with no georeferencing."
    )
    return source


def _open_decoded(path: Path, driver: str, beside: SideFiles, options: Options) -> Source:
    folder = tempfile.TemporaryDirectory(prefix="ovdp-", ignore_cleanup_errors=True)
    source = _open(decoded_copy(path, Path(folder.name, path.name)), driver, beside, options)
    weakref.finalize(source.read, folder.cleanup)
    source.files = (path, *source.files[1:])
    return source


def _open(path: Path, driver: str, beside: SideFiles, options: Options) -> Source:
    try:
        return _open_described(path, path, driver, beside, options)
    except UnicodeDecodeError:
        with tempfile.TemporaryDirectory(prefix="ovdp-") as folder:
            return _open_described(
                path, copy_in_ascii(path, Path(folder, path.name)), driver, beside, options
            )


def _open_described(
    path: Path, described_by: Path, driver: str, beside: SideFiles, options: Options
) -> Source:
    page, pages = _largest_pages(path) if driver == _TIFF else (0, [])
    with open_raster(described_by, driver) as dataset:
        world_files = (*WORLD_FILES, ".tab") if dataset.transform.is_identity else ()
    texts = beside.checked(".aux.xml", *RPC_FILES, *world_files)
    with open_raster(described_by, driver, texts, page) as dataset:
        if "complex" in dataset.dtypes[0]:
            raise InputError(f"{path.name} holds complex numbers. Save it as bands of real numbers.")
        if source := open_pages(path, dataset, pages, options):
            source.labels = labels_of(dataset, range(1, source.shape[2] + 1), items_as_written(path))
            return beside.added_to(source)
        source, bands = _open_bands(path, dataset, page, beside, options)
        # OVDP 1.0 named itself, and escaped its bands' names once where GDAL expects it twice.
        misread = described_by != path or dataset.tags().get("TIFFTAG_SOFTWARE") == "OVDP"
        misread &= b"<Description>" not in texts.get(".aux.xml", b"")
        written = items_as_written(path).items() if misread else ()
        names = {band: {"description": own["description"]} for band, own in written if "description" in own}
        source.labels = labels_of(dataset, bands, names)
    if len(pages) > 1:
        source.notes.append(f"The file has {len(pages)} images of this size; the first was read.")
    return beside.added_to(source)


def _largest_pages(path: Path) -> tuple[int, list[int]]:
    """The directory to open, or 0 for the file's first, and all of that size. Thumbnails are smaller."""
    forms, is_image = {}, directories(path)
    for directory in filter(is_image.get, is_image):
        with open_raster(path, _TIFF, directory=directory, placed=False) as page:
            forms[directory] = (page.count, *page.shape), page.dtypes[0]
            down, across = (
                -(-n // block) - 1 for n, block in zip(page.shape, page.block_shapes[0], strict=True)
            )
            last = (
                page.get_tag_item(f"BLOCK_{part}_{across}_{down}", "TIFF", page.count)
                for part in ("OFFSET", "SIZE")
            )
            require_length(path, sum(int(number or 0) for number in last))
    if not forms:
        return 0, []
    shape, dtype = max(forms.values(), key=lambda form: prod(form[0]))
    largest = [directory for directory in forms if forms[directory][0] == shape]
    if any(forms[directory][1] != dtype for directory in largest):
        raise ValueError("its images differ in type")
    return (0 if largest[0] == next(iter(is_image)) else largest[0]), largest


def _open_bands(
    path: Path, dataset: Any, page: int, beside: SideFiles, options: Options
) -> tuple[Source, list[int]]:
    """Also gives the numbers of the bands that hold data."""
    driver, dtype = dataset.driver, np.dtype(dataset.dtypes[0])
    together = dataset.count if dataset.profile.get("interleave") == "pixel" else 1
    block_bytes = prod(dataset.block_shapes[0]) * together * dtype.itemsize

    def read(window: Window, numbers: list[int]) -> np.ndarray:
        if block_bytes > 1 << 24:
            require_memory(
                2 * block_bytes, f"One strip or tile of {path.name}", "Save it with smaller tiles."
            )
        with parsing(path, _KINDS[driver]), open_raster(path, driver, directory=page, placed=False) as pixels:
            return read_bands(pixels, window, numbers)

    def read_own_mask(area: Window) -> np.ndarray:
        with parsing(path, _KINDS[driver]), open_raster(path, driver, directory=page, placed=False) as pixels:
            return pixels.read_masks(1, window=tuple((part.start, part.stop) for part in area)) != 0

    bands = list(dataset.indexes)
    source = Source((*dataset.shape, len(bands)), dtype, lambda window: read(window, bands), (path,))
    masks: list[Reader] = []
    alphas = [n for n, colour in enumerate(dataset.colorinterp, 1) if colour.name == "alpha"][-1:]
    if alphas and len(bands) > 1:

        def read_alpha(area: Window) -> np.ndarray:
            return read((*area, slice(0, 1)), alphas)[..., 0]

        if _alpha_is_mask(source, alphas[0], read_alpha, options):
            bands.remove(alphas[0])
            source.shape = (*dataset.shape, len(bands))
            masks.append(lambda area: read_alpha(area) != 0)
    if [flag.name for flag in dataset.mask_flag_enums[0]] == ["per_dataset"]:
        masks.append(read_own_mask)
    else:
        masks += beside.masks(source.shape)
    use_masks(source, masks, options)
    return source, bands


def _alpha_is_mask(source: Source, number: int, read: Reader, options: Options) -> bool:
    """Many programs call the last of four bands alpha, whatever it holds. A true one is mostly opaque."""
    role, (rows, columns, _) = chosen(options, "alpha", _ALPHA_ROLES), source.shape
    if role is None:
        top = max(0, rows - _SAMPLE_ROWS) // 2
        sample = read((slice(top, min(rows, top + _SAMPLE_ROWS)), slice(0, columns)))
        mostly_opaque = 2 * np.sum(sample == sample.max()) >= np.count_nonzero(sample)
        role = "mask" if mostly_opaque or len(np.unique(sample)) <= 3 else "band"
    verdict = "is the mask" if role == "mask" else "was read as a band; --alpha mask makes it the mask"
    source.notes.append(f"Band {number} is marked as alpha, and {verdict}.")
    source.decisions.append(Decision("alpha", "The alpha band is a", role, _ALPHA_ROLES))
    return role == "mask"
