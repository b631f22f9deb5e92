"""The noise in a set of pixels, and a radius that some abundances meet.

`pixels` is (pixels, bands), with NaN for no data; `library` is (bands, endmembers).
"""

import numpy as np

from ovdp.models.noise import BandModel, fit_bands, spread

_CHUNK = 4096
SAMPLED_PIXELS = 4000
_FITTED_PIXELS = 1000
_SAMPLED_BANDS = 256


def smallest_residual(pixels: np.ndarray, library: np.ndarray) -> float:
    """The floor: the least ‖pixels − abundances · libraryᵀ‖ over non-negative abundances."""
    return _fit(pixels, library)[0] ** 0.5


def estimate_sigma(pixels: np.ndarray) -> float:
    """The root mean square, over the bands, of the noise's standard deviation."""
    sample = sample_pixels(pixels, SAMPLED_PIXELS)
    sample = sample[:, np.isfinite(sample).any(axis=0)]
    sample = sample[:, spread(sample.shape[1], _SAMPLED_BANDS)]
    if min(sample.shape) < 2:
        return 0.0
    return float(np.sqrt(model_pixels(sample).variances.mean()))


def default_radius(pixels: np.ndarray, library: np.ndarray, floor: float, sigma: float) -> float:
    """A radius above `floor`, which gives back a share of the noise that the non-negative fit absorbed.

    Each positive abundance absorbs about σ². A small library needs nearly all of its abundances, and a large
    one spends half of them on noise. What the library cannot explain counts as noise.
    """
    sample = sample_pixels(pixels, _FITTED_PIXELS)
    if not len(sample):
        return floor
    scale = len(_occupied(pixels)) / len(sample)
    positives, values = _fit(sample, library)[1] * scale, np.isfinite(sample).sum() * scale
    variance = max(sigma**2, floor**2 / values)
    share = min(0.02 * library.shape[1] ** 0.5, 0.5)
    return max(float(np.sqrt(floor**2 + share * variance * positives)), floor * (1 + 1e-4))


def model_pixels(sample: np.ndarray) -> BandModel:
    """The factor model of two pixels or more, each missing value being filled in from the other bands."""
    missing = np.isnan(sample)
    centred = np.nan_to_num(sample - np.ma.array(sample, mask=missing).mean(axis=0).filled(0))
    count = len(sample) - 1
    model = fit_bands(centred.T @ centred / count, count)
    for _ in range(8 if missing.any() else 0):
        centred = model.filled(centred, missing)
        centred -= centred.mean(axis=0)
        doubt = missing.mean(axis=0) * model.surprise_variances
        model = fit_bands(centred.T @ centred / count + np.diag(doubt), count)
    return model


def _occupied(pixels: np.ndarray) -> np.ndarray:
    """The indices of the pixels with any data."""
    chunks = np.array_split(pixels, len(pixels) // _CHUNK + 1)
    return np.flatnonzero(np.concatenate([np.isfinite(chunk).any(axis=1) for chunk in chunks]))


def sample_pixels(pixels: np.ndarray, count: int) -> np.ndarray:
    """At most `count` pixels with data, evenly spread."""
    occupied = _occupied(pixels)
    return np.asarray(pixels[occupied[spread(len(occupied), count)]], dtype=float)


def _fit(pixels: np.ndarray, library: np.ndarray) -> tuple[float, int]:
    """The least sum of squared residuals, and how many abundances are positive there."""
    from ovdp.models.unmixing.nonnegative import CHUNK, fit_non_negative

    squares, positives = 0.0, 0
    for start in range(0, len(pixels), CHUNK):
        abundances, residuals = fit_non_negative(pixels[start : start + CHUNK], library)
        squares += float(residuals.sum())
        positives += int(np.count_nonzero(abundances))
    return squares, positives
