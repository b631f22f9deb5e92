"""An ENVI pair as a cube.

`spectral` maps a whole binary into memory and takes `Bil` for BSQ, so the values are read by window here.
"""

from __future__ import annotations

import gzip
import re
from math import prod
from pathlib import Path

import numpy as np

from ovdp.errors import AmbiguousInputError, InputError
from ovdp.io.contents import Decision, Options
from ovdp.io.envi.header import DATA_TYPES, Header, read_header
from ovdp.io.envi.labels import labels_of
from ovdp.io.envi.map_info import ONE_PIXEL
from ovdp.io.envi.pair import binary_of, header_of
from ovdp.io.gdal import open_raster
from ovdp.io.guards import first_bytes, parsing, require_length
from ovdp.io.raw import Window, read_window
from ovdp.io.reader_options import chosen
from ovdp.io.side_files import TIFF_SIGNATURES, SideFiles, use_masks
from ovdp.io.source import AXES, BANDS_BETWEEN, BANDS_FIRST, BANDS_LAST, Source, reordered

INTERLEAVES = {"bsq": BANDS_FIRST, "bil": BANDS_BETWEEN, "bip": BANDS_LAST}
_BYTE_ORDERS = ("little", "big")
_DISK_BLOCK = 512
_SAMPLE_VALUES = 50_000


def open_envi(path: Path, options: Options, role: str = "cube") -> Source:
    header = read_header(header_of(path), options, role)
    shape = tuple(header.integer(key, 1) for key in ("lines", "samples", "bands"))
    offset, dtype = header.integer("header offset", 0, 0), _data_type(header)
    for key in ("major frame offsets", "minor frame offsets"):
        if np.any(header.numbers(key)):
            raise header.refusal(key, "0, since padding between frames is not read")
    size = offset + prod(shape) * dtype.itemsize
    binary = binary_of(header.path, size, options.get("data-file")) if path == header.path else path
    zipped = first_bytes(binary).startswith(b"\x1f\x8b") and header.integer("file compression", 0, 0) == 1
    notes = list(header.reading.notes)
    if not zipped:
        require_binary_size(header.path, binary, shape, dtype, offset, notes)

    def read(stored_shape: tuple[int, ...], stored_type: np.dtype, window: Window) -> np.ndarray:
        with parsing(binary, "an ENVI binary"), gzip.open(binary) if zipped else binary.open("rb") as stream:
            return read_window(stream, offset, stored_shape, stored_type, window)

    order = chosen(options, "byte-order", _BYTE_ORDERS) or _stated_byte_order(header)
    if order is None:
        start = 0 if zipped else max(0, prod(shape) - _SAMPLE_VALUES) // 2
        sample = read((prod(shape),), dtype, (slice(start, min(prod(shape), start + _SAMPLE_VALUES)),))
        order = "big" if _disorder(sample.byteswap()) < 0.9 * _disorder(sample) else "little"
        notes.append(f"The header gives no byte order; the values look {order}-endian.")
    dtype = dtype.newbyteorder("<" if order == "little" else ">")
    interleave = _interleave(header, shape, options)
    stored = tuple(shape[AXES.index(axis)] for axis in INTERLEAVES[interleave].split(","))
    _, read_in_order = reordered(stored, lambda window: read(stored, dtype, window), INTERLEAVES[interleave])
    notes.insert(0, f"ENVI, {interleave.upper()}, {order}-endian, with its values in {binary.name}.")
    decisions = [
        Decision("interleave", "Interleave", interleave, tuple(INTERLEAVES)),
        Decision("byte-order", "Byte order", order, _BYTE_ORDERS),
        *header.reading.decisions,
    ]
    labels = labels_of(header, notes)
    labels.envi_fields["interleave"] = interleave
    source = Source(shape, dtype, read_in_order, (header.path, binary), labels, None, notes, decisions)
    return _with_side_files(source, binary, options) if role == "cube" else source


def _with_side_files(source: Source, binary: Path, options: Options) -> Source:
    """GDAL keeps a mask in a .msk, and may keep scale and no-data in an .aux.xml. The header comes first."""
    beside, labels, bands = SideFiles(binary, options), source.labels, source.shape[2]
    aux = beside.find(".aux.xml")
    if aux and re.search(rb"<(Scale|Offset|NoDataValue)\b", first_bytes(aux, 1 << 24)):
        texts = beside.checked(".aux.xml") | {".hdr": ONE_PIXEL.format(bands=bands).encode()}
        with parsing(binary, "GDAL's metadata"), open_raster(bytes(8 * bands), "ENVI", texts) as dataset:
            labels.no_data = labels.no_data or tuple(set(dataset.nodatavals) - {None})
            if labels.gains is None and labels.offsets is None and labels.scale_factor == 1:
                labels.gains, labels.offsets = np.array(dataset.scales), np.array(dataset.offsets)
    mask = beside.find(".msk")  # ENVI's own masks have that extension too
    if mask and first_bytes(mask).startswith(TIFF_SIGNATURES):
        use_masks(source, beside.masks(source.shape), options)
    return beside.added_to(source)


def _data_type(header: Header) -> np.dtype:
    code = DATA_TYPES.get(header.integer("data type", 1))
    if code is None:
        raise header.refusal("data type", "that of real numbers: 1 to 5, or 12 to 15")
    return np.dtype(code).newbyteorder("<")


def _stated_byte_order(header: Header) -> str | None:
    if not header.text("byte order"):
        return None
    if header.integer("byte order", 0) > 1:
        raise header.refusal("byte order", "0 or 1")
    return _BYTE_ORDERS[header.integer("byte order", 0)]


def _disorder(values: np.ndarray) -> float:
    """The bits by which neighbours differ. Swapped bytes put the noisy bits on top, which raises it."""
    bits = values.view(f"i{values.itemsize}")
    return float(np.log2(1 + np.abs(np.diff(bits).astype(float))).sum())


def _interleave(header: Header, shape: tuple[int, ...], options: Options) -> str:
    stated = header.text("interleave").partition(";")[0].strip().lower()
    interleave = chosen(options, "interleave", tuple(INTERLEAVES)) or stated
    if interleave in INTERLEAVES:
        return interleave
    if shape[2] == 1:
        return "bsq"
    problem = f"gives the unknown interleave '{stated[:20]}'" if stated else "gives no interleave"
    raise AmbiguousInputError(f"{header.path.name} {problem}.", "interleave", tuple(INTERLEAVES))


def require_binary_size(
    header: Path, binary: Path, shape: tuple[int, ...], dtype: np.dtype, offset: int, notes: list[str]
) -> None:
    promise = "{} ({} lines x {} samples x {} bands of {})".format(header.name, *shape, dtype.name)
    needed, size = offset + prod(shape) * dtype.itemsize, binary.stat().st_size
    require_length(binary, needed, promise)
    spare = size - needed
    padded = size % _DISK_BLOCK == 0 and spare < min(_DISK_BLOCK, needed // 4)
    # Room for one more line, sample or band means that the header is wrong, and the image would be scrambled.
    if spare >= prod(shape) // max(shape) * dtype.itemsize and not padded:
        raise InputError(
            f"{binary.name} has {size:,} bytes, but {promise} calls for {needed:,}. They do not match, "
            "so correct the size, data type or header offset in the header, or find the right binary."
        )
    if spare:
        notes.append(f"The last {spare:,} bytes of {binary.name} lie past the image and were ignored.")
