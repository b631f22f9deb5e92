"""What one tab holds for one application's page: the data on show, and the last race."""

from __future__ import annotations

import threading
from collections.abc import Mapping

from ovdp.dashboard.model_comparison import ModelComparison
from ovdp.dashboard.pictures.overview import Overview
from ovdp.dashboard.playback import Playback
from ovdp.dashboard.prepared import LoadedInputs, Prepared, RaceSetup, loaded_inputs, prepared_job
from ovdp.dashboard.tabs import Tab
from ovdp.jobs import Experiment, Job
from ovdp.models.application import Solution
from ovdp.scenes.request import SceneRequest


class PageState:
    """Streamlit keeps callbacks and fragments after their tab has closed. So that they keep nothing large,
    they reach data and races through this object alone, which `close` empties."""

    def __init__(self, tab: Tab) -> None:
        self.loaded: LoadedInputs | None = None
        self.prepared: Prepared | None = None
        #: The file of which the data may be a window, and its overview if it is large.
        self.scene: SceneRequest | None = None
        self.overview: Overview | None = None
        #: What the controls state; None while they hold a fault.
        self.setup: RaceSetup | None = None
        self.playback: Playback | None = None
        self.comparison: ModelComparison | None = None
        #: True from a press of Run until the script gets to it, however often it is interrupted.
        self.start_wanted = False
        #: True if it is the race that wants the page's next run, and not the user.
        self.rerun_is_timed = False
        self._tab, self._afresh = tab, False
        # A script that is interrupted goes on beside its successor until it next draws something.
        self._lock = threading.RLock()

    def load(self, job: Job) -> None:
        with self._lock:
            if self.loaded is None or not self.loaded.is_of(job.data):
                self.loaded = self.prepared = None
                self.loaded = loaded_inputs(job)

    def prepare(self, job: Job) -> Experiment:
        with self._lock:
            self.load(job)
            assert self.loaded is not None
            if self.prepared is None or self.prepared.experiment.job != job:
                self.prepared = None
                self.prepared = prepared_job(job, self.loaded)
            return self.prepared.experiment

    @property
    def race_is_current(self) -> bool:
        """Whether the last race is the one that the controls state."""
        return self.playback is not None and self.playback.setup == self.setup

    def want_start(self, afresh: bool = False) -> None:
        self.start_wanted, self._afresh = True, afresh

    def start(self, settings: Mapping[str, str], *, paced: bool, warm: bool) -> None:
        """Race the set-up, unless it is being raced. The last race stays if the new one is refused."""
        with self._lock:
            last, wanted, self.start_wanted = self.playback, self.start_wanted, False
            if not (wanted and self.setup and self.prepared):
                return
            if last and self.race_is_current and not last.ending and not (self._afresh and last.replay_of):
                last.resume()
                return
            start = self._last_solution(self.setup) if warm else None
            self.playback = Playback(
                self.setup, self.prepared, self._tab, settings, paced=paced, start=start, afresh=self._afresh
            )
            if last:
                last.leave()

    def _last_solution(self, setup: RaceSetup) -> Solution | None:
        last = self.playback
        if last is None or last.setup.job.data != setup.job.data:
            return None
        last.stop()
        usable = last.usable()
        return last.solution(usable[0].design.name) if usable else None

    def update(self, interval: float | None) -> None:
        # The script that holds the lock may be reading large files.
        if self._lock.acquire(blocking=False):
            try:
                if self.playback:
                    self.playback.update(interval or 0.0)
            finally:
                self._lock.release()

    def pause(self) -> None:
        if self.playback:
            self.playback.pause()

    def stop(self) -> None:
        self.start_wanted = False
        if self.playback:
            self.playback.stop()

    def resume(self) -> None:
        if self.playback:
            self.playback.resume()

    def skip_reference(self) -> None:
        if self.playback:
            self.playback.skip_reference()

    def discard_race(self) -> None:
        if self.playback:
            self.playback.leave()
        self.playback, self.start_wanted = None, False

    def compare_models(self) -> None:
        with self._lock:
            self.cancel_comparison()
            self.comparison = ModelComparison(self.prepared, self._tab) if self.prepared else None

    def current_comparison(self) -> ModelComparison | None:
        """One that was made on other data is dropped."""
        if self.comparison and not (self.prepared and self.comparison.is_of(self.prepared)):
            self.cancel_comparison()
            self.comparison = None
        return self.comparison

    def cancel_comparison(self) -> None:
        if self.comparison:
            self.comparison.task.cancel()

    def close(self) -> None:
        self.cancel_comparison()
        self.comparison = None
        self.discard_race()
        self.scene = self.overview = None
        self.loaded = self.prepared = None
