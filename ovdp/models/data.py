"""What the data of every application offer to its models."""

from __future__ import annotations

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from ovdp.models.model import Named
from ovdp.models.options import Value

Result = TypeVar("Result")

_VALUES_AT_A_TIME = 1 << 16


class Data(ABC):
    """A user's arrays, checked and scaled for the iteration, and the way back to the user's units."""

    #: The shape of each output in the input's layout, by its name.
    shapes: Mapping[str, tuple[int, ...]]
    #: The working precision.
    dtype: np.dtype
    #: The RMSE that counts as solved, in the input's units.
    threshold: float
    #: What one unit of the scaled outputs, of the scaled data and of a norm of them is in the input's units.
    unit: float = 1.0
    data_unit: float = 1.0
    objective_unit: float = 1.0
    #: What a scaled estimate of zero is in the input's units.
    offset: float = 0.0
    #: Memory that a model has needed beyond some copies of the data and of its variables.
    extra_bytes: int = 0
    #: The measured values and what an estimate should be, in the input's units and layout.
    observed: np.ndarray
    truth: np.ndarray | None = None

    def __init__(self, known: Mapping[str, Value] | None = None) -> None:
        #: What is known of how the data were made, by the name of the option whose estimate it replaces.
        #: A tile of a scene also finds here what was learnt of that scene.
        self.known: dict[str, Any] = dict(known or {})
        #: What `scene_wide` has estimated from these data, by name.
        self.scene_estimates: dict[str, Any] = {}
        #: The options that describe the data, and so hold for every model.
        self.options: dict[str, Value] = {}
        #: Numbers that were found on the way to the options, for the report.
        self.findings: dict[str, float] = {}
        #: Plain sentences on what was assumed, and on what the user should know before trusting the result.
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self._derived: dict[tuple[Hashable, ...], Any] = {}

    @abstractmethod
    def unscaled(self, outputs: Named) -> dict[str, np.ndarray]:
        """A model's outputs as new arrays in the input's units and layout, with NaN where no data were."""

    @abstractmethod
    def scaled(self, name: str, output: np.ndarray) -> np.ndarray:
        """The inverse of `unscaled` for one output."""

    @abstractmethod
    def arrays(self) -> Sequence[np.ndarray]:
        """All that the user gave, but for the truth."""

    def quality(self, estimate: np.ndarray) -> float | None:
        """Of a scaled estimate, in decibels against the truth; None where that is not known."""
        return None

    def once(self, function: Callable[..., Result], *arguments: Hashable) -> Result:
        """`function(self, *arguments)`, which is computed only the first time."""
        if (key := (function, *arguments)) not in self._derived:
            self._derived[key] = function(self, *arguments)
        return self._derived[key]

    def scene_wide(self, name: str, estimate: Callable[[], Result]) -> Result:
        """`estimate()`; but in a tile, what that gave on the scene's sample. It must hold no image."""
        if name in self.known:
            return self.known[name]
        if name not in self.scene_estimates:
            self.scene_estimates[name] = estimate()
        return self.scene_estimates[name]

    @cached_property
    def digest(self) -> str:
        return digest_of((array.shape, [array]) for array in self.arrays())


def digest_of(arrays: Iterable[tuple[tuple[int, ...], Iterable[np.ndarray]]]) -> str:
    """SHA-256 of the input's values, whatever their type, their order in memory or their file.

    Each array is given as its shape and its successive strips of rows.
    """
    digest = hashlib.sha256()
    for shape, strips in arrays:
        digest.update(repr(shape).encode())
        for strip in strips:
            rows = max(_VALUES_AT_A_TIME * len(strip) // max(strip.size, 1), 1)
            for start in range(0, len(strip), rows):
                values = strip[start : start + rows].astype("<f8", order="C")
                # NaN and zero each have several patterns of bits.
                digest.update(np.where(np.isnan(values), np.nan, values + 0.0).data)
    return digest.hexdigest()


def distinct_names(letter: str, names: Sequence[str]) -> tuple[str, ...]:
    """The names, with a letter and a number for any that is empty or not the only one."""
    return tuple(
        name if name and names.count(name) == 1 else f"{name or letter}{number}"
        for number, name in enumerate(names, 1)
    )
