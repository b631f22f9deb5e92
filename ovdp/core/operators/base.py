"""Linear operators and their algebra: adjoints and norm bounds compose."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property, partial, singledispatch
from typing import Any

import numpy as np
from scipy import sparse

from ovdp.core.checks import Shape, as_shape, inverse, is_number, is_users_own
from ovdp.core.complex_values import by_parts
from ovdp.core.kernels.vectors import put
from ovdp.core.kernels.workspace import Workspace
from ovdp.core.norms import bound_norm
from ovdp.errors import InputError, NotApplicableError

#: Wide enough for an operator that works in single precision.
_ADJOINT_TOLERANCE = 1e-3
#: The most entries of an explicit matrix that a design may ask for, which take over a gigabyte.
_MOST_ENTRIES = 1e8


class Operator(ABC):
    """A linear map between arrays. A subclass gives `forward` and `adjoint`; the rest has defaults.

    They must meet ⟨L x, y⟩ = ⟨x, Lᵀ y⟩, which a problem tries on random arrays. For complex values the
    adjoint is the conjugate transpose. Operators compose with `@`, add, and scale by a number, and
    `operator @ array` applies one. If it gives real values for real ones, it gets the real and the imaginary
    part of a complex array in turn.

    Args:
        input_shape, output_shape: The shapes of x and of L x.

    Attributes:
        input_shape, output_shape: As given.
        norm_bound: μ, an upper bound on its norm. If you know one, assign it before the first solve.

    Methods:
        forward, adjoint: A subclass must give these.
        matrix: Its sparse entries, on flattened arrays. Without it, ASP takes one product for each column.

    >>> class RunningSum(Operator):
    ...     def forward(self, x):
    ...         return np.cumsum(x)
    ...     def adjoint(self, y):
    ...         return np.cumsum(y[::-1])[::-1]
    >>> x = Variable(3)
    >>> solve(Problem(squared_error(RunningSum(3, 3) @ x, [1, 3, 7])))[x].round(2)
    array([1., 2., 4.])
    """

    __array_ufunc__ = None

    #: The axes that it works along, treating the others alike; None if that is not known.
    acting_axes: frozenset[int] | None = None
    #: The operators that it is made of.
    component_operators: tuple[Operator, ...] = ()
    #: True where no row, or no column, of its matrix has more than one entry.
    one_entry_per_row = one_entry_per_column = False

    def __init__(self, input_shape: int | Sequence[int], output_shape: int | Sequence[int]) -> None:
        self.input_shape = as_shape(input_shape)
        self.output_shape = as_shape(output_shape)

    @abstractmethod
    def forward(self, x: np.ndarray) -> np.ndarray:
        """L x."""

    @abstractmethod
    def adjoint(self, y: np.ndarray) -> np.ndarray:
        """Lᵀ y."""

    def forward_into(
        self, x: np.ndarray, out: np.ndarray, scale: float, base: np.ndarray | None, work: Workspace
    ) -> None:
        """out = base + scale · L x, where `base` is None for zero, or `out` itself, or another array.

        An operator with a kernel overrides this, and `forward` is its twin. x is never `out`.
        """
        if not work.compiling:
            _put_product(self.forward(x), out, scale, base)

    def adjoint_into(
        self, y: np.ndarray, out: np.ndarray, scale: float, base: np.ndarray | None, work: Workspace
    ) -> None:
        """The same for Lᵀ y."""
        if not work.compiling:
            _put_product(self.adjoint(y), out, scale, base)

    def __init_subclass__(cls) -> None:
        """A subclass that changes a product must not inherit the kernel of the old one."""
        for product in ("forward", "adjoint"):
            owners = (vars(owner) for owner in cls.__mro__)
            nearest = next(names for names in owners if product in names or f"{product}_into" in names)
            if f"{product}_into" not in nearest:
                setattr(cls, f"{product}_into", getattr(Operator, f"{product}_into"))

    @cached_property
    def norm_bound(self) -> float:
        """μ, an upper bound on the operator norm. Assign to it if you know one."""
        self._found_bound = self.find_norm_bound()
        return self._found_bound

    @cached_property
    def is_complex(self) -> bool:
        """Whether it gives complex values for real ones."""
        if self.component_operators:
            return any(part.is_complex for part in self.component_operators)
        return np.iscomplexobj(self.forward(np.ones(self.input_shape)))

    def find_norm_bound(self) -> float:
        size = math.prod(self.input_shape)
        # An adjoint that gives real values, as that of a real Fourier transform does, keeps the input real.
        complex_input = self.is_complex and np.iscomplexobj(_gram(self, np.ones(size)))
        return bound_norm(partial(_gram, self), size, is_complex=complex_input)

    def matrix(self) -> sparse.csr_array:
        """The explicit matrix, on flattened arrays. By default this takes one product for each column."""
        size = math.prod(self.input_shape)
        units = (np.eye(1, size, column).reshape(self.input_shape) for column in range(size))
        columns = [sparse.csr_array(self.forward(unit).reshape(1, -1)) for unit in units]
        return sparse.csr_array(sparse.vstack(columns).T)

    def absolute_operator(self, power: float = 1.0) -> Operator:
        """The operator whose entries are the absolute values of this one's to a power, which ASP sums."""
        require_few_entries(self, _MOST_ENTRIES)
        return _Flattened(absolute_power(self.matrix(), power), self.input_shape, self.output_shape)

    def entry_bounds(self, power: float = 1.0) -> Operator | None:
        """Like `absolute_operator`, but of upper bounds, and so cheap. None if no entries are known."""
        kind = type(self)
        known = kind.absolute_operator is not Operator.absolute_operator or kind.matrix is not Operator.matrix
        return self.absolute_operator(power) if known else None

    def all_parts(self) -> list[Operator]:
        """Itself, the operators that it is made of, theirs, and so on."""
        return [self, *(part for component in self.component_operators for part in component.all_parts())]

    def __matmul__(self, right: Any) -> Any:
        if isinstance(right, np.ndarray):
            self._require_input(right.shape)
            return times(self, right)
        if sparse.issparse(right) or hasattr(right, "matvec"):
            raise InputError("To the right of an operator, a matrix needs `as_operator`.")
        if not isinstance(right, Operator):
            return NotImplemented
        self._require_input(right.output_shape)
        return self if isinstance(right, Identity) else Composition(self, right)

    def __rmatmul__(self, left: Any) -> Operator:
        return as_left_factor(left, self.output_shape) @ self

    def __mul__(self, factor: float) -> Operator:
        if not is_number(factor):
            raise InputError(
                "`*` takes a number. Use `@` for an operator, or for a diagonal matrix of weights."
            )
        return _Scaled(self, float(factor))

    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> Operator:
        return self * inverse(divisor)

    def __neg__(self) -> Operator:
        return self * -1.0

    def __add__(self, other: Operator) -> Operator:
        if not isinstance(other, Operator):
            return NotImplemented
        mine, theirs = (self.input_shape, self.output_shape), (other.input_shape, other.output_shape)
        if mine != theirs:
            raise InputError(
                f"Cannot add an operator from {mine[0]} to {mine[1]} and one from {theirs[0]} to {theirs[1]}."
            )
        return _Sum(self, other)

    def __sub__(self, other: Operator) -> Operator:
        return self + -other

    def _require_input(self, shape: Shape) -> None:
        if shape != self.input_shape:
            raise InputError(f"An operator that takes shape {self.input_shape} was applied to shape {shape}.")


