"""An ordinary picture: PNG, JPEG or TIFF, grey or in colour."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import BinaryIO

import numpy as np
from PIL import ExifTags, Image, ImageOps, UnidentifiedImageError

from ovdp.errors import InputError
from ovdp.io.contents import Original, Reading

FORMATS = ("PNG", "JPEG", "TIFF")
MOST_PIXELS = 64_000_000
#: The longer side to which a picture is shrunk, where none is given.
USUAL_SIDE = 128
SHORTEST_SIDE = 8
_DEEP_MODES = ("I", "F", "I;16", "I;16L", "I;16B", "I;16N")


def read_picture(path: Path, side: int = USUAL_SIDE) -> Original:
    """Upright, from 0 to 1, no longer than `side`, and NaN where it is transparent."""
    notes: list[str] = []
    try:
        # Given a path, Pillow maps a TIFF into memory, and then garbles one that is on its side.
        with path.open("rb") as stream, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of damaged EXIF data, and of a size that is checked here
            layers, opacity = _layers(path, stream, notes)
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise _too_large(path) from None
    except (OSError, SyntaxError, ValueError, EOFError) as error:
        cause = getattr(error, "strerror", None) or f"it is damaged ({error})"
        raise InputError(f"{path} cannot be read: {cause}.") from error

    columns, rows = layers[0].size
    factor = min(side / max(rows, columns), 1)
    size = round(columns * factor), round(rows * factor)
    if min(size) < SHORTEST_SIDE:
        raise InputError(
            f"{path} gives {size[1]} × {size[0]} pixels at this size, but each side needs {SHORTEST_SIDE}. "
            "Take a larger size, or a picture that is larger or less narrow."
        )
    if factor < 1:
        notes.append(f"Shrunk from {rows} × {columns} pixels to {size[1]} × {size[0]}.")

    def shrunk(layer: Image.Image) -> np.ndarray:
        return np.asarray(layer.convert("F").resize(size, Image.Resampling.BOX), np.float64)

    values = np.stack([shrunk(layer) for layer in layers], axis=2)
    values[~np.isfinite(values)] = np.nan
    if opacity is not None:
        values[shrunk(opacity) < 254] = np.nan
    values[(gaps := np.isnan(values).any(axis=2))] = np.nan
    if gaps.all():
        raise InputError(f"{path} has no pixel that is opaque. Save it without transparency.")
    if gaps.any():
        notes.append(
            f"{gaps.sum():,} pixels are transparent. Inpainting fills them in; elsewhere they are white."
        )
    values = values / 255 if layers[0].mode == "L" else _stretched(values, notes)
    is_grey = (values[~gaps] == values[~gaps][:, :1]).all()
    return Original(values[:, :, 0].copy() if is_grey else values, reading=Reading((path,), tuple(notes)))


def _layers(path: Path, stream: BinaryIO, notes: list[str]) -> tuple[list[Image.Image], Image.Image | None]:
    """One or three of them, and the opacity if there is one."""
    try:
        file = Image.open(stream, formats=FORMATS)
    except UnidentifiedImageError:
        return _tiff_layers(path, stream, notes), None
    with file:
        if file.width * file.height > MOST_PIXELS:
            raise _too_large(path)
        bits = file.getexif().get(ExifTags.Base.BitsPerSample, 8)
        if file.format == "TIFF" and file.mode == "RGB" and np.max(bits) > 8:
            return _tiff_layers(path, stream, notes), None
        _orientation(file.getexif(), notes)
        if getattr(file, "is_animated", False):
            notes.append("The file holds several pictures, and the first is taken.")
        image = ImageOps.exif_transpose(file)
    if image.mode in _DEEP_MODES:
        return [Image.fromarray(np.asarray(image, np.float32))], None
    if image.has_transparency_data:
        *layers, opacity = image.convert("RGBA").split()
        return layers, opacity
    return list(image.convert("L" if image.mode in ("1", "L") else "RGB").split()), None


def _orientation(exif: Image.Exif, notes: list[str]) -> int:
    if (orientation := exif.get(ExifTags.Base.Orientation, 1)) not in range(2, 9):
        return 1
    notes.append("Turned upright, as its EXIF data say.")
    return orientation


def _tiff_layers(path: Path, stream: BinaryIO, notes: list[str]) -> list[Image.Image]:
    """Pillow reads no TIFF of doubles, and only eight bits of each colour."""
    from ovdp.io.cubes import read_cube
    from ovdp.io.side_files import TIFF_SIGNATURES

    stream.seek(0)
    if stream.read(4) not in TIFF_SIGNATURES:
        raise InputError(f"{path} is not a PNG, JPEG or TIFF picture. Save it as one of those.")
    values = read_cube(path, {}).values
    if (bands := values.shape[2]) not in (1, 3):
        raise InputError(f"{path} has {bands} bands, but a picture has one or three. Denoising takes cubes.")
    stream.seek(0)
    (exif := Image.Exif()).load_from_fp(stream)
    layers = [Image.fromarray(values[:, :, band].astype(np.float32)) for band in range(bands)]
    orientation = _orientation(exif, notes)
    for layer in layers:
        layer.getexif()[ExifTags.Base.Orientation] = orientation
    return [ImageOps.exif_transpose(layer) for layer in layers]


def _stretched(values: np.ndarray, notes: list[str]) -> np.ndarray:
    """Deep pictures seldom fill the range of their type."""
    low, high = np.nanmin(values), np.nanmax(values)
    if low >= 0 and 0.1 < high <= 1:
        return values
    notes.append(f"Its values, from {low:.6g} to {high:.6g}, are brought to 0 to 1.")
    return (values - low) / (high - low or 1.0)


def _too_large(path: Path) -> InputError:
    return InputError(f"{path} has more than {MOST_PIXELS // 10**6} million pixels. Save a smaller copy.")
