import numpy as np
import pytest
from scipy.linalg import block_diag

from benchmarks.paper_problems import denoising_problem, unmixing_problem
from ovdp import (
    ASP,
    OVDP,
    PDP,
    SP,
    InputError,
    LineSearch,
    PockChambolle,
    Problem,
    Ruiz,
    Steps,
    Variable,
    condition,
    l1,
    paper_designs,
    solve,
)
from ovdp.core.designs.catalogue import PLAIN_DESIGNS, RIVALS, parse_design
from tests.cases import NAMES, reference_case
from tests.core.explicit import block_problem, diagonal, difference_matrix, flat, random_blocks, stretch


def explicit_preconditioners(design, blocks):
    """The diagonal of Γ₁ and the whole of Γ₂, by the paper's formulas."""
    matrix = np.block(blocks)
    heights, widths = [len(row[0]) for row in blocks], [block.shape[1] for block in blocks[0]]
    norms = np.array([[np.linalg.norm(block, 2) for block in row] for row in blocks])
    ones = np.ones(sum(widths))
    if isinstance(design, SP):
        return design.gamma * ones, np.eye(sum(heights)) / (design.gamma * np.sum(norms**2))
    if isinstance(design, ASP):
        return 1 / abs(matrix).sum(axis=0), np.diag(1 / abs(matrix).sum(axis=1))
    if isinstance(design, OVDP):
        primal, dual = 1 / (norms ** (2 - design.beta)).sum(axis=0), 1 / (norms**design.beta).sum(axis=1)
        return np.repeat(primal, widths), np.diag(np.repeat(dual, heights))
    parts = [np.hstack(row) for row in blocks] if design.blockwise and len(blocks) == 2 else [matrix]
    inverses = [np.linalg.inv(part @ part.T + design.theta * np.eye(len(part))) for part in parts]
    return design.tau / len(parts) * ones, block_diag(*inverses) / design.tau


@pytest.mark.parametrize("seed", range(40))
def test_the_theorem_holds_for_any_beta(seed):
    blocks = random_blocks(seed)
    problem = block_problem(blocks)
    for beta in (0, 1, 2, *np.random.default_rng(seed).uniform(0, 2, 4)):
        steps = OVDP(beta).steps(problem)
        primal, dual = (
            diagonal(steps.primal, problem.primal_shapes),
            diagonal(steps.dual, problem.dual_shapes),
        )
        assert stretch(np.block(blocks), primal, np.diag(dual)) <= 1


@pytest.mark.parametrize(
    "design",
    [SP(0.3), ASP(), OVDP(0), OVDP(0.7), OVDP(2), PDP(0.3, 2), PDP(0.3, 2, blockwise=False)],
    ids=str,
)
@pytest.mark.parametrize("duals", [1, 2, 3])
def test_iterates_and_condition_match_explicit_matrices(design, duals):
    for seed in range(3):
        # Blocks of a norm near θ, on which PDP's twenty inner steps are all but exact.
        blocks = [[np.tanh(block) / 2 for block in row] for row in random_blocks(seed, duals)]
        problem, matrix = block_problem(blocks), np.block(blocks)
        primal_steps, dual_steps = explicit_preconditioners(design, blocks)
        x, y = np.zeros(matrix.shape[1]), np.zeros(len(matrix))
        for _ in range(15):
            moved = x - primal_steps * (matrix.T @ y)
            new = np.sign(moved) * np.maximum(abs(moved) - 0.001 * primal_steps, 0)
            # The conjugate of ½‖· − 1‖² is ½‖y‖² + ⟨y, 1⟩, so its prox in any metric is a linear solve.
            y = np.linalg.solve(np.eye(len(y)) + dual_steps, y + dual_steps @ (matrix @ (2 * new - x) - 1))
            x = new
        end = solve(problem, design, iterations=15, tolerance=0)
        assert x.any()
        tolerance = 1e-5 if isinstance(design, PDP) else 1e-10
        np.testing.assert_allclose(flat(end.primal), x, atol=tolerance)
        np.testing.assert_allclose(flat(end.dual), y, atol=tolerance)
        assert condition(problem, end.steps) == pytest.approx(stretch(matrix, primal_steps, dual_steps), 1e-3)


@pytest.mark.parametrize(
    ("beta", "primal", "dual"),
    [
        (0, [33, 1, 5], [3, 3, 3, 3]),
        (1, [9, 1, 3], [4, 4, 2, 3]),
        (2, [4, 4, 4], [16, 16, 4, 3]),
    ],
)
def test_the_denoising_steps_are_those_of_the_authors_demo(beta, primal, dual):
    steps = OVDP(beta).steps(reference_case("denoise")[0].problem).scalars()
    assert steps == {"primal": [1 / n for n in primal], "dual": [1 / n for n in dual]}