@singledispatch
def as_left_factor(matrix: Any, shape: Shape) -> Operator:
    """The operator for what stands to the left of `@`. The module of matrices registers itself for this."""
    raise NotImplementedError


def times(operator: Operator, x: np.ndarray) -> np.ndarray:
    """L x. A real operator gets the real and imaginary parts of a complex x one at a time."""
    in_parts = x.dtype.kind == "c" and not operator.is_complex
    return by_parts(operator.forward, x) if in_parts else operator.forward(x)


def adjoint_times(operator: Operator, y: np.ndarray) -> np.ndarray:
    """The same for the adjoint."""
    in_parts = y.dtype.kind == "c" and not operator.is_complex
    return by_parts(operator.adjoint, y) if in_parts else operator.adjoint(y)


def _gram(operator: Operator, flat: np.ndarray) -> np.ndarray:
    return operator.adjoint(operator.forward(flat.reshape(operator.input_shape))).ravel()


def absolute_power(entries: Any, power: float) -> Any:
    """|entries| to a power, for an array or a sparse matrix. Zero stays zero, even for the power zero."""
    absolute = abs(entries)
    if power == 1:
        return absolute
    if sparse.issparse(absolute):
        absolute.data = absolute_power(absolute.data, power)
        return absolute
    return np.where(absolute > 0, absolute**power, 0.0)


