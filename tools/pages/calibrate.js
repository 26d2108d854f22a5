const {width, height} = data.scene;
const HINTS = {
  point: "Click four or more spots on the road's surface, far apart, and type where each one is.",
  rectangle: "Type the size of a rectangle on the road, then click its four corners in turn.",
  mask: "Click around an area to ignore, and finish on the first corner.",
  line: "Click the two ends of a line. Road users that cross it are counted.",
};
const METRES_PER_DEGREE = 111320;

/** @typedef {[number, number]} Pixel Across and down. */

/**
 * A point's position is kept as typed: x and y, or latitude and longitude.
 * @type {{points: {pixel: Pixel, typed: string[], name?: string}[], masks: Pixel[][],
 *         lines: {name: string, from: Pixel, to: Pixel}[], draft: Pixel[]}}
 */
let state = {
  points: data.scene.points.map((point) => ({...point, typed: point.ground.map(String)})),
  masks: data.scene.masks,
  lines: data.scene.lines,
  // The corners of a shape that is not finished yet.
  draft: [],
};
const undoStack = [];
let tool = "point";
let dragged = null;

function numberIn(text) {
  const clean = text.trim().replace("−", "-").replace(",", ".");
  return clean === "" ? NaN : Number(clean);
}

const inDegrees = () => byId("units", HTMLSelectElement).value === "degrees";
const isComplete = (point) => point.typed.every((text) => Number.isFinite(numberIn(text)));

// Relative to the first point. Good enough for the preview; kdt does the real projection.
function metresOf(point, first) {
  const [a, b] = point.typed.map((text, axis) => numberIn(text) - numberIn(first.typed[axis]));
  if (!inDegrees()) return [a, b];
  const shrink = Math.cos((numberIn(first.typed[0]) * Math.PI) / 180);
  return [b * METRES_PER_DEGREE * shrink, a * METRES_PER_DEGREE];
}

// The least-squares homography between two lists of points, as a function that gives null beyond
// the horizon. Null if the points do not define one.
function fitHomography(from, to) {
  const mean = (list, axis) => list.reduce((sum, point) => sum + point[axis], 0) / list.length;
  const [u0, v0] = [mean(from, 0), mean(from, 1)];
  const scale = Math.max(...from.map(([u, v]) => Math.hypot(u - u0, v - v0)));
  const reach = Math.max(...to.map(([x, y]) => Math.hypot(x, y)));
  const rows = from.flatMap(([across, down], index) => {
    const [u, v] = [(across - u0) / scale, (down - v0) / scale];
    const [x, y] = to[index].map((value) => value / reach);
    return [[u, v, 1, 0, 0, 0, -x * u, -x * v, x], [0, 0, 0, u, v, 1, -y * u, -y * v, y]];
  });
  const system = [...Array(8).keys()].map((i) =>
    [...Array(9).keys()].map((j) => rows.reduce((sum, row) => sum + row[i] * row[j], 0)));
  for (const [pivot, row] of system.entries()) {
    if (!(row[pivot] > 1e-9)) return null;
    for (const other of system) {
      const factor = other === row ? 0 : other[pivot] / row[pivot];
      row.forEach((value, column) => (other[column] -= factor * value));
    }
  }
  const h = system.map((row, index) => row[8] / row[index]);
  return ([across, down]) => {
    const [u, v] = [(across - u0) / scale, (down - v0) / scale];
    const depth = (h[6] * u + h[7] * v + 1) / reach;
    return depth > 0 ? [(h[0] * u + h[1] * v + h[2]) / depth, (h[3] * u + h[4] * v + h[5]) / depth] : null;
  };
}

function preview() {
  const points = state.points.filter(isComplete);
  if (points.length < 4) return null;
  const pixels = points.map((point) => point.pixel);
  const grounds = points.map((point) => metresOf(point, points[0]));
  const [pixelOf, groundOf] = [fitHomography(grounds, pixels), fitHomography(pixels, grounds)];
  if (!pixelOf || !groundOf || !pixels.every(groundOf)) return null;
  const errors = new Map(points.map((point, index) => {
    const [x, y] = groundOf(point.pixel);
    return [point, Math.hypot(x - grounds[index][0], y - grounds[index][1])];
  }));
  const span = Math.max(...grounds.map(([x, y]) => Math.hypot(x, y)));
  return {pixelOf, errors, step: [1, 2, 5, 10].find((metres) => span < 12 * metres) ?? 20};
}

