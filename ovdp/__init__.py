"""Preconditioned primal-dual splitting (PDHG, the Chambolle-Pock method), and the designs of its steps.

The names in `__all__` are the public API, with the arguments and members that their docstrings list. They
load on first use, so that `ovdp --help` starts at once. The comments in the list head the API's reference.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ovdp._api import *  # noqa: F403

__all__ = [  # noqa: F405, RUF022
    # Stating a problem
    "Problem", "Variable",
    # Linear operators
    "Identity", "Difference", "Sampling", "as_operator",
    "gradient", "symmetrised_gradient", "fourier", "convolve", "graph_difference", "stack", "concatenate",
    # Norms and losses
    "l1", "group_norm", "nuclear_norm", "graph_variation",
    "squared_error", "huber", "hinge", "kullback_leibler", "linear",
    # Constraints
    "l1_ball", "l2_ball", "box", "non_negative", "zero", "equal", "simplex",
    # Parts of your own
    "Operator", "Function", "Constraint", "Term",
    # Designs
    "Design", "Steps", "Auto", "SP", "ASP", "PDP", "OVDP", "condition", "paper_designs",
    "AdaptivePDHG", "LineSearch", "PDLP", "Accelerated", "PockChambolle", "Ruiz",
    # Solving
    "solve", "iterate", "State", "Status", "Point", "compare", "Comparison",
    # The paper's applications
    "Denoising", "Unmixing", "GraphRecovery", "Solution",
    # The gallery
    "gallery_data",
    # Files
    "Cube", "Library", "Graph", "Signal", "read_cube", "read_library", "read_graph", "read_signal",
    "write_cube", "write_library", "write_graph", "write_signal",
    # Errors
    "InputError", "InfeasibleError", "NotApplicableError",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'ovdp' has no attribute {name!r}")
    return getattr(import_module("ovdp._api"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