def require_few_entries(operator: Operator, most: float) -> None:
    """Refuse an explicit matrix that would not fit in memory, judging by a few of its columns."""
    size, rows = math.prod(operator.input_shape), math.prod(operator.output_shape)
    if size * rows <= most:
        return
    places = np.random.default_rng(0).integers(size, size=4)
    columns = (np.abs(operator.forward(np.eye(1, size, k).reshape(operator.input_shape))) for k in places)
    entries = size * np.mean([np.count_nonzero(column > 1e-12 * column.max()) for column in columns])
    if entries > most:
        raise NotApplicableError(
            f"This design needs the entries of the operator, and one from {operator.input_shape} to "
            f"{operator.output_shape} has about {entries:.1e}, too many to hold. Try OVDP or auto."
        )


def _put_product(product: np.ndarray, out: np.ndarray, scale: float, base: np.ndarray | None) -> None:
    if base is None:
        np.multiply(product, scale, out=out)
    else:
        np.add(base, product if scale == 1 else scale * product, out=out)


def _depth(operator: Operator) -> int:
    return 1 + max(map(_depth, operator.component_operators), default=0)


def has_proven_norm(operator: Operator) -> bool:
    """False where a bound was assigned, or may have been inherited by an operator that it does not fit."""
    return all(
        vars(part).get("norm_bound") == vars(part).get("_found_bound") and not is_users_own(part)
        for part in operator.all_parts()
    )


def require_adjoint(operator: Operator, *, complex_input: bool = False) -> None:
    """A wrong adjoint gives a wrong answer without any sign, so ⟨Lx, y⟩ = ⟨x, Lᵀy⟩ is tried."""
    name, random = type(operator).__name__, np.random.default_rng(0)
    x, y = random.standard_normal(operator.input_shape), random.standard_normal(operator.output_shape)
    if operator.is_complex:
        y = y + 1j * random.standard_normal(y.shape)
        x = x + 1j * random.standard_normal(x.shape) if complex_input else x
    pushed, pulled = operator.forward(x), operator.adjoint(y)
    if (np.shape(pushed), np.shape(pulled)) != (y.shape, x.shape):
        raise InputError(
            f"The operator {name} maps shape {x.shape} to {y.shape}, but its `forward` gives "
            f"{np.shape(pushed)} and its `adjoint` gives {np.shape(pulled)}."
        )
    left, right = float(np.vdot(pushed, y).real), float(np.vdot(x, pulled).real)
    if not abs(left - right) <= _ADJOINT_TOLERANCE * (np.linalg.norm(pushed) + np.linalg.norm(pulled)):
        raise InputError(
            f"The operator {name} has a backward product that is not the adjoint of its forward one: "
            f"for random x and y, ⟨Lx, y⟩ is {left:.6g} but ⟨x, Lᵀy⟩ is {right:.6g}."
            + " The adjoint of a complex operator is its conjugate transpose."
            * operator.is_complex
        )


