"""Parts of an HTML page that needs no network. Every text that comes in is escaped."""

from __future__ import annotations

import json
from base64 import b64encode
from collections.abc import Iterable, Mapping, Sequence
from html import escape

from ovdp.comparison.figures import Figure

_STYLE = """
:root { color-scheme: light dark; font: 15px/1.5 system-ui, sans-serif; }
body { max-width: 1200px; margin: 2rem auto; padding: 0 1rem; }
h2 { margin-top: 2rem; }
.lead { font-size: 1.2rem; }
.table { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .3rem .7rem; text-align: right; border-bottom: 1px solid #8884; }
td { white-space: nowrap; }
th:first-child, td:first-child { text-align: left; }
.prose th, .prose td { text-align: left; white-space: normal; }
pre { padding: .7rem; background: #8882; white-space: pre-wrap; overflow-wrap: anywhere; }
.plots, .pictures { display: grid; gap: 1rem; }
.plots { grid-template-columns: repeat(auto-fill, minmax(min(480px, 100%), 1fr)); }
.pictures { grid-template-columns: repeat(auto-fill, minmax(210px, 1fr)); }
.plot { height: 400px; }
.key i { display: inline-block; width: .8em; height: .8em; margin: 0 .3em 0 .8em; }
figure { margin: 0; }
dt { margin-top: .5rem; font-weight: 700; }
img { width: 100%; image-rendering: pixelated; }
"""

_DRAW = """
for (const plot of document.querySelectorAll(".plot")) {
  const {data, layout} = JSON.parse(plot.dataset.figure);
  layout.font = {color: getComputedStyle(document.body).color, family: "system-ui, sans-serif"};
  Plotly.newPlot(plot, data, layout, {responsive: true, displaylogo: false});
}
"""


def element(tag: str, text: str, css_class: str = "") -> str:
    attribute = f' class="{css_class}"' if css_class else ""
    return f"<{tag}{attribute}>{escape(text)}</{tag}>"


def table(header: Sequence[str], rows: Iterable[Sequence[str]], css_class: str = "") -> str:
    lines = ["".join(element("th", name) for name in header)]
    lines += ["".join(element("td", cell) for cell in row) for row in rows]
    return (
        f'<div class="table {css_class}"><table>{"".join(f"<tr>{line}</tr>" for line in lines)}</table></div>'
    )


def plots(figures: Iterable[tuple[str, Figure]]) -> str:
    """Figures with their captions."""
    parts = (
        f'<figure><div class="plot" data-figure="{escape(json.dumps(figure))}"></div>'
        f"{element('figcaption', caption)}</figure>"
        for caption, figure in figures
    )
    return f'<div class="plots">{"".join(parts)}</div>'


def pictures(pngs: Mapping[str, bytes]) -> str:
    """PNG files by their captions."""
    parts = (
        f'<figure><img alt="{escape(caption)}" src="data:image/png;base64,{b64encode(png).decode()}">'
        f"{element('figcaption', caption)}</figure>"
        for caption, png in pngs.items()
    )
    return f'<div class="pictures">{"".join(parts)}</div>'


def colour_key(caption: str, colours: Iterable[tuple[str, str]]) -> str:
    """A sentence, and what each colour stands for."""
    swatches = (f'<i style="background: {escape(colour)}"></i>{escape(name)}' for name, colour in colours)
    return f'<p class="key">{escape(caption)} {" ".join(swatches)}</p>'


def page(title: str, parts: Iterable[str]) -> str:
    """The whole document, from parts that the functions above have made."""
    from plotly.offline import get_plotlyjs

    plotly = get_plotlyjs()
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        '<meta name="generator" content="ovdp, report format 1"><link rel="icon" href="data:,">'
        f"{element('title', title)}<style>{_STYLE}</style></head>\n<body>{element('h1', title)}\n"
        + "\n".join(parts)
        + f"\n<script>{plotly}</script>\n<script>{_DRAW}</script></body></html>\n"
    )
