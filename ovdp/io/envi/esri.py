"""A binary with a header in ESRI's style (NROWS, NCOLS, LAYOUT), as GDAL reads it."""

from __future__ import annotations

import re
from math import prod
from pathlib import Path

import numpy as np

from ovdp.errors import InputError
from ovdp.io.contents import Options
from ovdp.io.decoding import decode_roughly
from ovdp.io.envi.image import require_binary_size
from ovdp.io.envi.pair import binary_of
from ovdp.io.gdal import open_raster, read_bands
from ovdp.io.georeference import Georeference
from ovdp.io.guards import first_bytes, parsing
from ovdp.io.raw import Window
from ovdp.io.side_files import WORLD_FILES, SideFiles, use_masks
from ovdp.io.source import Labels, Source

_KIND = "a binary with an ESRI header"


def is_esri_header(path: Path) -> bool:
    return bool(re.search(r"(?i)(?:^|[\r\n])\s*nrows\s+\d", decode_roughly(first_bytes(path))))


def open_esri(header: Path, named: Path, options: Options) -> Source:
    binary = binary_of(header, None, options.get("data-file")) if named == header else named
    beside = SideFiles(binary, options)
    text = "\n".join(beside.text(header).splitlines()) + "\n"
    texts = {".hdr": text.encode()} | beside.checked(".prj", ".aux.xml", *WORLD_FILES)
    with parsing(binary, _KIND), open_raster(binary, "EHdr", texts) as dataset:
        shape, dtype = (*dataset.shape, dataset.count), np.dtype(dataset.dtypes[0])
        no_data = () if dataset.nodata is None else (dataset.nodata,)
        labels = Labels(no_data=no_data, georeference=Georeference.of(dataset))
        labels.gains, labels.offsets = np.array(dataset.scales), np.array(dataset.offsets)
        if listed := re.search(r"(?is)\bwavelengths\s([-+.\de\s,]+?)\s*(?:\bwavelengths_end|$)", text):
            labels.wavelengths = np.array(listed[1].replace(",", " ").split(), float)
    stated = {key.lower(): int(value) for key, value in re.findall(r"(?m)^\s*(\w+)\s+(\d{1,18})\s*$", text)}
    if stated.get("bandgapbytes") or stated.get("totalrowbytes", 0) > prod(shape[1:]) * dtype.itemsize:
        raise InputError(f"{header.name} pads its rows or bands, which is not read. Save it as GeoTIFF.")
    if stated.get("nbits", 8) >= 8:
        require_binary_size(header, binary, shape, dtype, stated.get("skipbytes", 0), beside.notes)

    def read(window: Window) -> np.ndarray:
        with parsing(binary, _KIND), open_raster(binary, "EHdr", texts) as dataset:
            return read_bands(dataset, window, list(dataset.indexes))

    note = f"A binary of {dtype.name} with a header in ESRI's style."
    source = Source(shape, dtype, read, (binary,), labels, notes=[note])
    use_masks(source, beside.masks(shape), options)
    return beside.added_to(source)
