"""How `auto` sets and moves its balances.

The error bound of P-PDS grows with Σ (ω ‖x − x*‖꜀² + ‖y − y*‖ᵣ² / ω), which is least at
ω = ‖y − y*‖ᵣ / ‖x − x*‖꜀. The solution is unknown, so the distances lately travelled stand in for these.
Those since the start would give half the gain. Whenever the run has grown by a tenth, ω moves halfway there
on a log scale, within a range around ‖y‖ / ‖x‖, without which it runs away on ℓ₁ problems.
"""

from __future__ import annotations

import math

import numpy as np

from ovdp.core.designs.auto.dual_reset import DualReset
from ovdp.core.designs.auto.engine import AutoEngine
from ovdp.core.designs.auto.scaling import RELAXATION, Block, Scaling
from ovdp.core.designs.auto.start import USUAL_BALANCE, FirstGuess, slope
from ovdp.core.iteration.engine import Engine, fill
from ovdp.core.norms import norm

#: Fast runs have a balance of a few times ‖y‖ / ‖x‖. They start there, and stay within the range.
_RANGE = (1 / 30, 6.0)
#: The top of the range gives way to distances that ask for this many times more: ‖x‖ then holds an offset.
_OVERRULING = 10.0
#: A dual variable that changes by this share between updates is still on its way. While it grows it has no
#: size yet, and the range is wider by the leeway.
_ON_ITS_WAY, _LEEWAY = 0.01, 10.0
#: A balance rises past the start only while x keeps up: while its residual is under this share of its own
#: function's slope. Otherwise y winds up far past its solution before x can answer.
_KEEPING_UP = 0.05
#: A dual variable that tends to zero keeps this share of its largest size.
_SHARE_OF_PEAK = 0.3
#: The cosine between two successive moves above which x is sliding in a straight line.
_STRAIGHT = 0.99
#: The largest factor of one update, and of all: the dual of an infeasible problem would draw it on for ever.
_LARGEST_MOVE, _FARTHEST = 10.0, 1e8
#: A constraint that has never pulled takes only this much of its share of the primal step.
_IDLE = 0.01
#: After this many updates the steps are fixed, so the theorem for fixed steps holds from there on.
_MOST_UPDATES = 80


def _own_slope(scaling: Scaling, block: Block) -> float:
    """The usual size of ∂fᵢ, in the units of the block's y; infinite if fᵢ says nothing of it."""
    problem, i = scaling.problem, block[1]
    unit = scaling.primal_units[i]
    usual = slope(problem.primal_functions[i], problem.primal_shapes[i], unit)
    return usual / math.sqrt(np.mean(scaling.weights[block][1] * unit**2)) or math.inf


class _BlockTuner:
    """The ω of one block, and what it remembers of the block's y and x."""

    def __init__(self, first: float, slope: float, y: np.ndarray, x: np.ndarray) -> None:
        self.first, self._slope = first, slope
        self.value = USUAL_BALANCE * norm(y) / norm(x) if y.any() and x.any() else first
        self._y, self._x, self._last_move, self._peak = y, x, np.zeros_like(x), 0.0
        self._is_idle = False

    @property
    def in_use(self) -> float:
        return self.value * (_IDLE if self._is_idle else 1)

    def update(self, iterations: int, y: np.ndarray, x: np.ndarray) -> None:
        move, dual_travel, dual_before = x - self._x, norm(y - self._y), norm(self._y)
        travel, size, dual_size = norm(move), norm(x), norm(y)
        straight = float(move @ self._last_move) > _STRAIGHT * travel * norm(self._last_move)
        self._y, self._x, self._last_move, self._peak = y, x, move, max(self._peak, dual_size)
        self._is_idle = not self._peak
        if not (travel and dual_travel and size):
            return
        # Each side travels in proportion to its own step, so a balance with no range runs away.
        usual = max(dual_size, _SHARE_OF_PEAK * self._peak) / size
        leeway = _LEEWAY if dual_size > (1 + _ON_ITS_WAY) * dual_before else 1
        bearable = _KEEPING_UP * self._slope * RELAXATION * iterations / travel
        top = max(_RANGE[1] * leeway * usual, dual_travel / travel / _OVERRULING)
        target = min(max(dual_travel / travel, _RANGE[0] * usual), top, max(bearable, USUAL_BALANCE * usual))
        factor = _within(math.sqrt(target / self.value), _LARGEST_MOVE)
        # Down a gentle slope only longer primal steps help. A side's residual is its travel over its step.
        primal_lags = self.value * travel / usual > dual_travel / self.value / 2
        if (
            straight
            and primal_lags
            and dual_travel < _ON_ITS_WAY * dual_before
            and self.value > _RANGE[0] * usual
        ):
            factor = min(factor, 0.5)
        self.value = self.first * _within(self.value * factor / self.first, _FARTHEST)


def _within(factor: float, limit: float) -> float:
    return min(max(factor, 1 / limit), limit)


class Tuner:
    """Moves the balances of one run, from the iterates alone. They stay put while the dual is being reset."""

    def __init__(self, scaling: Scaling, start: FirstGuess, engine: Engine) -> None:
        self.scaling, self.engine, self._origin = scaling, engine, start.origin
        self._is_cold = not any(array.any() for array in engine.own_primal() + engine.own_dual())
        self.blocks = {
            block: _BlockTuner(start.balance[block], _own_slope(scaling, block), y, x * (not self._is_cold))
            for block, (y, x) in scaling.positions(engine, self._origin).items()
        }
        self._last, self._due, self._updates, self._dual_reset = 0, 8, 0, DualReset(engine)
        if any(each.value != each.first for each in self.blocks.values()):
            self._set_steps()

    def update(self, iteration: int) -> None:
        """Call before the first iteration, and after each check."""
        if iteration == 0:
            if self._is_cold and any(np.any(x) for x in self._origin):
                fill(self.engine.as_primal(self.engine.own_primal()), list(map(np.asarray, self._origin)))
                self.engine.moved()
            return
        if isinstance(self.engine, AutoEngine) and self.engine.is_exact:
            return
        if self._dual_reset.apply() or iteration < self._due or self._updates == _MOST_UPDATES:
            return
        self._due, self._updates = max(iteration + 8, iteration * 11 // 10), self._updates + 1
        for block, position in self.scaling.positions(self.engine, self._origin).items():
            self.blocks[block].update(iteration - self._last, *position)
        self._last = iteration
        self._set_steps()

    def _set_steps(self) -> None:
        self.engine.use(self.scaling.steps({block: each.in_use for block, each in self.blocks.items()}))
