"""A run by tiles, from the file to the result."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from math import isqrt, prod
from pathlib import Path
from typing import Any

import numpy as np

from ovdp.comparison import Limits
from ovdp.core.designs.base import Design
from ovdp.errors import InputError
from ovdp.io.contents import Library
from ovdp.io.results import HELD_WHOLE, write_result
from ovdp.io.strips import LazyArray, strips
from ovdp.locations import source_digest
from ovdp.memory import format_bytes
from ovdp.models.data import digest_of
from ovdp.models.stored_problem import StoredProblem
from ovdp.scenes import budget
from ovdp.scenes.cluster import COMPUTING_PARTS, Cluster, Progress, on_scheduler, on_this_machine
from ovdp.scenes.library import library_for
from ovdp.scenes.radii import settled_radii
from ovdp.scenes.request import SceneRequest
from ovdp.scenes.result import publish, stitched
from ovdp.scenes.sample import sample_of, with_unusual_pixels
from ovdp.scenes.scan import scan
from ovdp.scenes.scene import Scene
from ovdp.scenes.solving import NO_DATA, WITH_RESULT, TileSolver
from ovdp.scenes.store import TileStore
from ovdp.scenes.stripes import scene_stripes
from ovdp.scenes.summary import TiledSummary
from ovdp.scenes.survey import survey
from ovdp.scenes.tiles import OVERLAP, Tile, evened, tiles_of

#: The models learn no more from more.
_SAMPLED_PIXELS = 29_000
#: The longest side that is chosen, and the shortest that is worth its overlap.
_LONGEST_SIDE, _SHORTEST_SIDE = 512, 8


@contextmanager
def surveyed(request: SceneRequest, design: Design, progress: Progress) -> Iterator[SceneRun]:
    """Starts the workers, and learns what holds for the whole scene."""
    resources = request.resources
    if resources.scheduler:
        with on_scheduler(resources.scheduler, progress) as cluster:
            of_thread = cluster.memory_of_a_thread()
            limits = [x - budget.WORKER_BYTES for x in (of_thread, resources.memory) if x]
            total = (
                resources.memory
                and resources.memory - budget.CLIENT_BYTES - cluster.threads() * budget.WORKER_BYTES
            )
            yield SceneRun(
                request, design, cluster, budget.room_within(min(limits, default=None)), total, progress
            )
    else:
        division = budget.divided(request.memory)
        with on_this_machine(division.workers, progress) as cluster:
            yield SceneRun(request, design, cluster, division.room, division.total_room, progress)


class SceneRun:
    """`room` is the memory for the arrays of one task, and `total_room`, if limited, for those of all."""

    def __init__(
        self,
        request: SceneRequest,
        design: Design,
        cluster: Cluster,
        room: int,
        total_room: int | None,
        progress: Progress,
    ) -> None:
        self._request, self._cluster, self._progress = request, cluster, progress
        self._room, self._total_room = room, total_room
        job, self._design = request.job, design
        cluster.most_at_once = None if total_room is None else max(total_room // room, 1)
        self.scene, self._occupancy = scan(request.scene, cluster, room)
        pixel = budget.bytes_for_pixel(self.scene.shape[2], request.depth, request.depth, request.itemsize)
        sample = sample_of(self.scene, self._occupancy, min(int(room / pixel), _SAMPLED_PIXELS))
        self.library: Library | None = request.library
        keywords = dict(request.keywords)
        if "library" in job.info.reads:
            sample = with_unusual_pixels(sample, self.scene, cluster, room)
            self.library = self.library or library_for(job, self.scene, sample)
            keywords["library"] = self.library.spectra
        self.survey = cluster.call("Estimating", partial(survey, job, design, keywords), sample.values)
        self.sampled_pixels = sample.pixels
        self.sides = self._sides()
        self.tiles = tiles_of(self.scene.shape, self.sides)

    @property
    def whole_bytes(self) -> float:
        """What a run without tiles would take."""
        return budget.WORKER_BYTES + self.survey.bytes_per_pixel * prod(self.scene.shape[:2])

    @property
    def missing_values(self) -> int:
        return prod(self.scene.shape) - self._occupancy.total

    @property
    def _most_pixels(self) -> int:
        return int(self._room / self.survey.bytes_per_pixel)

    def _sides(self) -> tuple[int, int]:
        if side := self._request.resources.tile:
            return side, side
        side = min(max(isqrt(self._most_pixels) - 2 * OVERLAP, _SHORTEST_SIDE), _LONGEST_SIDE)
        return evened(self.scene.shape[0], side), evened(self.scene.shape[1], side)

    def check(self, paths: Mapping[str, Path]) -> None:
        """Refuses tiles and formats that the memory cannot hold."""
        shape = self.scene.shape
        pixels = prod(min(side + 2 * OVERLAP, n) for side, n in zip(self.sides, shape, strict=False))
        needed = pixels * self.survey.bytes_per_pixel
        if self._total_room is not None:
            if needed > max(self._total_room, self._room):
                raise InputError(
                    f"A tile of {self.sides[0]} x {self.sides[1]} pixels needs about {format_bytes(needed)} "
                    f"of memory, but {format_bytes(max(self._total_room, 0))} is left for it. "
                    "Allow more with --memory, or give a smaller --tile."
                )
            self._cluster.most_at_once = max(int(self._total_room // max(needed, self._room)), 1)
        for part, path in paths.items():
            size = sum(self._bytes_of(name) for name in self._parts({part: path}))
            if path.suffix.lower() in HELD_WHOLE and 3 * size > self._request.memory - budget.WORKER_BYTES:
                raise InputError(
                    f"{path.name} would have to be made in memory, and its {format_bytes(size)} do not fit. "
                    "Write ENVI (.hdr), GeoTIFF (.tif), netCDF (.nc), HDF5 (.h5) or NumPy (.npy) instead."
                )

    def _parts(self, paths: Mapping[str, Path]) -> tuple[str, ...]:
        """The outputs that these files hold."""
        suffix = paths["estimate"].suffix.lower() if "estimate" in paths else ""
        holds_all = suffix in (".npz", ".mat", ".nc", ".h5", ".hdf5")
        return tuple(part for part in self.survey.depths if holds_all or part in paths)

    def _bytes_of(self, part: str) -> int:
        return prod(self.scene.shape[:2]) * self.survey.depths[part] * self.survey.dtype.itemsize

    def solve(self, limits: Limits, paths: Mapping[str, Path]) -> TiledSummary:
        """Writes each output in `paths`, unless a tile ends without a result."""
        request, design, cluster = self._request, self._design, self._cluster
        parts = self._parts(paths) or (("estimate",) if request.quality else ())
        with self._store(limits, paths, parts) as store:
            occupied = [tile for tile in self.tiles if self._occupancy.around(tile.core).any()]
            self._require_disk(store, parts, len(occupied) / len(self.tiles))
            settled = settled_radii(self.survey, self.scene, self._occupancy.total, occupied, cluster, store)
            solver = TileSolver(self.scene, settled, design, limits, parts)
            stripes = self._stripes(solver, store)
            orders = {f"tile-{tile.name}": (tile, _across(tile, stripes)) for tile in occupied}
            spectra = None if self.library is None else self.library.spectra
            digest = cluster.submit(partial(_digest, self.scene), spectra) if paths else None
            resumed = cluster.fill("Tiles", store, solver.solve_tile, orders)

            records = {tile.name: store.record(name) for name, (tile, _) in orders.items()}
            ends = [(tile, records.get(tile.name, {"status": NO_DATA})) for tile in self.tiles]
            summary = TiledSummary(settled, design, self.sides, ends, resumed, cluster.threads())
            if summary.status not in WITH_RESULT:
                store.discard_own()
                return summary
            self.scene.require_unchanged()
            solved = [tile for tile, record in ends if record["status"] != NO_DATA]
            outputs = {
                part: stitched(
                    store, solved, part, (*self.scene.shape[:2], settled.depths[part]), settled.dtype
                )
                for part in parts
            }
            if request.quality and "estimate" in outputs:
                summary.quality = request.quality(np.asarray(outputs["estimate"]))
            if digest:
                name = request.job.application
                problem = StoredProblem(
                    name, settled.model, settled.model_version, settled.options, cluster.result(digest)
                )
                summary.written = self._write(store, paths, outputs, problem)
            store.discard()
        return summary

    def _stripes(self, solver: TileSolver, store: TileStore) -> np.ndarray | None:
        """None where a tile has the whole length of its stripes, and so finds them by itself."""
        axis = solver.survey.stripe_axis
        if axis is None or self.sides[axis] >= self.scene.shape[axis]:
            return None
        return scene_stripes(solver, self._occupancy, self._most_pixels, self._cluster, store)

    def _write(
        self,
        store: TileStore,
        paths: Mapping[str, Path],
        outputs: dict[str, LazyArray],
        problem: StoredProblem,
    ) -> list[Path]:
        layout = self._request.layout or self.scene.layout()
        names = self.library.names if self.library else None

        def write(part: str, path: Path) -> list[Path]:
            report(list(paths).index(part) / len(paths), path.name)
            arrays = outputs if part == "estimate" else {part: outputs[part]}
            return write_result(path, arrays, like=layout, names=names, part=part, problem=problem.to_json())

        with self._progress("Writing") as report:
            return publish(store, paths, write)

    @contextmanager
    def _store(
        self, limits: Limits, paths: Mapping[str, Path], parts: tuple[str, ...]
    ) -> Iterator[TileStore]:
        spectra = self.library.spectra if self.library else np.empty(0)
        job = self._request.job
        identity: dict[str, Any] = {
            "input": self._request.identity,
            "library": digest_of([(spectra.shape, [spectra])]),
            "job": repr(replace(job, source="", libraries=())),
            "design": repr(self._design),
            "limits": repr(limits),
            "sides": self.sides,
            "room": self._room,
            "outputs": parts,
            "code": source_digest(*COMPUTING_PARTS),
        }
        with tempfile.TemporaryDirectory(prefix="ovdp-") as temporary:
            store = TileStore(store_folder(paths) or Path(temporary), identity)
            try:
                yield store
            finally:
                store.discard_if_empty()

    def _require_disk(self, store: TileStore, parts: tuple[str, ...], occupied_share: float) -> None:
        needed = sum(map(self._bytes_of, parts)) * (1 + occupied_share) - store.size
        if needed > (free := shutil.disk_usage(store.folder).free):
            raise InputError(
                f"The tiles and the result need {format_bytes(needed)} more in {store.folder.parent.parent}, "
                f"but {format_bytes(free)} is free. Make room, or write elsewhere."
            )


def store_folder(paths: Mapping[str, Path]) -> Path | None:
    """Where the finished tiles are kept: beside the first result. Without one, nothing is kept."""
    return next((path.with_name(f"{path.name}.tiles") for path in paths.values()), None)


def _across(tile: Tile, stripes: np.ndarray | None) -> np.ndarray | None:
    if stripes is None:
        return None
    return stripes[
        tuple(part if n > 1 else slice(None) for part, n in zip(tile.outer, stripes.shape, strict=False))
    ]


def _digest(scene: Scene, spectra: np.ndarray | None) -> str:
    """That of the same data in a run without tiles."""
    cube = scene.shape, (values for _, values in strips(scene.rows()))
    return digest_of([cube] if spectra is None else [cube, (spectra.shape, [spectra])])
