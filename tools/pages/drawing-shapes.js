// What the drawing holds, and where each shape is at a given time. Nothing here knows of pixels.
/* exported bounds, figuresAt, timeSpan */

/**
 * @typedef {object} Layer
 * @property {string} name
 * @property {number} colour An index into layerColours; the one past its end means assorted.
 * @property {number} fill
 * @property {number} line
 * @property {boolean} dashed
 * @property {boolean} shown
 *
 * @typedef {object} Shape
 * @property {"polygon" | "line" | "point" | "disc" | "box" | "link"} kind
 * @property {number} layer
 * @property {number[]} [x] Corners, or a mover's places at its times.
 * @property {number[]} [y]
 * @property {number[]} [times]
 * @property {number[]} [headings]
 * @property {number[]} [looks] The layer that a mover looks like from each of its times.
 * @property {number} [radius]
 * @property {number} [length]
 * @property {number} [width]
 * @property {number[]} [ends] The shapes that a link joins.
 * @property {number} [from]
 * @property {number} [to]
 * @property {string} [label]
 * @property {string} [tip]
 * @property {number} [turn] How many shapes of its layer come before it.
 *
 * @typedef {object} Figure A shape at one time. With one corner, it is round.
 * @property {Shape} shape
 * @property {Layer} look
 * @property {number[]} x
 * @property {number[]} y
 */

/** @type {Layer[]} */
const layers = data.layers;
/** @type {Shape[]} */
const shapes = data.shapes;

/** @type {Shape[][]} */
const shapesByLayer = layers.map(() => []);
for (const shape of shapes) shape.turn = shapesByLayer[shape.layer].push(shape) - 1;

/** @type {(values: number[]) => number[]} The least and the most. Spreading would overflow the stack. */
function extremes(values) {
  return [values.reduce((a, b) => Math.min(a, b), Infinity), values.reduce((a, b) => Math.max(a, b), -Infinity)];
}

/** @returns {number[]} The first and last time that anything comes, moves or goes. */
function timeSpan() {
  const [start, end] = extremes(shapes.flatMap(({from, to}) => [from ?? [], to ?? []].flat()));
  return start <= end ? [start, end] : [0, 0];
}

/** @returns {number[][]} The ranges of x and y that are in view at first. */
function bounds() {
  if (data.frame) return [data.frame.x, data.frame.y];
  const placed = shapes.filter((shape) => shape.x);
  if (placed.length === 0) return [[0, 0], [0, 0]];
  return ["x", "y"].map((axis) => extremes(placed.flatMap((shape) => {
    const reach = shape.radius ?? Math.hypot(shape.length ?? 0, shape.width ?? 0) / 2;
    const [least, most] = extremes(shape[axis]);
    return [least - reach, most + reach];
  })));
}

/** @type {(shape: Shape, time: number) => boolean} */
function isPresent({from = -Infinity, to = Infinity}, time) {
  return from <= time && time <= to;
}

/** @type {(mover: Shape, time: number) => {x: number, y: number, pose: number}} */
function poseAt({times, x, y}, time) {
  let pose = 0;
  for (let after = times.length; after - pose > 1;) {
    const middle = (pose + after) >> 1;
    if (times[middle] <= time) pose = middle;
    else after = middle;
  }
  if (pose === times.length - 1) return {x: x[pose], y: y[pose], pose};
  const share = (time - times[pose]) / (times[pose + 1] - times[pose]);
  return {x: x[pose] + share * (x[pose + 1] - x[pose]), y: y[pose] + share * (y[pose + 1] - y[pose]), pose};
}

/** @type {(shape: Shape, time: number) => Figure | null} */
function figureOf(shape, time) {
  if (!isPresent(shape, time)) return null;
  const own = layers[shape.layer];
  if (shape.ends) {
    const movers = shape.ends.map((end) => shapes[end]);
    if (!movers.every((mover) => isPresent(mover, time))) return null;
    const ends = movers.map((mover) => poseAt(mover, time));
    return {shape, look: own, x: ends.map(({x}) => x), y: ends.map(({y}) => y)};
  }
  if (!shape.times) return {shape, look: own, x: shape.x, y: shape.y};

  const {x, y, pose} = poseAt(shape, time);
  const borrowed = layers[shape.looks?.[pose]];
  const look = borrowed?.shown ? borrowed : own;
  if (shape.kind === "disc") return {shape, look, x: [x], y: [y]};
  const angle = (shape.headings[pose] * Math.PI) / 180;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  // The first is the middle of the front, where the painter marks the heading.
  const corners = [[1, 0], [1, 1], [-1, 1], [-1, -1], [1, -1]].map(
      ([ahead, left]) => [(ahead * shape.length) / 2, (left * shape.width) / 2]);
  return {shape, look, x: corners.map(([ahead, left]) => x + ahead * cos - left * sin),
          y: corners.map(([ahead, left]) => y + ahead * sin + left * cos)};
}

/** @type {(time: number) => Figure[]} All that is shown, from the bottom up. */
function figuresAt(time) {
  const figures = [];
  for (const ofLayer of shapesByLayer.filter((_, layer) => layers[layer].shown)) {
    for (const shape of ofLayer) {
      const figure = figureOf(shape, time);
      if (figure) figures.push(figure);
    }
  }
  return figures;
}
