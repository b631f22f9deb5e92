"""Which stored values stand for no data."""

from __future__ import annotations

import numpy as np

from ovdp.errors import InputError
from ovdp.io.contents import Decision, Options
from ovdp.io.source import Labels, Source

ZERO_PIXELS, _FILE = "zero-pixels", "file"
_USUAL_FILLS = (-999, -9999, -99999, -32767, -32768, -2147483648)
_HUGE = 1e30


def find_no_data(stored: np.ndarray, source: Source, labels: Labels, options: Options) -> np.ndarray:
    """True at each no-data value. `labels.no_data` becomes what a writer should put back."""
    words = [word.strip().lower() for word in options.get("no-data", "").split(",") if word.strip()]
    zero_pixels, masked, stored = ZERO_PIXELS in words, np.ma.getmask(stored), np.ma.getdata(stored)
    if words:
        labels.no_data = tuple(_number(word) for word in words if word not in ("none", ZERO_PIXELS, _FILE))
    elif not labels.no_data:
        zero_pixels = _guess(stored, labels, source.notes, has_mask=source.valid is not None)
    missing = ~np.isfinite(stored)
    for value in labels.no_data:
        if stored.dtype.kind == "f" and abs(value) > _HUGE:  # headers round the largest float
            missing |= np.abs(stored / np.float64(value) - 1) < 1e-4
        else:
            missing |= stored == value
    shown = [repr(float(value)).removesuffix(".0") for value in labels.no_data]
    if zero_pixels:
        missing[~stored.any(axis=2)] = True
        labels.no_data += (0.0,)
        shown.append(ZERO_PIXELS)
    if (not words or _FILE in words) and masked.any() and (masked & ~missing).any():
        missing |= masked
        shown.append(_FILE)
    if count := np.count_nonzero(missing):
        causes = ", ".join(shown).replace(_FILE, "as the file declares") or "not finite"
        source.notes.append(f"{count:,} of {stored.size:,} values are no-data ({causes}).")
    source.decisions.append(Decision("no-data", "No-data value", ",".join(shown) or "none"))
    return missing


def _number(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        raise InputError(f"--no-data cannot hold '{word}'. Give numbers, {ZERO_PIXELS} or none.") from None


def _guess(stored: np.ndarray, labels: Labels, notes: list[str], has_mask: bool) -> bool:
    """Notice a fill that the file does not declare. Tell whether all-zero pixels are one."""
    for extreme in (float(np.fmin.reduce(stored, None)), float(np.fmax.reduce(stored, None))):
        if extreme in _USUAL_FILLS or _HUGE < abs(extreme) < np.inf:
            near = stored < extreme / 2 if extreme < 0 else stored > extreme / 2
            if np.count_nonzero(near) == np.count_nonzero(stored == extreme):
                labels.no_data += (extreme,)
                notes.append(
                    f"The file declares no no-data value, but {extreme:g} stands apart and was taken as one."
                )
    if labels.no_data or has_mask or stored.shape[2] < 3:
        return False
    empty = np.asarray(~stored.any(axis=2))
    if not empty.any():
        return False
    # Projecting an image onto a map leaves such pixels in its corners.
    is_fill = labels.georeference is not None and bool(empty[[0, 0, -1, -1], [0, -1, 0, -1]].any())
    verdict = (
        "taken as the fill around a map" if is_fill else f"kept; --no-data {ZERO_PIXELS} leaves them out"
    )
    notes.append(f"{np.count_nonzero(empty):,} pixels are 0 in every band and were {verdict}.")
    return is_fill
