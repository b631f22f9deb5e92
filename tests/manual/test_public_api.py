"""What is public is what the docstrings list, and so what the reference shows."""

import inspect

import numpy as np
import pytest

import ovdp
from tools.reference.api import listed

#: Shared within the package, and promised to nobody else. A new member belongs here or in its docstring.
INTERNAL = {
    ovdp.Variable: "blocks real_block real_shape serial",
    ovdp.Term: "terms is_constraint",
    ovdp.Operator: """forward_into adjoint_into acting_axes component_operators absolute_operator indices
        find_norm_bound one_entry_per_row one_entry_per_column entry_bounds all_parts is_complex""",
    ovdp.Function: """prox_into conjugate_prox_into has_closed_form has_exact_skewed_prox ignores_signs
        typical_argument typical_slope domain""",
    ovdp.Problem: """specialisation primal_functions dual_functions apply_row apply_adjoint absolute_sums
        norm_seconds blocks""",
    ovdp.Design: "run_setup own_engine steps_are_proven steps_from_norms",
    ovdp.Steps: "folded_rows smallest_steps typical_steps",
    # `reading` is public as an attribute, but not as an argument.
    (ovdp.Cube, ovdp.Library, ovdp.Graph, ovdp.Signal): "metadata reading",
    (ovdp.Denoising, ovdp.Unmixing, ovdp.GraphRecovery): """name models data model_version fingerprint
        output_names dual_names variable_names quality_name threshold unit data_unit objective_unit known
        primal_from start_from start_at rmse_to separates held_out_error
        unexplained unexplained_name unexplained_advice""",
}

#: What the manual of OVDP 1.0 named beside the arguments. All of it stays public.
RELEASED = {
    "Problem": "variables dtype primal_shapes dual_shapes norm_bounds objective violation",
    "Variable": "shape",
    "Operator": "input_shape output_shape norm_bound forward adjoint matrix",
    "Function": "value prox conjugate_prox separable",
    "Constraint": "prox distance",
    "Design": "name label published steps",
    "Steps": "primal dual inner relaxation scalars",
    "State": "primal dual status advice iterations seconds objective violation residuals problem steps",
    "Solution": "estimate outputs objective violation quality status application state",
    "Denoising Unmixing GraphRecovery": "parameters notes warnings solve problem outputs quality",
    """Term Identity Difference Sampling as_operator l1 squared_error group_norm l2_ball l1_ball box zero
    non_negative Auto SP ASP PDP OVDP paper_designs condition solve iterate Status Point InputError
    InfeasibleError""": "",
}


def listed_for(thing, *sections):
    """In its own docstring, or in that of a base."""
    return {name for each in getattr(thing, "__mro__", [thing]) for name in listed(each, *sections)}


def internal(thing):
    kind = thing if isinstance(thing, type) else type(thing)
    return {name for owner, names in INTERNAL.items() if issubclass(kind, owner) for name in names.split()}


@pytest.fixture(scope="module")
def instances():
    class Whole(ovdp.Constraint):
        def prox(self, x, step):
            return x

    x, cube = ovdp.Variable(2), np.ones((3, 3, 2))
    operators = [ovdp.Difference(2), ovdp.Sampling(np.ones(2, bool)), ovdp.Identity(2)]
    term = ovdp.l1(operators[0] @ x)
    state = ovdp.solve(problem := ovdp.Problem(term), iterations=1)
    recovery = ovdp.GraphRecovery(np.eye(2, k=1), [0, 1], epsilon=0)
    applications = [
        recovery,
        ovdp.Denoising(cube, epsilon=0, eta=0),
        ovdp.Unmixing(cube, np.eye(2), epsilon=1),
    ]
    rivals = [ovdp.AdaptivePDHG, ovdp.LineSearch, ovdp.PDLP, ovdp.Accelerated, ovdp.PockChambolle, ovdp.Ruiz]
    files = [ovdp.Cube(cube), ovdp.Library(np.eye(1), ("soil",)), ovdp.Graph(np.eye(2)), ovdp.Signal(cube[0])]
    return [
        *(x, term, problem, state, state.steps, Whole(), ovdp.Point(), ovdp.Solution(recovery, state)),
        *(
            *operators,
            *applications,
            *files,
            *ovdp.paper_designs(),
            ovdp.Auto(),
            *(each() for each in rivals),
        ),
        ovdp.compare(problem, ["ovdp2"], iterations=1, reference=False),
    ]


def test_every_class_has_an_instance_here(instances):
    classes = [thing for name in ovdp.__all__ if isinstance(thing := getattr(ovdp, name), type)]
    untried = [kind for kind in classes if not any(isinstance(each, kind) for each in instances)]
    assert [kind for kind in untried if not issubclass(kind, Exception | str)] == []


def test_no_member_becomes_public_by_accident(instances):
    unlisted = {
        f"{type(each).__name__}.{name}"
        for each in instances
        for name in set(dir(each)) - listed_for(type(each), "Args", "Attributes", "Methods") - internal(each)
        if not name.startswith("_")
    }
    assert not unlisted, "List these in their class's docstring, or in INTERNAL."


def test_every_listed_member_exists(instances):
    for each in instances:
        assert listed_for(type(each), "Attributes", "Methods") <= set(dir(each))
    assert set(listed(ovdp.Status, "Attributes")) == set(ovdp.Status.__members__)


@pytest.mark.parametrize("name", ovdp.__all__)
def test_every_argument_is_explained_or_internal(name):
    thing = getattr(ovdp, name)
    if isinstance(thing, type) and issubclass(thing, Exception | str):
        assert not listed(thing, "Args")
    elif name not in ("State", "Solution", "Comparison"):  # users only receive these
        assert set(inspect.signature(thing).parameters) - internal(thing) == set(listed(thing, "Args"))


@pytest.mark.parametrize(("names", "members"), RELEASED.items(), ids=range(len(RELEASED)))
def test_what_was_released_stays_public(names, members):
    for name in names.split():
        assert name in ovdp.__all__
        assert set(members.split()) <= listed_for(getattr(ovdp, name), "Attributes", "Methods")
