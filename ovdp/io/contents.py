"""What a file holds once it is read, and what the reader made of it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import numpy as np
    from scipy.sparse import csr_array

#: Corrections to a reader's guesses, keyed by command-line flag without its dashes.
Options = Mapping[str, str]


@dataclass(frozen=True)
class Decision:
    """One choice that a reader made, and the option that overrules it."""

    option: str
    label: str
    value: str
    choices: tuple[str, ...] = ()  # empty where the value is free text


@dataclass(frozen=True)
class Reading:
    """What was understood. Every string is plain text, and may hold names from the file."""

    files: tuple[Path, ...] = ()
    notes: tuple[str, ...] = ()
    decisions: tuple[Decision, ...] = ()

    def decided(self, option: str) -> str:
        """The value that was taken for an option, or the empty string."""
        return next((decision.value for decision in self.decisions if decision.option == option), "")


@dataclass(frozen=True, eq=False)
class Cube:
    """A hyperspectral image, with its file's scale factor applied.

    Args:
        values: (rows, columns, bands); NaN at no-data values and throughout bad bands.
        wavelengths: One for each band, if they are known.
        wavelength_unit: "nm", or empty if it is not known.

    Attributes:
        values, wavelengths, wavelength_unit: As given.
        reading: Its `notes` say what the reader understood.

    Example:
        >>> Cube(np.zeros((5, 4, 3))).values.shape
        (5, 4, 3)
    """

    values: np.ndarray
    wavelengths: np.ndarray | None = None
    wavelength_unit: str = ""
    metadata: Mapping[str, Any] = field(default_factory=dict)  # what the writers carry over
    reading: Reading = Reading()


@dataclass(frozen=True, eq=False)
class Library:
    """Named spectra, which `Unmixing` takes as `library.spectra`.

    Args:
        spectra: (bands, spectra).
        names: One for each spectrum.
        wavelengths, wavelength_unit: As in a `Cube`.

    Attributes:
        spectra, names, wavelengths, wavelength_unit: As given.
        reading: Its `notes` say what the reader understood.

    Example:
        >>> Library(np.eye(3, 2), ("grass", "soil")).names[1]
        'soil'
    """

    spectra: np.ndarray
    names: tuple[str, ...]
    wavelengths: np.ndarray | None = None
    wavelength_unit: str = ""
    reading: Reading = Reading()


def spectrum_names(names: Sequence[str]) -> tuple[str, ...]:
    """With a number for each that is empty."""
    return tuple(name or f"spectrum {number}" for number, name in enumerate(names, 1))


@dataclass(frozen=True, eq=False)
class Graph:
    """A weighted directed graph; an undirected one has both directions of each edge.

    Args:
        weights: Entry (i, j) is the edge from i to j. A reader gives a SciPy `csr_array`.
        names: Of the nodes; None where they are known by position alone.
        coordinates: (nodes, 2), as x and y.
        geographic: Whether those are longitude and latitude.

    Attributes:
        weights, names, coordinates, geographic: As given.
        reading: Its `notes` say what the reader understood.

    Example:
        >>> Graph(np.eye(2, k=1), names=("Brest", "Vannes")).weights.shape
        (2, 2)
    """

    weights: csr_array
    names: tuple[str, ...] | None = None
    coordinates: np.ndarray | None = None
    geographic: bool = False
    reading: Reading = Reading()


@dataclass(frozen=True, eq=False)
class Signal:
    """One value for each node of a graph, in the graph's order.

    Args:
        values: (nodes,), or (nodes, times); NaN where a node is not sampled.
        name: What was measured.
        times: A label for each column of `values`, if it has columns.

    Attributes:
        values, name, times: As given.
        reading: Its `notes` say what the reader understood.

    Example:
        >>> int(np.isnan(Signal(np.array([11.5, np.nan]), "temperature").values).sum())
        1
    """

    values: np.ndarray
    name: str = "value"
    reading: Reading = Reading()
    times: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Original:
    """What a problem of the gallery starts from: a picture from 0 to 1, or a sample's signals."""

    values: np.ndarray
    #: The name of the sample, if it is one.
    sample: str = ""
    reading: Reading = Reading()
