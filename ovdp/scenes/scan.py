"""One pass over a scene, which finds where it holds data and what marks the rest."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np

from ovdp.errors import NoDataError
from ovdp.io.no_data import ZERO_PIXELS, find_no_data
from ovdp.scenes.cluster import Cluster
from ovdp.scenes.scene import Area, Scene
from ovdp.scenes.tiles import cut

#: The side of the squares of pixels in which values are counted.
CELL = 16

_BYTES_FOR_EACH_VALUE = 40


@dataclass(frozen=True, eq=False)
class Occupancy:
    #: How many values each cell holds.
    counts: np.ndarray
    #: For each band that holds data, the row and the column of a cell in which it does.
    witnesses: dict[int, tuple[int, int]]

    @property
    def total(self) -> int:
        return int(self.counts.sum())

    def around(self, area: Area) -> np.ndarray:
        """The counts of the cells that the area touches."""
        return self.counts[tuple(slice(part.start // CELL, -(-part.stop // CELL)) for part in area)]


def blocks_of(scene: Scene, room: int) -> list[Area]:
    """Of whole cells, and as wide as `room` bytes allow, since most files are stored by rows."""
    rows, columns, bands = scene.shape
    cells = max(room // (_BYTES_FOR_EACH_VALUE * CELL**2 * bands), 1)
    across = min(cells, -(-columns // CELL))
    return list(product(cut(rows, cells // across * CELL), cut(columns, across * CELL)))


def scan(scene: Scene, cluster: Cluster, room: int) -> tuple[Scene, Occupancy]:
    """The scene that is returned reads the same values as no-data in every window."""
    is_guessed = not (dict(scene.options).get("no-data", "").strip() or scene.source.labels.no_data)
    if is_guessed and _has_zeros_around_map(scene):
        scene, is_guessed = replace(scene, no_data=f"file,{ZERO_PIXELS}"), False
    occupancy = Occupancy(np.zeros([-(-length // CELL) for length in scene.shape[:2]], np.int64), {})
    fills: set[float] = set()
    for area, found in cluster.map("Scanning", partial(_scanned, scene), blocks_of(scene, room)):
        counts, witnesses, block_fills = found
        occupancy.around(area)[...] = counts
        for band, cell in witnesses.items():  # the first, in whichever order the blocks end
            occupancy.witnesses[band] = min(cell, occupancy.witnesses.get(band, cell))
        fills.update(block_fills)
    if not occupancy.total:
        raise NoDataError(
            f"All values of {scene.path.name} are no-data. Check --crop, --no-data, --bad-bands and --mask."
        )
    if is_guessed:
        scene = replace(scene, no_data=",".join(["file", *map(repr, sorted(fills))]))
    return scene, occupancy


def _has_zeros_around_map(scene: Scene) -> bool:
    """The reader's own guess, from the scene's four corners."""
    source, (rows, columns, bands) = replace(scene.source, notes=[], decisions=[]), scene.window
    corners = [
        np.ma.getdata(source.read((slice(row, row + 1), slice(column, column + 1), bands)))
        for row, column in product((rows.start, rows.stop - 1), (columns.start, columns.stop - 1))
    ]
    with np.errstate(all="ignore"):
        find_no_data(np.reshape(corners, (2, 2, -1)), source, replace(source.labels), {})
    return ZERO_PIXELS in source.decisions[0].value


def _scanned(scene: Scene, area: Area) -> tuple[np.ndarray | int, dict[int, tuple[int, int]], list[float]]:
    if (cube := scene.part(area)) is None:
        # Nothing but a fill. If the file does not declare it, this may be the only block that shows it.
        return 0, {}, _guessed_fills(scene, area)
    present = ~np.isnan(cube.values)
    starts = [np.arange(0, length, CELL) for length in present.shape[:2]]
    by_pixel = np.count_nonzero(present, axis=2)
    counts = np.add.reduceat(np.add.reduceat(by_pixel, starts[0], axis=0), starts[1], axis=1)
    fullest = np.unravel_index(by_pixel.argmax(), by_pixel.shape)
    witnesses = {}
    for band in np.flatnonzero(present.any(axis=(0, 1))).tolist():
        image = present[:, :, band]
        row, column = fullest if image[fullest] else np.unravel_index(image.argmax(), image.shape)
        witnesses[band] = (area[0].start + int(row)) // CELL, (area[1].start + int(column)) // CELL
    return counts, witnesses, list(cube.metadata["labels"].no_data)


def _guessed_fills(scene: Scene, area: Area) -> list[float]:
    source = replace(scene.source, notes=[], decisions=[])
    labels = replace(source.labels, georeference=None)
    with np.errstate(all="ignore"):
        find_no_data(source.read(scene.in_file(area)), source, labels, {})
    return list(labels.no_data)
