"""Each linear word against what NumPy, SciPy or PyLops does to an array."""

import math
from functools import cache

import numpy as np
import pylops
import pytest
from scipy import ndimage, sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from ovdp import (
    ASP,
    InputError,
    NotApplicableError,
    Operator,
    Problem,
    Variable,
    as_operator,
    concatenate,
    condition,
    convolve,
    fourier,
    gradient,
    graph_difference,
    l1,
    stack,
    symmetrised_gradient,
)

SHAPE = (2, 4, 5)
RANDOM = np.random.default_rng(0)
MASK = RANDOM.random(SHAPE) < 0.5
FACTORS, COILS = RANDOM.standard_normal((4, 1)), RANDOM.standard_normal((3, *SHAPE, 2)) @ [1, 1j]
WIDE, RIGHT = RANDOM.standard_normal((7, 40, 2)) @ [1, 1j], RANDOM.standard_normal((5, 3))
KERNEL, BLUR = RANDOM.standard_normal((2, 3, 4)), np.outer([1, 2, 1], [1, 2, 1]) / 16
EDGES = np.array([[0, 2.0, 0, 1], [0.5, 0, 0, 0], [0, 0, 0, 0], [0, 3, -1, 0]])
DERIVATIVE, PYLOPS_FFT = pylops.FirstDerivative(SHAPE, axis=2), pylops.signalprocessing.FFT(SHAPE, axis=1)


class Phase(Operator):
    """A user's operator that gives complex values."""

    def forward(self, x):
        return np.roll(x, 1, axis=1) * (2 + 1j)

    def adjoint(self, y):
        return np.roll(y, -1, axis=1) * (2 - 1j)


class IntoZeros(Operator):
    """A user's operator that would drop an imaginary part."""

    def forward(self, x):
        y = np.zeros(x.shape, x.real.dtype)
        y[...] = x[::-1]
        return y

    adjoint = forward


def slope(x, axis):
    return np.diff(x, axis=axis, append=x.take([-1], axis))


def strain(w):
    return np.stack([slope(w[0], 0), slope(w[1], 1), (slope(w[0], 1) + slope(w[1], 0)) / math.sqrt(2)])


def same(word):
    return word, word


def transform(x, axes=None):
    return np.fft.fftn(x, axes=axes, norm="ortho")


#: The word, and the same for an array.
WORDS = {
    "gradient": (gradient, lambda x: np.stack([slope(x, axis) for axis in range(3)])),
    "gradient along two": (lambda x: gradient(x, (-1, 0)), lambda x: np.stack([slope(x, 2), slope(x, 0)])),
    "symmetrised gradient": (symmetrised_gradient, strain),
    "slice": same(lambda x: x[:, 1:, ::-2]),
    "mask": same(lambda x: x[MASK]),
    "repeats": same(lambda x: x[:, [0, 0, 3, 0]]),
    "one element": (lambda x: x[1, 2, 3], lambda x: x[1, 2, 3:4]),
    "sum": same(lambda x: x.sum(1)),
    "sum along two": same(lambda x: x.sum((0, -1))),
    "sum of all": (lambda x: x.sum(), lambda x: x.sum()[None]),
    "reshape": same(lambda x: x.reshape(-1, 8)),
    "transpose": same(lambda x: x.transpose(2, 0, 1)),
    "factors": same(lambda x: FACTORS * x / np.arange(1, 6)),
    "imaginary factor": same(lambda x: 2j * x),
    "intercept": same(lambda x: x - x[0, 0, :1]),
    "matrix on the right": same(lambda x: x @ RIGHT),
    "vectors": (lambda x: FACTORS[:2, 0] @ (x @ RIGHT[:, 0]), lambda x: FACTORS[:2, 0] @ (x @ RIGHT[:, 0])),
    "matrix on columns": same(lambda x: RIGHT.T @ x.reshape(5, 8)),
    "stack": (lambda x: stack([x, -2 * x[::-1]]), lambda x: np.stack([x, -2 * x[::-1]])),
    "concatenate": (lambda x: concatenate([x[:1], 1j * x]), lambda x: np.concatenate([x[:1], 1j * x])),
    "fourier": (fourier, transform),
    "sampled fourier": (lambda x: fourier(x, (1, 2))[MASK], lambda x: transform(x, (1, 2))[MASK]),
    "coils": (lambda x: fourier(COILS * x, (2, 3)), lambda x: transform(COILS * x, (2, 3))),
    "fourier and real": (lambda x: fourier(x) + x, lambda x: transform(x) + x),
    "blur": (lambda x: convolve(x, BLUR), lambda x: ndimage.convolve(x, BLUR[..., None])),
    "reflected": (lambda x: convolve(x, KERNEL), lambda x: ndimage.convolve(x, KERNEL)),
    "with zeros": (
        lambda x: convolve(x, KERNEL, "zero"),
        lambda x: ndimage.convolve(x, KERNEL, mode="constant"),
    ),
    "periodic": (
        lambda x: convolve(x, KERNEL, "periodic"),
        lambda x: ndimage.convolve(x, KERNEL, mode="wrap"),
    ),
    "graph": (
        lambda x: graph_difference(x[0], sparse.coo_array(EDGES)),
        lambda x: np.array([EDGES[i, j] * (x[0, j] - x[0, i]) for i, j in np.argwhere(EDGES)]),
    ),
    "complex matrix": (lambda x: WIDE @ x, lambda x: WIDE @ x.ravel()),
    "complex sparse matrix": (lambda x: sparse.csr_array(WIDE) @ x, lambda x: WIDE @ x.ravel()),
    "complex LinearOperator": (
        lambda x: as_operator(aslinearoperator(WIDE), SHAPE) @ x,
        lambda x: WIDE @ x.ravel(),
    ),
    "LinearOperator that claims to be real": (
        lambda x: as_operator(LinearOperator((7, 40), WIDE.dot, WIDE.conj().T.dot, dtype=float), SHAPE) @ x,
        lambda x: WIDE @ x.ravel(),
    ),
    "user's complex": (lambda x: Phase(SHAPE, SHAPE) @ x, lambda x: np.roll(x, 1, axis=1) * (2 + 1j)),
    "user's real": (lambda x: IntoZeros(SHAPE, SHAPE) @ fourier(x), lambda x: transform(x)[::-1]),
    "pylops": (lambda x: DERIVATIVE @ x, lambda x: DERIVATIVE @ x.real + 1j * (DERIVATIVE @ x.imag)),
    "pylops, wrapped, on a vector": (
        lambda x: as_operator(PYLOPS_FFT) @ x.reshape(-1),
        lambda x: PYLOPS_FFT @ x.ravel(),
    ),
    "complex pylops": same(lambda x: PYLOPS_FFT * x),
}
#: Where a boundary folds taps onto one element, the absolute sums count them apart.
FOLDED = {"reflected"}


