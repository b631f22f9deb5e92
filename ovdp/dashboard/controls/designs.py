"""Which designs race."""

import re
from collections.abc import Sequence

import streamlit as st

from ovdp.core.designs.base import Design
from ovdp.core.designs.catalogue import PLAIN_DESIGNS, RIVALS, as_designs, parse_design, with_fista
from ovdp.dashboard.settings import Settings
from ovdp.errors import InputError

_PAPER_VALUES = ("1", "0.1", "0.01", "0.001")
_MOST_DESIGNS = 24

_ABOUT = """
**ASP** (absolute-sum preconditioning) gives each entry its own step, from the absolute sums of the
operator's rows and columns.

**OVDP1–3** (operator-norm-based variable-wise diagonal preconditioning) are the paper's proposal. Each
variable gets one step, from the norms of the operator's blocks. OVDP1 puts the norms in the primal steps,
OVDP3 in the dual steps, and OVDP2 shares them out.

**auto** starts from OVDP's steps and rebalances them as it goes. It is not from the paper.
"""
_ABOUT_RIVALS = """
**Adaptive PDHG** (Goldstein, Li and Yuan) balances the primal and dual residuals. The **line search**
(Malitsky and Pock) tries a longer step at each iteration. **PDLP** restarts from the average, and moves the
balance then. **Accelerated** (Chambolle and Pock) needs a strongly convex problem. **ASP α** sums powers of
the entries, and **Ruiz** equilibrates their largest.

The first four have no fused kernel, so their seconds read high on the paper's problems.
"""


def design_controls(settings: Settings, usual: Sequence[str]) -> list[str]:
    """The names of the chosen designs, in the paper's order. `usual` are those chosen at first."""

    def values_of(family: str) -> list[str]:
        return [value for value in _PAPER_VALUES if f"{family}:{value}" in usual]

    labels = {name: design.label + "\\*" * (not design.published) for name, design in PLAIN_DESIGNS.items()}
    plain = settings.several(
        "designs",
        "Designs (* not from the paper)",
        labels,
        [name for name in labels if name in usual],
        help=_ABOUT,
    )
    explanation = "Scalar preconditioning: one primal step γ for everything, chosen by hand."
    gammas = settings.several("gamma", "SP with γ =", _PAPER_VALUES, values_of("sp"), help=explanation)
    explanation = "Positive-definite preconditioning: a whole matrix as the dual step, and an inner solver."
    taus = settings.several("tau", "PDP with τ =", _PAPER_VALUES, values_of("pdp"), help=explanation)
    rivals = settings.several(
        "rivals",
        "Rivals*",
        {name: design.label for name, design in RIVALS.items()},
        [name for name in RIVALS if name in usual],
        help=_ABOUT_RIVALS,
    )
    return [
        *(f"sp:{value}" for value in gammas),
        *(name for name in plain if name == "asp"),
        *(f"pdp:{value}" for value in taus),
        *(name for name in plain if name != "asp"),
        *rivals,
    ]


def rare_design_controls(settings: Settings) -> tuple[list[str], bool]:
    """The names of further designs, and whether inner solvers are to be as published."""
    explanation = "As on the command line: `sp:0.03`, `ovdp:1.5` for any β, `pdp:0.1:theta=0.05`."
    typed = settings.text("more-designs", "More designs", placeholder="sp:0.03 ovdp:1.5", help=explanation)
    solvers = {"best": "The best known", "fista": "FISTA from zero, as published"}
    inner = settings.choice("inner", "Inner solver of ASP and PDP", solvers, widget=st.radio)
    return re.findall(r"[^\s,;]+", typed), inner == "fista"


def designs_named(names: list[str], *, as_published: bool, own: Sequence[Design] = ()) -> tuple[Design, ...]:
    designs = [parse_design(name) for name in names]
    if as_published:
        designs = with_fista(designs)
    unique = tuple({design.name: design for design in designs}.values())
    unique = as_designs([*unique, *own])
    if not unique:
        raise InputError("No design is chosen. Choose at least one in the sidebar.")
    if len(unique) > _MOST_DESIGNS:
        raise InputError(f"{len(unique)} designs are chosen, but a race holds {_MOST_DESIGNS}. Choose fewer.")
    return unique
