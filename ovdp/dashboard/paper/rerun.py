"""Running the quick size again on this machine."""

from __future__ import annotations

from dataclasses import dataclass

import streamlit as st

from ovdp.dashboard.commands import show_command
from ovdp.dashboard.settings import Settings
from ovdp.dashboard.tabs import this_tab
from ovdp.dashboard.tasks import SCHEDULER, Task
from ovdp.dashboard.text import markdown_text
from ovdp.reproduction import Plan, Result, Sweep, cases_for, stored_result
from ovdp.reproduction.paper import CAP
from ovdp.reproduction.plan import REPRODUCED, TITLES

_POLL_SECONDS = 0.5
_stored = st.cache_resource(show_spinner=False)(stored_result)


@dataclass
class _Rerun:
    """A tab's latest sweep."""

    sweep: Sweep | None = None
    task: Task | None = None

    @property
    def active(self) -> bool:
        return self.task is not None and self.task.active

    def start(self, plan: Plan, command: str, settings: Settings) -> None:
        if self.active:
            return
        sweep = self.sweep = Sweep(plan, command, resume=False)
        tab = this_tab()
        self.task = Task(lambda task: sweep.run(task.cancelled), SCHEDULER, tab.session_id, lambda: tab.gone)
        settings.update({"source": None})

    def stop(self) -> None:
        if self.task:
            self.task.cancel()


def chosen_result(settings: Settings) -> Result:
    """Draws the controls of a new sweep. Gives the stored result, or this tab's own once it has one."""
    rerun = this_tab().keep("paper", _Rerun)
    active = rerun.active
    st.header("Run it again", anchor=False)
    st.caption(
        "The stored result has the paper's sizes, which take hours. This runs smaller ones on this machine, "
        "in up to a minute for each experiment and seed."
    )
    plan, command = _plan(settings)
    with st.container(horizontal=True):
        st.button(
            "Run",
            type="primary",
            width="stretch",
            disabled=active,
            on_click=rerun.start,
            args=(plan, command, settings),
        )
        st.button("Stop", width="stretch", disabled=not active, on_click=rerun.stop)
    if active:
        _progress(rerun)
    elif rerun.task and rerun.task.error:
        st.error(markdown_text(rerun.task.error))

    own = rerun.sweep.result() if rerun.sweep and not active else None
    sources = {"own": "This run", "stored": "The stored result"}
    shown = own and own.experiments and settings.choice("source", "Show", sources, widget=st.radio) == "own"
    st.caption("The same on the command line, which also takes the paper's size and your own scenes:")
    show_command(command)
    return own if own and shown else _stored()


def _plan(settings: Settings) -> tuple[Plan, str]:
    names: dict[str, str] = {name: TITLES[name] for name in REPRODUCED}
    chosen = settings.choice("experiment", "Experiment", names | {"all": "All three"}, "graph")
    seeds = settings.slider("seeds", "Seeds", 1, 5, 1, help="Each draws new noise. One seed proves little.")
    cap = settings.number(
        "cap", "Iterations, at most", 10, CAP, CAP, step=1000, help=f"The paper's cap is {CAP}."
    )
    both = settings.toggle(
        "fista",
        "Also FISTA from zero",
        help="ASP and PDP with the paper's inner solver, which is much slower.",
    )
    cases = [case for name in REPRODUCED if chosen in (name, "all") for case in cases_for(name)]
    words = ["ovdp reproduce", *[chosen] * (chosen != "all"), f"--seeds {seeds}"]
    words += ["--inner both"] * both + [f"--iterations {cap}"] * (cap != CAP)
    return Plan(cases, seeds, "both" if both else "best", cap), " ".join(words)


@st.fragment(run_every=_POLL_SECONDS)
def _progress(rerun: _Rerun) -> None:
    if not (rerun.sweep and rerun.task and rerun.active):
        st.rerun()
    sweep, place = rerun.sweep, rerun.task.place
    words = f"{sweep.done} of {sweep.total} runs" if sweep.done else "Making the first reference"
    st.progress(sweep.done / sweep.total, f"Waiting: number {place} in the queue" if place else words)