function gridLines({pixelOf, step}) {
  const lines = [];
  for (let i = -16; i <= 16; i++) {
    for (let j = -16; j < 16; j++) {
      for (const ends of [[[i, j], [i, j + 1]], [[j, i], [j + 1, i]]]) {
        const [from, to] = ends.map(([x, y]) => pixelOf([x * step, y * step]));
        if (from && to) lines.push(`M${from}L${to}`);
      }
    }
  }
  return svg("path", {class: "grid", d: lines.join("")});
}

function drawMarks() {
  const unit = width / byId("marks").getBoundingClientRect().width;
  const handle = (pixel, kind = "") => svg("circle", {
    class: `handle ${kind}`, cx: pixel[0], cy: pixel[1], r: 7 * unit,
    pointerdown: (event) => grab(event, pixel),
  });
  const label = ([x, y], text) => svg("text", {x: x + 10 * unit, y: y - 8 * unit, "font-size": 15 * unit}, text);
  const fit = preview();
  byId("marks").replaceChildren(
    ...(fit ? [gridLines(fit)] : []),
    ...state.masks.flatMap((mask) => [svg("polygon", {class: "mask", points: mask.join(" ")}), ...mask.map((corner) => handle(corner))]),
    ...state.lines.flatMap(({name, from, to}) =>
      [svg("polyline", {class: "line", points: `${from} ${to}`}), handle(from), handle(to), label(from, name)]),
    svg("polyline", {class: "line", points: state.draft.join(" ")}),
    ...state.draft.map((corner) => handle(corner)),
    ...state.points.flatMap((point, index) => [handle(point.pixel, "point"), label(point.pixel, String(index + 1))]));
  state.points.forEach((point, index) => {
    const cells = byId("points", HTMLTableSectionElement).rows[index].cells;
    cells[1].textContent = point.pixel.map(Math.round).join(", ");
    cells[4].textContent = fit?.errors.size > 4 && fit.errors.has(point) ? `${fixed(fit.errors.get(point), 2)} m` : "";
  });
  showStatus(fit);
}

function showStatus(fit) {
  const untyped = state.points.findIndex((point) => !isComplete(point));
  const count = state.points.length;
  let problem = "";
  if (untyped >= 0) problem = `Point ${untyped + 1} needs its position.`;
  else if (count > 0 && count < 4) problem = `Calibration needs ${4 - count} more.`;
  else if (count >= 4 && !fit) problem = "These points do not define the ground: three may be on a line, or two mixed up.";
  const verdict = fit ? `The grid's squares are ${fit.step} m wide. It should lie flat on the road.`
                      : "Without points, the scene holds only masks and lines, and results are in pixels.";
  byId("status").textContent = problem || verdict;
  byId("status").className = problem ? "warning" : "verdict";
  byId("save", HTMLButtonElement).disabled = problem !== "";
}

function change(action) {
  undoStack.push(structuredClone(state));
  action();
  draw();
}

function positionInput(point, axis) {
  const edit = (event) => {
    // A map gives both numbers at once, as "52.1044, 23.7862".
    const both = event.inputType === "insertFromPaste" && event.target.value.match(/^\s*(-?\d+\.\d+)\s*[,;\s]\s*(-?\d+\.\d+)\s*$/);
    if (both) {
      point.typed = both.slice(1);
      return draw();
    }
    point.typed[axis] = event.target.value;
    event.target.classList.toggle("wrong", !Number.isFinite(numberIn(event.target.value)));
    drawMarks();
  };
  return html("td", {}, html("input", {value: point.typed[axis], inputmode: "decimal", input: edit}));
}

function draw() {
  const remover = (list, index) => html("td", {}, html("button", {click: () => change(() => list.splice(index, 1))}, "Remove"));
  const rename = (line) => (event) => {
    line.name = event.target.value;
    drawMarks();
  };
  byId("points").replaceChildren(...state.points.map((point, index) => html("tr", {},
    html("td", {}, String(index + 1)), html("td"), positionInput(point, 0), positionInput(point, 1),
    html("td"), remover(state.points, index))));
  byId("others").replaceChildren(
    ...state.masks.map((mask, index) => html("tr", {}, html("td", {class: "text"}, `Mask ${index + 1}`), remover(state.masks, index))),
    ...state.lines.map((line, index) => html("tr", {},
      html("td", {}, html("input", {value: line.name, "aria-label": "Name", input: rename(line)})), remover(state.lines, index))));
  byId("first-name").textContent = inDegrees() ? "Latitude" : "x (m)";
  byId("second-name").textContent = inDegrees() ? "Longitude" : "y (m)";
  for (const name of Object.keys(HINTS)) byId(`tool-${name}`).setAttribute("aria-pressed", String(name === tool));
  byId("hint").textContent = HINTS[tool];
  byId("rectangle-size").hidden = tool !== "rectangle";
  byId("undo", HTMLButtonElement).disabled = undoStack.length === 0;
  drawMarks();
}

