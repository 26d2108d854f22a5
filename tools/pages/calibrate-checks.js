/* exported judgeGround, meanResidualM */

// The doubts that kdt has when it reads a scene, in its words. scene_doubts.cpp and
// scene_fitting.cpp in tracking/src/traffic/ground give the reasons, and a test holds them equal.

const NARROWEST_VIEW_M = 3;
const WIDEST_VIEW_M = 500;
const MOST_NEARNESS_OF_TOP = 1.15;
const WORST_RESIDUAL_M = 2;
const STORED_FIT_FACTOR = 2;
const STORED_FIT_MARGIN_M = 0.25;

/** @type {(fit: Fit) => number[]} */
const usedResiduals = ({residuals, outlier}) => residuals.filter((_, index) => index !== outlier);
/** @type {(fit: Fit) => number} */
const meanResidualM = (fit) => sumOf(usedResiduals(fit)) / usedResiduals(fit).length;

function doubtsAboutView(points, calibration, onMap) {
  const {width, height} = data.scene;
  const pixels = points.length > 0 ? points.map(({pixel}) => pixel) : [[0, height / 2], [width, height]];
  const [[left, right], [top, bottom]] = [0, 1].map((axis) =>
    [Math.min, Math.max].map((extreme) => extreme(...pixels.map((pixel) => pixel[axis]))));
  const idealAt = (y) => undistorted(calibration, [(left + right) / 2, y]);
  const [u, v] = idealAt((top + bottom) / 2);
  const [across, down] = [[u + 1, v], [u, v + 1]].map((ideal) => minus(groundOf(calibration, ideal), groundOf(calibration, [u, v])));

  const doubts = [];
  const viewM = width * norm(across);
  if (viewM > WIDEST_VIEW_M) {
    doubts.push(`the picture would be ${fixed(viewM, 0)} m wide; are the positions in centimetres, and not in metres?`);
  } else if (viewM < NARROWEST_VIEW_M) {
    doubts.push(`the picture would be ${fixed(viewM, 2)} m wide; are the positions in metres?`);
  }
  if (nearnessOf(calibration, idealAt(top)) > MOST_NEARNESS_OF_TOP * nearnessOf(calibration, idealAt(bottom))) {
    doubts.push("the top of the picture would be nearer than its foot; pixels count downwards from the top left corner");
  } else if (onMap && across[0] * down[1] > across[1] * down[0]) {
    doubts.push("the map would be a mirror image of the picture; have latitude and longitude changed places?");
  }
  return doubts;
}

/** @param {Fit} fit */
function doubtsAboutPoints(fit) {
  const doubts = [];
  if (fit.outlier !== undefined) {
    doubts.push(`point ${fit.outlier + 1} is ${fixed(fit.residuals[fit.outlier], 1)} m from where the others put it, and is left out; check it`);
  }
  const worstM = Math.max(...usedResiduals(fit));
  if (worstM > WORST_RESIDUAL_M) {
    doubts.push(`the points disagree by up to ${fixed(worstM, 1)} m; check that each is on the road's surface and has its own position`);
  }
  return doubts;
}

/**
 * What kdt makes of these points: a fit and its doubts, or the fault for which it refuses them.
 * @param {SurveyPoint[]} points
 * @param {Calibration | undefined} stored A fit that came with them.
 * @param {boolean} onMap Whether x is east and y north.
 * @returns {{fit?: Fit, fault?: string, doubts: string[]}}
 */
function judgeGround(points, stored, onMap) {
  const fresh = fitGround(points);
  const doubts = [];
  let fit = fresh.fit;
  if (stored) {
    const kept = {calibration: stored, residuals: points.map((point) => residualM(stored, point)), outlier: fit?.outlier};
    if (!fit || meanResidualM(kept) <= STORED_FIT_FACTOR * meanResidualM(fit) + STORED_FIT_MARGIN_M) fit = kept;
    else doubts.push(`its stored calibration misses its points by ${fixed(meanResidualM(kept), 1)} m on average, so they are fitted again`);
  }
  if (!fit) return {fault: fresh.fault, doubts};
  return {fit, doubts: [...doubts, ...doubtsAboutView(points, fit.calibration, onMap), ...doubtsAboutPoints(fit)]};
}
