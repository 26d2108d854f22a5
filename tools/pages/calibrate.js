/* exported change, connectField */

const HINTS = {
  point: "Click four or more spots on the road's surface, far apart, and type or paste where each one is.",
  rectangle: "Click the four corners of a rectangle on the road in turn, and type its size. It replaces any other points.",
  length: "Click two spots on the road whose distance you know, best along the road, and type it. kdt calibrate --auto takes its scale from that.",
  line: "Click the two ends of a line. Road users that cross it are counted.",
  zone: "Click around a lane, an approach or a crossing on the road's surface, and finish on the first corner. Its waits and queues are measured.",
  arrow: "Click inside a zone, and then further on in the way that its traffic should go. To drive against the arrow is an incident.",
  obstacle: "Click around where a building or hedge stands on the ground, hidden corners too, and finish on the first. The study says whom it hid.",
  mask: "Click around an area in which nothing is to be detected, and finish on the first corner.",
  privacy: "Click around an area that --anonymise must always hide, such as windows, and finish on the first corner.",
};
const AXES = {metres: ["x (m)", "y (m)"], degrees: ["Latitude", "Longitude"]};
const SIDE_FIELDS = ["length", "width"].map((id) => byId(id, HTMLInputElement));
/** With more points, a fit is too slow to follow the pointer. */
const MOST_POINTS_FITTED_IN_A_DRAG = 15;

const edits = new EditHistory(stateOf(data.scene), JSON.stringify([data, document.title, byId("picture", HTMLImageElement).src.length]));
const view = new PictureView({click: clickPicture, drag: dragMark, drop: endStep, resize: showResults});

/** @param {(state: State) => void} action One step, which may add or remove rows. */
function change(action) {
  edits.change(action);
  showAll();
}

function endStep() {
  edits.endStep();
  showResults();
}

function clickPicture(pixel, mark) {
  const {tool, points} = edits.state;
  const known = points.findIndex((point) => point.pixel === mark);
  if (tool !== "point" || known < 0) change((state) => addPixel(state, pixel));
  if (tool === "point") byId("points", HTMLTableSectionElement).rows[known < 0 ? points.length - 1 : known].querySelector("input").focus();
}

function dragMark(pixel, mark) {
  edits.change((state) => {
    mark.splice(0, 2, ...pixel);
    placeRectangle(state);
  }, mark);
  if (edits.state.points.length > MOST_POINTS_FITTED_IN_A_DRAG) view.draw(edits.state, "");
  else showResults();
}

/**
 * All that is typed in one visit to the field is one step.
 * @param {HTMLInputElement} field
 * @param {(state: State, text: string, finished: boolean) => void} store
 */
function connectField(field, store) {
  const edit = (finished) => {
    edits.change((state) => store(state, field.value, finished), field);
    showResults();
  };
  field.addEventListener("input", (event) => edit(event instanceof InputEvent && event.inputType === "insertFromPaste"));
  field.addEventListener("change", () => {
    // A field that an undo takes off the page reports its old text as it goes.
    if (edits.subject === field) edit(true);
    edits.endStep();
  });
  return field;
}

function positionField(index, axis) {
  const field = html("input", {inputmode: "decimal", "aria-label": `${AXES[edits.state.unit][axis]} of point ${index + 1}`});
  return connectField(field, (state, text, finished) => {
    const point = state.points[index];
    // A map gives both numbers at once. A comma is shown as the decimal point that it is taken for.
    const both = finished && pairIn(text, state.unit);
    if (both) point.typed = both;
    else point.typed[axis] = finished && Number.isFinite(numberIn(text, state.unit)) ? text.replace(",", ".") : text;
    if (index < 4) state.isRectangle = false;
  });
}

function showRows() {
  const {points, lines} = edits.state;
  const remover = (name, action) => html("td", {}, html("button", {"aria-label": `Remove ${name}`, title: "Remove", click: () => change(action)}, "×"));
  const areaRows = (list, name) => edits.state[list].map((_, index) => html("tr", {},
    html("td", {class: "text"}, `${name} ${index + 1}`), remover(`${name} ${index + 1}`, (state) => state[list].splice(index, 1))));
  byId("points").replaceChildren(...points.map(({name}, index) => html("tr", {},
    html("td", {title: name}, String(index + 1)), html("td"), html("td", {}, positionField(index, 0)), html("td", {}, positionField(index, 1)),
    html("td"), remover(`point ${index + 1}`, (state) => removePoint(state, index)))));
  byId("others").replaceChildren(
    ...lines.map((line, index) => html("tr", {},
      html("td", {class: "text"}, html("label", {}, "Counting line ",
        connectField(html("input", {value: line.name}), (state, text) => (state.lines[index].name = text)))),
      remover(`counting line ${index + 1}`, (state) => state.lines.splice(index, 1)))),
    ...markRows(edits.state, remover),
    ...areaRows("masks", "Mask"),
    ...areaRows("privacy", "Privacy area"));
}

