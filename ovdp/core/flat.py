"""A list of arrays as one vector, and back."""

import math
from collections.abc import Sequence

import numpy as np


def flattened(arrays: Sequence[np.ndarray]) -> np.ndarray:
    """In float64."""
    return np.concatenate([array.ravel() for array in arrays], dtype=np.float64)


def unflattened(flat: np.ndarray, shapes: Sequence[tuple[int, ...]]) -> list[np.ndarray]:
    parts = np.split(flat.ravel(), np.cumsum([math.prod(shape) for shape in shapes])[:-1])
    return [part.reshape(shape) for part, shape in zip(parts, shapes, strict=True)]
