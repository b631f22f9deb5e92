"""The tables of the page, as HTML. Streamlit's own have no grouped headings."""

from __future__ import annotations

from collections.abc import Callable
from html import escape

from ovdp.comparison import style_of
from ovdp.comparison.document import element
from ovdp.reproduction import Result, paper
from ovdp.reproduction.amounts import IS_UNDER, Amount, is_less
from ovdp.reproduction.claims import claims_table
from ovdp.reproduction.tables import cell, columns, label


def figures_table(result: Result, measure: str) -> str:
    """Ours and the paper's side by side, with the best of the paper's settings marked in each column."""
    top, second = ["<td></td>"], ["<td></td>"]
    rows = {design: [_design(design)] for design in result.designs}
    for name, title in columns(result, measure).items():
        printed = {design: paper.printed(measure, name, design) for design in rows}
        ours = {design: result.amount(measure, name, design) for design in rows}
        best_here, best_printed = _best(ours, IS_UNDER[measure]), _best(printed, is_less)
        in_paper = any(printed.values())
        top.append(f'<th colspan="{2 + in_paper}">{escape(title)}</th>')
        second += [
            element("th", "here", "ours"),
            "<td></td>",
            *[element("th", "paper", "printed")] * in_paper,
        ]
        for design, row in rows.items():
            middle, spread = cell(result, measure, name, design)
            cut_off = (amount := ours[design]) is not None and amount.cut_off
            row.append(element("td", middle, "ours" + " best" * (design in best_here) + " cut" * cut_off))
            row.append(element("td", spread, "range"))
            if in_paper:
                text = paper.printed_text(measure, name, design)
                row.append(element("td", text, "printed" + " best" * (design in best_printed)))
    head, body = _rows([top, second]), _rows(list(rows.values()))
    return f'<div class="paper-table"><table><thead>{head}</thead><tbody>{body}</tbody></table></div>'


def _design(design: str) -> str:
    swatch = f'<span class="swatch" style="background: {style_of(design).colour}"></span>'
    return f"<th>{swatch}{escape(label(design))}</th>"


def _best(amounts: dict[str, Amount | None], is_under: Callable[[Amount, Amount], bool | None]) -> set[str]:
    arrived = {design: a for design, a in amounts.items() if a and not a.more and design != "auto"}
    return {design for design, amount in arrived.items() if not is_under(min(arrived.values()), amount)}


def claims_list(result: Result) -> str:
    header, claims = claims_table(result)
    rows = [[element("th", title) for title in header]]
    for claim, held, evidence in claims:
        lines = "".join(element("div", line) for line in evidence.split("; "))
        rows.append(
            [element("td", claim), f"<td>{element('span', held, f'held {held}')}</td>", f"<td>{lines}</td>"]
        )
    return f'<div class="paper-claims"><table>{_rows(rows)}</table></div>'


def _rows(rows: list[list[str]]) -> str:
    return "".join(f"<tr>{''.join(row)}</tr>" for row in rows)
