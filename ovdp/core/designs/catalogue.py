"""Designs by name."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import cast

from ovdp.core.designs.asp import ASP
from ovdp.core.designs.auto.design import Auto
from ovdp.core.designs.base import Design
from ovdp.core.designs.ovdp import OVDP
from ovdp.core.designs.pdp import PDP
from ovdp.core.designs.rivals.accelerated import Accelerated
from ovdp.core.designs.rivals.adaptive import AdaptivePDHG
from ovdp.core.designs.rivals.line_search import LineSearch
from ovdp.core.designs.rivals.pdlp import PDLP
from ovdp.core.designs.rivals.pock_chambolle import PockChambolle
from ovdp.core.designs.rivals.ruiz import Ruiz
from ovdp.core.designs.sp import SP
from ovdp.core.steps import Inner
from ovdp.errors import InputError

_PAPER_VALUES = (1, 0.1, 0.01, 0.001)

#: The designs that take no value. One that is added here appears on every page and on the command line.
PLAIN_DESIGNS: dict[str, Design] = {
    design.name: design for design in (ASP(), OVDP(0), OVDP(1), OVDP(2), Auto())
}
#: Methods from other papers. The pages offer them, and leave them out of the race at first.
RIVALS: dict[str, Design] = {
    design.name: design
    for design in (AdaptivePDHG(), LineSearch(), PDLP(), Accelerated(), PockChambolle(), Ruiz())
}


def paper_designs(inner: Inner = "best") -> list[Design]:
    """The paper's twelve settings, in the order of its tables.

    They are SP and PDP at 1, 0.1, 0.01 and 0.001, ASP, and OVDP1 to OVDP3.

    Args:
        inner: The inner solver of ASP and PDP: `"best"`, or `"fista"` as published.

    >>> [design.name for design in paper_designs()][3:6]
    ['sp:0.001', 'asp', 'pdp:1']
    """
    return [
        *(SP(gamma) for gamma in _PAPER_VALUES),
        ASP(inner),
        *(PDP(tau, inner=inner) for tau in _PAPER_VALUES),
        *(OVDP(beta) for beta in (0, 1, 2)),
    ]


def _pdp(tau: str, *extras: str) -> Design:
    thetas = [float(extra.removeprefix("theta=")) for extra in extras if extra not in ("fista", "joint")]
    (theta,) = thetas or [PDP.theta]
    return PDP(float(tau), theta, "fista" if "fista" in extras else "best", "joint" not in extras)


def _asp(option: str) -> Design:
    if option.startswith("alpha="):
        return PockChambolle(float(option.removeprefix("alpha=")))
    return ASP(cast(Inner, option))


_WITH_VALUES: dict[str, Callable[..., Design]] = {
    "sp": lambda gamma: SP(float(gamma)),
    "asp": _asp,
    "pdp": _pdp,
    "ovdp": lambda beta: OVDP(float(beta)),
    "linesearch": lambda beta: LineSearch(float(beta)),
    "ruiz": lambda rounds: Ruiz(int(rounds)),
}


def with_fista(designs: Sequence[Design]) -> list[Design]:
    """ASP and PDP get the published inner solver, FISTA from zero. The others stay."""
    return [replace(d, inner="fista") if isinstance(d, ASP | PDP) else d for d in designs]


def parse_design(name: str) -> Design:
    """The design whose `name` this is: `sp:0.1`, `asp`, `pdp:0.1:theta=0.05:fista`, `ovdp:1.5`, `auto`."""
    family, *values = name.strip().lower().split(":")
    try:
        return _WITH_VALUES[family](*values) if values else (PLAIN_DESIGNS | RIVALS)[family]
    except InputError:
        raise
    except (KeyError, TypeError, ValueError):
        known = ", ".join(["sp:0.1", "pdp:0.1", "ovdp:1.5", *PLAIN_DESIGNS, *RIVALS])
        raise InputError(f"There is no design {name!r}. Designs are written like these: {known}.") from None


def as_design(design: Design | str | None) -> Design:
    """From a design, from its name, or `auto` for None."""
    if isinstance(design, str):
        return parse_design(design)
    if not isinstance(design, Design | None):
        raise InputError(f"A design is an object such as OVDP(1) or a name such as 'ovdp2', not {design!r}.")
    return design or Auto()


def as_designs(designs: Sequence[Design | str]) -> tuple[Design, ...]:
    """For a race, which tells designs apart by their names."""
    if not isinstance(designs, list | tuple) or any(d is None or isinstance(d, type) for d in designs):
        raise InputError('`designs` must be a list of designs or names, such as [MyDesign(), "ovdp2"].')
    by_name: dict[str, Design] = {}
    for design in map(as_design, designs):
        if by_name.setdefault(design.name, design) != design:
            raise InputError(f"Two designs are named {design.name}. Give each a `name` of its own.")
    return tuple(by_name.values())
