"""The claims of the paper's discussion, each put to a result."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from statistics import median_high
from typing import NamedTuple

from ovdp.comparison.summary import Table
from ovdp.reproduction.amounts import CLEAR_RATIO, CLEAR_SECONDS, IS_UNDER, Amount, rank
from ovdp.reproduction.paper import PICTURED, SETTINGS
from ovdp.reproduction.plan import TITLES
from ovdp.reproduction.result import AVERAGED, Result
from ovdp.reproduction.tables import label

#: Whether it held, or None where the caps or the clock's noise leave that open; and the figures that say so.
Finding = tuple[bool | None, str]
Check = Callable[[Result], Finding]

HOW_JUDGED = (
    "Claims are judged on the medians. One is “open” if the caps leave it undecided, or if the clock's "
    f"noise could turn it: a factor of {CLEAR_RATIO}, or {CLEAR_SECONDS} s."
)
#: The verdicts, in the order in which they are shown.
HEADINGS = {"yes": "Held", "in part": "Held in part", "no": "Did not hold", "open": "Open"}

_SP, _PDP, _OVDP = (
    [name for name in SETTINGS if name.startswith(family)] for family in ("sp", "pdp", "ovdp")
)
_PDP_FISTA = [f"{name}:fista" for name in _PDP]
_PLACES = {
    "denoise": "in denoising",
    "unmix": "in unmixing at the paper's ε",
    "unmix-feasible": "in unmixing at a feasible ε",
    "graph": "on the graph",
    "average": "on average",
}
#: How the paper's words are read: "several hundred times", "much longer", "fast", "almost the same".
_SEVERAL_HUNDRED, _MUCH, _NEAR_THE_BEST, _SAME_DECIBELS = 200, 2, 2, 1.0


class _NotRunError(Exception):
    """A claim needs a run that the result lacks."""


@dataclass(frozen=True)
class _Evidence:
    """One measure of one experiment."""

    result: Result
    measure: str
    name: str

    def __getitem__(self, design: str) -> Amount:
        amount = self.result.amount(self.measure, self.name, design)
        if amount is None:
            raise _NotRunError
        return amount

    def best(self, designs: Sequence[str]) -> str:
        return min(designs, key=lambda design: rank(self[design]))

    def quote(self, design: str) -> str:
        amount, unit = self[design], " s" * (self.measure == "seconds")
        if amount.cut_off and (experiment := self.result.experiment(self.name)):
            cap, spent = experiment.median_run(design).cap, replace(self, measure="seconds")[design]
            return f"{label(design)} (cut off at {cap} iterations, after {spent.number('seconds')} s)"
        return f"{label(design)} ({amount.text(self.measure)}{unit})"

    def beats(self, these: Sequence[str], those: Sequence[str], factor: float = 1) -> Finding:
        """Whether the best of these, times `factor`, is under all of those."""

        def wins(mine: str, other: str) -> bool | None:
            return IS_UNDER[self.measure](Amount(factor * self[mine].value, self[mine].more), self[other])

        held = _any(_all(wins(mine, other) for other in those) for mine in these)
        # The pair that is quoted is one that gives this answer.
        best = self.best([mine for mine in these if _all(wins(mine, other) for other in those) is held])
        rival = min((other for other in those if wins(best, other) is held), key=self.__getitem__)
        return held, f"{self.quote(best)} against {self.quote(rival)}"


def _all(answers: Iterable[bool | None]) -> bool | None:
    given = set(answers)
    return False if False in given else None if None in given else True


def _any(answers: Iterable[bool | None]) -> bool | None:
    given = set(answers)
    return True if True in given else None if None in given else False


def _beats(measure: str, name: str, these: Sequence[str], those: Sequence[str], factor: float = 1) -> Check:
    others = [design for design in those if design not in these]
    return lambda result: _Evidence(result, measure, name).beats(these, others, factor)


def _beats_in(
    names: Iterable[str], measure: str, these: Sequence[str], those: Sequence[str], factor: float = 1
) -> dict[str, Check]:
    return {_PLACES[name]: _beats(measure, name, these, those, factor) for name in names}


def _no_gamma_suits_all(result: Result) -> Finding:
    counts = [_Evidence(result, "iterations", name) for name in AVERAGED]
    slow_somewhere = {
        gamma: _any(count.beats(_SP, [gamma], _NEAR_THE_BEST)[0] for count in counts) for gamma in _SP
    }
    best = ", ".join(f"{count.quote(count.best(_SP))} {_PLACES[count.name]}" for count in counts)
    suited = (f"; {label(gamma)} suits all three" for gamma, slow in slow_somewhere.items() if slow is False)
    return _all(slow_somewhere.values()), best + "".join(suited)


def _same_quality(name: str, result: Result) -> Finding:
    experiment, qualities, caps = result.experiment(name), {}, {}
    for design in PICTURED[name.partition("-")[0]]:
        runs = experiment.runs_of(design) if experiment else []
        if not runs or any(run.summary["quality"] is None for run in runs):
            raise _NotRunError
        qualities[design] = median_high(run.summary["quality"] for run in runs)
        if any(run.amount("iterations").cut_off for run in runs):
            caps[design] = f", cut off at {runs[0].cap} iterations"
    low, high = min(qualities, key=qualities.__getitem__), max(qualities, key=qualities.__getitem__)
    others = [quality for design, quality in qualities.items() if design not in caps]
    held: bool | None = max(others, default=0) - min(others, default=0) <= _SAME_DECIBELS
    if held and qualities[high] - qualities[low] > _SAME_DECIBELS:
        held = None  # only runs under a lower cap than the paper's stand out
    return held, " to ".join(f"{label(d)} ({qualities[d]:.2f} dB{caps.get(d, '')})" for d in (low, high))


class _Claim(NamedTuple):
    words: str
    #: By where each is made, as in "on the graph".
    checks: Mapping[str, Check]
    #: How its vague words are read.
    reading: str = ""


_UNMIXING = ("unmix", "unmix-feasible")

_CLAIMS = (
    _Claim(
        "OVDP needs fewer iterations on average than SP or PDP",
        _beats_in(["average"], "iterations", _OVDP, _SP + _PDP),
    ),
    _Claim(
        "ASP needs the fewest iterations on average", _beats_in(["average"], "iterations", ["asp"], SETTINGS)
    ),
    _Claim(
        "SP's γ must be tuned for each problem",
        {"at its best": _no_gamma_suits_all},
        f"no γ is within {_NEAR_THE_BEST} times the best on all three",
    ),
    _Claim(
        "A well-tuned PDP needs the fewest iterations in denoising and on graphs",
        _beats_in(["denoise", "graph"], "iterations", _PDP, SETTINGS),
    ),
    _Claim(
        "OVDP1 needs the fewest iterations of the three OVDPs in unmixing and on graphs",
        _beats_in([*_UNMIXING, "graph"], "iterations", ["ovdp1"], _OVDP),
    ),
    _Claim(
        "In unmixing PDP needs more iterations than OVDP", _beats_in(_UNMIXING, "iterations", _OVDP, _PDP)
    ),
    _Claim(
        "A well-tuned SP can take less time than ASP and OVDP, as in unmixing",
        _beats_in(_UNMIXING, "seconds", _SP, ["asp", *_OVDP]),
    ),
    _Claim("OVDP2 takes the least time in denoising", _beats_in(["denoise"], "seconds", ["ovdp2"], SETTINGS)),
    _Claim(
        "With FISTA from zero, ASP and PDP take much longer than OVDP",
        _beats_in(TITLES, "seconds", _OVDP, ["asp:fista", *_PDP_FISTA], _MUCH),
        f"{_MUCH} times or more",
    ),
    _Claim(
        "With their best inner solvers, ASP and PDP take much longer than OVDP",
        _beats_in(TITLES, "seconds", _OVDP, ["asp", *_PDP], _MUCH),
        f"{_MUCH} times or more",
    ),
    _Claim(
        "On graphs OVDP is several hundred times as fast as ASP",
        {
            "with FISTA from zero": _beats("seconds", "graph", _OVDP, ["asp:fista"], _SEVERAL_HUNDRED),
            "with its exact inner solver": _beats("seconds", "graph", _OVDP, ["asp"], _SEVERAL_HUNDRED),
        },
        f"{_SEVERAL_HUNDRED} or more",
    ),
    _Claim(
        "The pictured designs end at almost the same quality",
        {_PLACES[name]: partial(_same_quality, name) for name in TITLES},
        f"within {_SAME_DECIBELS:g} dB",
    ),
)
_WORDS = {True: "yes", False: "no", None: "open"}


@dataclass(frozen=True)
class _Verdict:
    claim: _Claim
    #: Of those checks for which the result has the runs.
    findings: dict[str, Finding]

    @property
    def answers(self) -> set[bool | None]:
        return {held for held, _ in self.findings.values()}

    @property
    def word(self) -> str:
        if len(self.answers) == 1:
            return _WORDS[self.answers.pop()]
        return "in part" if True in self.answers else "open"

    def places(self, answer: bool | None) -> list[str]:
        return [place for place, (held, _) in self.findings.items() if held is answer]

    def sentence(self) -> str:
        """The claim, and whatever the verdict's word does not cover."""
        limits = []
        if len(self.answers) > 1:
            exceptions = (("not", self.places(False), ", nor "), ("open", self.places(None), " and "))
            limits += [f"{word} {_listed(places, link)}" for word, places, link in exceptions if places]
        if len(self.findings) < len(self.claim.checks):
            limits.append(f"tested only {_listed(self.findings, ' and ')}")
        return self.claim.words + (f" ({'; '.join(limits)})." if limits else ".")

    def row(self) -> list[str]:
        mixed, reading = len(self.answers) > 1, self.claim.reading
        evidence = (
            f"{place[0].upper()}{place[1:]}: {figures}" + f": {_WORDS[held]}" * mixed
            for place, (held, figures) in self.findings.items()
        )
        return [self.claim.words + f" ({reading})" * bool(reading), self.word, "; ".join(evidence)]


def _listed(places: Iterable[str], link: str) -> str:
    return link.join(places).replace(link.join(_PLACES[name] for name in _UNMIXING), "in unmixing")


def _judge(result: Result) -> list[_Verdict]:
    """Each claim that the result bears on."""
    judged = []
    for claim in _CLAIMS:
        findings = {}
        for place, check in claim.checks.items():
            with suppress(_NotRunError):
                findings[place] = check(result)
        if findings:
            judged.append(_Verdict(claim, findings))
    return judged


def verdicts(result: Result) -> dict[str, list[str]]:
    """A sentence for each claim, under the key of `HEADINGS` that it earned."""
    judged = _judge(result)
    groups = {word: [each.sentence() for each in judged if each.word == word] for word in HEADINGS}
    return {word: sentences for word, sentences in groups.items() if sentences}


def claims_table(result: Result) -> Table:
    """The figures behind each verdict."""
    return ["The paper's claim", "Held", "Measured"], [each.row() for each in _judge(result)]
