"""Lets a PyLops operator stand to the left of an expression, as a matrix does."""

import sys
from functools import cache, wraps
from typing import Any


def let_pylops_apply_to(expression_type: type) -> None:
    """It does nothing unless the program has imported PyLops."""
    operator_type = getattr(sys.modules.get("pylops"), "LinearOperator", None)
    if hasattr(operator_type, "dot"):
        _defer(operator_type, expression_type)


@cache
def _defer(operator_type: Any, expression_type: type) -> None:
    """PyLops takes any right operand for an array, and has no hook by which one can answer for itself.

    So its `dot`, which `@` and `*` call, is taught to hand over expressions. All else goes on as before.
    """
    original = operator_type.dot

    @wraps(original)
    def dot(self: Any, x: Any) -> Any:
        operand: Any = x
        return operand.__rmatmul__(self) if isinstance(x, expression_type) else original(self, x)

    operator_type.dot = dot
