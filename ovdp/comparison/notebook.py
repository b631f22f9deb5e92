"""A race from a script or a notebook."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from ovdp.comparison import document
from ovdp.comparison.figures import METRICS, Axis, available_metrics, curve_figure
from ovdp.comparison.limits import Limits
from ovdp.comparison.race import Race
from ovdp.comparison.reference_search import search_reference
from ovdp.comparison.report import html_report
from ovdp.comparison.summary import Table, curves_table, readable_table, summary_table
from ovdp.comparison.verdict import verdict
from ovdp.core.designs.base import Design
from ovdp.core.designs.catalogue import PLAIN_DESIGNS, as_design, as_designs
from ovdp.core.problem import Problem
from ovdp.core.state import State
from ovdp.core.stopping.rule import DEFAULT_TOLERANCE
from ovdp.errors import InputError
from ovdp.io.atomic import replacing
from ovdp.models.application import Application, Solution
from ovdp.models.custom.application import CustomProblem
from ovdp.spelling import as_shown

if TYPE_CHECKING:
    from pandas import DataFrame
    from plotly.graph_objects import Figure


def compare(
    problem: Problem | Application,
    designs: Sequence[Design | str] | None = None,
    *,
    iterations: int = 10_000,
    tolerance: float = DEFAULT_TOLERANCE,
    seconds: float | None = None,
    reference: bool = True,
) -> Comparison:
    """Race designs on one problem, each from zero, as the dashboard does.

    A long run of `auto` first makes a reference x*, which is cached. Each design's distance from it is

        RMSE = ‖x − x*‖₂ / √(number of values)

    and the designs are ranked by when that falls under a threshold: for a bare problem, a thousandth of the
    solution's root mean square.

    Args:
        problem: A `Problem`, or an application such as `Denoising(cube)`.
        designs: Designs or their names. By default ASP, OVDP1 to OVDP3 and `auto`.
        iterations: The most for each design.
        tolerance: As in `solve`.
        seconds: The time budget of each design.
        reference: False makes none, so there is no RMSE, and designs are ranked by when they converge.

    Example:
        >>> import ovdp
        >>> x = ovdp.Variable(3)
        >>> problem = ovdp.Problem(ovdp.l1(x) + ovdp.squared_error(2 * x, [6.0, 0.2, -4.0]))
        >>> comparison = ovdp.compare(problem, ["ovdp2", "auto"])
        >>> comparison.table["status"].to_dict()
        {'ovdp2': 'converged', 'auto': 'converged'}
        >>> print(round(comparison["ovdp2"][x][0], 2), len(comparison.figure.data))
        2.75 2
    """
    application = problem if isinstance(problem, Application) else CustomProblem(problem)
    race = Race(
        application,
        as_designs(list(PLAIN_DESIGNS) if designs is None else designs),
        Limits(iterations, tolerance, seconds),
        reference=search_reference(application) if reference else None,
    )
    race.run()
    return Comparison(race)


class Comparison:
    """What `compare` found. In a notebook it shows as its verdict, its table and its curves.

    `comparison[design]` is a design's last iterate: a `State` for a bare problem, and a `Solution` for an
    application.

    Attributes:
        verdict: Which design won, in a sentence or two.
        table: A pandas table with a row for each design, and the columns of `--summary`.
        curves: A pandas table with a row for each sample of each design, and the columns of `--curves`.
        figure: The first of the curves that there are, as a rule RMSE, as a Plotly figure.

    Methods:
        plot: A Plotly figure of one measure in `curves`, against `"iteration"` or `"seconds"`.
        write_report: The table and every curve, as one HTML page that needs no network.

    Example:
        >>> import numpy as np, ovdp
        >>> recovery = ovdp.GraphRecovery(np.eye(4, k=1), [1.0, np.nan, 1.0, 3.0], epsilon=0.1)
        >>> comparison = ovdp.compare(recovery, ["ovdp1", "ovdp3"])
        >>> list(comparison.table.index), comparison.plot("objective").layout.yaxis.title.text
        (['ovdp1', 'ovdp3'], 'Objective')
    """

    def __init__(self, race: Race) -> None:
        self._race, self._snapshot = race, race.snapshot()
        self.verdict = verdict(self._snapshot)

    @property
    def table(self) -> DataFrame:
        return _frame(summary_table(self._snapshot)).set_index("design")

    @property
    def curves(self) -> DataFrame:
        return _frame(curves_table(self._snapshot))

    @property
    def figure(self) -> Figure:
        metrics = [*available_metrics(self._snapshot), "objective"]
        return self.plot(next(m for m in ("rmse", "quality", "primal_residual", "objective") if m in metrics))

    def plot(self, metric: str, x: Axis = "iteration") -> Figure:
        """One column of `curves` for every design, against `"iteration"` or `"seconds"`."""
        from plotly.graph_objects import Figure

        if metric not in METRICS or x not in ("iteration", "seconds"):
            raise InputError(f"A plot shows one of {', '.join(METRICS)} against iteration or seconds.")
        return Figure(curve_figure(self._snapshot, metric, x))

    def write_report(self, path: str | PathLike[str], title: str = "A comparison of designs") -> None:
        """The table and every curve, as one HTML page that needs no network."""
        application = self._race.application
        page = html_report(self._snapshot, title=title, notes=[*application.warnings, *application.notes])
        with replacing(Path(path)) as temporary:
            temporary.write_text(page, encoding="utf-8", errors="replace")

    def __getitem__(self, design: Design | str) -> State | Solution:
        names = [each.name for each in self._race.designs]
        name = design if design in names else as_design(design).name
        if name not in names:
            raise InputError(f"{name} was not in the race, which had {', '.join(names)}.")
        solution = self._race.solution(str(name))
        return solution.state if isinstance(solution.application, CustomProblem) else solution

    def _remarks(self) -> list[str]:
        advice = [f"{s.design.label}: {s.advice}" for s in self._snapshot.standings if s.advice]
        return [self.verdict, *advice]

    def __repr__(self) -> str:
        # `print` would raise on a Greek letter where the output lacks it.
        shown = partial(as_shown, stream=sys.stdout)
        header, rows = readable_table(self._snapshot)
        table = _frame(([*map(shown, header)], [[*map(shown, row)] for row in rows]))
        return "\n".join([table.to_string(index=False), "", *map(shown, self._remarks())])

    def _repr_html_(self) -> str:
        remarks = (document.element("p", remark) for remark in self._remarks())
        return document.table(*readable_table(self._snapshot)) + "".join(remarks)

    def _ipython_display_(self) -> None:
        from IPython.display import display

        display({"text/plain": repr(self), "text/html": self._repr_html_()}, raw=True)
        if bundle := self.figure._repr_mimebundle_():  # showing the figure itself would need nbformat
            display(bundle, raw=True)


def _frame(table: Table) -> DataFrame:
    """A value that is not known is NaN, also where a whole column is."""
    from pandas import DataFrame

    header, rows = table
    return DataFrame(
        [[float("nan") if cell is None else cell for cell in row] for row in rows], columns=header
    )
