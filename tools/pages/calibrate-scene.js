/* exported addPixel, assess, finishDraft, placeRectangle, removePoint, sceneText, stateOf, switchUnit, unusedName */

// The scene that is being edited: opening it, changing it, judging it and writing it.

/**
 * @typedef {object} State All that Undo takes back.
 * @property {string} unit "metres" or "degrees".
 * @property {Pair | null} origin The latitude and longitude of x = y = 0, while the unit is metres.
 * @property {{pixel: Pair, typed: string[], name?: string}[]} points x and y, or latitude and longitude.
 * @property {string[]} sides The rectangle's, as typed.
 * @property {boolean} isRectangle Whether the first four points follow `sides`.
 * @property {Pair[][]} masks
 * @property {Pair[][]} privacy
 * @property {{name: string, from: Pair, to: Pair}[]} lines
 * @property {Zone[]} zones
 * @property {Obstacle[]} obstacles
 * @property {KnownLength[]} lengths
 * @property {string} tool
 * @property {Pair[]} draft The corners of the tool's unfinished shape.
 *
 * @typedef {{fit?: Fit, faults: string[], doubts: string[]}} Assessment Any fault prevents saving.
 */

/** @type {Record<string, (state: State, corners: Pair[]) => void>} What each tool that outlines an area does with it. */
const AREA_TOOLS = {
  mask: (state, corners) => state.masks.push(corners),
  privacy: (state, corners) => state.privacy.push(corners),
  zone: (state, corners) => state.zones.push(newZone(state, corners)),
  obstacle: (state, corners) => state.obstacles.push(newObstacle(state, corners)),
};
/** Positions that differ by less are the same, written to fewer digits. */
const SAME_POSITION_M = 0.001;

const positionsOf = (state) => state.points.map(({typed}) => typed.map((text) => numberIn(text, state.unit)));
const isWhole = (position) => position.every(Number.isFinite);
const cornersOf = (length, breadth) => [[0, 0], [length, 0], [length, breadth], [0, breadth]];

/** @returns {State} */
function stateOf(scene) {
  const {points, masks, privacy = [], lines, origin} = structuredClone(scene);
  const [length, breadth] = points[2]?.ground ?? [];
  const isRectangle = !origin && length > 0 &&
    String(points.slice(0, 4).map(({ground}) => ground)) === String(cornersOf(length, breadth));
  const state = {
    unit: "metres",
    origin: origin ? [origin.latitude, origin.longitude] : null,
    points: points.map(({pixel, ground, name}) => ({pixel, name, typed: ground.map(String)})),
    sides: isRectangle ? [String(length), String(Math.abs(breadth))] : ["", ""],
    isRectangle, masks, privacy, lines, ...marksOf(scene), tool: "point", draft: [],
  };
  // kdt stores points in degrees as metres from the first of them.
  if (origin && points.length > 0 && norm(points[0].ground) === 0) switchUnit(state, "degrees");
  return state;
}

/**
 * Converts the positions. Numbers that cannot be converted stay only if they were in the new unit
 * all along.
 * @param {State} state
 * @param {string} unit
 */
function switchUnit(state, unit) {
  const whole = positionsOf(state).filter(isWhole);
  const arePlaces = faultOfPlaces(whole) === "";
  const convert = (conversion) => positionsOf(state).forEach((position, index) => {
    state.points[index].typed = conversion && isWhole(position) ? conversion(position).map((value) => numberText(value, unit)) : ["", ""];
  });
  const origin = state.origin;
  state.origin = null;
  if (unit === "metres" && arePlaces && whole.length > 0) {
    state.origin = whole[0];
    convert((place) => metresFrom(whole[0], place));
  } else if (unit === "degrees" && !(arePlaces && (whole.length > 1 || !origin))) {
    convert(origin && ((metres) => placeFrom(origin, metres)));
  }
  state.unit = unit;
  state.isRectangle = false;
}

/** @param {State} state */
function placeRectangle(state) {
  if (!state.isRectangle) return;
  const [length, breadth] = state.sides.map((text) => numberIn(text, "metres"));
  const [a, b, c] = state.points.map(({pixel}) => pixel);
  // Seen from above, y is to the left of x. Rows of pixels count downwards.
  const turnsLeft = (b[0] - a[0]) * (c[1] - b[1]) < (b[1] - a[1]) * (c[0] - b[0]);
  cornersOf(length, turnsLeft ? breadth : -breadth).forEach((corner, index) => {
    state.points[index].typed = length > 0 && breadth > 0 ? corner.map((value) => numberText(value, "metres")) : ["", ""];
  });
}

/** @type {(state: State, index: number) => void} */
function removePoint(state, index) {
  state.points.splice(index, 1);
  if (index < 4) state.isRectangle = false;
  if (state.points.length === 0) state.origin = null;
}

/** @param {State} state Keeps an area that has three corners, and drops any other unfinished shape. */
function finishDraft(state) {
  if (state.tool in AREA_TOOLS && state.draft.length >= 3) AREA_TOOLS[state.tool](state, state.draft);
  state.draft = [];
}

