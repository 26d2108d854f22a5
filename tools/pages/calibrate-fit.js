/* exported fitGround, normaliser, pixelOf */

// kdt's fit of the ground plane, step for step as in tracking/src/traffic/ground/calibration.cpp,
// which gives the reasons. A test holds the two equal.

/**
 * @typedef {number[]} Pair A pixel, across and down, or a position.
 * @typedef {{pixel: Pair, ground: Pair}} SurveyPoint
 * @typedef {{ground_from_image: number[][], distortion: number}} Calibration
 * @typedef {{calibration: Calibration, residuals: number[], outlier?: number}} Fit Residuals are in metres.
 */

const SURVEY_ERROR_M = 0.15;
const CLICK_ERROR_PX = 1.5;
const FEWEST_FOR_OUTLIER = 6;
const FEWEST_FOR_DISTORTION = 7;
const WIDEST_SURVEY_DEG = 0.05;
const CENTRE = [data.scene.width / 2, data.scene.height / 2];

const minus = (a, b) => [a[0] - b[0], a[1] - b[1]];
/** @type {(vector: Pair) => number} */
const norm = ([x, y]) => Math.sqrt(x * x + y * y);
const sumOf = (values) => values.reduce((sum, value) => sum + value, 0);
/** @type {(rows: number[][], point: Pair) => number[]} */
const project = (rows, [x, y]) => rows.map((row) => row[0] * x + row[1] * y + row[2]);
const fromCentre = (pixel, factor) => minus(pixel, CENTRE).map((offset, axis) => CENTRE[axis] + offset * factor);
const bend = (distortion, pixel) => distortion * (norm(minus(pixel, CENTRE)) / norm(CENTRE)) ** 2;

/** @type {(calibration: {distortion: number}, pixel: Pair) => Pair} */
const undistorted = ({distortion}, pixel) => fromCentre(pixel, 1 / Math.max(1 + bend(distortion, pixel), 0.05));

/** @type {(calibration: Calibration, ideal: Pair) => number} */
const nearnessOf = (calibration, ideal) => project(calibration.ground_from_image, ideal)[2];

/** @type {(calibration: Calibration, ideal: Pair) => Pair} */
function groundOf(calibration, ideal) {
  const [x, y, nearness] = project(calibration.ground_from_image, ideal);
  return [x / nearness, y / nearness];
}

/** @type {(calibration: Calibration, ground: Pair) => Pair | null} Null behind the camera. */
function pixelOf({ground_from_image: h, distortion}, ground) {
  const cofactor = (row, column) =>
    h[(row + 1) % 3][(column + 1) % 3] * h[(row + 2) % 3][(column + 2) % 3] -
    h[(row + 1) % 3][(column + 2) % 3] * h[(row + 2) % 3][(column + 1) % 3];
  const determinant = sumOf(h[0].map((value, column) => value * cofactor(0, column)));
  const [u, v, depth] = project(h.map((row, i) => row.map((_, j) => cofactor(j, i) / determinant)), ground);
  if (!(depth > 0)) return null;
  const ideal = [u / depth, v / depth];
  return fromCentre(ideal, 2 / (1 + Math.sqrt(Math.max(1 - 4 * bend(distortion, ideal), 0))));
}

function normaliser(points) {
  const centre = [0, 1].map((axis) => sumOf(points.map((point) => point[axis])) / points.length);
  return {centre, spread: sumOf(points.map((point) => norm(minus(point, centre)))) / points.length};
}

function areOnALine(points) {
  const {centre} = normaliser(points);
  const offsets = points.map((point) => minus(point, centre));
  const [xx, xy, yy] = [[0, 0], [0, 1], [1, 1]].map(([a, b]) => sumOf(offsets.map((offset) => offset[a] * offset[b])));
  const thinnest = 0.015;
  return xx * yy - xy * xy <= (thinnest * (xx + yy)) ** 2;
}

function defineAPlane(points) {
  return [points.map(({pixel}) => pixel), points.map(({ground}) => ground)].every((side) => side.every((leftOut) => {
    const rest = side.filter((point) => norm(minus(point, leftOut)) > 0);
    return rest.length >= 3 && !areOnALine(rest);
  }));
}

function solveHomography(pixels, grounds, weights) {
  const [from, to] = [normaliser(pixels), normaliser(grounds)];
  // The normal equations, each with its target as a ninth column.
  const system = Array.from({length: 8}, () => new Float64Array(9));
  pixels.forEach((pixel, index) => {
    const [u, v] = minus(pixel, from.centre).map((value) => value / from.spread);
    const [x, y] = minus(grounds[index], to.centre).map((value) => value / to.spread);
    const east = [u, v, 1, 0, 0, 0, -x * u, -x * v, x];
    const north = [0, 0, 0, u, v, 1, -y * u, -y * v, y];
    const weight = weights[index] ** 2;
    for (let i = 0; i < 8; i++) {
      for (let j = 0; j < 9; j++) system[i][j] += weight * (east[i] * east[j] + north[i] * north[j]);
    }
  });
  for (const [pivot, row] of system.entries()) {
    for (const other of system) {
      const factor = other === row ? 0 : other[pivot] / row[pivot];
      for (let j = 0; j < 9; j++) other[j] -= factor * row[j];
    }
  }
  const h = [...system.map((row, index) => row[8] / row[index]), 1];
  const [east, north, nearness] = [0, 3, 6].map((first) => {
    const [across, down] = [h[first] / from.spread, h[first + 1] / from.spread];
    return [across, down, h[first + 2] - across * from.centre[0] - down * from.centre[1]];
  });
  const inMetres = (row, axis) => row.map((value, column) => to.spread * value + to.centre[axis] * nearness[column]);
  return [inMetres(east, 0), inMetres(north, 1), nearness];
}