class Reshape(Operator):
    """x.reshape(new_shape), in which one length may be −1."""

    is_complex = False
    one_entry_per_row = one_entry_per_column = True

    def __init__(self, shape: Shape, new_shape: int | Sequence[int]) -> None:
        try:
            super().__init__(shape, np.broadcast_to(0, shape).reshape(new_shape).shape)
        except (TypeError, ValueError):
            raise InputError(f"An expression of shape {shape} cannot take the shape {new_shape}.") from None

    def forward(self, x: np.ndarray) -> np.ndarray:
        return x.reshape(self.output_shape)

    def adjoint(self, y: np.ndarray) -> np.ndarray:
        return y.reshape(self.input_shape)

    def forward_into(
        self, x: np.ndarray, out: np.ndarray, scale: float, base: np.ndarray | None, work: Workspace
    ) -> None:
        put(x, out, scale, base, work)

    def adjoint_into(
        self, y: np.ndarray, out: np.ndarray, scale: float, base: np.ndarray | None, work: Workspace
    ) -> None:
        put(y, out, scale, base, work)

    def find_norm_bound(self) -> float:
        return 1.0

    def matrix(self) -> sparse.csr_array:
        return sparse.eye_array(math.prod(self.input_shape), format="csr")

    def absolute_operator(self, power: float = 1.0) -> Operator:
        return self


class Identity(Reshape):
    """x ↦ x.

    A variable needs none. It serves in sums of operators.

    Args:
        shape: The shape of x.

    >>> (Identity(3) - Difference(3)) @ np.array([1.0, 4.0, 9.0])
    array([4., 9., 9.])
    """

    acting_axes = frozenset()

    def __init__(self, shape: int | Sequence[int]) -> None:
        Operator.__init__(self, shape, shape)


class _Flattened(Operator):
    def __init__(self, entries: sparse.csr_array, input_shape: Shape, output_shape: Shape) -> None:
        super().__init__(input_shape, output_shape)
        self.entries = entries

    def forward(self, x: np.ndarray) -> np.ndarray:
        return (self.entries @ x.ravel()).reshape(self.output_shape)

    def adjoint(self, y: np.ndarray) -> np.ndarray:
        return (self.entries.T @ y.ravel()).reshape(self.input_shape)


class Composition(Operator):
    def __init__(self, outer: Operator, inner: Operator) -> None:
        super().__init__(inner.input_shape, outer.output_shape)
        self.outer, self.inner = self.component_operators = outer, inner
        self.one_entry_per_row = outer.one_entry_per_row and inner.one_entry_per_row
        self.one_entry_per_column = outer.one_entry_per_column and inner.one_entry_per_column
        self._single_products = outer.one_entry_per_row or inner.one_entry_per_column
        # Only a composition inside this one can run while the array between the two is in use.
        self._slot = "between", _depth(self)
        if outer.acting_axes is not None and inner.acting_axes is not None:
            self.acting_axes = outer.acting_axes | inner.acting_axes
            self._single_products |= outer.acting_axes.isdisjoint(inner.acting_axes)

    def forward(self, x: np.ndarray) -> np.ndarray:
        return times(self.outer, times(self.inner, x))

    def adjoint(self, y: np.ndarray) -> np.ndarray:
        return adjoint_times(self.inner, adjoint_times(self.outer, y))

    def forward_into(
        self, x: np.ndarray, out: np.ndarray, scale: float, base: np.ndarray | None, work: Workspace
    ) -> None:
        between = work.scratch(self._slot, self.inner.output_shape)
        self.inner.forward_into(x, between, 1.0, None, work)
        self.outer.forward_into(between, out, scale, base, work)

    def adjoint_into(
        self, y: np.ndarray, out: np.ndarray, scale: float, base: np.ndarray | None, work: Workspace
    ) -> None:
        between = work.scratch(self._slot, self.inner.output_shape)
        self.outer.adjoint_into(y, between, 1.0, None, work)
        self.inner.adjoint_into(between, out, scale, base, work)

    def find_norm_bound(self) -> float:
        return self.outer.norm_bound * self.inner.norm_bound

    def matrix(self) -> sparse.csr_array:
        return self.outer.matrix() @ self.inner.matrix()

    def absolute_operator(self, power: float = 1.0) -> Operator:
        # Where each entry is a single product, as along separate axes, nothing cancels.
        if self._single_products:
            return Composition(self.outer.absolute_operator(power), self.inner.absolute_operator(power))
        return super().absolute_operator(power)

    def entry_bounds(self, power: float = 1.0) -> Operator | None:
        outer, inner = self.outer.entry_bounds(power), self.inner.entry_bounds(power)
        return outer and inner and Composition(outer, inner)


