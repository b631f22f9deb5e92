"""`auto` against the paper's settings, for docs/speed.md.

python -m benchmarks.suite [tune|report] [CASE_PREFIX...]
"""

import math
import sys
from dataclasses import dataclass, replace
from statistics import geometric_mean
from typing import NamedTuple

import numpy as np

from benchmarks.suite.problems import CASES, Case
from benchmarks.suite.references import reference
from benchmarks.tables import duration, machine, print_header, print_row
from ovdp import OVDP, SP, Auto, Design, Status, paper_designs, solve
from ovdp.core.iteration.solver import Solver
from ovdp.core.problem import Arrays

CAP = 60_000
LONG_RUN = 5000
_SCALES = (1000.0, 0.001)
#: The likely winners go first, since a run ends as soon as it cannot win.
_HAND_TUNED = (SP(0.01), SP(0.1), OVDP(0), OVDP(1), SP(0.001), SP(1), OVDP(2))


@dataclass(frozen=True)
class Arrival:
    design: Design
    iterations: float = math.inf
    seconds: float = math.inf


class Score(NamedTuple):
    """How `auto` did on one case."""

    #: The iterations of the best SP or OVDP setting, over its own.
    gain: float
    is_fastest: bool
    #: The largest relative change of its count when the problem is rescaled.
    spread: float
    stops_within_threshold: bool
    ends_as_near_as_ovdp2: bool


def error(primal: Arrays, truth: Arrays, scale: float = 1.0) -> float:
    squares = sum(float(np.sum((x / scale - target) ** 2)) for x, target in zip(primal, truth, strict=True))
    return math.sqrt(squares / sum(x.size for x in truth))


def arrival(case: Case, design: Design, cap: float = CAP, scales: tuple[float, float] = (1, 1)) -> Arrival:
    """The first iteration under the threshold; beyond 100, to within one percent."""
    solver, truth = Solver(case.build(*scales), design, tolerance=0), reference(case)
    while solver.iterations < min(cap, CAP) and solver.status is Status.RUNNING:
        solver.advance(max(solver.iterations // 100, 1))
        if error(solver.primal, truth, case.solution_scale(*scales)) < case.threshold:
            return Arrival(design, solver.iterations)
    return Arrival(design)


def own_seconds(case: Case, arrived: Arrival) -> float:
    """The best of three on the design's own clock, with no measuring in between."""
    count = int(arrived.iterations)
    return min(solve(case.build(), arrived.design, iterations=count, tolerance=0).seconds for _ in range(3))


def timed(case: Case, design: Design, limit: float) -> Arrival:
    """If it arrives within three times `limit` seconds."""
    probe = Solver(case.build(), design, tolerance=0)
    probe.advance(CAP, lambda: probe.seconds > 3 * limit)
    arrived = arrival(case, design, probe.iterations)
    return replace(arrived, seconds=own_seconds(case, arrived)) if arrived.iterations < math.inf else arrived


def measure(case: Case) -> Score:
    truth, auto = reference(case), arrival(case, Auto())
    best = Arrival(_HAND_TUNED[0])
    for design in _HAND_TUNED:
        best = min(best, arrival(case, design, best.iterations), key=lambda each: each.iterations)
    gain = min(best.iterations, CAP) / auto.iterations

    mine = own_seconds(case, auto)
    rival = min((timed(case, design, mine) for design in paper_designs()), key=lambda each: each.seconds)

    rescaled = [(s, 1.0) for s in _SCALES] + [(1.0, s) for s in _SCALES if case.has_weights]
    spread = max(abs(arrival(case, Auto(), scales=s).iterations / auto.iterations - 1) for s in rescaled)

    stopped = solve(case.build(), Auto())
    left = error(stopped.primal, truth) / case.threshold
    ends = [
        error(solve(case.build(), d, iterations=LONG_RUN, tolerance=0).primal, truth)
        for d in (Auto(), OVDP(1))
    ]
    print_row(
        [
            case.name,
            auto.iterations,
            f"{best.iterations} ({best.design.label})" if best.iterations < math.inf else f"over {CAP}",
            f"{gain:.1f}",
            duration(mine),
            f"{duration(rival.seconds)} ({rival.design.label})"
            if rival.seconds < math.inf
            else "over 3 times",
            f"{spread:.0%}",
            f"{stopped.iterations}, {left:.2f}"
            + ("" if stopped.status is Status.CONVERGED else f" ({stopped.status})"),
            f"{ends[0]:.1e}, {ends[1]:.1e}",
        ]
    )
    return Score(
        gain,
        mine < rival.seconds,
        spread,
        stopped.status is Status.CONVERGED and left < 1,
        ends[0] <= ends[1],
    )


def main(words: list[str]) -> None:
    halves = [half for half in ("report", "tune") if half in words] or ["report", "tune"]
    prefixes = tuple(word for word in words if word not in halves) or ""
    print(machine("clarabel"))
    for half in halves:
        cases = [case for case in CASES if case.half == half and case.name.startswith(prefixes)]
        if not cases:
            print(f"\nThe {half} half has no such problem.")
            continue
        columns = ["Problem", "auto", "Best SP or OVDP", "Gain", "auto's time", "Best of twelve", "Rescaled"]
        print_header(f"The {half} half", [*columns, "Stops at", "Long run"])
        results = [measure(case) for case in cases]
        gains, fastest, spreads, stops, long_runs = zip(*results, strict=True)
        print(
            f"\nGain: {geometric_mean(gains):.1f} in the geometric mean, {min(gains):.2f} at worst. "
            f"Of {len(results)} problems, auto is the fastest on {sum(fastest)}, stops within the threshold "
            f"on {sum(stops)}, and ends a long run at least as near as OVDP2 on {sum(long_runs)}. "
            f"Rescaling moves a count by at most {max(spreads):.0%}."
        )


if __name__ == "__main__":
    main(sys.argv[1:])
