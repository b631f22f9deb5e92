"""The noise in a cube, and the radii that follow from it.

Stripes show as a step between neighbouring lines that keeps its sign along them and changes from band to
band. Each line is centred, so they count as neither noise nor outliers. σ comes from factor analysis of the
spectra: what lies under the Marchenko-Pastur edge is noise. Outliers are the values far from what the other
bands predict. Those two steps alternate.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ovdp.models.noise import fit_bands, robust_sigma, spread

_VOXELS = 250_000  # examined, however large the cube
_LONGEST_VECTOR = 200
_SHORTEST_VECTOR = 12
_ROUNDS = 16
_BINS = 100
_FAR = 3.5
_STRANGE = 2.0
_CONFIRMED = 0.25


@dataclass(frozen=True)
class CubeNoise:
    """Noise in the cube's own units. Vertical stripes are constant down a column."""

    sigma: float
    outlier_share: float
    stripes: Literal["vertical", "horizontal"] = "vertical"
    outlier_size: float = 0.0  # an outlier's mean error


def estimate_noise(observed: np.ndarray) -> CubeNoise:
    """Estimate the noise of a (rows, columns, bands) cube in which NaN marks no data."""
    rows, columns, bands, _ = _occupied(observed)
    if not len(bands):
        return CubeNoise(0.0, 0.0)
    bands = bands[spread(len(bands), _LONGEST_VECTOR)]
    horizontal = _runs_across(observed, rows, columns, bands)
    if horizontal or len(rows) == 1:
        observed, rows, columns = observed.transpose(1, 0, 2), columns, rows

    # Too few bands to predict one from the others: lengthen each spectrum with those of the pixels below.
    run = min(-(-_SHORTEST_VECTOR // len(bands)), len(rows))
    vectors = _VOXELS // (run * len(bands))
    stretch = run * min(8, len(rows) // run)
    rows = _runs(rows, stretch, max(round(vectors**0.5), vectors // len(columns), 8) * run // stretch)
    columns = _runs(columns, 2, max(vectors * run // len(rows) // 2, 1))
    sigma, share, size = _separate(_take(observed, rows, columns, bands), run)
    return CubeNoise(sigma, share, "horizontal" if horizontal else "vertical", size)


def stripe_direction(observed: np.ndarray) -> Literal["vertical", "horizontal"]:
    """Vertical, unless the cube clearly has horizontal stripes. `estimate_noise` finds the same."""
    rows, columns, bands, _ = _occupied(observed)
    bands = bands[spread(len(bands), _LONGEST_VECTOR)]
    return "horizontal" if _runs_across(observed, rows, columns, bands) else "vertical"


def estimate_radii(observed: np.ndarray, noise: CubeNoise) -> tuple[float, float]:
    """The radii (ε, η) for this noise, in the cube's units, counting only the values with data.

    η leaves σ/2 of each outlier to the ℓ₂ ball, which is the paper's rule at the paper's noise level. ε is
    under the paper's where outliers are many, because the sparse part then takes up some Gaussian noise too.
    """
    count, size = _occupied(observed)[-1], noise.outlier_size
    factor = 0.95 - 0.5 * min(noise.outlier_share, 0.2)
    epsilon = factor * noise.sigma * ((1 - noise.outlier_share) * count) ** 0.5
    return epsilon, max(size - noise.sigma / 2, size / 2) * noise.outlier_share * count


def _occupied(observed: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, int]:
    """The rows, columns and bands that hold data, and the number of values; reads a row at a time."""
    per_row = np.zeros(len(observed), dtype=np.int64)
    seen = np.zeros(observed.shape[1:], dtype=bool)
    for index, row in enumerate(observed):
        finite = np.isfinite(row)
        per_row[index] = np.count_nonzero(finite)
        seen |= finite
    columns, bands = np.flatnonzero(seen.any(axis=1)), np.flatnonzero(seen.any(axis=0))
    return np.flatnonzero(per_row), columns, bands, int(per_row.sum())


def _runs(indices: np.ndarray, run: int, count: int) -> np.ndarray:
    """At most `count` runs of `run` successive indices, evenly spread."""
    run = min(run, len(indices))
    return indices[(spread(len(indices) // run, count)[:, None] * run + np.arange(run)).ravel()]


def _take(observed: np.ndarray, rows: np.ndarray, columns: np.ndarray, bands: np.ndarray) -> np.ndarray:
    values = observed[np.ix_(rows, columns, bands)].astype(float)
    return np.where(np.isfinite(values), values, np.nan)


def _runs_across(observed: np.ndarray, rows: np.ndarray, columns: np.ndarray, bands: np.ndarray) -> bool:
    corners = _take(observed, _runs(rows, 2, 48), _runs(columns, 2, 48), bands[spread(len(bands), 48)])
    down, _, _ = _stripe_evidence(corners)
    across, with_next_band, chance = _stripe_evidence(corners.transpose(1, 0, 2))
    # A road's step changes smoothly from band to band. A stripe's goes up into its band and down out of it.
    alternates = corners.shape[2] < 3 or with_next_band < -0.15 * across
    return across > 2 * down + 0.01 + 4 * chance and alternates


def _stripe_evidence(pairs: np.ndarray) -> tuple[float, float, float]:
    """How far the sign of a step between paired columns persists down them: 0 by chance, 1 always.

    Then how far it agrees with the sign in the next band, and the size that either has by chance.
    """
    steps = pairs[:, 1::2] - pairs[:, :-1:2]
    # The scene's own edges show in all bands alike, and stripes do not.
    signs = np.nan_to_num(np.sign(np.diff(steps, axis=2) if steps.shape[2] > 1 else steps))
    counts, totals = np.abs(signs).sum(axis=0), signs.sum(axis=0)
    couples = max(float((counts * (counts - 1)).sum()), 1.0)
    with_next = (totals[:, 1:] * totals[:, :-1]).sum() - (signs[:, :, 1:] * signs[:, :, :-1]).sum()
    return float((totals**2 - counts).sum() / couples), float(with_next / couples), couples**-0.5


def _separate(cube: np.ndarray, run: int) -> tuple[float, float, float]:
    """Sigma, the share of outliers and their size, by expectation-maximisation.

    A value is either what the rest of its vector predicts plus Gaussian noise, or a replacement drawn from
    one histogram whatever the true value was. So pepper on dark ground, which no threshold can see, is
    counted from how often it falls on bright ground.
    """
    present = np.isfinite(cube)
    if not present.any() or (unit := np.ptp(cube[present])) == 0:
        return 0.0, 0.0, 0.0
    cube = np.where(present, (cube - np.median(cube[present])) / unit, 0)

    def as_vectors(array: np.ndarray) -> np.ndarray:
        """(positions down a column, columns, values of `run` pixels)"""
        rows, columns, bands = array.shape
        stacked = array.reshape(rows // run, run, columns, bands).transpose(0, 2, 1, 3)
        return stacked.reshape(rows // run, columns, run * bands)

    values, present = as_vectors(cube), as_vectors(present)
    surprises = local = as_vectors(_local_surprises(cube))
    occupied = np.count_nonzero(present, axis=2) > 0
    striped = occupied.sum() >= 4 * occupied.any(axis=0).sum()
    count = int(occupied.sum() - (occupied.any(axis=0).sum() if striped else 1))
    if count < 8 or values.shape[2] < 3:
        return _roughness(np.where(present, values, np.nan)) * unit, 0.0, 0.0

    # Centring each column on its own mean takes out the stripes.
    axes = (0,) if striped else (0, 1)
    histogram = _Histogram(values, present)
    variances = np.full(values.shape[2], max(np.quantile(np.abs(surprises[present]), 0.6), 1e-3) ** 2 * 4)
    for _ in range(_ROUNDS):
        outlying = histogram.outlier_chances(surprises, variances)
        trust = present - outlying
        filled = values - (1 - trust) * surprises
        weights = occupied[:, :, None]
        centre = (filled * weights).sum(axes, keepdims=True) / np.maximum(weights.sum(axes, keepdims=True), 1)
        centred = (filled - centre) * weights
        doubt = ((1 - trust) * (variances + trust * surprises**2))[occupied].mean(axis=0)
        flat = centred[occupied]
        model = fit_bands(flat.T @ flat / count + np.diag(doubt), count)
        surprises = values - filled + model.surprises(centred) * (1 - 0.3 * (1 - trust))
        variances = model.surprise_variances

    per_band = present.sum(axis=(0, 1))
    # One radius serves all the bands, so a few very noisy ones must not have the rest smoothed away.
    capped = np.minimum(model.variances, 1.5 * np.median(model.variances))
    sigma = float(np.sqrt(np.average(capped, weights=per_band)) * unit)
    if run > 1:
        # A few pixels of few bands are not always of low rank, and then local differences see less signal.
        trusted = np.where(trust > 0.5, values, np.nan).reshape(len(values), -1, run, cube.shape[2])
        sigma = min(sigma, _from_corners(trusted) * unit or sigma)
    share = float(outlying.sum() / present.sum())
    errors = outlying * np.abs(surprises)
    # Sharp features of the scene also surprise the model, but about half of them resemble their neighbours.
    # True outliers do so only by falling next to each other.
    unconfirmed = errors[np.abs(local) < _CONFIRMED * np.abs(surprises)].sum() / (errors.sum() or 1)
    share *= float(np.clip(1 - 3 * (unconfirmed - 0.1 - 0.4 * share), 0, 1))
    if share < 1e-4:
        return sigma, 0.0, 0.0
    return sigma, share, float(errors.sum() / outlying.sum() * unit)


def _local_surprises(cube: np.ndarray) -> np.ndarray:
    """The least by which each value stands out: down its column, along its spectrum (or row), or in both."""
    from scipy.ndimage import median_filter

    def departure(array: np.ndarray, axis: int) -> np.ndarray:
        return array - median_filter(array, 7, mode="mirror", axes=(axis,))

    rows, columns, bands = cube.shape
    views = [departure(cube, 0 if rows >= 4 else 1)]
    if bands >= 3:
        views.append(departure(views[0], 2))
    if bands >= 7:
        views.append(departure(cube, 2))
    elif columns >= 4:
        views.append(departure(cube, 1))
    return np.choose(np.abs(views).argmin(axis=0), views)


class _Histogram:
    """The values that outliers take, learnt from the places where such a value could not be noise."""

    def __init__(self, values: np.ndarray, present: np.ndarray) -> None:
        ordered = np.sort(values[present])
        low, high = ordered[len(ordered) // 1000], ordered[-1 - len(ordered) // 1000]
        # Whole steps of quantised data, whose levels would otherwise stand out.
        step = float(np.median(np.diff(np.unique(ordered))))
        self._width = step * max(1, np.ceil((high - low) / _BINS / step))
        self._places = (values - low + step / 2) / self._width
        self._bins = ((np.clip(values, low, high) - low + step / 2) / self._width).astype(np.intp)
        self._present = present

    def outlier_chances(self, surprises: np.ndarray, variances: np.ndarray) -> np.ndarray:
        """The probability that each value is an outlier, given its distance from its prediction."""
        present, size = self._present, self._bins.max() + 1
        squares = surprises**2 / variances
        # A pixel of a rare material is poorly predicted in all its bands, which makes none an outlier.
        strangeness = np.maximum(np.quantile(squares, 0.5, axis=2, keepdims=True) / _STRANGE, 1)
        squares /= strangeness
        deviations = np.sqrt(variances * strangeness) / self._width
        predicted = self._places - surprises / self._width
        first, last = (
            np.bincount(np.clip(edge[present] + 0.5, 0, size).astype(np.intp), minlength=size + 1)
            for edge in (predicted - _FAR * deviations, predicted + _FAR * deviations)
        )
        total = present.sum()
        exposed = np.maximum(total - np.cumsum(first - last)[:size], 0.1 * total)
        rates = np.bincount(self._bins[present & (squares > _FAR**2)], minlength=size) / exposed
        replaced = rates[self._bins] + 1e-7
        kept = max(1 - rates.sum(), 0.5) * np.exp(-0.5 * np.minimum(squares, 200)) / (2.5066 * deviations)
        return present * replaced / (replaced + kept)


def _from_corners(runs: np.ndarray) -> float:
    """Sigma from differences over 2 × 2 pixels of (runs, columns, pixels of a run, bands); 0 if too few."""
    corners = np.diff(runs[:, 1::2] - runs[:, :-1:2], axis=2) / 2
    corners = corners[np.isfinite(corners)]
    return robust_sigma(corners) if corners.size >= 100 else 0.0


def _roughness(values: np.ndarray) -> float:
    """Sigma from second differences along the longest axis, for data too small for a model."""
    curvature = np.diff(values, 2, axis=int(np.argmax(values.shape)))
    curvature = curvature[np.isfinite(curvature)]
    return robust_sigma(curvature) / 6**0.5 if curvature.size else 0.0
