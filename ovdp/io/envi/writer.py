"""Writing an ENVI pair."""

from __future__ import annotations

from math import prod
from pathlib import Path
from typing import Any

import numpy as np

from ovdp.io.atomic import replacing
from ovdp.io.envi.header import DATA_TYPES, write_header
from ovdp.io.envi.image import INTERLEAVES
from ovdp.io.envi.map_info import to_fields
from ovdp.io.side_files import remove_side_files
from ovdp.io.source import AXES, Labels
from ovdp.io.strips import RowSource, strips
from ovdp.io.versions import PROBLEM_FIELD
from ovdp.io.wavelengths import UNIT_NAMES

BINARY_SUFFIXES = (".img", ".dat", ".raw", ".bsq", ".bil", ".bip")


def pair_for(path: Path) -> tuple[Path, Path]:
    """The header and the binary that a result named `path` is written to."""
    if path.suffix.lower() != ".hdr":
        return path.with_suffix(".hdr"), path
    bare = path.with_suffix("")
    return path, bare if bare.suffix.lower() in BINARY_SUFFIXES else path.with_suffix(".img")


def write_envi(path: Path, stored: RowSource, labels: Labels) -> None:
    header, binary = pair_for(path)
    named = binary.suffix.lower()[1:]
    interleave = named if named in INTERLEAVES else str(labels.envi_fields.get("interleave", "bsq"))
    fields: dict[str, Any] = labels.envi_fields | _band_fields(labels)
    fields.pop(PROBLEM_FIELD, None)  # the input may be a result itself
    fields |= {PROBLEM_FIELD: labels.problem} if labels.problem else {}
    fields |= dict(zip(("lines", "samples", "bands"), stored.shape, strict=True))
    fields |= {"header offset": 0, "byte order": 0, "interleave": interleave}
    fields["data type"] = {name: code for code, name in DATA_TYPES.items()}[stored.dtype.name]
    if labels.scale_factor != 1:
        fields["reflectance scale factor"] = labels.scale_factor
    if labels.no_data:
        fields["data ignore value"] = repr(labels.no_data[0]).removesuffix(".0")
    if labels.georeference:
        fields |= to_fields(labels.georeference)
    # Both are complete before either takes its name, and the header comes last.
    with replacing(header) as new_header, replacing(binary) as new_binary, new_binary.open("wb") as out:
        write_header(new_header, fields)
        order = [AXES.index(axis) for axis in INTERLEAVES[interleave].split(",")]
        for rows, values in strips(stored):
            values = np.ascontiguousarray(values.transpose(order), stored.dtype.newbyteorder("<"))
            # In BSQ a strip has a place in every band.
            for band, slab in enumerate(values if interleave == "bsq" else [values]):
                out.seek((band * stored.shape[0] + rows.start) * prod(slab.shape[1:]) * slab.itemsize)
                out.write(slab.data)
    remove_side_files(binary)


def _band_fields(labels: Labels) -> dict[str, Any]:
    lists = {
        "wavelength": labels.wavelengths,
        "fwhm": labels.widths,
        "bbl": None if labels.good_bands is None else labels.good_bands.astype(int),
        "band names": labels.band_names,
        "data gain values": labels.gains,
        "data offset values": labels.offsets,
    }
    fields: dict[str, Any] = {key: values.tolist() for key, values in lists.items() if values is not None}
    if labels.wavelengths is not None:
        fields["wavelength units"] = UNIT_NAMES[labels.wavelength_unit]
    return fields
