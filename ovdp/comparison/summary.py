"""A race as tables and as JSON."""

from __future__ import annotations

import math
from typing import Any

from ovdp.comparison.history import COLUMNS
from ovdp.comparison.snapshot import Snapshot, Standing

#: A header and rows, as `ovdp.io.csv_output` takes them.
Table = tuple[list[str], list[list[Any]]]

_MEASURES = ("objective", "violation", "quality", "rmse", "residual", "primal_residual", "dual_residual")


def finite(value: float | None) -> float | None:
    """JSON has no NaN and no infinity."""
    return float(value) if value is not None and math.isfinite(value) else None


def _run(standing: Standing) -> dict[str, Any]:
    history = standing.history
    return {
        "design": standing.design.name,
        "status": str(standing.status),
        "iterations": standing.iterations,
        "seconds": standing.seconds,
        # The last sample alone: an earlier value must not stand in for one that overflowed.
        **{name: finite(getattr(history, name)[-1]) if len(history) else None for name in _MEASURES[:5]},
        **{name: finite(history.latest(name)) for name in _MEASURES[5:]},
        "iterations_to_threshold": standing.first_under,
        "seconds_to_threshold": standing.seconds_to_threshold,
        "stays_under_from": standing.stays_under,
        "advice": standing.advice,
        "products": standing.products,
    }


def _steps(standing: Standing) -> dict[str, list[float] | None] | None:
    scalars = standing.steps.scalars() if standing.steps else None
    return scalars if scalars and None not in scalars.values() else None


def summary_json(snapshot: Snapshot) -> dict[str, Any]:
    """What `--json` prints. A value that is not known is null."""
    return {
        "parameters": {
            name: finite(x) if isinstance(x, float) else x for name, x in snapshot.parameters.items()
        },
        "threshold": snapshot.threshold,
        "quality_measure": snapshot.quality_name,
        "reference": snapshot.reference_note if snapshot.has_reference else None,
        "runs": [_run(s) | {"steps": _steps(s)} for s in snapshot.standings],
    }


def summary_table(snapshot: Snapshot) -> Table:
    """A row for each design, unrounded, for CSV."""
    runs = [_run(standing) for standing in snapshot.standings]
    return list(runs[0]), [list(run.values()) for run in runs]


def curves_table(snapshot: Snapshot) -> Table:
    """A row for each sample of each design, for CSV."""
    rows = []
    for standing in snapshot.standings:
        for iteration, *values in zip(*(getattr(standing.history, name) for name in COLUMNS), strict=True):
            rows.append([standing.design.name, int(iteration), *map(finite, values)])
    return ["design", *COLUMNS], rows


def format_seconds(seconds: float) -> str:
    """Three digits, with no exponent."""
    digits = 2 - math.floor(math.log10(seconds)) if seconds > 0 else 0
    return f"{seconds:,.{min(max(digits, 0), 5)}f}"


def readable_table(snapshot: Snapshot) -> Table:
    """A row of text for each design, with only the columns that have something to say."""
    rows = [_readable(standing, snapshot) for standing in snapshot.standings]
    header = [name for name in rows[0] if any(row[name] for row in rows)]
    return header, [[row[name] for name in header] for row in rows]


def _readable(standing: Standing, snapshot: Snapshot) -> dict[str, str]:
    def latest(column: str, form: str) -> str:
        value = standing.history.latest(column)
        return "" if value is None else format(value, form)

    first, seconds, stays = standing.first_under, standing.seconds_to_threshold, standing.stays_under
    missed = "not reached" if standing.has_rmse else ""
    return {
        "Design": standing.design.label,
        "Status": standing.ending,
        "Iterations": f"{standing.iterations:,}",
        "Work": f"{standing.products:,}",
        "Seconds": format_seconds(standing.seconds),
        "Iterations to threshold": f"{first:,}" if first else missed,
        "Seconds to threshold": missed if seconds is None else format_seconds(seconds),
        "Stays under from": f"{stays:,}" if stays else "left again" if first else missed,
        f"{snapshot.quality_name} (dB)": latest("quality", ".2f"),
        "RMSE": latest("rmse", ".2g"),
        "Objective": latest("objective", ".6g"),
        "Violation": latest("violation", ".2g"),
    }
