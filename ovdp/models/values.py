"""Checks and ranges of the arrays that users bring."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ovdp.errors import InputError

_SAMPLED_VALUES = 200_000
#: Results are float32 by default, and must fit it in the input's units.
_SMALLEST, _LARGEST = 1e-35, 1e35


def real_array(values: ArrayLike, name: str, axes: tuple[str, ...]) -> np.ndarray:
    """`values` as a floating-point array with these axes, in which NaN stands for anything not finite."""
    array = np.ma.filled(values.astype(float), np.nan) if np.ma.isMaskedArray(values) else np.asarray(values)
    if array.ndim != len(axes) or array.size == 0:
        raise InputError(f"The {name} must have the shape ({', '.join(axes)}), but has {array.shape}.")
    if array.dtype.kind not in "biuf":
        raise InputError(f"The {name} must hold real numbers, not {array.dtype}.")
    if array.dtype not in (np.float32, np.float64):
        array = array.astype(np.result_type(array.dtype, np.float32))
    infinite = np.isinf(array)
    array = np.where(infinite, np.nan, array) if infinite.any() else array
    peak = max(float(np.fmax.reduce(array, axis=None)), -float(np.fmin.reduce(array, axis=None)))
    if peak > _LARGEST or 0 < peak < _SMALLEST:
        raise InputError(
            f"The largest magnitude in the {name} is {peak:.3g}, but must lie between {_SMALLEST:g} and "
            f"{_LARGEST:g}. Change the units, or if that value stands for no data, mark it as such."
        )
    return array


def matching_truth(truth: ArrayLike | None, shape: tuple[int, ...]) -> np.ndarray | None:
    if truth is None:
        return None
    if np.shape(truth) != shape:
        raise InputError(f"The truth has shape {np.shape(truth)}, but the estimate will have {shape}.")
    array = real_array(truth, "truth", tuple(map(str, shape)))
    if np.isnan(array).all():
        raise InputError("The truth holds no data: every value is NaN or marked as no-data.")
    return array


def full_range(values: np.ndarray) -> tuple[float, float]:
    return _widened(float(np.nanmin(values)), float(np.nanmax(values)))


def _robust_range(values: np.ndarray) -> tuple[float, float]:
    """The range of all but a few extreme values, such as hot pixels."""
    sample = values.flat[np.linspace(0, values.size - 1, min(values.size, _SAMPLED_VALUES)).astype(np.intp)]
    sample = sample[np.isfinite(sample)]
    if sample.size >= 1000:
        low, high = np.quantile(sample.astype(np.float64), [0.001, 0.999]).tolist()
        if low < high:
            return low, high
    return full_range(values)


def _widened(low: float, high: float) -> tuple[float, float]:
    return (low, high) if low < high else (low, low + (abs(low) or 1.0))


def range_of(
    given: tuple[float, float] | None, truth: np.ndarray | None, observed: np.ndarray
) -> tuple[float, float]:
    """The values that play the paper's 0 and 1."""
    if given is None:
        return _robust_range(observed) if truth is None else full_range(truth)
    if np.shape(given) != (2,) or not -math.inf < given[0] < given[1] < math.inf:
        raise InputError(f"The data range must be a low and a higher number, but is {given}.")
    return float(given[0]), float(given[1])


def on_unit_sphere(coordinates: np.ndarray) -> np.ndarray:
    """(nodes, 3), from longitudes and latitudes in degrees."""
    longitude, latitude = np.radians(np.asarray(coordinates, float)[:, :2]).T
    radius = np.cos(latitude)
    return np.column_stack([radius * np.cos(longitude), radius * np.sin(longitude), np.sin(latitude)])


def decibels(ratio_of_squares: float | np.ndarray) -> float:
    """Their mean in decibels; an exact match counts as 300 dB."""
    return float(np.mean(-10 * np.log10(np.maximum(ratio_of_squares, 1e-30))))


def require_share(value: float, name: str) -> None:
    if not 0 <= value <= 1:
        raise InputError(f"{name} must lie between 0 and 1, but is {value}.")
