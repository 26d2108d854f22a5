/* exported drawMarks, drawPicture */
/** @typedef {{pair: Pair, colour: string, label: string}} Alarm */

// As in kdt overlay.
const inks = {user: "#60ccff", hazard: "#ffc420", conflict: "#e81830", dark: "#0a0c10"};

/** @param {Facts} facts */
function matrixOf({matrix, height}) {
  const [bt709, unspecified, bt2020] = [1, 2, [9, 10]];
  if (bt2020.includes(matrix)) return "bt2020-ncl";
  // Players take an untagged picture for BT.709 if it is large and BT.601 if it is small.
  return matrix === bt709 || (matrix === unspecified && height > 576) ? "bt709" : "smpte170m";
}

/**
 * Firefox refuses odd sizes, so the last column or row of luma is repeated. The chroma already covers it.
 * @type {(planes: Uint8Array, facts: Facts) => {samples: Uint8Array, codedWidth: number, codedHeight: number}}
 */
function withEvenSize(planes, {width, height}) {
  const [codedWidth, codedHeight] = [width + width % 2, height + height % 2];
  if (codedWidth === width && codedHeight === height) return {samples: planes, codedWidth, codedHeight};
  const samples = new Uint8Array(1.5 * codedWidth * codedHeight);
  for (let y = 0; y < codedHeight; ++y) {
    const start = Math.min(y, height - 1) * width;
    samples.set(planes.subarray(start, start + width), y * codedWidth);
    samples[(y + 1) * codedWidth - 1] = planes[start + width - 1];
  }
  samples.set(planes.subarray(width * height), codedWidth * codedHeight);
  return {samples, codedWidth, codedHeight};
}

/** @type {(canvas: HTMLCanvasElement, frame: Frame, facts: Facts) => void} */
function drawPicture(canvas, frame, facts) {
  const colorSpace = /** @type {VideoColorSpaceInit} */ (
    {matrix: matrixOf(facts), fullRange: facts.fullRange, primaries: "bt709", transfer: "iec61966-2-1"});
  const {samples, ...size} = withEvenSize(frame.planes, facts);
  const picture = new VideoFrame(samples, {format: "I420", ...size, timestamp: 0, colorSpace});
  canvas.getContext("2d", {alpha: false}).drawImage(picture, 0, 0, facts.width, facts.height, 0, 0, canvas.width, canvas.height);
  picture.close();
}

/** Takes places in the video's pixels, and sizes in the screen's, so that marks are sharp at any size. */
class Pen {
  /** @type {DOMRect[]} */
  #labels = [];

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {Facts} facts
   */
  constructor(canvas, {width, height, pixelAspect}) {
    const scale = Math.min(canvas.clientWidth / (width * pixelAspect), canvas.clientHeight / height);
    this.scales = [scale * pixelAspect, scale];
    this.width = width * this.scales[0];
    this.height = height * scale;
    // Setting the size also clears it.
    canvas.width = Math.round(this.width * devicePixelRatio);
    canvas.height = Math.round(this.height * devicePixelRatio);
    this.context = canvas.getContext("2d");
    this.context.scale(devicePixelRatio, devicePixelRatio);
    this.context.lineCap = this.context.lineJoin = "round";
    this.context.textBaseline = "middle";
  }

  /** @type {(place: Place) => Place} */
  onScreen([x, y]) {
    return [x * this.scales[0], y * this.scales[1]];
  }

  /** @type {(places: Place[], width: number, colour: string, style?: {opacity?: number, dash?: number, fill?: number}) => void} */
  line(places, width, colour, {opacity = 1, dash = 0, fill = 0} = {}) {
    const {context} = this;
    context.beginPath();
    for (const place of places) context.lineTo(...this.onScreen(place));
    context.strokeStyle = context.fillStyle = colour;
    if (fill) {
      context.closePath();
      context.globalAlpha = fill * opacity;
      context.fill();
    }
    context.globalAlpha = opacity;
    context.lineWidth = width;
    context.setLineDash(dash ? [dash, dash] : []);
    context.stroke();
  }

  /** @type {(place: Place, radius: number) => void} */
  dot(place, radius) {
    const {context} = this;
    context.beginPath();
    context.arc(...this.onScreen(place), radius, 0, 2 * Math.PI);
    context.setLineDash([]);
    Object.assign(context, {globalAlpha: 1, fillStyle: "white", strokeStyle: inks.dark, lineWidth: 1});
    context.fill();
    context.stroke();
  }

