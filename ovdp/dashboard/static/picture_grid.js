// Captioned pictures in the grid that makes them largest. All text is set as text, never as markup.

import { setHeight } from "./height.js";

const GAP = 8;
const ONE_LINE = 21;
const TWO_LINES = 36;
const THREE_LINES = 50;
const LETTER_WIDTH = 6.5;

function add(parent, tag, className = "", text = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.className = className;
  element.textContent = text;
  return element;
}

function arrange(panel) {
  const grid = panel.querySelector(".ovdp-pictures");
  const { pictures, aspect } = panel.component.data;
  const widest = (caption, columns) => {
    const rows = Math.ceil(pictures.length / columns);
    const across = (grid.clientWidth - GAP * (columns - 1)) / columns;
    const down = (grid.clientHeight - GAP * (rows - 1)) / rows - caption;
    return { columns, width: Math.floor(Math.min(across, down * aspect)) };
  };
  const best = (caption) =>
    pictures.map((_, index) => widest(caption, index + 1)).reduce((a, b) => (b.width > a.width ? b : a));
  const roomy = best(ONE_LINE).width >= 230;
  const longest = Math.max(...pictures.map(({ title }) => title.length));
  const wrapped = !roomy && longest * LETTER_WIDTH > best(TWO_LINES).width;
  const { columns, width } = best(roomy ? ONE_LINE : wrapped ? THREE_LINES : TWO_LINES);
  grid.classList.toggle("wrapped", wrapped);
  grid.classList.toggle("roomy", roomy);
  grid.style.gridTemplateColumns = `repeat(${columns}, ${width}px)`;
}

function addPicture(panel) {
  const figure = add(panel.querySelector(".ovdp-pictures"), "figure");
  const caption = add(figure, "figcaption");
  add(caption, "b");
  add(caption, "span");
  const frame = add(figure, "div", "frame");
  add(frame, "img");
  frame.onclick = ({ clientX, clientY }) => {
    const box = frame.getBoundingClientRect();
    const place = [(clientX - box.left) / box.width, (clientY - box.top) / box.height];
    if (panel.component.data.clickable) panel.component.setTriggerValue("click", place);
  };
  return figure;
}

function fillPicture(figure, picture, { aspect, marks }) {
  figure.style.setProperty("--colour", picture.colour || "transparent");
  figure.title = `${picture.title} ${picture.detail}`;
  figure.querySelector("b").textContent = picture.title;
  figure.querySelector("span").textContent = picture.detail;
  const image = figure.querySelector("img");
  image.alt = picture.title;
  image.hidden = !picture.image;
  if (picture.image && image.src !== picture.image) image.src = picture.image;
  const frame = figure.querySelector(".frame");
  frame.style.aspectRatio = aspect;
  frame.querySelectorAll("i").forEach((mark) => mark.remove());
  for (const [x, y] of marks) Object.assign(add(frame, "i").style, { left: `${100 * x}%`, top: `${100 * y}%` });
}

function fillKey(element, { label, ramp, low, high, swatches = [], note }) {
  element.replaceChildren();
  if (label) add(element, "span", "", label);
  if (ramp) {
    const scale = add(element, "span", "scale", low);
    add(scale, "i").style.background = `linear-gradient(to right, ${ramp.join()})`;
    scale.append(high);
  }
  if (note) add(element, "span", "", note);
  for (const [name, colour] of swatches) add(element, "span", "ovdp-swatch", name).style.setProperty("--colour", colour);
}

function create(parent) {
  const panel = add(parent, "div", "ovdp-picture-grid");
  const resizing = new ResizeObserver(() => arrange(panel));
  const watch = setInterval(() => {
    if (panel.isConnected) return setHeight(panel, panel.component.data.height);
    clearInterval(watch);
    resizing.disconnect();
  }, 400);
  resizing.observe(add(panel, "div", "ovdp-pictures"));
  add(panel, "div", "ovdp-key");
  return panel;
}

export function draw(component) {
  const { data, parentElement } = component;
  const panel = parentElement.querySelector(".ovdp-picture-grid") ?? create(parentElement);
  panel.component = component;
  setHeight(panel, data.height);
  panel.classList.toggle("smooth", data.smooth);
  panel.classList.toggle("clickable", data.clickable);
  const figures = [...panel.querySelectorAll("figure")];
  figures.slice(data.pictures.length).forEach((figure) => figure.remove());
  data.pictures.forEach((picture, index) => fillPicture(figures[index] ?? addPicture(panel), picture, data));
  fillKey(panel.querySelector(".ovdp-key"), data.key);
  arrange(panel);
}
