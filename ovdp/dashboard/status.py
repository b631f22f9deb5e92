"""The line over a race: its place in the queue, its progress, or who won."""

import time
from collections.abc import Sequence
from html import escape

import streamlit as st

from ovdp.comparison import FAILED, Snapshot, verdict_parts
from ovdp.comparison.snapshot import RACING
from ovdp.core.state import Status
from ovdp.dashboard.playback import Playback

#: Setting up takes longer than this only when kernels are compiled, or the data are large.
_QUICK_SECONDS = 3.0
#: The race fills the window, so nothing else would tell that there is more.
_TO_THE_RESULT = ' <a href="#ovdp-result" target="_self">Table and downloads ↓</a>'


def status_line(
    headline: str, aside: str = "", progress: float | None = None, *, state: str, more: Sequence[str] = ()
) -> None:
    """`state` is one of those that the manual lists. `more` are sentences that belong to the headline."""
    link = _TO_THE_RESULT * (state in ("finished", "stopped"))
    bar = "" if progress is None else f'<div class="bar"><div style="width: {progress:.1%}"></div></div>'
    lines = "".join(f'<div class="more">{escape(sentence)}</div>' for sentence in more)
    role = "status" if progress is None else "timer"  # which a screen reader does not read at every redraw
    st.html(
        f'<div class="ovdp-status" role="{role}" data-state="{state}"><div class="verdict">{escape(headline)}'
        f'</div>{lines}<div class="aside">{escape(aside)}{link}</div>{bar}</div>'
    )


def race_status(playback: Playback, made_with: str) -> None:
    snapshot, made_with = playback.snapshot, f"{_origin(playback)}{made_with}"
    iteration = f"iteration {snapshot.furthest.iterations:,}"
    if playback.ending:
        _ended(playback, made_with)
    elif playback.paused:
        status_line(f"Paused at {iteration}", made_with, snapshot.progress, state="racing")
    elif place := playback.race.place:
        aside = "The server is busy with other races. This one starts by itself."
        status_line(f"Waiting: number {place} in the queue", aside, 0, state="queued")
    elif snapshot.activity.startswith("Setting up"):
        _setting_up(playback)
    elif snapshot.activity in (RACING, ""):
        headline = f"{'Replaying' if playback.replay_of else 'Racing'}: {iteration}"
        status_line(headline, _reference_progress(snapshot) or made_with, snapshot.progress, state="racing")
    else:
        aside = (
            _reference_progress(snapshot) or "The iterations from before the reference are being repeated."
        )
        status_line(snapshot.activity, aside, snapshot.reference_progress or 1.0, state="measuring")


def _origin(playback: Playback) -> str:
    if playback.replay_of:
        return (
            f"A replay of a race from {time.strftime('%d %b, %H:%M', time.localtime(playback.replay_of))}. "
        )
    others = 0 if playback.ending else playback.race.audience - 1
    return f"Shared with {others} other tab{'s' * (others > 1)}. " if others > 0 else ""


def _setting_up(playback: Playback) -> None:
    snapshot = playback.snapshot
    ready = sum(standing.steps is not None for standing in snapshot.standings)
    waited, aside = time.monotonic() - playback.began, ""
    if waited > _QUICK_SECONDS:
        aside = f"{waited:.0f} s so far. The first race compiles its kernels, which later ones reuse."
    headline = f"{snapshot.activity} ({ready + 1} of {len(snapshot.standings)})"
    status_line(headline, aside, (ready + 0.5) / len(snapshot.standings), state="preparing")


def _reference_progress(snapshot: Snapshot) -> str:
    progress = snapshot.reference_progress
    return "" if progress is None else f"{snapshot.reference_note} About {progress:.0%} is done."


def _ended(playback: Playback, made_with: str) -> None:
    if playback.ending == "failed":
        status_line("The race failed.", playback.race.error, state="failed")
        return
    headline, *more = verdict_parts(playback.snapshot)
    stopped = "Stopped. " * (playback.ending == "stopped")
    status_line(stopped + headline, made_with, state=playback.ending, more=more)


def failures(snapshot: Snapshot) -> list[str]:
    """What went wrong for single designs, to be shown while the others go on."""
    wrong = (FAILED, Status.DIVERGED, Status.INFEASIBLE, Status.UNBOUNDED)
    by_cause: dict[tuple[str, str], list[str]] = {}
    for standing in snapshot.standings:
        if standing.status in wrong and standing.applies:
            by_cause.setdefault((standing.status, standing.advice), []).append(standing.design.label)
    return [f"{', '.join(labels)}: {status}. {advice}" for (status, advice), labels in by_cause.items()]


def left_out(snapshot: Snapshot) -> str:
    """The designs that do not apply to this problem, and why."""
    return " ".join(f"{s.design.label} is left out. {s.advice}" for s in snapshot.standings if not s.applies)
