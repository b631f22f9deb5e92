"""Running a plan, piece by piece."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime

from ovdp.comparison import FAILED
from ovdp.core.iteration.engine import Cancelled, never
from ovdp.reproduction import journal
from ovdp.reproduction.plan import Case, Plan
from ovdp.reproduction.result import ExperimentResult, Result, Run, Setting
from ovdp.reproduction.scenes import load_scene
from ovdp.reproduction.trial import Trial
from ovdp.reproduction.workers import Order, in_this_process, on_cluster


class Sweep:
    """Every design of a plan on every seed of its experiments. Any thread may read how it stands.

    Runs are saved as they finish, and with `resume` those that were saved earlier are not run again.
    """

    def __init__(self, plan: Plan, command: str, *, resume: bool = True) -> None:
        self.plan, self._command = plan, command
        files = {case.job for case in plan.cases if case.job.sample is None}
        scenes = {job: load_scene(job) for job in files}
        self._digests = {job: journal.scene_digest(scene) for job, scene in scenes.items()}
        self._trials = [
            Trial(case, seed, scenes.get(case.job)) for case in plan.cases for seed in range(plan.seeds)
        ]
        self._settings: dict[Trial, Setting] = {}
        self._runs: dict[tuple[Trial, str], Run] = {}
        if resume:
            self._recall()
        self.resumed, self.total = self.done, len(self._trials) * len(plan.designs)
        #: False once a run could not be saved.
        self.saving = True

    @property
    def done(self) -> int:
        return len(self._runs)

    def run(
        self,
        cancelled: Cancelled = never,
        watch: Callable[[Sweep], object] = lambda _: None,
        *,
        scheduler: str | None = None,
    ) -> Result:
        """In this process, or on the Dask cluster at the address `scheduler`."""
        orders = self._orders()
        pieces = on_cluster(scheduler, orders, cancelled) if scheduler else in_this_process(orders, cancelled)
        for trial, piece in pieces:
            if isinstance(piece, Setting):
                self._settings[trial] = piece
                journal.save(piece, self._key(trial))
            else:
                self._runs[trial, piece.design] = piece
                if piece.summary["status"] != FAILED:  # it may go better another time
                    self.saving &= journal.save(piece, self._key(trial, piece.design, piece.cap))
            watch(self)
        return self.result()

    def result(self) -> Result:
        """What has finished so far."""
        plan, names = self.plan, [design.name for design in self.plan.designs]
        experiments = [self._experiment(case, names) for case in plan.cases]
        return Result(
            self._command,
            datetime.now(UTC).date().isoformat(),
            plan.seeds,
            plan.iterations,
            names,
            [experiment for experiment in experiments if experiment.runs],
            complete=sum(len(experiment.runs) for experiment in experiments) == self.total,
        )

    def _experiment(self, case: Case, names: list[str]) -> ExperimentResult:
        settings: list[Setting] = []
        runs: list[Run] = []
        for trial in self._trials:
            if trial.case == case and (setting := self._settings.get(trial)):
                own = [run for name in names if (run := self._runs.get((trial, name)))]
                runs += [replace(run, curves={}, picture="") for run in own] if settings else own
                settings.append(replace(setting, pictures={}) if settings else setting)
        return ExperimentResult(case.name, settings, runs).without_unshown_pictures()

    def _caps(self, trial: Trial) -> dict[str, int]:
        return {design.name: self.plan.cap(trial.case, design) for design in self.plan.designs}

    def _key(self, trial: Trial, *run: object) -> tuple[object, ...]:
        job = trial.case.job
        return trial.case.name, self._digests.get(job, job), trial.seed, *run

    def _recall(self) -> None:
        for trial in self._trials:
            if setting := journal.recall(Setting, self._key(trial)):
                self._settings[trial] = setting
            for name, cap in self._caps(trial).items():
                if run := journal.recall(Run, self._key(trial, name, cap)):
                    self._runs[trial, name] = run

    def _orders(self) -> list[Order]:
        orders = []
        for trial in self._trials:
            caps = {name: cap for name, cap in self._caps(trial).items() if (trial, name) not in self._runs}
            if caps or trial not in self._settings:
                orders.append(Order(trial, caps))
        return orders
