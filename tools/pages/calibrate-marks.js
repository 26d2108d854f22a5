/* exported aimArrow, faultsOfMarks, markRows, marksOf, newObstacle, newZone, savedMarks */

// Zones, obstacles and known lengths, which have fields besides their pixels.

/**
 * Numbers are kept as they were typed.
 * @typedef {{name: string, polygon: Pair[], direction?: Pair[], stopped: string, limit: string, forbidden: string}} Zone
 * @typedef {{name: string, polygon: Pair[], height: string}} Obstacle
 * @typedef {{from: Pair, to: Pair, length: string}} KnownLength
 */

/** The ranges that kdt reads. */
const FIELD_RANGES = {stopped: [0, 1e6], limit: [1, 1000], height: [0.1, 1000], length: [0.1, 2000]};
const USUAL_OBSTACLE_M = "10";

/** @returns {{zones: Zone[], obstacles: Obstacle[], lengths: KnownLength[]}} */
function marksOf(scene) {
  const {zones = [], obstacles = [], known_lengths: lengths = []} = structuredClone(scene);
  return {
    zones: zones.map(({name, polygon, direction, stopped_after_s: stopped = "", speed_limit_kmh: limit = "", forbidden = []}) => (
        {name, polygon, direction, stopped: String(stopped), limit: String(limit), forbidden: forbidden.join(", ")})),
    obstacles: obstacles.map((obstacle) => ({...obstacle, height: String(obstacle.height)})),
    lengths: lengths.map((known) => ({...known, length: String(known.length)})),
  };
}

/** @type {(state: State, polygon: Pair[]) => Zone} */
const newZone = (state, polygon) => ({name: unusedName(state.zones, "Zone"), polygon, stopped: "", limit: "", forbidden: ""});
/** @type {(state: State, polygon: Pair[]) => Obstacle} */
const newObstacle = (state, polygon) => ({name: unusedName(state.obstacles, "Obstacle"), polygon, height: USUAL_OBSTACLE_M});

/** @type {(polygon: Pair[], pixel: Pair) => boolean} */
function holdsPixel(polygon, [x, y]) {
  return polygon.filter(([toX, toY], index) => {
    const [fromX, fromY] = polygon.at(index - 1);
    return fromY > y !== toY > y && x < fromX + ((toX - fromX) * (y - fromY)) / (toY - fromY);
  }).length % 2 === 1;
}

/** @param {State} state Gives the drafted arrow to the latest zone under its tail, and first to one that has none. */
function aimArrow(state) {
  const under = state.zones.filter(({polygon}) => holdsPixel(polygon, state.draft[0]));
  const zone = under.findLast(({direction}) => !direction) ?? under.at(-1);
  if (zone && state.draft.length === 2) zone.direction = state.draft;
  if (!zone || state.draft.length === 2) state.draft = [];
}

// Of the units, only those of length can be typed.
const fieldValue = (mark, key) => (key === "stopped" || key === "limit") && /[a-z]/i.test(mark[key]) ? NaN : numberIn(mark[key], "metres");

function isFieldValid(mark, key) {
  const value = fieldValue(mark, key);
  return (mark[key].trim() === "" && (key === "stopped" || key === "limit")) || (value >= FIELD_RANGES[key][0] && value <= FIELD_RANGES[key][1]);
}

/** @param {State} state */
function faultsOfMarks({zones, obstacles, lengths}) {
  const faults = [];
  const check = (mark, key, text) => {
    if (!isFieldValid(mark, key)) faults.push(`${text}, from ${FIELD_RANGES[key].join(" to ")}`);
  };
  zones.forEach((zone, index) => {
    const name = zone.name.trim();
    if (name === "") faults.push(`zone ${index + 1} needs a name`);
    else if (zones.findIndex((other) => other.name.trim() === name) < index) faults.push(`two zones are named "${name}"`);
    if (zone.direction && norm(minus(zone.direction[0], zone.direction[1])) <= 1) faults.push(`the arrow of "${name}" has no length`);
    check(zone, "stopped", `the time for a stop in "${name}" must be a number of seconds`);
    check(zone, "limit", `the speed limit in "${name}" must be a number of km/h`);
  });
  for (const obstacle of obstacles) check(obstacle, "height", `"${obstacle.name}" needs its height in metres`);
  lengths.forEach((known, index) => {
    if (norm(minus(known.from, known.to)) <= 1) faults.push(`the ends of known length ${index + 1} are in one place`);
    check(known, "length", `known length ${index + 1} needs its metres`);
  });
  return faults;
}

/** @param {State} state It has no faults. */
function savedMarks({zones, obstacles, lengths}) {
  const unlessEmpty = (list) => (list.length > 0 ? list : undefined);
  const optional = (zone, key) => (zone[key].trim() === "" ? undefined : fieldValue(zone, key));
  return {
    zones: unlessEmpty(zones.map((zone) => ({
      name: zone.name.trim(), polygon: zone.polygon, direction: zone.direction,
      stopped_after_s: optional(zone, "stopped"), speed_limit_kmh: optional(zone, "limit"),
      forbidden: unlessEmpty(zone.forbidden.split(/[,;]/).map((name) => name.trim()).filter(Boolean))}))),
    obstacles: unlessEmpty(obstacles.map((obstacle) => ({...obstacle, name: obstacle.name.trim(), height: fieldValue(obstacle, "height")}))),
    known_lengths: unlessEmpty(lengths.map((known) => ({...known, length: fieldValue(known, "length")}))),
  };
}

/**
 * @param {State} state
 * @param {(name: string, action: (state: State) => void) => HTMLElement} remover
 */
function markRows(state, remover) {
  const rowsOf = (list, title, fields) => state[list].map((mark, index) => {
    const field = ([key, before, after = "", placeholder]) => html("label", {}, `${before} `, connectField(
        html("input", {value: mark[key], placeholder, "data-field": key, inputmode: key in FIELD_RANGES ? "decimal" : undefined}),
        (now, text) => (now[list][index][key] = text)), ` ${after}`);
    const arrow = mark.direction ? [html("button", {click: () => change((now) => delete now.zones[index].direction)}, "Remove its arrow")] : [];
    return html("tr", {class: list}, html("td", {class: "text fields"}, ...fields.map(field), ...arrow),
                remover(`${title} ${index + 1}`, (now) => now[list].splice(index, 1)));
  });
  return [
    ...rowsOf("zones", "zone", [["name", "Zone"], ["stopped", "A stop is an incident after", "s"], ["limit", "Speed limit", "km/h"],
                                ["forbidden", "Not allowed", "", "truck, pedestrian"]]),
    ...rowsOf("obstacles", "obstacle", [["name", "Obstacle"], ["height", "Height", "m"]]),
    ...rowsOf("lengths", "known length", [["length", "Known length", "m"]]),
  ];
}
