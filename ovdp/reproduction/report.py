"""A result as one self-contained HTML file, and as Markdown."""

from __future__ import annotations

import re

from ovdp.comparison import document
from ovdp.comparison.document import element
from ovdp.comparison.figures import METRICS, Axis
from ovdp.comparison.summary import Table
from ovdp.reproduction.claims import HEADINGS, HOW_JUDGED, claims_table, verdicts
from ovdp.reproduction.figures import PICTURE_NOTES, PLOTTED, convergence_figure, picture_grid
from ovdp.reproduction.plan import TITLES
from ovdp.reproduction.result import Result
from ovdp.reproduction.tables import MARKS, MEASURES, describe, legend, notes, table

_AXES: tuple[Axis, ...] = ("iteration", "seconds")
QUESTION = "Did the paper's claims hold?"
EVIDENCE = "The figures behind each verdict"


def verdicts_html(result: Result) -> str:
    groups = (
        element("dt", HEADINGS[word], word.replace(" ", "-")) + "".join(element("dd", c) for c in claims)
        for word, claims in verdicts(result).items()
    )
    return f'<dl class="verdicts">{"".join(groups)}</dl>'


def html_report(result: Result) -> str:
    parts = [element("h2", QUESTION), verdicts_html(result), element("p", HOW_JUDGED)]
    for measure, title in MEASURES.items():
        parts += [element("h2", title), document.table(*table(result, measure))]
    parts += [element("p", line) for line in (MARKS, *legend(result))]
    parts += [element("h2", EVIDENCE), document.table(*claims_table(result), css_class="prose")]
    for experiment in result.experiments:
        parts.append(element("h2", TITLES[experiment.name]))
        parts += [element("p", line) for line in describe(result, experiment)]
        figures = [
            (METRICS[m].explanation, convergence_figure(experiment, m, x)) for m in PLOTTED for x in _AXES
        ]
        parts.append(document.plots(pair for pair in figures if any(t["x"] for t in pair[1]["data"])))
        parts.append(element("p", PICTURE_NOTES[experiment.application]))
        parts.append(document.pictures(picture_grid(experiment)))
    return document.page("The paper's experiments, run again", parts)


def markdown_sections(result: Result) -> dict[str, str]:
    """By heading."""
    lines = [f"- **{HEADINGS[word]}.** {' '.join(claims)}" for word, claims in verdicts(result).items()]
    return {
        QUESTION: "\n".join([*lines, "", HOW_JUDGED]),
        **{title: _markdown_table(table(result, measure), "--:") for measure, title in MEASURES.items()},
        "Notes": "\n".join(f"- {_literal(note)}" for note in notes(result)),
        EVIDENCE: _markdown_table(claims_table(result), ":--"),
    }


def markdown_report(result: Result) -> str:
    return "\n\n".join(f"### {heading}\n\n{text}" for heading, text in markdown_sections(result).items())


def _markdown_table(contents: Table, alignment: str) -> str:
    header, rows = contents
    lines = [
        map(_literal, header),
        [":--", *[alignment] * (len(header) - 1)],
        *(map(_literal, r) for r in rows),
    ]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _literal(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<|&]", r"\\\g<0>", text)
