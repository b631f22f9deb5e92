"""Writing a library."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from ovdp.errors import InputError
from ovdp.io.atomic import refuse_overwriting, replacing
from ovdp.io.contents import Library
from ovdp.io.csv_output import write_csv
from ovdp.io.envi.header import write_header
from ovdp.io.wavelengths import UNIT_NAMES, unit_named


def write_spectra(path: Path, library: Library) -> list[Path]:
    suffix, (bands, count) = path.suffix.lower(), library.spectra.shape
    if suffix not in (".csv", ".sli", ".npy"):
        raise InputError(f"{path.name} does not name a format for a library. End it with .csv, .sli or .npy.")
    if len(library.names) != count:
        raise InputError(f"There are {len(library.names)} names for {count} spectra.")
    if library.wavelengths is not None and len(library.wavelengths) != bands:
        raise InputError(f"There are {len(library.wavelengths)} wavelengths for {bands} bands.")
    files = [path.with_suffix(".hdr"), path] if suffix == ".sli" else [path]
    for file in files:
        refuse_overwriting(file, library.reading.files)
    if suffix == ".sli":
        _write_envi_library(*files, library=library)
    elif suffix == ".npy":
        with replacing(path) as temporary, temporary.open("wb") as out:
            np.save(out, library.spectra)
    elif library.wavelengths is None:
        write_csv(
            path, ["band", *library.names], ([n, *row] for n, row in enumerate(library.spectra.tolist(), 1))
        )
    else:
        axis = f"wavelength ({library.wavelength_unit})" if library.wavelength_unit else "wavelength"
        write_csv(
            path, [axis, *library.names], np.column_stack([library.wavelengths, library.spectra]).tolist()
        )
    return files


def _write_envi_library(header: Path, binary: Path, *, library: Library) -> None:
    bands, count = library.spectra.shape
    fields: dict[str, Any] = {"samples": bands, "lines": count, "bands": 1, "header offset": 0}
    fields |= {"file type": "ENVI Spectral Library", "data type": 5, "interleave": "bsq", "byte order": 0}
    fields["spectra names"] = list(library.names)
    if library.wavelengths is not None:
        fields["wavelength units"] = UNIT_NAMES[unit_named(library.wavelength_unit)]
        fields["wavelength"] = np.asarray(library.wavelengths).tolist()
    with replacing(header) as new_header, replacing(binary) as new_binary:
        write_header(new_header, fields)
        new_binary.write_bytes(library.spectra.T.astype("<f8").tobytes())
