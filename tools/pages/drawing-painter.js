// Paints figures, their labels, the grid and the scale, and finds the figure under the pointer.
/* exported colourOf, Painter */

const layerColours = [...chartColours, "#8a94a3"];
const assortedColours = chartColours.slice(0, -1);
// In CSS pixels.
const dotRadius = 3;
const pointerReach = 5;
const labelHeight = 14;
const planMargin = 28;
const roughGridStep = 60;

/** @type {(look: Layer, turn: number) => string} */
function colourOf(look, turn) {
  return layerColours[look.colour] ?? assortedColours[turn % assortedColours.length];
}

/** @type {(figure: Figure) => boolean} */
const isOpen = ({shape}) => shape.kind === "line" || shape.kind === "link";

class Painter {
  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.canvas = canvas;
    this.pen = canvas.getContext("2d");
    this.width = this.height = 1;
    this.centre = [0, 0];
    this.pixelsPerUnit = this.fittedPixelsPerUnit = 1;
  }

  // The canvas's own transform has single precision, too little for a national grid's coordinates.
  /** @type {(x: number, y: number) => number[]} */
  pixelOf(x, y) {
    return [this.width / 2 + (x - this.centre[0]) * this.pixelsPerUnit,
            this.height / 2 - (y - this.centre[1]) * this.pixelsPerUnit];
  }

  /** @type {(across: number, down: number) => number[]} */
  placeOf(across, down) {
    return [this.centre[0] + (across - this.width / 2) / this.pixelsPerUnit,
            this.centre[1] - (down - this.height / 2) / this.pixelsPerUnit];
  }

  resize() {
    [this.width, this.height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    this.canvas.width = Math.round(this.width * devicePixelRatio);
    this.canvas.height = Math.round(this.height * devicePixelRatio);
  }

  /** @param {number[][]} ranges Of x and of y. */
  fit(ranges) {
    this.centre = ranges.map(([least, most]) => (least + most) / 2);
    const scale = Math.min(...[this.width, this.height].map(
        (pixels, axis) => Math.max(pixels - 2 * planMargin, 1) / (ranges[axis][1] - ranges[axis][0])));
    this.pixelsPerUnit = this.fittedPixelsPerUnit = Number.isFinite(scale) ? scale : roughGridStep;
  }

  /** @type {(across: number, down: number) => void} */
  pan(across, down) {
    this.centre = this.placeOf(this.width / 2 - across, this.height / 2 - down);
  }

  /** Keeps the place under the given pixel where it is. */
  zoom(factor, across = this.width / 2, down = this.height / 2) {
    const [x, y] = this.placeOf(across, down);
    const magnification = (this.pixelsPerUnit * factor) / this.fittedPixelsPerUnit;
    this.pixelsPerUnit = this.fittedPixelsPerUnit * Math.min(Math.max(magnification, 0.05), 2000);
    const moved = this.pixelOf(x, y);
    this.pan(across - moved[0], down - moved[1]);
  }

  /** @param {Figure} figure */
  radiusOf({shape}) {
    return Math.max((shape.radius ?? 0) * this.pixelsPerUnit, dotRadius);
  }

  /** @param {Figure} figure */
  trace(figure) {
    const {x, y} = figure;
    this.pen.beginPath();
    if (x.length === 1) {
      const [across, down] = this.pixelOf(x[0], y[0]);
      this.pen.arc(across, down, this.radiusOf(figure), 0, 2 * Math.PI);
      return;
    }
    for (let corner = 0; corner < x.length; ++corner) {
      const [across, down] = this.pixelOf(x[corner], y[corner]);
      this.pen.lineTo(across, down);
    }
    if (!isOpen(figure)) this.pen.closePath();
  }

  /** @type {(figure: Figure, emphasis?: number) => void} */
  paintFigure(figure, emphasis = 0) {
    const {pen} = this;
    const {shape, look, x, y} = figure;
    this.trace(figure);
    pen.fillStyle = pen.strokeStyle = colourOf(look, shape.turn);
    if (!isOpen(figure)) {
      pen.globalAlpha = shape.kind === "point" ? 1 : look.fill;
      pen.fill("evenodd");
      pen.globalAlpha = 1;
    }
    if (shape.kind === "box") {
      const [front, middle] = [this.pixelOf(x[0], y[0]), this.pixelOf((x[1] + x[3]) / 2, (y[1] + y[3]) / 2)];
      pen.moveTo(front[0], front[1]);
      pen.lineTo(middle[0], middle[1]);
    }
    if (look.line + emphasis === 0) return;
    pen.lineWidth = look.line + emphasis;
    pen.setLineDash(look.dashed ? [5, 4] : []);
    pen.stroke();
  }

  /** @returns {number} The grid's step: 1, 2 or 5 times a power of ten. */
  paintGrid() {
    const {pen} = this;
    const step = roundTicks(0, (10 * roughGridStep) / this.pixelsPerUnit, 10)[1];
    const gap = step * this.pixelsPerUnit;
    const [across, down] = this.pixelOf(0, 0);
    pen.fillStyle = "#eef1f5";
    for (let at = across % gap; at < this.width; at += gap) pen.fillRect(Math.round(at), 0, 1, this.height);
    for (let at = down % gap; at < this.height; at += gap) pen.fillRect(0, Math.round(at), this.width, 1);
    return step;
  }

  /** @type {(text: string, across: number, down: number) => void} */
  write(text, across, down) {
    Object.assign(this.pen, {strokeStyle: "#fffc", fillStyle: "#1c2430", lineWidth: 3});
    this.pen.setLineDash([]);
    this.pen.strokeText(text, across, down);
    this.pen.fillText(text, across, down);
  }

  /** @param {number} step */
  paintScale(step) {
    const [left, bottom, length] = [12, this.height - 10, step * this.pixelsPerUnit];
    this.write(`${step} ${data.unit}`, left + length / 2, bottom - 11);
    this.pen.fillRect(left, bottom - 2, length, 2);
    for (const end of [left, left + length - 1]) this.pen.fillRect(end, bottom - 7, 1, 7);
  }

  /**
   * The middle of the widest stretch inside a polygon at half its height, since the middle of a
   * concave one may lie outside it.
   * @param {Figure} figure
   */
  middleOf({x, y}) {
    const [lowest, highest] = extremes(y);
    const level = (lowest + highest) / 2;
    const crossings = x.flatMap((_, a) => {
      const b = (a + 1) % x.length;
      return y[a] > level === y[b] > level ? [] : x[a] + ((x[b] - x[a]) * (level - y[a])) / (y[b] - y[a]);
    }).sort((a, b) => a - b);
    let widest = [x[0], x[0]];
    for (let n = 0; n < crossings.length; n += 2) {
      if (crossings[n + 1] - crossings[n] > widest[1] - widest[0]) widest = crossings.slice(n, n + 2);
    }
    return this.pixelOf((widest[0] + widest[1]) / 2, level);
  }

  /** @type {(figure: Figure, width: number) => number[]} Inside what is large enough, else above. */
  labelPlace(figure, width) {
    const {shape, x, y} = figure;
    if (x.length === 1) {
      const [across, down] = this.pixelOf(x[0], y[0]);
      const radius = this.radiusOf(figure);
      return [across, 2 * radius > Math.max(width, labelHeight) ? down : down - radius - labelHeight / 2];
    }
    if (isOpen(figure)) {
      const after = x.length >> 1;
      return this.pixelOf((x[after - 1] + x[after]) / 2, (y[after - 1] + y[after]) / 2);
    }
    const [across, down] = this.middleOf(figure);
    return [across, shape.kind === "box" ? this.pixelOf(0, extremes(y)[1])[1] - labelHeight / 2 : down];
  }

  /** @param {Figure[]} figures Where labels would overlap, the upper figure's is written. */
  paintLabels(figures) {
    /** @type {Map<number, {across: number, down: number, width: number}[]>} */
    const rows = new Map();
    for (const figure of figures.filter(({shape}) => shape.label).reverse()) {
      const {width} = this.pen.measureText(figure.shape.label);
      const [across, down] = this.labelPlace(figure, width);
      if (across < 0 || across > this.width || down < 0 || down > this.height) continue;
      const row = Math.floor(down / labelHeight);
      const covered = [row - 1, row, row + 1].some((near) => rows.get(near)?.some((other) =>
        Math.abs(other.down - down) < labelHeight && Math.abs(other.across - across) < (other.width + width) / 2 + 2));
      if (covered) continue;
      rows.set(row, [...rows.get(row) ?? [], {across, down, width}]);
      this.write(figure.shape.label, across, down);
    }
  }

  /** @type {(figures: Figure[], pointed: Figure | undefined, withLabels: boolean) => void} */
  paint(figures, pointed, withLabels) {
    const {pen} = this;
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    Object.assign(pen, {fillStyle: "#fff", lineJoin: "round", textAlign: "center", textBaseline: "middle",
                        font: `12px ${getComputedStyle(this.canvas).fontFamily}`});
    pen.fillRect(0, 0, this.width, this.height);
    const step = this.paintGrid();
    for (const figure of figures) this.paintFigure(figure, figure === pointed ? 2 : 0);
    if (withLabels) this.paintLabels(figures);
    if (data.unit) this.paintScale(step);
  }

  /** @type {(figures: Figure[], across: number, down: number) => Figure | undefined} The uppermost that says something. */
  figureUnder(figures, across, down) {
    const {pen} = this;
    pen.resetTransform();
    pen.setLineDash([]);
    pen.lineWidth = 2 * pointerReach;
    return figures.findLast((figure) => {
      if (!figure.shape.tip && !figure.shape.label) return false;
      this.trace(figure);
      if (!isOpen(figure) && pen.isPointInPath(across, down, "evenodd")) return true;
      // Polygons share their sides, so only their insides count.
      return figure.shape.kind !== "polygon" && pen.isPointInStroke(across, down);
    });
  }
}
