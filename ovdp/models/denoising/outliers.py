"""Values that are no measurement of the scene: isolated outliers, dead lines, and areas of a fill value."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import ndimage
from scipy.special import pdtrc

_BINS = 128
_FAR = 3.5
_SAMPLED_VALUES = 200_000
#: A bin in which this share of all values are outliers is a level such as salt or pepper.
_SPIKE = 0.002
_WIDEST_DEAD_LINE = 5


def running_median(values: np.ndarray, offsets: Sequence[tuple[int, ...]]) -> np.ndarray:
    """The median of each value and its four neighbours at these offsets; far quicker than a sort."""
    reach = np.abs(offsets).max(axis=0)
    padded = np.pad(values, [(r, r) for r in reach], mode="reflect")
    a, b, c, d = (
        padded[tuple(slice(r + o, r + o + n) for r, o, n in zip(reach, offset, values.shape, strict=True))]
        for offset in offsets
    )
    low, high = np.maximum(np.minimum(a, b), np.minimum(c, d)), np.minimum(np.maximum(a, b), np.maximum(c, d))
    return np.maximum(np.minimum(low, high), np.minimum(np.maximum(low, high), values))


def local_errors(cube: np.ndarray) -> np.ndarray:
    """How far each value stands out from the pixels around it, and then from the bands around it."""
    errors = cube - running_median(cube, [(-1, 0, 0), (1, 0, 0), (0, -1, 0), (0, 1, 0)])
    if cube.shape[2] >= 5:
        errors -= running_median(errors, [(0, 0, -2), (0, 0, -1), (0, 0, 1), (0, 0, 2)])
    return errors


def filled_areas(cube: np.ndarray) -> np.ndarray:
    """The pixels of wide areas that repeat one spectrum exactly, such as a black border."""
    down, across = ((np.diff(cube, axis=axis) == 0).all(axis=2) for axis in (0, 1))
    same = np.zeros(cube.shape[:2], bool)
    same[:-1, :-1] = down[:, :-1] & down[:, 1:] & across[:-1]
    wide = ndimage.binary_opening(same, np.ones((_WIDEST_DEAD_LINE,) * 2))
    return ndimage.binary_dilation(ndimage.binary_propagation(wide, mask=same), np.ones((2, 2)), origin=-1)


def dead_lines(cube: np.ndarray) -> tuple[np.ndarray, int]:
    """The columns and rows of a band that mostly repeat one value, unlike those nearby; and how many."""
    dead, count = np.zeros(cube.shape, bool), 0
    for axis in (0, 1):
        steps = np.diff(cube, axis=axis)
        pairs = np.count_nonzero(~np.isnan(steps), axis=axis)
        repeats = np.count_nonzero(steps == 0, axis=axis) / np.maximum(pairs, 1)
        usual = ndimage.median_filter(repeats, (4 * _WIDEST_DEAD_LINE + 1, 1), mode="mirror")
        lines = (repeats > 0.4 + 2 * usual) & (pairs >= 7)
        dead |= np.expand_dims(lines, axis)
        count += int(lines.sum())
    return dead, count


@dataclass(frozen=True, eq=False)
class OutlierRates:
    """How often a value is replaced by one in each bin of a histogram, whatever the true value was."""

    low: float
    width: float
    by_bin: np.ndarray
    #: Each band's rate, relative to that of all.
    by_band: np.ndarray

    @classmethod
    def none_yet(cls, sample: np.ndarray, bands: int) -> OutlierRates:
        ordered = np.sort(sample).astype(np.float64)
        low, high = ordered[len(ordered) // 2000], ordered[-1 - len(ordered) // 2000]
        # Whole steps of quantised data, whose levels would otherwise stand out.
        steps = np.diff(np.unique(ordered))
        step = float(np.median(steps)) if len(steps) else 1.0
        width = step * max(1, np.ceil((high - low) / (_BINS - 1) / step))
        return cls(low - step / 2, width, np.zeros(_BINS), np.ones(bands))

    @property
    def span(self) -> float:
        """Of all but a few of the values."""
        return self.width * _BINS

    def bins(self, cube: np.ndarray) -> np.ndarray:
        return np.nan_to_num(np.clip((cube - self.low) / self.width, 0, _BINS - 1)).astype(np.uint8)

    def learnt(
        self, bins: np.ndarray, errors: np.ndarray, deviations: np.ndarray, bands: np.ndarray
    ) -> OutlierRates:
        """From a sample of values, with their errors and the noise in those, in the cube's units.

        A bin's rate is counted only where a value in it could not be noise. So pepper on dark ground, which
        no threshold can see, is known from how often it falls on bright ground.
        """
        predicted, reach = bins + 0.5 - errors / self.width, _FAR * deviations / self.width
        first, last = (
            np.bincount(np.clip(edge + 0.5, 0, _BINS).astype(np.intp), minlength=_BINS + 1)
            for edge in (predicted - reach, predicted + reach)
        )
        exposed = np.maximum(len(bins) - np.cumsum(first - last)[:_BINS], 0.1 * len(bins))
        far = np.abs(errors) > _FAR * deviations
        by_bin = np.bincount(bins[far], minlength=_BINS) / exposed
        found, seen = (np.bincount(some, minlength=len(self.by_band)) for some in (bands[far], bands))
        return OutlierRates(self.low, self.width, by_bin, (found + 2) / (seen * far.mean() + 2))

    def trust(self, bins: np.ndarray, squares: np.ndarray, deviations: np.ndarray, tails: int) -> np.ndarray:
        """The chance that each value is a measurement, from its squared error in units of its band's noise.

        Errors of measurements follow Student's t with 2 ** (tails + 1) − 1 degrees of freedom.
        """
        freedom = 2 ** (tails + 1) - 1
        odds = np.minimum(squares / freedom + 1, 1e20 ** (0.5**tails))
        for _ in range(tails):
            odds *= odds
        kept = np.maximum(1 - self.by_bin.sum() * self.by_band, 0.5)
        odds *= (self.by_bin + 1e-8).astype(np.float32).take(bins)
        by_band = np.sqrt(2 * np.pi) * deviations / self.width * self.by_band / kept
        odds *= np.minimum(by_band, 1e9).astype(np.float32)
        odds += 1
        return np.reciprocal(odds, out=odds)

    def is_spike(self, bins: np.ndarray) -> np.ndarray:
        return (self.by_bin > max(_SPIKE, 5 * np.median(self.by_bin))).take(bins)


def confirmed(suspects: np.ndarray, errors: np.ndarray) -> tuple[np.ndarray, ...]:
    """Where the suspects are that too many of their neighbours resemble for chance: features of the scene.

    `errors` are in units of the noise, and zero where a value may not bear witness.
    """
    places = np.nonzero(suspects)
    padded = np.pad(errors, [(1, 1), (1, 1), (3, 3)])
    around = [*product((-1, 0, 1), repeat=3), *((0, 0, far) for far in (-3, -2, 2, 3))]
    around.remove((0, 0, 0))
    flat = np.ravel_multi_index((places[0] + 1, places[1] + 1, places[2] + 3), padded.shape)
    own = errors[places]
    sign, least = np.sign(own), np.maximum(0.4 * np.abs(own), 3)
    alike = np.zeros(len(own), np.int8)
    for step in np.array(around) @ (padded.shape[1] * padded.shape[2], padded.shape[2], 1):
        alike += padded.ravel()[flat + step] * sign > least
    expected = 6 * ndimage.correlate1d(suspects.mean(axis=(0, 1)), np.ones(3), mode="constant")
    # The smallest count that chance reaches at most once in a thousand times.
    needed = 1 + (pdtrc(np.arange(len(around))[:, None], expected) > 1e-3).sum(axis=0)
    chosen = alike >= np.maximum(needed, 3)[places[2]]
    return tuple(index[chosen] for index in places)


def sampled_values(mask: np.ndarray) -> np.ndarray:
    """Flat indices of values in the mask, drawn at random so that they fall on every band and column."""
    draws = round(_SAMPLED_VALUES / max(mask.mean(), 1e-9))
    if draws >= mask.size:
        return np.flatnonzero(mask)
    drawn = np.sort(np.random.default_rng(0).integers(mask.size, size=draws))
    return drawn[mask.ravel()[drawn]]