def application_blocks(name):
    """An application's problem, and its block operator written out from the paper."""
    application, data, _ = reference_case(name)
    if name == "denoise":
        down, across, deep = (difference_matrix((5, 4, 4), axis) for axis in range(3))
        one, none = np.eye(80), np.zeros((80, 80))
        blocks = [[down @ deep, none, none], [across @ deep, none, none], [none, none, down], [one, one, one]]
        return denoising_problem(data["observed"][:5, :4, :4], 1.0, 1.0, 0.1), blocks
    if name == "unmix":
        problem = unmixing_problem(data["observed"][0], data["library"], 1.0)
        return problem, [[np.kron(np.eye(6), data["library"])], [np.eye(24)]]
    starts, ends = np.nonzero(data["weights"])
    difference = (np.eye(80)[ends] - np.eye(80)[starts]) * data["weights"][starts, ends][:, None]
    return application.problem, [[difference], [np.eye(80)[np.isfinite(data["observed"])]]]


@pytest.mark.parametrize("name", NAMES)
def test_asp_takes_absolute_sums_in_each_application(name):
    problem, blocks = application_blocks(name)
    steps, absolute = ASP().steps(problem), abs(np.block(blocks))
    primal, dual = diagonal(steps.primal, problem.primal_shapes), diagonal(steps.dual, problem.dual_shapes)
    rows = absolute.sum(axis=1)
    np.testing.assert_allclose(primal, 1 / absolute.sum(axis=0))
    np.testing.assert_allclose(dual[rows > 0], 1 / rows[rows > 0])
    assert 0 < dual.min() <= dual.max() < np.inf


@pytest.mark.parametrize("name", NAMES)
def test_condition_in_each_application(name):
    problem, blocks = application_blocks(name)
    for design in (SP(0.1), ASP(), PDP(), OVDP(0), OVDP(1), OVDP(2)):
        steps = design.steps(problem)
        if isinstance(design, PDP):
            primal, dual = explicit_preconditioners(design, blocks)
        else:
            primal = diagonal(steps.primal, problem.primal_shapes)
            dual = np.diag(diagonal(steps.dual, problem.dual_shapes))
        expected = stretch(np.block(blocks), primal, dual)
        assert expected <= 1 + 1e-12
        assert condition(problem, steps) == pytest.approx(expected, 5e-3), design


@pytest.mark.parametrize("design", [SP(1), ASP(), PDP(1), OVDP(0), OVDP(1), OVDP(2)], ids=str)
def test_an_operator_that_is_zero_still_gets_steps(design):
    x = Variable(3)
    end = solve(Problem(l1(x, 2.0) + l1(np.zeros((2, 3)) @ x)), design, iterations=100, tolerance=1e-9)
    np.testing.assert_allclose(end[x], 2)


def test_the_paper_has_twelve_settings():
    values = ("1", "0.1", "0.01", "0.001")
    expected = [*(f"sp:{v}" for v in values), "asp", *(f"pdp:{v}" for v in values), "ovdp1", "ovdp2", "ovdp3"]
    assert [design.name for design in paper_designs()] == expected
    assert all(design.published for design in paper_designs())


def test_a_name_gives_its_design_back():
    unusual = [SP(1 / 3), OVDP(0.123456789), PDP(2e-7, 0.05, "fista", blockwise=False)]
    unusual += [LineSearch(0.125), PockChambolle(2), Ruiz(3)]
    designs = {*paper_designs(), *paper_designs("fista"), *PLAIN_DESIGNS.values(), *RIVALS.values(), *unusual}
    assert all(parse_design(f" {design.name.upper()} ") == design for design in designs)
    assert len({design.label for design in designs}) == len(designs)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        *(
            (name, "There is no design")
            for name in ("", "ovdp4", "sp", "sp:x", "sp:1:2", "pdp:1:x", "auto:1")
        ),
        *((f"sp:{value}", "γ must be a positive") for value in ("0", "-1", "nan", "inf")),
        ("pdp:0", "τ must be a positive"),
        ("pdp:1:theta=0", "θ must be a positive"),
        ("ovdp:2.1", "between 0 and 2"),
        ("ovdp:nan", "between 0 and 2"),
        ("asp:newton", "'best' or 'fista'"),
        ("asp:alpha=3", "between 0 and 2"),
        ("linesearch:0", "positive"),
        ("ruiz:0", "at least 1"),
        ("pdlp:1", "adaptive"),
    ],
)
def test_bad_designs_are_refused(name, message):
    with pytest.raises(InputError, match=message):
        parse_design(name)


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        (Steps([1, 1], [1]), "1 primal variables, but 2"),
        (Steps(1, 1), "must be a list"),
        (([1], [1]), "not tuple"),
        (Steps([1], [1], "newton"), "'best' or 'fista'"),
        (Steps([1], [0]), "dual step must be positive"),
        (Steps([np.nan], [1]), "primal step must be positive"),
        (Steps([np.ones(4)], [1]), r"\(4,\).*\(3,\)"),
        (Steps([1], [1], relaxation=2), "between 0 and 2"),
    ],
)
def test_bad_steps_are_refused(steps, message):
    with pytest.raises(InputError, match=message):
        condition(block_problem([[np.eye(3)]]), steps)
