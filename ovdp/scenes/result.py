"""From the stored tiles to the files of the result."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from ovdp.io.envi.pair import TIFF_SUFFIXES
from ovdp.io.side_files import remove_side_files
from ovdp.io.strips import LazyArray
from ovdp.scenes.store import TileStore
from ovdp.scenes.tiles import Tile, within


def stitched(
    store: TileStore, tiles: Sequence[Tile], part: str, shape: tuple[int, ...], dtype: np.dtype
) -> LazyArray:
    """One output of the scene, which is NaN outside these tiles."""
    return LazyArray(shape, dtype, partial(_rows, store, tiles, part, shape, dtype))


def _rows(
    store: TileStore, tiles: Sequence[Tile], part: str, shape: tuple[int, ...], dtype: np.dtype, rows: slice
) -> np.ndarray:
    values = np.full((rows.stop - rows.start, *shape[1:]), np.nan, dtype)
    for tile in tiles:
        down, across = tile.core
        shared = slice(max(down.start, rows.start), min(down.stop, rows.stop))
        if shared.start < shared.stop:
            values[within(shared, rows), across] = store.array(
                f"tile-{tile.name}", part, within(shared, down)
            )
    return values


def publish(
    store: TileStore, paths: Mapping[str, Path], write: Callable[[str, Path], list[Path]]
) -> list[Path]:
    """`write(part, path)` writes one. Those beside the tiles are made among them, and then moved out.

    So a run that is killed while it writes leaves nothing that the next does not clear away.
    """
    written = []
    for part, path in paths.items():
        if not path.parent.samefile(store.folder.parent.parent):
            written += write(part, path)
            continue
        (staging := store.folder / "result").mkdir(exist_ok=True)
        files = write(part, staging / path.name)
        if len(files) > 1:  # an earlier header must not describe the new binary
            path.with_name(files[0].name).unlink(missing_ok=True)
        for file in reversed(files):
            file.replace(path.with_name(file.name))
        if len(files) > 1 or path.suffix.lower() in TIFF_SUFFIXES:
            remove_side_files(path.with_name(files[-1].name))
        written += [path.with_name(file.name) for file in files]
    return written