def held(array, is_complex):
    return np.stack([array.real, array.imag], axis=-1) if is_complex else array.real


@cache
def block_and_matrices(name, is_complex):
    """The real operator, its matrix, and the complex matrix, both from the word's twin on arrays."""
    word, twin = WORDS[name]
    expression = word(Variable(SHAPE, complex=is_complex))
    units = np.eye(40).reshape(40, *SHAPE)
    assert expression.shape == twin(units[0]).shape
    entries = np.array([twin(unit).ravel() for unit in units]).T
    assert expression.is_complex == (is_complex or entries.imag.any())
    columns = [column * part for column in entries.T for part in ([1, 1j] if is_complex else [1])]
    matrix = np.array([held(column, expression.is_complex).ravel() for column in columns]).T
    return Problem(l1(expression)).blocks[0][0], matrix, entries


every_word = pytest.mark.parametrize("name", WORDS)
both_fields = pytest.mark.parametrize("is_complex", [False, True], ids=["real", "complex"])


@every_word
@both_fields
def test_products_entries_and_bound_match_the_explicit_matrix(name, is_complex):
    operator, matrix, _ = block_and_matrices(name, is_complex)
    random = np.random.default_rng(1)
    for dtype, error in ((np.float64, 1e-12), (np.float32, 1e-4)):
        x, y = (
            random.standard_normal(s).astype(dtype) for s in (operator.input_shape, operator.output_shape)
        )
        pushed, pulled = operator.forward(x), operator.adjoint(y)
        assert (pushed.shape, pushed.dtype, pulled.shape, pulled.dtype) == (y.shape, dtype, x.shape, dtype)
        np.testing.assert_allclose(pushed.ravel(), matrix @ x.ravel(), atol=error)
        np.testing.assert_allclose(pulled.ravel(), matrix.T @ y.ravel(), atol=error)
    np.testing.assert_allclose(operator.matrix().toarray(), matrix, atol=1e-12)
    assert 1 - 1e-15 <= operator.norm_bound / np.linalg.norm(matrix, 2) < 1.6


@pytest.mark.parametrize(
    "name", ["gradient", "repeats", "sum", "blur", "reflected", "periodic", "complex matrix"]
)
def test_these_bounds_are_the_norm(name):
    operator, matrix, _ = block_and_matrices(name, is_complex=True)
    assert operator.norm_bound == pytest.approx(np.linalg.norm(matrix, 2), 1e-9)


@every_word
@both_fields
@pytest.mark.parametrize("power", [1, 0.5, 2])
def test_absolute_sums_are_those_of_the_moduli(name, is_complex, power):
    operator, _, entries = block_and_matrices(name, is_complex)
    absolute, moduli = operator.absolute_operator(power), abs(entries) ** power
    rows, columns = (
        absolute.forward(np.ones(operator.input_shape)),
        absolute.adjoint(np.ones(operator.output_shape)),
    )
    rows, columns = rows.reshape(len(moduli), -1), columns.reshape(40, -1)
    if name in FOLDED or (name == "blur" and power != 1):
        assert rows == pytest.approx((abs(KERNEL if name in FOLDED else BLUR) ** power).sum())
    else:
        np.testing.assert_allclose(rows - moduli.sum(1)[:, None], 0, atol=1e-6)
        np.testing.assert_allclose(columns - moduli.sum(0)[:, None], 0, atol=1e-6)


