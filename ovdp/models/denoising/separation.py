"""A cube's noise, band by band, with its outliers, dead lines and stripes.

They are found together, in rounds. With many bands the noise comes from factor analysis, and with few from
the finest detail of the flattest part of the scene. A value is distrusted where a learnt histogram of
outliers explains it better than noise does, unless its neighbours are off alike.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ovdp.models.denoising.factors import (
    FactorModel,
    fit_patches,
    fit_spectra,
    flat_pixels,
    sampled_pixels,
    second_moments,
)
from ovdp.models.denoising.outliers import OutlierRates, confirmed, dead_lines, local_errors, sampled_values
from ovdp.models.denoising.stripes import ColumnMeans

#: From this many bands on, the rest of a spectrum predicts a value well without the pixel's neighbours.
MANY_BANDS = 24

_ROUNDS = 8
_STRIPE_ROUNDS = (0, 1, 3, 6)
#: The same for a part of a scene whose noise is known.
_ROUNDS_IN_A_PART, _STRIPE_ROUNDS_IN_A_PART = 5, (0, 1, 3)
#: In so many rounds the stripes are not yet known, and a rough guess keeps them out of the components.
_EARLY_ROUNDS = 2
#: Hot pixels are cut to this many times their band's spread, which keeps their squares finite.
_LARGEST = 1e6


@dataclass(frozen=True, eq=False)
class SceneNoise:
    """What holds for a whole scene, and so for any part of it."""

    #: The factors are those of (value − mean) / spread, by band.
    mean: np.ndarray
    spread: np.ndarray
    factors: FactorModel
    outliers: OutlierRates
    #: Spans the scene's spectra after they are divided by `sigma`.
    basis: np.ndarray
    #: As `_Rounds._error_model` gives it.
    error_model: tuple[np.ndarray, int, float]

    @property
    def sigma(self) -> np.ndarray:
        """Each band's Gaussian noise, in the cube's units."""
        return self.spread * self.factors.sigma


@dataclass(frozen=True, eq=False)
class Separation:
    """A cube without its faults. The Gaussian noise is still in it."""

    scene: SceneNoise
    #: (value − stripes − mean) / sigma, with predictions in place of the values that are not trusted.
    whitened: np.ndarray
    #: The chance that each value is a measurement of the scene; zero for no data.
    trust: np.ndarray
    #: (columns, bands), in the cube's units.
    stripes: np.ndarray
    #: How many columns and rows of a band are dead.
    dead_lines: int


def separate(cube: np.ndarray) -> Separation:
    """Of a cube with vertical stripes, NaN for no data, and no constant band.

    By expectation-maximisation: each value is predicted from the others, and trusted as far as it agrees.
    """
    dead, count = dead_lines(cube)
    rounds = _Rounds(cube, ~np.isnan(cube) & ~dead)
    for number in range(_ROUNDS):
        # Components are let in a few at a time, or the first errors would be taken for some.
        rounds.fit(number < _EARLY_ROUNDS, most=6 + 2 * number if number < _ROUNDS - 3 else cube.shape[2])
        if number in _STRIPE_ROUNDS:
            rounds.find_stripes()
        rounds.weigh(last=number == _ROUNDS - 1)
    scene = SceneNoise(
        rounds.mean, rounds.spread, rounds.factors, rounds.rates, rounds.basis, rounds.error_model
    )
    return rounds.separation(scene, count)


def separate_part(cube: np.ndarray, scene: SceneNoise, stripes: np.ndarray | None) -> Separation:
    """The same for a part of a scene, which may lack whole bands. Its stripes too may be known."""
    dead, count = dead_lines(cube)
    if not (present := ~np.isnan(cube) & ~dead).any():
        nothing = np.zeros(cube.shape, np.float32)
        return Separation(scene, nothing, nothing, nothing[0], count)
    rounds = _Rounds(cube, present, scene)
    if stripes is not None:
        rounds.set_stripes((stripes / scene.spread).astype(np.float32))
    for number in range(_ROUNDS_IN_A_PART):
        if stripes is None and number in _STRIPE_ROUNDS_IN_A_PART:
            rounds.find_stripes()
        rounds.weigh(last=number == _ROUNDS_IN_A_PART - 1, learn=False)
    return rounds.separation(scene, count)


class _Rounds:
    """`values` are standardised and without stripes. `filled` are the same with outliers replaced."""

    factors: FactorModel

    def __init__(self, cube: np.ndarray, present: np.ndarray, scene: SceneNoise | None = None) -> None:
        self.present, self.occupied = present, present.max(axis=2)
        self.inside = self.occupied[:, :, None].astype(np.float32)
        self.pixels = int(self.occupied.sum())
        self.many_bands = cube.shape[2] >= MANY_BANDS
        self.flat = self.occupied
        some = tuple(index[:: max(self.pixels // 2000, 1)] for index in np.nonzero(self.occupied))

        filled = _without_gaps(cube, present)
        if scene:
            self.mean, self.spread, self.rates = scene.mean, scene.spread, scene.outliers
            self.factors, self.basis, self.error_model = scene.factors, scene.basis, scene.error_model
            absent = ~present.any(axis=(0, 1))
            filled[:, :, absent] = scene.mean[absent]
        else:
            low, self.mean, high = np.quantile(filled[some].astype(np.float64), [0.15, 0.5, 0.85], axis=0)
            self.spread = np.where(high > low, high - low, np.ptp(filled, axis=(0, 1)))
            self.spread[self.spread == 0] = 1
            self.sample = sampled_values(present)
            self.rates = OutlierRates.none_yet(cube.ravel()[self.sample], cube.shape[2])
        filled -= self.mean.astype(cube.dtype)
        filled /= self.spread.astype(cube.dtype)
        self.values = np.clip(filled, -_LARGEST, _LARGEST, out=filled).astype(np.float32, copy=False)
        self.bins = self.rates.bins(cube)

        errors = local_errors(self.values)
        self.sigma = 1.6 * np.maximum(np.quantile(np.abs(errors[some]), 0.6, axis=0).astype(float), 1e-3)
        self.trust = (present & (np.abs(errors) < 3 * self.sigma)).astype(np.float32)
        self.filled = self.values - (1 - self.trust) * errors
        #: The variance that each band of `filled` lacks, because predictions hold no noise.
        self.doubt = (1 - self.trust.sum(axis=(0, 1)) / self.pixels) * self.sigma**2
        #: How much worse than usual each pixel is predicted, as a ratio of variances.
        self.strangeness = np.ones_like(self.inside)
        self.stripes = np.zeros(cube.shape[1:], np.float32)
        if scene:
            self.sigma = scene.factors.sigma

    def separation(self, scene: SceneNoise, dead_lines: int) -> Separation:
        whitened = self.filled / self.sigma.astype(np.float32)
        return Separation(scene, whitened, self.trust, self.stripes * self.spread, dead_lines)

    def _shift(self, change: np.ndarray) -> None:
        self.values -= change
        self.filled -= change

    def fit(self, early: bool, most: int) -> None:
        """The mean, the noise and the components."""
        shift = self.inside.ravel() @ self.filled.reshape(self.inside.size, -1) / np.float32(self.pixels)
        self._shift(shift)
        self.mean += shift * self.spread
        centred = self.filled
        if early:
            centred = centred - ColumnMeans(centred * self.inside, self.occupied).rough_stripes()
        spectra = centred[sampled_pixels(self.occupied)]
        if self.many_bands:
            # No other band predicts one that shows a scene of its own, but its own pixels do.
            steps = np.diff(spectra[:4000], axis=0)
            ceiling = np.sqrt(np.mean(steps**2, axis=0) + 2 * self.doubt)
            self.factors = fit_spectra(spectra, self.doubt, self.sigma, most, ceiling)
            self.basis = self.factors.axes
        else:
            self.flat = flat_pixels(centred, self.occupied, self.sigma, 0.4)
            self.factors = fit_patches(centred, self.occupied, self.flat, self.doubt, self.sigma)
            self.basis = np.linalg.eigh(second_moments(spectra / self.factors.sigma))[1]
        self.sigma = self.factors.sigma

    def find_stripes(self) -> None:
        striped = (self.filled + self.stripes) * self.inside
        self.set_stripes(ColumnMeans(striped, self.occupied).stripes(self.sigma, self.basis, self.stripes))

    def _error_model(self, errors: np.ndarray) -> tuple[np.ndarray, int, float]:
        """The errors' deviations, their `tails`, and the most that one square adds to a pixel's strangeness.

        With few bands, sharp detail gives heavy tails. Where impulses of any value are common, they would
        pass for such detail and inflate the deviations, so those are then taken from the median.
        """
        deviations = self.factors.deviations
        if self.many_bands:
            return deviations, 6, 9
        sizes = np.abs(errors[self.flat])
        wild = (sizes * self.spread > self.rates.span / 4) & ~self.rates.is_spike(self.bins[self.flat])
        if wild.mean() < 0.01:
            return deviations, 2, 9
        return np.minimum(deviations, np.median(sizes, axis=0) / 0.6745 + 1e-4), 4, 3

    def set_stripes(self, stripes: np.ndarray) -> None:
        self._shift(stripes - self.stripes)
        self.stripes = stripes

    def weigh(self, last: bool, learn: bool = True) -> None:
        """How far each value is trusted, and what takes its place."""
        steps = self.factors.errors(self.filled)
        errors = self.values - self.filled + steps
        if learn:
            self.error_model = self._error_model(errors)
        deviations, tails, cut = self.error_model
        squares = np.square(errors / deviations.astype(np.float32))
        # A rare material is poorly predicted in all its bands, which makes none of them an outlier.
        total, count = (
            ndimage.uniform_filter(part, self.factors.side) + 1
            for part in (
                np.einsum("ijk,ijk->ij", self.trust, np.minimum(squares, cut * self.strangeness)),
                self.trust.sum(axis=2),
            )
        )
        self.strangeness = np.maximum(total / count, 1)[:, :, None]
        squares /= self.strangeness

        noise = deviations * self.spread
        if learn:
            self._count_outliers(errors, noise)
        self.trust = self.rates.trust(self.bins, squares, noise, tails)
        self.trust *= self.present
        if last:
            plausible = self.present & ~self.rates.is_spike(self.bins)
            witnesses = errors * plausible / self.sigma.astype(np.float32)
            self.trust[confirmed(plausible & (self.trust < 0.7), witnesses)] = 1
        distrust = 1 - self.trust
        # A full step can overshoot, where neighbouring values are predicted from each other.
        self.filled = self.values - distrust * (errors - 0.25 * distrust * steps)
        lacking = np.einsum("ijk,ijk->k", distrust, self.inside + self.trust * squares)
        self.doubt = lacking / self.pixels * deviations**2

    def _count_outliers(self, errors: np.ndarray, noise: np.ndarray) -> None:
        # With few bands, sharp detail is as surprising as an outlier, so outliers are counted away from it.
        sample = self.sample[self.flat.ravel()[self.sample // len(noise)]]
        pixels, bands = np.divmod(sample, len(noise))
        self.rates = self.rates.learnt(
            self.bins.ravel()[sample],
            errors.ravel()[sample] * self.spread[bands],
            noise[bands] * np.sqrt(self.strangeness.ravel()[pixels]),
            bands,
        )


def _without_gaps(cube: np.ndarray, present: np.ndarray) -> np.ndarray:
    """A copy with a first guess at each absent value: the nearest one in its band."""
    filled, last, nearest = cube.copy(), None, None
    for band in np.flatnonzero(~present.all(axis=(0, 1))):
        gaps = ~present[:, :, band]
        if last is None or not np.array_equal(gaps, last):
            found = ndimage.distance_transform_edt(gaps, return_distances=False, return_indices=True)
            last, nearest = gaps, tuple(found[:, gaps])
        filled[:, :, band][gaps] = cube[:, :, band][nearest]
    return filled
