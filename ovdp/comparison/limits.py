"""When each design of a race must end."""

from __future__ import annotations

from dataclasses import dataclass, replace
from numbers import Integral

from ovdp.core.checks import require_non_negative, require_positive
from ovdp.core.iteration.solver import DEFAULT_ITERATIONS
from ovdp.core.stopping.rule import DEFAULT_TOLERANCE
from ovdp.errors import InputError


@dataclass(frozen=True)
class Limits:
    """They hold for each design alone."""

    iterations: int = DEFAULT_ITERATIONS
    #: On the relative residuals. Zero never ends a run.
    tolerance: float = DEFAULT_TOLERANCE
    #: The time budget, on the design's own clock.
    seconds: float | None = None
    #: The paper's rule: end as `converged` at the first RMSE under this, in the input's units.
    stop_at_rmse: float | None = None
    #: The work budget, in products with the operator or its adjoint. A plain iteration takes two.
    products: int | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.iterations, Integral) or self.iterations < 0:
            raise InputError(f"The iteration cap must be a whole number, at least 0, not {self.iterations}.")
        require_non_negative(self.tolerance, "The tolerance")
        for name, value in (
            ("The time budget", self.seconds),
            ("The RMSE to stop at", self.stop_at_rmse),
            ("The work budget", self.products),
        ):
            if value is not None:
                require_positive(value, name)

    def extended(self, by: Limits) -> Limits:
        """With the cap and the budgets of `by` granted on top."""
        return replace(
            self,
            iterations=self.iterations + by.iterations,
            seconds=self.seconds and by.seconds and self.seconds + by.seconds,
            products=self.products and by.products and self.products + by.products,
        )