function expectedErrorM(calibration, ideal) {
  const slip = (0.7 * CLICK_ERROR_PX * data.scene.width) / 1000;
  const moved = groundOf(calibration, [ideal[0] + slip, ideal[1] + slip]);
  return Math.hypot(SURVEY_ERROR_M, norm(minus(moved, groundOf(calibration, ideal))));
}

/** @type {(calibration: Calibration, point: SurveyPoint) => number} */
const residualM = (calibration, {pixel, ground}) => norm(minus(groundOf(calibration, undistorted(calibration, pixel)), ground));
const varianceOf = ({misfit, freedom}) => misfit / Math.max(freedom, 1);

function fitWithLens(points, distortion) {
  const calibration = {ground_from_image: [], distortion};
  const candidate = {calibration, misfit: Infinity, freedom: 2 * points.length - 8};
  const pixels = points.map(({pixel}) => undistorted(calibration, pixel));
  let weights = points.map(() => 1);
  for (let round = 0; round < 4; round++) {
    calibration.ground_from_image = solveHomography(pixels, points.map(({ground}) => ground), weights);
    if (!pixels.every((pixel) => nearnessOf(calibration, pixel) > 0)) return candidate;
    weights = pixels.map((pixel) => 1 / (nearnessOf(calibration, pixel) * expectedErrorM(calibration, pixel)));
  }
  candidate.misfit = sumOf(points.map((point, index) => (residualM(calibration, point) / expectedErrorM(calibration, pixels[index])) ** 2));
  return candidate;
}

function fitPlane(points) {
  const plain = fitWithLens(points, 0);
  if (points.length < FEWEST_FOR_DISTORTION) return plain;
  let bent = plain;
  for (const step of [0.05, 0.005, 0.0005]) {
    const around = bent.calibration.distortion;
    for (let offset = -10; offset <= 10; offset++) {
      const other = fitWithLens(points, Math.min(Math.max(around + offset * step, -0.55), 0.2));
      if (other.misfit < bent.misfit) bent = other;
    }
  }
  bent = {...bent, freedom: bent.freedom - 1};
  return plain.misfit - bent.misfit > 7 * Math.max(varianceOf(bent), 0.05) ? bent : plain;
}

function faultOfPoints(points) {
  const {width, height} = data.scene;
  if (points.length < 4) return `calibration needs at least 4 points, and there are ${points.length}`;
  const outside = points.findIndex(({pixel}) => pixel.some((value, axis) => Math.abs(value - CENTRE[axis]) > CENTRE[axis] + 0.1 * width));
  if (outside >= 0) return `point ${outside + 1} is outside the picture of ${width}x${height}; were the points taken at another resolution?`;
  if (points.every(({pixel}) => pixel.every((value) => Math.abs(value) <= 1))) {
    return "the points' pixels are all within 1 of the corner; give pixels, not fractions";
  }
  const reach = Math.max(...points.map(({ground}) => norm(minus(ground, points[0].ground))));
  if (reach > 0 && reach < WIDEST_SURVEY_DEG) {
    return "the points are all within 5 cm of each other; degrees must be given as latitude and longitude, not as metres";
  }
  if (defineAPlane(points)) return "";
  return "the points are collinear, or all but one are; spread them over the road so that there are four with no three on a line";
}

/**
 * @param {SurveyPoint[]} points
 * @returns {{fit?: Fit, fault?: string}}
 */
function fitGround(points) {
  const fault = faultOfPoints(points);
  if (fault) return {fault};
  const all = fitPlane(points);
  let best = all;
  let outlier;
  for (let index = 0; points.length >= FEWEST_FOR_OUTLIER && index < points.length; index++) {
    const others = points.toSpliced(index, 1);
    if (!defineAPlane(others)) continue;
    const without = fitPlane(others);
    if (without.misfit < best.misfit && all.misfit - without.misfit > 25 * Math.max(varianceOf(without), 0.5)) {
      [best, outlier] = [without, index];
    }
  }
  if (!Number.isFinite(best.misfit)) {
    return {fault: "no camera could see the points in that arrangement; check that each pixel is paired with its own position on the ground"};
  }
  return {fit: {calibration: best.calibration, residuals: points.map((point) => residualM(best.calibration, point)), outlier}};
}
