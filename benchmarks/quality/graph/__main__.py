"""The quality of the graph models, for docs/stations.md.

    python -m benchmarks.quality.graph [reported] [series] [tuning] [tuning-series]

Cases that need the public Molene and PM2.5 files run where OVDP_DATA names their folder.
"""

from collections import Counter
from collections.abc import Callable

import numpy as np

from benchmarks.parameters import DATA
from benchmarks.quality.graph import signals
from benchmarks.quality.graph.baselines import kriging, tikhonov
from benchmarks.quality.graph.signals import Case, Cases, without_coordinates
from benchmarks.tables import chosen_tables, print_header, print_row
from ovdp import GraphRecovery
from ovdp.io.contents import Graph

_DRAWS, _DRAWS_OF_A_SERIES = 10, 2


def recovered(case: Case, model: str) -> tuple[float, str]:
    graph = case.graph
    recovery = GraphRecovery(
        graph.weights, case.observed, model=model, coordinates=graph.coordinates, geographic=graph.geographic
    )
    estimate = recovery.solve(iterations=5000).estimate
    return case.rmse(np.where(np.isnan(estimate), np.nanmean(case.observed), estimate)), recovery.model


def baseline(case: Case, method: Callable[[Graph, np.ndarray], np.ndarray]) -> float:
    """A series is taken one time step at a time."""
    steps = case.observed.reshape(len(case.observed), -1).T
    estimates = [
        method(case.graph, step) if np.isfinite(step).sum() > 2 else np.full_like(step, np.nanmean(steps))
        for step in steps
    ]
    return case.rmse(np.transpose(estimates).reshape(case.observed.shape))


def quality(title: str, half: tuple[Cases, Cases], draws: int) -> None:
    columns = [
        "The paper's",
        "Kriging",
        "Tikhonov",
        "`best`",
        "Without coordinates",
        "Worst draw, dB",
        "It chose",
    ]
    print_header(title, ["RMSE on hidden readings", *columns])
    for name, make in (half[0] | (half[1] if DATA else {})).items():
        errors, chosen = [], Counter[str]()
        for case in map(make, range(draws)):
            (paper, _), (best, model) = recovered(case, "paper"), recovered(case, "best")
            placed = case.graph.coordinates is not None
            unplaced = (
                recovered(without_coordinates(case), "best")[0] if placed and case.truth.ndim == 1 else best
            )
            errors.append(
                [
                    paper,
                    baseline(case, kriging) if placed else np.nan,
                    baseline(case, tikhonov),
                    best,
                    unplaced,
                ]
            )
            chosen[model] += 1
        means = ["" if np.isnan(mean) else f"{mean:#.3g}" for mean in np.mean(errors, axis=0)]
        worst = min(20 * np.log10(row[0] / row[3]) for row in errors)
        print_row(
            [name, *means, f"{worst:+.1f}", ", ".join(f"{m} {count}" for m, count in chosen.most_common())]
        )


TABLES = {
    "reported": ("One time step, not tuned on", signals.REPORTED, _DRAWS),
    "series": ("All times, not tuned on", signals.REPORTED_SERIES, _DRAWS_OF_A_SERIES),
    "tuning": ("One time step, tuned on", signals.TUNING, _DRAWS),
    "tuning-series": ("All times, tuned on", signals.TUNING_SERIES, _DRAWS_OF_A_SERIES),
}

if __name__ == "__main__":
    for table in chosen_tables(TABLES, __doc__):
        quality(*TABLES[table])