class _Scaled(Operator):
    def __init__(self, operator: Operator, factor: float) -> None:
        if not math.isfinite(factor):
            raise InputError(f"An operator can only be scaled by a finite number, not by {factor}.")
        super().__init__(operator.input_shape, operator.output_shape)
        self.operator, self.factor, self.acting_axes = operator, factor, operator.acting_axes
        self.component_operators = (operator,)
        self.one_entry_per_row = operator.one_entry_per_row
        self.one_entry_per_column = operator.one_entry_per_column

    def forward(self, x: np.ndarray) -> np.ndarray:
        return self.factor * self.operator.forward(x)

    def adjoint(self, y: np.ndarray) -> np.ndarray:
        return self.factor * self.operator.adjoint(y)

    def forward_into(
        self, x: np.ndarray, out: np.ndarray, scale: float, base: np.ndarray | None, work: Workspace
    ) -> None:
        self.operator.forward_into(x, out, self.factor * scale, base, work)

    def adjoint_into(
        self, y: np.ndarray, out: np.ndarray, scale: float, base: np.ndarray | None, work: Workspace
    ) -> None:
        self.operator.adjoint_into(y, out, self.factor * scale, base, work)

    def find_norm_bound(self) -> float:
        return abs(self.factor) * self.operator.norm_bound

    def matrix(self) -> sparse.csr_array:
        return self.factor * self.operator.matrix()

    def absolute_operator(self, power: float = 1.0) -> Operator:
        return _Scaled(self.operator.absolute_operator(power), float(absolute_power(self.factor, power)))

    def entry_bounds(self, power: float = 1.0) -> Operator | None:
        bounds = self.operator.entry_bounds(power)
        return bounds and _Scaled(bounds, float(absolute_power(self.factor, power)))


class _Sum(Operator):
    def __init__(self, first: Operator, second: Operator) -> None:
        super().__init__(first.input_shape, first.output_shape)
        self.first, self.second = self.component_operators = first, second

    def forward(self, x: np.ndarray) -> np.ndarray:
        return times(self.first, x) + times(self.second, x)

    def adjoint(self, y: np.ndarray) -> np.ndarray:
        return adjoint_times(self.first, y) + adjoint_times(self.second, y)

    def forward_into(
        self, x: np.ndarray, out: np.ndarray, scale: float, base: np.ndarray | None, work: Workspace
    ) -> None:
        self.first.forward_into(x, out, scale, base, work)
        self.second.forward_into(x, out, scale, out, work)

    def adjoint_into(
        self, y: np.ndarray, out: np.ndarray, scale: float, base: np.ndarray | None, work: Workspace
    ) -> None:
        self.first.adjoint_into(y, out, scale, base, work)
        self.second.adjoint_into(y, out, scale, out, work)

    def find_norm_bound(self) -> float:
        return self.first.norm_bound + self.second.norm_bound

    def matrix(self) -> sparse.csr_array:
        return self.first.matrix() + self.second.matrix()

    def entry_bounds(self, power: float = 1.0) -> Operator | None:
        first, second = self.first.entry_bounds(power), self.second.entry_bounds(power)
        return first and second and _Sum(first, second)
