"""A result in the terms of the file that its input came from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ovdp.io.calibration import labels_for, value_type
from ovdp.io.contents import Cube
from ovdp.io.envi.map_info import as_text, from_fields, to_fields
from ovdp.io.georeference import Georeference, same_projection
from ovdp.io.geotiff.writer import place_in_geotiff
from ovdp.io.source import Labels
from ovdp.io.strips import RowSource, strips

#: The fields of an ENVI header that still hold for abundances.
_SPATIAL_FIELDS = ("x start", "y start", "pixel size")


def result_labels(like: Cube, estimate: RowSource, names: Sequence[str] | None) -> Labels:
    labels, gaps = labels_for(like), sum(np.isnan(values).sum(axis=(0, 1)) for _, values in strips(estimate))
    if names is None and estimate.shape[2] == like.values.shape[2]:
        labels = replace(labels)
        if labels.good_bands is not None:
            labels.good_bands = np.less(gaps, estimate.shape[0] * estimate.shape[1])
    else:
        # A no-data value of 0 would swallow every absent endmember.
        labels = Labels(
            band_names=None if names is None else np.array(names, object),
            no_data=tuple(value for value in labels.no_data if value < 0 or value > 100),
            georeference=labels.georeference,
            envi_fields={key: value for key, value in labels.envi_fields.items() if key in _SPATIAL_FIELDS},
        )
    if not labels.no_data and np.any(gaps):
        labels.no_data = (np.nan,)
    return labels


def for_differences(labels: Labels) -> Labels:
    """Outliers and stripes are mostly 0 and of either sign, so no offset or fill value suits them."""
    return replace(labels, offsets=None, no_data=(np.nan,) if labels.no_data else ())


def to_stored(estimate: np.ndarray, labels: Labels) -> np.ndarray:
    """Undo the scale, and put the no-data value in place of NaN."""
    fill = labels.no_data[0] if labels.no_data else np.nan
    with np.errstate(over="ignore"):
        overflows = np.isinf(np.float32(fill)) and np.isfinite(fill)
    stored = estimate.astype(np.float64 if overflows else value_type(estimate.dtype))
    stored *= labels.scale_factor
    if labels.offsets is not None:
        stored -= labels.offsets
    if labels.gains is not None:
        stored /= labels.gains
    if np.isfinite(fill):
        # A real value that happens to equal the no-data value moves by the least amount.
        exact = stored.dtype.type(fill)
        stored[stored == exact] = np.nextafter(exact, 0) if fill else np.finfo(np.float32).tiny
    stored[np.isnan(stored)] = fill
    return stored


def fits_envi(place: Georeference, shape: tuple[int, ...]) -> bool:
    """Whether GDAL would put the pixels of an ENVI result where they belong."""
    return not place.transform or place.has_grid_of(_place_in_envi(place) or Georeference(), shape)


def lost_of(place: Georeference, suffix: str) -> list[str]:
    """What a result would lack. For a map, that is told by writing one pixel and having GDAL read it."""
    if suffix in (".hdr", ".tif"):
        kept = (_place_in_envi if suffix == ".hdr" else place_in_geotiff)(place) or Georeference()
    else:
        kept = Georeference() if suffix in (".npy", ".csv") else Georeference(place.transform, place.crs)
    # Of a projection that GDAL does not know it keeps only the name; ENVI's own words keep the rest.
    unknown = suffix == ".tif" and place.envi_fields and place.crs.startswith(("LOCAL_CS", "ENGCRS"))
    losses = {
        "position": place.transform and not kept.transform,
        "projection": place.transform
        and (unknown or (place.crs and not same_projection(place.crs, kept.crs))),
        "control points": len(kept.control_points) < len(place.control_points),
        "RPCs": place.rpcs and not kept.rpcs,
        place.not_kept: place.not_kept,
    }
    return [name for name, is_lost in losses.items() if is_lost]


def _place_in_envi(place: Georeference) -> Georeference | None:
    return from_fields({key: as_text(value) for key, value in to_fields(place).items()})
