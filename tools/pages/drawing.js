const plan = byId("plan", HTMLCanvasElement);
const painter = new Painter(plan);
const transport = new Transport(timeSpan(), redraw);
const firstView = bounds();
const zoomStep = 1.5;
let withLabels = true;
let viewMoved = false;
/** @type {number[] | null} The pixel under the pointer. */
let pointer = null;

/** @param {Figure | undefined} figure */
function showTip(figure) {
  const tip = byId("tip");
  tip.hidden = !figure;
  if (!figure) return;
  tip.textContent = figure.shape.tip ?? figure.shape.label;
  const beside = (at, size, room) => `${Math.max(at + 14 + size > room ? at - 8 - size : at + 14, 0)}px`;
  tip.style.left = beside(pointer[0], tip.offsetWidth, painter.width);
  tip.style.top = beside(pointer[1], tip.offsetHeight, painter.height);
}

function redraw() {
  const figures = figuresAt(transport.time);
  const pointed = pointer ? painter.figureUnder(figures, pointer[0], pointer[1]) : undefined;
  painter.paint(figures, pointed, withLabels);
  showTip(pointed);
  const decimals = Math.min(Math.max(Math.ceil(Math.log10(painter.pixelsPerUnit)), 0), 4);
  const place = pointer && data.unit ? painter.placeOf(pointer[0], pointer[1]) : null;
  byId("place").textContent = place ? `x ${fixed(place[0], decimals)}, y ${fixed(place[1], decimals)} ${data.unit}` : "";
}

function fit() {
  viewMoved = false;
  painter.fit(firstView);
  redraw();
}

/** @type {(factor: number, across?: number, down?: number) => void} */
function zoom(factor, across, down) {
  viewMoved = true;
  painter.zoom(factor, across, down);
  redraw();
}

/** @type {(layer: Layer, kind: Shape["kind"]) => SVGElement} */
function swatch(layer, kind) {
  const paint = (turn) => ({
    "fill": colourOf(layer, turn), "stroke": colourOf(layer, turn), "fill-opacity": kind === "point" ? 1 : layer.fill,
    "stroke-width": Math.min(layer.line, 3), "stroke-dasharray": layer.dashed ? "3 2" : undefined});
  const turns = colourOf(layer, 0) === colourOf(layer, 1) ? [0] : [0, 1, 2];
  const width = 24 / turns.length;
  return svg("svg", {"viewBox": "0 0 26 12", "aria-hidden": "true"}, ...turns.map((turn) => {
    const x = 1 + turn * width;
    if (kind === "line" || kind === "link") return svg("path", {d: `M${x} 6h${width}`, ...paint(turn)});
    if (kind === "polygon" || kind === "box") return svg("rect", {x, y: 1, width, height: 10, ...paint(turn)});
    return svg("circle", {cx: x + width / 2, cy: 6, r: kind === "point" ? dotRadius : 5, ...paint(turn)});
  }));
}

/** @type {(checked: boolean, set: (on: boolean) => void, ...content: (Node | string)[]) => void} */
function addSwitch(checked, set, ...content) {
  const box = html("input", {type: "checkbox", change: () => {
    set(box.checked);
    redraw();
  }});
  box.checked = checked;
  byId("legend").append(html("label", {}, box, ...content));
}

layers.forEach((layer, index) => {
  const example = shapesByLayer[index][0] ?? shapes.find((shape) => shape.looks?.includes(index));
  if (example && layer.name) addSwitch(layer.shown, (on) => layer.shown = on, swatch(layer, example.kind), layer.name);
});
if (shapes.some((shape) => shape.label)) addSwitch(withLabels, (on) => withLabels = on, " Labels");

plan.addEventListener("pointerdown", (event) => {
  plan.setPointerCapture(event.pointerId);
  pointer = [event.offsetX, event.offsetY];
  redraw();
});
plan.addEventListener("pointermove", (event) => {
  if (!event.isPrimary) return;
  if (pointer && plan.hasPointerCapture(event.pointerId)) {
    viewMoved = true;
    painter.pan(event.offsetX - pointer[0], event.offsetY - pointer[1]);
  }
  pointer = [event.offsetX, event.offsetY];
  if (!transport.playing) redraw();
});
plan.addEventListener("pointerleave", (event) => {
  // A finger leaves as soon as it has tapped, and its tip should stay.
  if (event.pointerType !== "touch") pointer = null;
  redraw();
});
plan.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoom(zoomStep ** Math.min(Math.max(-event.deltaY / 200, -1), 1), event.offsetX, event.offsetY);
}, {passive: false});

const viewKeys = {"+": () => zoom(zoomStep), "=": () => zoom(zoomStep), "-": () => zoom(1 / zoomStep), "0": fit};
const timeKeys = {" ": () => transport.play(!transport.playing),
                  "ArrowLeft": () => transport.step(-1), "ArrowRight": () => transport.step(1)};
byId("zoom-in").addEventListener("click", viewKeys["+"]);
byId("zoom-out").addEventListener("click", viewKeys["-"]);
byId("fit").addEventListener("click", fit);
addEventListener("keydown", (event) => {
  const controlUsesIt = event.target instanceof Element &&
                        event.target.matches(event.key === " " ? "button, select, [type=checkbox]" : "select");
  const action = viewKeys[event.key] ?? timeKeys[event.key];
  if (!action || controlUsesIt || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
});

function layOut() {
  painter.resize();
  if (viewMoved) redraw();
  else fit();
}

// An address that ends in #t=12.5 opens at that time.
function seekToAddress() {
  const time = Number.parseFloat(new URLSearchParams(location.hash.slice(1)).get("t"));
  transport.seek(Number.isFinite(time) ? time : transport.time);
}

layOut();
transport.seek(data.opening ?? transport.time);
seekToAddress();
new ResizeObserver(layOut).observe(plan);
addEventListener("hashchange", seekToAddress);
