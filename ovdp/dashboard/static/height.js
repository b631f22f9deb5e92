// Gives an element the height that its data ask for: a CSS length, or "fill" for the rest of the window.

const ROW_BELOW_REM = 4;
const LEAST_REM = 24;
const USUAL_REM_ABOVE = 16;

export function setHeight(element, height) {
  element.style.height = height === "fill" ? `${Math.round(roomFor(element))}px` : height;
}

function roomFor(element) {
  const rem = parseFloat(getComputedStyle(document.documentElement).fontSize);
  let above = element.getBoundingClientRect().top;
  for (let outer = element.parentElement; outer; outer = outer.parentElement) above += outer.scrollTop;
  const room = (top) => window.innerHeight - top - ROW_BELOW_REM * rem;
  // Far down the page it has to be scrolled to anyway, and may as well have its usual size.
  return Math.max(room(above) > (LEAST_REM - 2) * rem ? room(above) : room(USUAL_REM_ABOVE * rem), LEAST_REM * rem);
}
