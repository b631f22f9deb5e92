"""The whole sidebar, and the set-up that it states."""

from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from ovdp.comparison import Limits
from ovdp.core.designs.base import Design
from ovdp.dashboard.controls.data import DataChoice, data_controls
from ovdp.dashboard.controls.designs import design_controls, designs_named, rare_design_controls
from ovdp.dashboard.controls.problem import given_values, model_control, noise_controls, option_controls
from ovdp.dashboard.prepared import RaceSetup
from ovdp.dashboard.settings import Settings
from ovdp.dashboard.streamlit_internals import Container
from ovdp.dashboard.topics import Topic
from ovdp.jobs import Job

#: On the user's own files the result matters more than the race.
_FILE_DESIGNS = ("ovdp2", "auto")
_FILE_LIMITS = Limits(20_000)


@dataclass
class Sidebar:
    """What the controls hold. All are drawn before any is checked, so that a fault hides none."""

    topic: Topic
    data: DataChoice
    #: Where to say which radii are in use.
    radii_note: Container | None
    warm_start: bool
    model: str | None
    _options: dict[str, Any]
    _problem: dict[str, Any]
    _designs: list[str]
    _as_published: bool
    _limits: Limits
    _reference: bool
    _to_threshold: bool
    #: Those of a script, which have no name to be found by.
    own_designs: tuple[Design, ...] = ()

    def data_job(self) -> Job:
        return Job(self.topic.application, **self.data.fields, seed=self._problem["seed"])

    def job(self) -> Job:
        job = Job(self.topic.application, **self.data.fields, **self._problem, model=self.model)
        return replace(job, parameters=given_values(job.info.options(job.model), self._options))

    def setup(self) -> RaceSetup:
        designs = designs_named(self._designs, as_published=self._as_published, own=self.own_designs)
        return RaceSetup(self.job(), designs, self._limits, self._reference, self._to_threshold)


def sidebar(settings: Settings, topic: Topic) -> Sidebar:
    with st.sidebar:
        with section("data"):
            data = data_controls(settings, topic)
        with section("noise"):
            simulation = noise_controls(settings, topic.info, of_sample=bool(data.sample))
        with section("model"):
            model = model_control(settings, topic.info, of_sample=bool(data.sample))
        with section("designs"):
            designs = design_controls(settings, topic.designs if data.sample else _FILE_DESIGNS)
        with st.expander("Radii and seed"):
            radii_note = st.empty()
            options = option_controls(settings, topic.info, model)
            problem: dict[str, Any] = {"simulation": simulation}
            if simulation:
                explanation = "Choose the radii from the noisy data alone, as for data of your own."
                problem["estimate_radii"] = settings.toggle(
                    "estimate-radii", "Estimate the noise", help=explanation
                )
            problem["seed"] = seed_control(settings)
            explanation = "After a change of radius, every design goes on from the last race's best result."
            warm_start = settings.toggle("warm-start", "Start from the last solution", help=explanation)
        usual = topic.limits if data.sample else _FILE_LIMITS
        limits, reference, to_threshold = limit_controls(settings, usual, reference=bool(data.sample))
        with st.expander("Rarely needed"):
            more, as_published = rare_design_controls(settings)
            problem |= _arithmetic_controls(settings)
    return Sidebar(
        topic,
        data,
        radii_note,
        warm_start,
        model,
        options,
        problem,
        designs + more,
        as_published,
        limits,
        reference,
        to_threshold,
    )


def section(name: str) -> Container:
    """Its first label is set in bold. With Markdown, a screen reader would be given the asterisks."""
    return st.container(key=f"section-{name}")


def seed_control(settings: Settings) -> int:
    explanation = "Of all that is random, such as the noise and the generated samples."
    return settings.number("seed", "Seed", 0, 2**31 - 1, 0, help=explanation)


def limit_controls(settings: Settings, usual: Limits, *, reference: bool) -> tuple[Limits, bool, bool]:
    """The limits, whether to make a reference, and whether a design ends at the threshold."""
    with st.expander("Limits and reference"):
        limits = _limits(settings, usual)
        explanation = "A long solve by auto, made once and kept. RMSE and Residual are measured against it."
        reference = settings.toggle("reference", "Make a reference solution", reference, help=explanation)
        explanation = "The paper's rule: a design ends at its first RMSE under the threshold."
        to_threshold = reference and settings.toggle("to-threshold", "End at the threshold", help=explanation)
    return limits, reference, to_threshold


def _limits(settings: Settings, usual: Limits) -> Limits:
    iterations = settings.number(
        "iterations", "Iterations, at most", 1, 10_000_000, usual.iterations, step=500
    )
    work = st.container()
    explanation = "Where this ends a design depends on the machine. 0 is no limit."
    seconds = settings.number(
        "seconds",
        "Seconds for each design, at most",
        0.0,
        3600.0,
        0.0,
        step=1.0,
        format="%.1f",
        help=explanation,
    )
    explanation = (
        "Products with the operator. An iteration takes two, and one with an inner solver many more. "
        "Left alone, every design gets the work of that many plain iterations. 0 is no limit."
    )
    with work:
        label, plain = "Work for each design, at most", 0 if seconds else 2 * iterations
        products = settings.number("products", label, 0, 10**9, plain, step=1000, help=explanation)
    explanation = (
        "A design has converged when its Primal and Dual residuals are under this, and its estimate, "
        "objective and violation have settled. 0 never ends it."
    )
    tolerance = settings.number(
        "tolerance",
        "Tolerance",
        0.0,
        1.0,
        usual.tolerance,
        step=usual.tolerance,
        format="%g",
        help=explanation,
    )
    return Limits(iterations, tolerance, seconds or None, products=products or None)


def precision_control(settings: Settings) -> str | None:
    dtype = settings.choice(
        "dtype", "Precision", {"usual": "Automatic", "float32": "float32", "float64": "float64"}
    )
    return None if dtype == "usual" else dtype


def _arithmetic_controls(settings: Settings) -> dict[str, Any]:
    dtype = precision_control(settings)
    explanation = "Off: iterate on the values in their own units, which changes the published designs' speed."
    scale = settings.toggle("scale", "Scale the data to 0–1", True, help=explanation)
    return {"dtype": dtype, "scale": scale}