@every_word
@both_fields
def test_asp_meets_the_convergence_condition(name, is_complex):
    problem = Problem(l1(WORDS[name][0](Variable(SHAPE, complex=is_complex))))
    assert condition(problem, ASP().steps(problem)) <= 1 + 1e-9


@pytest.mark.parametrize("name", ["gradient", "symmetrised gradient", "fourier", "reflected", "graph"])
def test_a_word_applies_to_an_array_too(name):
    word, twin = WORDS[name]
    for array in (COILS[0], np.arange(40, dtype=np.uint8)[::-1].reshape(SHAPE)):
        np.testing.assert_allclose(word(array), twin(array * 1.0), atol=1e-10)


def test_a_stack_of_several_variables_has_a_block_for_each():
    x, y = Variable(3), Variable(3)
    problem = Problem(l1(stack([x, 2 * y, x - y])))
    (image,) = [problem.apply_row(0, [np.arange(3.0), np.ones(3)])]
    assert image.tolist() == [[0, 1, 2], [2, 2, 2], [-1, 0, 1]]
    np.testing.assert_allclose(problem.norm_bounds, [[math.sqrt(2), math.sqrt(5)]])
    assert problem.blocks[0][1].matrix().toarray().tolist() == np.kron([[0], [2], [-1]], np.eye(3)).tolist()


def test_a_kernel_may_be_longer_than_its_array():
    x, kernel = np.array([1.0, 5, 2]), np.arange(9.0)
    for boundary, mode in (("reflect", "symmetric"), ("periodic", "wrap"), ("zero", "constant")):
        np.testing.assert_allclose(
            convolve(x, kernel, boundary), np.convolve(np.pad(x, 4, mode), kernel, "valid")
        )


def test_a_real_fourier_transform_of_the_users_keeps_its_input_real():
    class Half(Operator):
        def forward(self, x):
            return np.fft.rfft(x)

        def adjoint(self, y):
            return np.fft.ifft(y, 300, norm="forward").real

    assert Problem(l1(Half(300, 151) @ Variable(300))).norm_bounds.item() == pytest.approx(
        math.sqrt(300), 1e-3
    )


def test_asp_needs_no_matrix_of_a_large_sampled_transform_and_says_when_it_would():
    x = Variable((256, 256))
    steps = ASP().steps(Problem(l1(fourier(x)[::2])))
    assert (steps.primal, steps.dual) == ([1 / 128], [1 / 256])
    with pytest.raises(NotApplicableError, match="too many to hold"):
        ASP().steps(Problem(l1(fourier(x) + x)))


class Unconjugated(Phase):
    def adjoint(self, y):
        return np.roll(y, -1, axis=1) * (2 + 1j)


class RealAdjoint(Phase):
    def adjoint(self, y):
        return super().adjoint(y).real


X = Variable((3, 4))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: X[3], r"shape \(3, 4\).*out of bounds"),
        (lambda: X[2:1], "no element"),
        (lambda: X.reshape(5), "cannot take the shape 5"),
        (lambda: X.sum(2), "no axis 2"),
        (lambda: X * X, "array of finite numbers"),
        (lambda: X * [1, 2, np.nan, 4], "finite"),
        (lambda: X + X[0], r"\(3, 4\).*\(4,\)"),
        (lambda: X @ np.eye(3), "does not fit"),
        (lambda: gradient(X, (0, 0)), "none twice"),
        (lambda: gradient("x"), "array of numbers"),
        (lambda: symmetrised_gradient(X), "one component"),
        (lambda: stack([X, X[0]]), r"\(3, 4\), \(4,\)"),
        (lambda: stack([X, np.ones((3, 4))]), "expressions"),
        (lambda: concatenate([X, X[0]]), "first lengths"),
        (lambda: convolve(X, np.ones((2, 2, 2))), "does not fit"),
        (lambda: convolve(X, [1, np.nan]), "finite"),
        (lambda: convolve(X, [1], "wrap"), "'periodic'"),
        (lambda: graph_difference(X, np.ones((3, 4))), "square"),
        (lambda: graph_difference(X, np.ones((4, 4))), "does not fit"),
        (lambda: graph_difference(X, np.zeros((3, 3))), "no edge"),
        (lambda: Problem(l1(Unconjugated((3, 4), (3, 4)) @ X)), "conjugate transpose"),
        (
            lambda: Problem(l1(RealAdjoint((3, 4), (3, 4)) @ Variable((3, 4), complex=True))),
            "not the adjoint",
        ),
        (lambda: as_operator(LinearOperator((7, 40), WIDE.dot, WIDE.T.dot)), "conjugate transpose"),
    ],
)
def test_what_does_not_fit_is_refused(build, message):
    with pytest.raises(InputError, match=message):
        build()
