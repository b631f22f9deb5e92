"""Data that are ready to be raced. Those of a sample are shared between tabs, and a user's own never are."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

from ovdp.comparison import Effort, Limits, Race, ReferenceSearch, search_reference
from ovdp.core.designs.base import Design
from ovdp.core.kernels.threads import own_seconds
from ovdp.core.problem import Arrays
from ovdp.dashboard.controls.uploads import is_upload
from ovdp.dashboard.pictures.renderer import FrameData, Renderer
from ovdp.dashboard.sharing import shared
from ovdp.dashboard.topics import RENDERERS
from ovdp.jobs import Job, load, prepare
from ovdp.models.application import Solution

#: For the frames of all designs of a race.
FRAME_BYTES = 120_000_000


@dataclass(frozen=True)
class RaceSetup:
    """Everything that decides a race's numbers."""

    job: Job
    designs: tuple[Design, ...]
    limits: Limits
    reference: bool
    #: The paper's rule: a design ends at its first RMSE under the threshold.
    to_threshold: bool = False


def paths_of(job: Job) -> list[str]:
    """The user's files, as the job names them."""
    return [path for path in (None if job.sample else job.source, job.signal, *job.libraries) if path]


class LoadedInputs:
    """A job's inputs, for as long as its files stay as they were."""

    def __init__(self, job: Job) -> None:
        self._job, self.inputs = job, load(job)
        self._stamps = self._file_stamps()

    def _file_stamps(self) -> list[int | None]:
        return [_changed_at(file) for file in self.inputs.files]

    def is_of(self, job: Job) -> bool:
        return job == self._job and self._stamps == self._file_stamps()


def _changed_at(file: Path) -> int | None:
    try:
        return file.stat().st_mtime_ns
    except OSError:
        return None


class Prepared:
    """An experiment, and what draws it."""

    def __init__(self, job: Job, loaded: LoadedInputs) -> None:
        self.experiment = prepare(job, loaded.inputs)
        self.renderer = RENDERERS[job.application](self.experiment.application, loaded.inputs)
        paths = [*paths_of(job), *map(str, loaded.inputs.files)]
        #: Whether other tabs may see what is made from it.
        self.public = not paths
        self._uploaded = any(map(is_upload, paths))
        self._own_search: ReferenceSearch | None = None

    def reference_search(self) -> ReferenceSearch:
        """An upload's reference never reaches the disk, nor another tab."""
        application = self.experiment.application
        if not self._uploaded:
            return search_reference(application)
        if self._own_search is None or self._own_search.failure:
            self._own_search = ReferenceSearch(application, Effort())
        return self._own_search


def loaded_inputs(job: Job) -> LoadedInputs:
    data = job.data
    if "script" in job.info.reads:  # it is the server's own, and is run again only when it has changed
        return shared(("inputs", data, _changed_at(Path(job.source))), lambda: LoadedInputs(data))
    return LoadedInputs(data) if paths_of(job) else shared(("inputs", data), lambda: LoadedInputs(data))


def prepared_job(job: Job, loaded: LoadedInputs) -> Prepared:
    return (
        Prepared(job, loaded) if paths_of(job) else shared(("prepared", job), lambda: Prepared(job, loaded))
    )


class FrameCapture:
    """Captures frames for the view that is on show at the time."""

    def __init__(self, renderer: Renderer) -> None:
        self.renderer, self.view = renderer, renderer.home

    def __call__(self, primal: Arrays) -> FrameData:
        return self.renderer.capture(primal, self.view)


def limits_of(setup: RaceSetup, prepared: Prepared) -> Limits:
    threshold = prepared.experiment.application.threshold
    return replace(setup.limits, stop_at_rmse=threshold) if setup.to_threshold else setup.limits


def new_race(
    setup: RaceSetup, prepared: Prepared, capture: FrameCapture, start: Solution | None = None
) -> Race:
    return Race(
        prepared.experiment.application,
        setup.designs,
        limits_of(setup, prepared),
        reference=prepared.reference_search() if setup.reference else None,
        start=start,
        frames=capture,
        frame_bytes=FRAME_BYTES,
        clock=own_seconds,
    )
