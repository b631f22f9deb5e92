// A Plotly plot that is updated in place, so that zoom and hidden curves survive.

import { setHeight } from "./height.js";

// Under this height in pixels, as on a projector, the titles of stacked panels would meet.
const LOW_PLOT = 440;

let library;

function loadPlotly(address) {
  library ??= new Promise((resolve, reject) => {
    const script = document.createElement("script");
    script.src = address;
    script.onload = () => resolve(window.Plotly);
    script.onerror = (error) => {
      library = undefined;
      reject(error);
    };
    document.head.append(script);
  });
  return library;
}

function themeOf(element) {
  const style = getComputedStyle(element);
  const read = (name) => style.getPropertyValue(`--st-${name}`).trim();
  const low = element.component.data.height === "fill" && element.clientHeight < LOW_PLOT;
  return { ink: read("text-color"), paper: read("background-color"), font: read("font"), size: low ? 12 : 14 };
}

function template({ ink, paper, font, size }) {
  const line = "rgba(128, 132, 140, 0.55)";
  const axis = {
    gridcolor: "rgba(128, 132, 140, 0.18)",
    linecolor: line,
    zerolinecolor: line,
    automargin: true,
    exponentformat: "power",
    title: { standoff: 8 },
  };
  const clear = "rgba(0, 0, 0, 0)";
  return {
    layout: {
      font: { color: ink, family: font, size },
      paper_bgcolor: clear,
      plot_bgcolor: clear,
      colorway: ["#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#999933", "#888888"],
      margin: { l: 10, r: 10, t: 30, b: 10 },
      xaxis: axis,
      yaxis: axis,
      legend: { bgcolor: clear, font: { size: size - 1 } },
      hoverlabel: { bgcolor: paper, font: { color: ink }, namelength: -1 },
      modebar: { orientation: "v", bgcolor: clear, color: line, activecolor: ink },
    },
  };
}

async function render(plot) {
  setHeight(plot, plot.component.data.height);
  const Plotly = await loadPlotly(plot.component.data.plotly);
  const { data } = plot.component;
  const theme = themeOf(plot);
  // The size goes with the figure: a resize of Plotly's own, during a redraw, puts the legend on the curves.
  const size = { width: plot.clientWidth, height: plot.clientHeight };
  const drawn = [data.figure, theme.ink, size.width, size.height].join();
  // A redraw in the middle of a drag would end the drag.
  if (!size.width || plot.held || plot.drawn === drawn) return;
  const first = plot.drawn === undefined;
  plot.drawn = drawn;
  const figure = JSON.parse(data.figure.replaceAll('"#000000"', JSON.stringify(theme.ink)));
  keepZoom(plot, figure.layout);
  plot.setAttribute("aria-label", nameOf(figure.layout));
  await Plotly.react(plot, figure.data, { ...figure.layout, ...size, template: template(theme) }, {
    displaylogo: false,
    displayModeBar: data.toolbar ? "hover" : false,
    modeBarButtonsToRemove: ["select2d", "lasso2d", "autoScale2d", "sendChartToCloud"],
    showTips: false,
  });
  if (first) {
    plot.on("plotly_relayout", (change) => noteZoom(plot, change));
    plot.on("plotly_afterplot", () => offerLegend(plot));
    offerLegend(plot);
  }
}

// For a screen reader: the title, and what stands against what.
function nameOf(layout) {
  const titles = (letter) =>
    Object.keys(layout).filter((key) => key.startsWith(`${letter}axis`)).map((key) => layout[key].title?.text);
  const axes = ["y", "x"].map((letter) => [...new Set(titles(letter))].filter(Boolean).join(", "));
  const markup = [layout.title?.text, axes.filter(Boolean).join(" against ")].filter(Boolean).join(": ");
  return new DOMParser().parseFromString(markup || "Plot", "text/html").body.textContent;
}

// Plotly's legend answers to the pointer alone. This makes its entries switches.
function offerLegend(plot) {
  for (const entry of plot.querySelectorAll(".legend .traces")) {
    entry.setAttribute("tabindex", 0);
    entry.setAttribute("role", "switch");
    entry.setAttribute("aria-checked", entry.style.opacity !== "0.5");
    entry.onkeydown = (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      const toggle = entry.querySelector(".legendtoggle");
      for (const type of ["mousedown", "mouseup"]) toggle.dispatchEvent(new MouseEvent(type));
    };
  }
}

// Plotly itself keeps a zoom only until the figure asks for another range.
function keepZoom(plot, layout) {
  for (const [axis, { range, revision }] of Object.entries(plot.zoom)) {
    if (layout[axis] && revisionOf(layout, axis) === revision) layout[axis].range = [...range];
    else delete plot.zoom[axis];
  }
}

function noteZoom(plot, change) {
  for (const key of Object.keys(change)) {
    const [, axis, end] = key.match(/^([xy]axis\d*)\.(?:auto)?range(\[\d\])?$/) ?? [];
    if (end) plot.zoom[axis] = { range: [...plot.layout[axis].range], revision: revisionOf(plot.layout, axis) };
    else delete plot.zoom[axis];
  }
}

function revisionOf(layout, axis) {
  return `${layout.uirevision} ${layout[axis].uirevision}`;
}

function create(parent) {
  const plot = parent.appendChild(document.createElement("div"));
  plot.className = "ovdp-plot";
  plot.setAttribute("role", "figure");
  plot.zoom = {};
  plot.addEventListener("pointerdown", () => {
    plot.held = true;
    window.addEventListener("pointerup", () => setTimeout(() => (plot.held = false), 300), { once: true });
  });
  // Streamlit announces neither a change of theme or size, nor the end of a component.
  const watch = setInterval(() => {
    if (plot.isConnected) return render(plot);
    clearInterval(watch);
    window.Plotly?.purge(plot);
  }, 400);
  return plot;
}

export function draw(component) {
  const plot = component.parentElement.querySelector(".ovdp-plot") ?? create(component.parentElement);
  plot.component = component;
  return render(plot);
}
