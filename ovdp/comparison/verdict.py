"""Who won, and what tuning cost, in a few sentences."""

from __future__ import annotations

from typing import NamedTuple

from ovdp.comparison.snapshot import FAILED, Cost, Snapshot, Standing
from ovdp.comparison.summary import format_seconds
from ovdp.comparison.tuning import Tuning, setting_of, tunings
from ovdp.core.state import Status

#: Two times are told apart only if they differ by this factor, and by these seconds.
_CLEAR_RATIO, _CLEAR_SECONDS = 1.3, 0.03


class _Finish(NamedTuple):
    label: str
    published: bool
    iterations: int
    products: int
    seconds: float


def verdict(snapshot: Snapshot) -> str:
    """By the first RMSE under the threshold where that is known for all, and otherwise by convergence."""
    return " ".join(verdict_parts(snapshot))


def verdict_parts(snapshot: Snapshot) -> list[str]:
    """The ranking, a sentence for each design that raced in several settings, and any doubt."""
    standings = [standing for standing in snapshot.standings if standing.status != FAILED]
    if not standings:
        return [
            "Every design failed." if any(s.applies for s in snapshot.standings) else "No design applies."
        ]
    searches = tunings(snapshot)
    untuned = [s for s in standings if not any(s in tuning.standings for tuning in searches)]
    if not any(tuning.best for tuning in searches):
        untuned = untuned if _finishes(snapshot, untuned) else []
    ranking = _ranked(snapshot, untuned or standings)
    if untuned and searches:
        first, rest = ranking.split(" ", 1)
        ranking = f"Without tuning, {first.lower() if first in ('No', 'Only') else first} {rest}"
    rivals = [finish for finish in _finishes(snapshot, untuned) if finish.published]
    rival = min(rivals, key=lambda finish: finish.iterations, default=None)
    return [ranking, *(_tuning_sentence(tuning, rival) for tuning in searches), *_elsewhere(snapshot)]


def _elsewhere(snapshot: Snapshot) -> list[str]:
    """A ranking by RMSE is unfair to a design that found another minimiser."""
    ended = (s for s in snapshot.standings if s.status == Status.CONVERGED and not snapshot.arrival(s))
    labels = [s.design.label for s in ended if (s.history.latest("rmse") or 0) > snapshot.threshold]
    if not labels:
        return []
    who = " and ".join(labels) if len(labels) < 3 else f"{len(labels)} designs"
    return [
        f"{who} converged away from the reference. Either the tolerance is too loose, or the minimiser is "
        "not unique: then this ranking favours the reference's maker, and one without a reference is fairer."
    ]


def _finishes(snapshot: Snapshot, standings: list[Standing]) -> list[_Finish]:
    costs = ((standing.design, snapshot.arrival(standing)) for standing in standings)
    return [_Finish(design.label, design.published, *cost) for design, cost in costs if cost]


def _tuning_sentence(tuning: Tuning, rival: _Finish | None) -> str:
    def spelt(cost: Cost) -> str:
        return f"{_count(cost.iterations)} ({format_seconds(cost.seconds)} s)"

    def beats(cost: Cost) -> bool:
        return rival is not None and cost.iterations < rival.iterations and cost.products < rival.products

    count, search = len(tuning.standings), spelt(tuning.in_turn)
    if tuning.best is None:
        return f"None of the {count} settings of {tuning.family} arrived, in a total of {search}."
    standing, cost = tuning.best
    setting = setting_of(standing.design)
    assert setting is not None
    assert tuning.side_by_side is not None
    search += f", or {tuning.side_by_side.iterations:,} side by side"
    best = f"{tuning.family} at its best, {setting.value},"
    if rival is None or not beats(cost):
        return f"{best} needed {spelt(cost)}; finding that among {count} settings cost {search}."
    won = f"{best} beat {rival.label} with {spelt(cost)}"
    if beats(tuning.in_turn):
        return f"{won}, and still does with the search among {count} settings, which cost {search}."
    return f"{won}, but finding that among {count} settings cost {search}."


def _ranked(snapshot: Snapshot, standings: list[Standing]) -> str:
    finishes, by_rmse = _finishes(snapshot, standings), snapshot.judged_by_rmse
    goal = f"reached RMSE {snapshot.threshold:.3g}" if by_rmse else "converged"
    if not finishes:
        return _nobody(standings, goal, by_rmse, snapshot.finished)
    if len(finishes) == 1:
        (only,) = finishes
        who = only.label if len(standings) == 1 else f"Only {only.label}"
        sentence = f"{who} {goal}, in {_count(only.iterations)} and {format_seconds(only.seconds)} s"
        named = only.iterations
    else:
        sentence, named = _ranking(finishes, goal)
    # One that was cut short before these counts might have beaten them.
    cut = [s for s in standings if s.out_of and s.iterations < named and not snapshot.arrival(s)]
    undecided = [f"{s.design.label} ran out of {s.out_of} after {s.iterations:,}" for s in cut]
    if len(cut) > 2:
        undecided = [f"{len(cut)} designs ran out of {cut[0].out_of} before that count"]
    return f"{sentence}. {'; '.join(undecided)}." if undecided else f"{sentence}."


def _ranking(finishes: list[_Finish], goal: str) -> tuple[str, int]:
    """The sentence, and the largest count in it."""
    fewest = min(finishes, key=lambda finish: (finish.iterations, finish.seconds))
    fastest = min(finishes, key=lambda finish: finish.seconds)
    tied = [finish.label for finish in finishes if finish.iterations == fewest.iterations]
    sentence = f"{' and '.join(tied)} {goal} in the fewest iterations ({fewest.iterations:,})"
    time = f"the least time ({format_seconds(fastest.seconds)} s)"
    if tied == [fastest.label]:
        sentence += f" and {time}"
    elif fastest.label in tied:
        sentence += f", and {fastest.label} took {time}"
    elif fewest.seconds > max(_CLEAR_RATIO * fastest.seconds, fastest.seconds + _CLEAR_SECONDS):
        sentence += f", but {fastest.label} took {time}"
    else:
        sentence += f", and nothing was clearly faster ({format_seconds(fewest.seconds)} s)"
    published = [finish for finish in finishes if finish.published]
    if not published or fewest.published or (fastest.published and time in sentence):
        return sentence, fewest.iterations
    best = min(published, key=lambda finish: finish.iterations)
    if len(published) == 1:
        return f"{sentence}; {best.label} needed {best.iterations:,}", best.iterations
    among = f"of the paper's designs, {best.label} needed the fewest ({best.iterations:,})"
    return f"{sentence}; {among}", best.iterations


def _nobody(standings: list[Standing], goal: str, by_rmse: bool, finished: bool) -> str:
    if not finished:
        return f"No design has {goal} yet."
    if len(standings) == 1:
        (only,) = standings
        end = f"it ended as “{only.ending}” after {_count(only.iterations)}"
        return f"{only.design.label} has not {goal}: {end}."
    columns = ("rmse",) if by_rmse else ("primal_residual", "dual_residual")
    distances = []
    for standing in standings:
        values = [value for column in columns if (value := standing.history.latest(column)) is not None]
        if values and standing.status != Status.DIVERGED:
            distances.append((max(values), standing.design.label))
    if not distances:
        return f"No design {goal}."
    distance, label = min(distances)
    return (
        f"No design {goal}; {label} came nearest, {'at' if by_rmse else 'with residuals of'} {distance:.2g}."
    )


def _count(iterations: int) -> str:
    return f"{iterations:,} iteration{'s' * (iterations != 1)}"
