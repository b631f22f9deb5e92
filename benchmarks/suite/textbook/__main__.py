"""`auto` against hand tuning and the rivals, on textbook problems, for docs/speed.md.

python -m benchmarks.suite.textbook [tune] [report]
"""

import math
from statistics import geometric_mean
from unittest.mock import patch

from benchmarks.suite.textbook.cases import HALVES
from benchmarks.suite.textbook.counting import Target, find_target, products
from benchmarks.tables import chosen_tables, machine, print_header, print_row
from ovdp import OVDP, SP, Auto, Design, Problem, solve
from ovdp.core.designs.auto import engine
from ovdp.core.designs.catalogue import RIVALS
from ovdp.errors import NotApplicableError

#: A run that has not arrived by then counts as this many products, which understates the gain over it.
CAP = 40_000
_HAND_TUNED = (SP(0.1), SP(0.01), SP(0.001), SP(1), OVDP(1), OVDP(0), OVDP(2))
_INEXACT, _BEST = "Without the exact metric", "Best SP or OVDP"


def _best_by_hand(problem: Problem, target: Target) -> float:
    best = math.inf
    for cap in (CAP / 16, CAP):  # a short round first, so that no setting runs long where another is quick
        for design in _HAND_TUNED:
            best = min(best, products(problem, design, target, min(best, cap)))
        if best < math.inf:
            break
    return best


def _count(problem: Problem, design: Design, target: Target) -> float | None:
    try:
        return products(problem, design, target, CAP)
    except NotApplicableError:
        return None


def _counts(problem: Problem, target: Target) -> dict[str, float | None]:
    counts = {"auto": _count(problem, Auto(), target)}
    with patch.object(engine, "LEAST_WAIT", math.inf):
        counts[_INEXACT] = _count(problem, Auto(), target)
    counts[_BEST] = _best_by_hand(problem, target)
    return counts | {name: _count(problem, design, target) for name, design in RIVALS.items()}


def _gains(rows: list[dict[str, float | None]], over: str, of: str = "auto") -> list[float]:
    pairs = ((row[over], row[of]) for row in rows)
    return [min(theirs, CAP) / min(mine, CAP) for theirs, mine in pairs if theirs and mine]


def main() -> None:
    halves = chosen_tables(HALVES, __doc__)
    print(machine("clarabel"))
    for half in halves:
        others = [_INEXACT, _BEST, *RIVALS]
        print_header(f"The {half} half", ["Problem", "auto", *others])
        rows, stops = [], 0
        for make in HALVES[half]:
            problem = make()
            target = find_target(problem, make.__name__)
            rows.append(_counts(problem, target))
            cells = ("" if n is None else n if n < math.inf else "over" for n in rows[-1].values())
            print_row([make.__name__.replace("_", " "), *cells])
            result = solve(problem)
            stops += result.status == "converged" and target.is_met(result.objective, result.violation)
        for title, summary in (("Gain of auto, geometric mean", geometric_mean), ("At worst", min)):
            print_row([f"**{title}**", "", *(f"{summary(_gains(rows, name)):.2f}" for name in others)])
        inexact = _gains(rows, _BEST, _INEXACT)
        print(
            f"\nWithout the exact metric the gain over hand tuning is {geometric_mean(inexact):.2f}, and "
            f"{min(inexact):.2f} at worst. At the default tolerance, auto converges within the accuracy "
            f"on {stops} of {len(rows)}."
        )


if __name__ == "__main__":
    main()