  /** @type {(place: Place, text: string, colour?: string) => boolean} False if another is in the way. */
  label(place, text, colour) {
    const {context} = this;
    const [size, padding] = colour ? [14, 6] : [12, 4];
    context.font = `${colour ? 600 : 400} ${size}px system-ui, sans-serif`;
    const [width, height] = [context.measureText(text).width + 2 * padding, size + padding + 2];
    const [x, y] = this.onScreen(place);
    const box = new DOMRect(Math.max(Math.min(x - width / 2, this.width - width), 0),
      Math.max(Math.min(y - height - padding, this.height - height), 0), width, height);
    const overlaps = (/** @type {DOMRect} */ other) =>
      box.left < other.right && other.left < box.right && box.top < other.bottom && other.top < box.bottom;
    if (this.#labels.some(overlaps)) return false;
    this.#labels.push(box);
    Object.assign(context, {globalAlpha: colour ? 1 : 0.72, fillStyle: colour ?? inks.dark});
    context.beginPath();
    context.roundRect(box.x, box.y, width, height, 4);
    context.fill();
    Object.assign(context, {globalAlpha: 1, fillStyle: colour === inks.hazard ? inks.dark : "white"});
    context.fillText(text, box.x + padding, box.y + height / 2 + 0.5);
    return true;
  }
}

/** @type {(a: Pair, b: Pair) => boolean} */
function isSamePair(a, b) {
  return a.every((id) => b.includes(id));
}

/**
 * The conflicts come last.
 * @param {Marks} marks
 * @param {Conflict[]} encroachments Events by their PET alone, whose road users need never be on course to collide.
 * @returns {Alarm[]}
 */
function alarmsOf({users, hazards}, encroachments) {
  const time = (/** @type {number} */ seconds) => `${(Math.floor(10 * seconds) / 10).toFixed(1)} s`;
  const isHere = (/** @type {number} */ id) => users.some((user) => user.id === id);
  const conflicts = [
    ...hazards.filter(({inConflict}) => inConflict).map(({pair, ttcS}) => ({pair, label: `TTC ${time(ttcS)}`})),
    ...encroachments.filter(({pair}) => pair.every(isHere)).map(({pair, petS}) => ({pair, label: `PET ${time(petS)}`})),
  ];
  const watched = hazards.filter(({pair}) => !conflicts.some((conflict) => isSamePair(conflict.pair, pair)));
  return [
    ...watched.map(({pair, ttcS}) => ({pair, colour: inks.hazard, label: time(ttcS)})),
    ...conflicts.map((conflict) => ({...conflict, colour: inks.conflict})),
  ];
}

/** @type {(pen: Pen, user: User, alarmColour?: string) => void} */
function drawUser(pen, {footprint, box: [left, top, right, bottom], seen}, alarmColour) {
  /** @type {Place[]} */
  const outline = footprint.length > 0 ? footprint : [[left, top], [right, top], [right, bottom], [left, bottom]];
  const style = {opacity: seen ? 0.9 : 0.45, fill: 0.14};
  if (alarmColour === inks.conflict) pen.line(outline, 4.5, "white", style);
  pen.line(outline, alarmColour ? 2.6 : 1.8, alarmColour ?? inks.user, style);
}

/** @type {(pen: Pen, user: User) => void} */
function drawTrail(pen, {centre, trail}) {
  trail.forEach((place, index) => {
    const freshness = 1 - index / trail.length;
    pen.line([trail[index - 1] ?? centre, place], 1 + 2 * freshness, inks.user, {opacity: 0.6 * freshness});
  });
}

/** @type {(pen: Pen, user: User) => void} */
function labelUser(pen, {id, box: [left, top, right], speedKmh}) {
  /** @type {Place} */
  const place = [(left + right) / 2, top];
  if (speedKmh === null || !pen.label(place, `#${id}  ${speedKmh.toFixed(0)} km/h`)) pen.label(place, `#${id}`);
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Marks | undefined} marks
 * @param {Conflict[]} encroachments
 * @param {Facts} facts
 * @param {{tracks: boolean, graph: boolean, conflicts: boolean}} layers
 */
function drawMarks(canvas, marks, encroachments, facts, layers) {
  const pen = new Pen(canvas, facts);
  if (!marks) return;
  const users = new Map(marks.users.map((user) => [user.id, user]));
  const ends = (/** @type {Pair} */ pair) => pair.map((id) => users.get(id).centre);
  const alarms = layers.conflicts ? alarmsOf(marks, encroachments) : [];
  const [tracked, nodes] = [layers.tracks ? marks.users : [], layers.graph ? marks.users : []];

  for (const user of tracked) drawTrail(pen, user);
  for (const user of marks.users) {
    const alarm = alarms.findLast(({pair}) => pair.includes(user.id));
    if (layers.tracks || alarm) drawUser(pen, user, alarm?.colour);
  }
  for (const edge of layers.graph ? marks.edges : []) {
    pen.line(ends(edge), 3.2, inks.dark, {opacity: 0.25});
    pen.line(ends(edge), 1.5, "white", {opacity: 0.75});
  }
  for (const {pair, colour} of alarms) {
    // A pair that is no edge of the graph is dashed.
    const dash = marks.edges.some((edge) => isSamePair(edge, pair)) ? 0 : 9;
    const isConflict = colour === inks.conflict;
    pen.line(ends(pair), isConflict ? 7 : 5, isConflict ? "white" : inks.dark, {dash});
    pen.line(ends(pair), isConflict ? 4.5 : 3, colour, {dash});
  }
  for (const user of nodes) pen.dot(user.centre, 3.5);
  for (const {pair, colour, label} of alarms.toReversed()) {
    const [from, to] = ends(pair);
    pen.label([(from[0] + to[0]) / 2, (from[1] + to[1]) / 2], label, colour);
  }
  for (const user of tracked) labelUser(pen, user);
}