// Its corners replace all other points, since it brings its own axes.
function finishRectangle() {
  const [length, breadth] = ["length", "width"].map((id) => numberIn(byId(id, HTMLInputElement).value));
  if (state.draft.length < 4 || !(length > 0 && breadth > 0)) return;
  const [a, b, c] = state.draft;
  // Seen from above, y is to the left of x. Rows of pixels count downwards.
  const y = (b[0] - a[0]) * (c[1] - b[1]) < (b[1] - a[1]) * (c[0] - b[0]) ? breadth : -breadth;
  state.points = [[0, 0], [length, 0], [length, y], [0, y]].map((ground, index) =>
    ({pixel: state.draft[index], typed: ground.map(String)}));
  state.draft = [];
  byId("units", HTMLSelectElement).value = "metres";
}

function finishDraft() {
  if (tool === "mask" && state.draft.length >= 3) state.masks.push(state.draft);
  state.draft = [];
}

function add(pixel) {
  if (tool === "point") return state.points.push({pixel, typed: ["", ""]});
  if (state.draft.length < 4 || tool === "mask") state.draft.push(pixel);
  if (tool === "rectangle") finishRectangle();
  if (tool === "line" && state.draft.length === 2) {
    const [from, to] = state.draft.splice(0);
    state.lines.push({name: `Line ${state.lines.length + 1}`, from, to});
  }
}

function pixelAt(event) {
  const box = byId("marks").getBoundingClientRect();
  const within = (share, size) => Math.round(10 * size * Math.min(Math.max(share, 0), 1)) / 10;
  return [within((event.clientX - box.left) / box.width, width), within((event.clientY - box.top) / box.height, height)];
}

function grab(event, pixel) {
  event.stopPropagation();
  if (tool === "mask" && pixel === state.draft[0]) return change(finishDraft);
  undoStack.push(structuredClone(state));
  dragged = pixel;
}

function sceneText() {
  if (tool === "mask") change(finishDraft);
  const points = state.points.map(({pixel, typed, name}) => {
    const [a, b] = typed.map(numberIn);
    return inDegrees() ? {pixel, latitude: a, longitude: b, name} : {pixel, ground: [a, b], name};
  });
  const scene = {kdt_scene: 1, width, height, points, masks: state.masks, lines: state.lines};
  // An earlier fit or origin holds for as long as the points are the ones that it came with.
  const positions = (list) => JSON.stringify(list.map(({pixel, ground}) => [pixel, ground]));
  const kept = (point) => points.some(({ground}) => String(ground) === String(point.ground));
  if (positions(points) === positions(original)) scene.calibration = data.scene.calibration;
  if (original.length === 0 ? points.length === 0 : original.some(kept)) scene.origin = data.scene.origin;
  return JSON.stringify(scene, null, 2) + "\n";
}

const original = structuredClone(data.scene.points);
byId("marks").setAttribute("viewBox", `0 0 ${width} ${height}`);
byId("marks").addEventListener("pointerdown", (event) => event.button === 0 && change(() => add(pixelAt(event))));
addEventListener("pointermove", (event) => {
  if (!dragged) return;
  dragged.splice(0, 2, ...pixelAt(event));
  drawMarks();
});
addEventListener("pointerup", () => (dragged = null));
addEventListener("resize", drawMarks);
for (const name of Object.keys(HINTS)) {
  byId(`tool-${name}`).addEventListener("click", () => {
    finishDraft();
    tool = name;
    draw();
  });
}
for (const id of ["length", "width"]) byId(id).addEventListener("change", () => change(finishRectangle));
byId("units").addEventListener("change", draw);
byId("zoom").addEventListener("change", () => {
  byId("stage").style.width = `${100 * Number(byId("zoom", HTMLSelectElement).value)}%`;
  drawMarks();
});
byId("undo").addEventListener("click", () => {
  state = undoStack.pop();
  draw();
});
byId("save").addEventListener("click", () => saveFile("scene.json", sceneText()));
draw();