/** @type {(marks: {name: string}[], kind: string) => string} */
function unusedName(marks, kind) {
  let number = marks.length + 1;
  while (marks.some(({name}) => name.trim() === `${kind} ${number}`)) number++;
  return `${kind} ${number}`;
}

/** @type {(state: State, pixel: Pair) => void} What a click does. */
function addPixel(state, pixel) {
  const repeated = state.draft.findIndex((corner) => norm(minus(corner, pixel)) === 0);
  if (state.tool === "point") state.points.push({pixel, typed: ["", ""]});
  else if (repeated < 0) state.draft.push(pixel);
  else if (state.tool in AREA_TOOLS && state.draft.length >= 3) finishDraft(state);

  if (state.tool === "line" && state.draft.length === 2) {
    const [from, to] = state.draft.splice(0);
    state.lines.push({name: unusedName(state.lines, "Line"), from, to});
  }
  if (state.tool === "length" && state.draft.length === 2) {
    const [from, to] = state.draft.splice(0);
    state.lengths.push({from, to, length: ""});
  }
  if (state.tool === "arrow") aimArrow(state);
  if (state.tool === "rectangle" && state.draft.length === 4) {
    // It brings its own axes, so no other point holds, and neither does their place on the map.
    state.points = state.draft.splice(0).map((corner) => ({pixel: corner, typed: ["", ""]}));
    Object.assign(state, {unit: "metres", origin: null, isRectangle: true});
    placeRectangle(state);
  }
}

function faultOfPositions(state) {
  const side = state.sides.findIndex((text) => !(numberIn(text, "metres") > 0));
  if (state.isRectangle && side >= 0) return `the rectangle needs its length from corner ${side + 1} to ${side + 2}, in metres`;
  const positions = positionsOf(state);
  const missing = positions.findIndex((position) => !isWhole(position));
  if (missing >= 0) return `point ${missing + 1} needs its ${state.unit === "degrees" ? "latitude and longitude" : "x and y"}`;
  return state.unit === "degrees" ? faultOfPlaces(positions) : "";
}

function faultsOfShapes(state) {
  const {lines, tool, draft} = state;
  const faults = new Set(faultsOfMarks(state));
  lines.forEach(({name, from, to}, index) => {
    if (name.trim() === "") faults.add(`counting line ${index + 1} needs a name`);
    else if (lines.findIndex((line) => line.name.trim() === name.trim()) < index) faults.add(`two lines are named "${name.trim()}"`);
    if (norm(minus(from, to)) <= 1) faults.add(`the line "${name}" has no length`);
  });
  if (draft.length > 0 && !(tool in AREA_TOOLS && draft.length >= 3)) faults.add("finish the shape, or press Esc to drop it");
  return [...faults];
}

// A fit of many points takes a while, and most edits leave them alone.
let lastJudged = {key: "", judgement: null};

/** @type {(state: State) => Assessment} */
function assess(state) {
  const fault = faultOfPositions(state);
  if (fault) return {faults: [fault, ...faultsOfShapes(state)], doubts: []};
  const positions = positionsOf(state);
  const points = state.points.map(({pixel}, index) =>
    ({pixel, ground: state.unit === "degrees" ? metresFrom(positions[0], positions[index]) : positions[index]}));
  const isUnchanged = points.length === data.scene.points.length && data.scene.points.every(({pixel, ground}, index) =>
    norm(minus(pixel, points[index].pixel)) === 0 && norm(minus(ground, points[index].ground)) < SAME_POSITION_M);
  const stored = isUnchanged ? data.scene.calibration : undefined;
  if (points.length === 0 && !stored) return {faults: faultsOfShapes(state), doubts: []};

  const onMap = state.unit === "degrees" || state.origin !== null;
  const key = JSON.stringify([points, onMap]);
  if (key !== lastJudged.key) lastJudged = {key, judgement: judgeGround(points, stored, onMap)};
  const {fit, fault: refusal, doubts} = lastJudged.judgement;
  return {fit, faults: [...(refusal ? [refusal] : []), ...faultsOfShapes(state)], doubts};
}

/** @param {State} state It has no faults. */
function sceneText(state) {
  const points = positionsOf(state).map(([first, second], index) => {
    const {pixel, name} = state.points[index];
    return state.unit === "degrees" ? {pixel, latitude: first, longitude: second, name} : {pixel, ground: [first, second], name};
  });
  const scene = {
    ...data.scene,
    origin: state.origin ? {latitude: state.origin[0], longitude: state.origin[1]} : undefined,
    points,
    masks: state.masks,
    privacy: state.privacy.length > 0 ? state.privacy : undefined,
    lines: state.lines.map((line) => ({...line, name: line.name.trim()})),
    ...savedMarks(state),
    // kdt makes its own fit, unless the one that was opened still holds.
    calibration: assess(state).fit?.calibration === data.scene.calibration ? data.scene.calibration : undefined,
  };
  return JSON.stringify(scene, null, 2) + "\n";
}