/** @type {(field: HTMLInputElement, text: string, isValid: boolean) => void} */
function showField(field, text, isValid) {
  // Setting the same text would move the caret.
  if (field.value !== text) field.value = text;
  field.setAttribute("aria-invalid", String(text !== "" && !isValid));
}

/** @type {(fit: Fit, stepM: number) => string} */
function verdictOf(fit, stepM) {
  const used = usedResiduals(fit).length;
  const {distortion} = fit.calibration;
  const lens = distortion === 0 ? "" : `, with a lens distortion of ${fixed(distortion, 3)}`;
  const accuracy = used === 4 ? "Four points always fit exactly, right or wrong; add more to have them checked. "
                              : `The ${used} points are off by ${fixed(meanResidualM(fit), 2)} m on average${lens}. `;
  const {scale_error: error} = data.scene.calibration ?? {};
  const estimate = error === undefined ? "" : `The scale is estimated, and may be off by ${fixed(100 * error, 0)}%. `;
  return `${used > 0 ? accuracy : estimate}The grid's squares are ${stepM}\u00a0m wide. It should lie flat on the road, with a car about 4.5\u00a0m long.`;
}

/** All but the rows themselves, so that no field loses the caret. */
function showResults() {
  const state = edits.state;
  const {fit, faults, doubts} = assess(state);
  const grid = fit && gridOf(fit, state.points);
  view.draw(state, grid?.path ?? "", fit?.outlier);
  state.points.forEach(({pixel, typed}, index) => {
    const row = byId("points", HTMLTableSectionElement).rows[index];
    row.classList.toggle("outlier", index === fit?.outlier);
    row.cells[1].textContent = pixel.map(Math.round).join(", ");
    row.querySelectorAll("input").forEach((field, axis) => showField(field, typed[axis], Number.isFinite(numberIn(typed[axis], state.unit))));
    row.cells[4].textContent = fit && state.points.length !== 4 ? `${fixed(fit.residuals[index], 2)} m` : "";
  });
  SIDE_FIELDS.forEach((field, side) => showField(field, state.sides[side], numberIn(state.sides[side], "metres") > 0));

  const sentence = (text) => text[0].toUpperCase() + text.slice(1) + (text.endsWith("?") ? "" : ".");
  const verdict = fit ? verdictOf(fit, grid.stepM) : "Without points, results are in pixels.";
  byId("status").replaceChildren(
    ...[...faults, ...doubts].map((text) => html("p", {class: "warning"}, sentence(text))),
    ...(fit || state.points.length === 0 ? [html("p", {class: "verdict"}, verdict)] : []));
  byId("save", HTMLButtonElement).disabled = faults.length > 0;
  byId("undo", HTMLButtonElement).disabled = edits.past.length === 0;
  byId("redo", HTMLButtonElement).disabled = edits.future.length === 0;
}

function showAll() {
  const {tool, unit, origin, isRectangle} = edits.state;
  edits.endStep();
  showRows();
  byId("units", HTMLSelectElement).value = unit;
  [byId("first-name").textContent, byId("second-name").textContent] = AXES[unit];
  byId("origin").hidden = !origin;
  byId("origin-text").textContent = origin ? `x is east and y north of ${origin.join(", ")}.` : "";
  for (const name of Object.keys(HINTS)) byId(`tool-${name}`).setAttribute("aria-pressed", String(name === tool));
  byId("hint").textContent = HINTS[tool];
  byId("rectangle-size").hidden = tool !== "rectangle" && !isRectangle;
  showResults();
}

function travel(back) {
  if (back) edits.undo();
  else edits.redo();
  showAll();
}

for (const name of Object.keys(HINTS)) {
  byId(`tool-${name}`).addEventListener("click", () => {
    edits.change(finishDraft);
    edits.state.tool = name;
    showAll();
  });
}
SIDE_FIELDS.forEach((field, side) => connectField(field, (state, text) => {
  state.sides[side] = text;
  placeRectangle(state);
}));
byId("units").addEventListener("change", () => change((state) => switchUnit(state, byId("units", HTMLSelectElement).value)));
byId("swap").addEventListener("click", () => change((state) => {
  for (const {typed} of state.points) typed.reverse();
  state.isRectangle = false;
}));
byId("forget-origin").addEventListener("click", () => change((state) => (state.origin = null)));
byId("undo").addEventListener("click", () => travel(true));
byId("redo").addEventListener("click", () => travel(false));
byId("save").addEventListener("click", () => {
  change(finishDraft);
  saveFile("scene.json", sceneText(edits.state));
  edits.markSaved();
});
addEventListener("keydown", (event) => {
  if (event.key === "Escape") change((state) => (state.draft = []));
  if (event.key.toLowerCase() !== "z" || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  travel(!event.shiftKey);
});
addEventListener("beforeunload", (event) => {
  if (!edits.isSaved()) event.preventDefault();
});
showAll();
