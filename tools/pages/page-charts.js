// Line and bar charts, drawn as SVG.
/* exported barChart, lineChart */

/**
 * @typedef {object} Axis
 * @property {string} label
 * @property {boolean} [log]
 * @property {boolean} [zero] It starts at 0.
 * @property {boolean} [whole] Its ticks are whole numbers.
 * @property {boolean} [tight] It ends just where the values do.
 * @property {number[]} [ticks]
 * @property {(tick: number) => string} [format]
 */

// Okabe and Ito's colours, which colour-blind readers can tell apart. Lines differ in dash too.
const chartColours = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333"];
const chartDashes = ["none", "7 3", "2 3", "9 3 2 3", "4 4", "12 3", "1 4"];
const chartMargin = {left: 58, right: 22, top: 24, bottom: 40};
// Half a sheet, whatever the window's width is.
const paperChartWidth = 380;
let printing = false;

function roundTicks(low, high, count, wholeNumbers) {
  const rough = Math.max((high - low) / count, wholeNumbers ? 1 : 0);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.999);
  const ticks = [];
  for (let n = Math.ceil(low / step - 1e-9); n * step <= high + step * 1e-9; ++n) {
    ticks.push(Number((n * step).toPrecision(12)));
  }
  return ticks;
}

function logTicks(low, high) {
  const ticks = [];
  for (let power = Math.floor(Math.log10(low)); 10 ** power <= high; ++power) {
    for (const factor of high / low > 100 ? [1] : [1, 2, 5]) {
      ticks.push(Number((factor * 10 ** power).toPrecision(1)));
    }
  }
  return ticks.filter((tick) => tick >= low && tick <= high);
}

/**
 * Maps values to pixels from `start` to `end`.
 * @param {number[]} values
 * @param {number} start
 * @param {number} end
 * @param {Axis} options
 */
function makeScale(values, start, end, options) {
  const warp = options.log ? Math.log10 : (value) => value;
  const unwarp = options.log ? (value) => 10 ** value : (value) => value;
  let low = values.reduce((a, b) => Math.min(a, warp(b)), options.zero ? 0 : Infinity);
  let high = values.reduce((a, b) => Math.max(a, warp(b)), low === Infinity ? -Infinity : low);
  if (!(high > low)) [low, high] = Number.isFinite(low) ? [low, low + 1] : [0, 1];
  if (options.zero) {
    // The tallest bar ends under a labelled line.
    const step = roundTicks(0, high, 6, options.whole)[1];
    high = Math.ceil(high / step - 1e-9) * step;
  }
  const padding = options.tight || options.zero ? 0 : (high - low) * 0.05;
  low -= padding;
  high += padding;
  const place = (value) => start + ((end - start) * (warp(value) - low)) / (high - low);
  place.ticks = options.ticks ?? (options.log ? logTicks(unwarp(low), unwarp(high))
                                              : roundTicks(low, high, 6, options.whole));
  return place;
}

/**
 * Draws the axes into `parent`.
 * @param {HTMLElement} parent
 * @param {Axis & {values: number[]}} xAxis
 * @param {Axis & {values: number[]}} yAxis
 * @param {number} height
 */
function chartFrame(parent, xAxis, yAxis, height) {
  const width = printing ? paperChartWidth * (parent.closest(".columns") ? 1 : 2) : Math.max(parent.clientWidth, 260);
  const bottom = height - chartMargin.bottom;
  const right = width - chartMargin.right;
  const x = makeScale(xAxis.values, chartMargin.left, right, xAxis);
  const y = makeScale(yAxis.values, bottom, chartMargin.top, yAxis);
  const picture = svg("svg", {viewBox: `0 0 ${width} ${height}`, role: "img",
                              "aria-label": `${yAxis.label} by ${xAxis.label}`},
      svg("text", {x: 0, y: 13}, yAxis.label),
      svg("text", {x: (chartMargin.left + right) / 2, y: height - 4, "text-anchor": "middle"},
          xAxis.label));
  for (const tick of y.ticks) {
    picture.append(
        svg("line", {class: "grid", x1: chartMargin.left, x2: right, y1: y(tick), y2: y(tick)}),
        svg("text", {x: chartMargin.left - 6, y: y(tick) + 4, "text-anchor": "end"}, String(tick)));
  }
  for (const tick of x.ticks) {
    picture.append(
        svg("line", {class: "grid", x1: x(tick), x2: x(tick), y1: bottom, y2: bottom + 5}),
        svg("text", {x: x(tick), y: bottom + 18, "text-anchor": "middle"},
            xAxis.format?.(tick) ?? String(tick)));
  }
  parent.classList.add("chart");
  parent.append(picture);
  return {picture, x, y, width};
}

const chartDrawings = new WeakMap();
const chartWatcher = new ResizeObserver((changes) => {
  // Drawing changes the height, which an observer must not do while it is being told.
  for (const {target} of changes) setTimeout(() => {
    const {draw, width} = chartDrawings.get(target);
    if (target.clientWidth > 0 && target.clientWidth !== width) keepDrawn(target, draw);
  });
});

for (const moment of ["beforeprint", "afterprint"]) {
  addEventListener(moment, () => {
    printing = moment === "beforeprint";
    for (const chart of document.querySelectorAll(".chart")) keepDrawn(chart, chartDrawings.get(chart).draw);
  });
}

// Draws now, in place of what is there, and again whenever the width changes.
function keepDrawn(parent, draw) {
  parent.replaceChildren();
  chartDrawings.set(parent, {draw, width: parent.clientWidth});
  draw();
  chartWatcher.observe(parent);
}

function lineStyle(index) {
  return {fill: "none", stroke: chartColours[index % chartColours.length], "stroke-width": 1.8,
          "stroke-dasharray": chartDashes[index % chartDashes.length], "stroke-linejoin": "round"};
}

function addLegend(parent, series, swatch) {
  if (series.length < 2) return;
  const entries = series.map(({name}, index) => html("span", {}, svg("svg", {}, swatch(index)), name));
  parent.append(html("div", {class: "legend"}, ...entries));
}

function addReadout(parent, frame, series, describe) {
  const readout = html("div", {class: "readout"});
  const marker = svg("circle", {r: 0, fill: "none", stroke: "#000"});
  parent.append(readout);
  frame.picture.append(marker);
  frame.picture.addEventListener("pointermove", (event) => {
    const box = frame.picture.getBoundingClientRect();
    const [left, top] = [event.clientX - box.left, event.clientY - box.top]
                            .map((offset) => (offset * frame.width) / box.width);
    let best = {distance: Infinity};
    for (const {name, points} of series) {
      for (const [x, y] of points.filter((point) => point[1] !== null)) {
        const distance = Math.hypot(frame.x(x) - left, (frame.y(y) - top) / 4);
        if (distance < best.distance) best = {distance, name, x, y};
      }
    }
    if (best.distance === Infinity) return;
    readout.textContent = describe(best);
    fillElement(marker, {r: 5, cx: frame.x(best.x), cy: frame.y(best.y)}, []);
  });
}

/**
 * @param {HTMLElement} parent
 * @param {object} chart
 * @param {{name: string, points: number[][]}[]} chart.series A point is x and y; a null y breaks the line.
 * @param {Axis} chart.x
 * @param {Axis} chart.y
 * @param {(point: {name: string, x: number, y: number}) => string} chart.describe
 * @param {boolean} [chart.dots]
 * @param {number} [chart.height]
 */
function lineChart(parent, chart) {
  keepDrawn(parent, () => drawLines(parent, chart));
}

function drawLines(parent, {series, x, y, describe, dots = false, height = 230}) {
  const known = series.flatMap(({points}) => points).filter((point) => point[1] !== null);
  const frame = chartFrame(parent, {...x, values: known.map((point) => point[0])},
                           {...y, values: known.map((point) => point[1])}, height);
  series.forEach(({points}, index) => {
    const style = lineStyle(index);
    let path = "";
    points.forEach(([px, py], at) => {
      if (py === null) return;
      const joined = (points[at - 1]?.[1] ?? null) !== null;
      const [cx, cy] = [frame.x(px).toFixed(1), frame.y(py).toFixed(1)];
      path += `${joined ? "L" : "M"}${cx} ${cy}`;
      if (dots || (!joined && (points[at + 1]?.[1] ?? null) === null)) {
        frame.picture.append(svg("circle", {cx, cy, r: dots ? 3.5 : 1.5, fill: style.stroke}));
      }
    });
    frame.picture.append(svg("path", {d: path, ...style}));
  });
  addLegend(parent, series, (index) => svg("path", {d: "M0 6H26", ...lineStyle(index)}));
  addReadout(parent, frame, series, describe);
}

/**
 * Bars between successive `edges`, side by side for each of the series.
 * @param {HTMLElement} parent
 * @param {{series: {name: string, values: number[]}[], edges: number[], x: Axis, y: Axis, height?: number}} chart
 */
function barChart(parent, chart) {
  keepDrawn(parent, () => drawBars(parent, chart));
}

// Of several series the first is pale and outlined, so that they differ when printed in grey.
function barStyle(index, series) {
  return index === 0 && series.length > 1 ? {fill: "#e3e8ee", stroke: "#333"} : {fill: chartColours[Math.max(0, index - 1)]};
}

function drawBars(parent, {series, edges, x, y, height = 220}) {
  const frame = chartFrame(parent, {...x, values: edges, tight: true},
                           {...y, values: series.flatMap(({values}) => values), zero: true}, height);
  series.forEach(({name, values}, index) => values.forEach((value, bin) => {
    const span = frame.x(edges[bin + 1]) - frame.x(edges[bin]);
    const width = (span * 0.86) / series.length;
    frame.picture.append(svg("rect", {
      x: frame.x(edges[bin]) + span * 0.07 + index * width, width,
      y: frame.y(value), height: frame.y(0) - frame.y(value), ...barStyle(index, series),
    }, svg("title", {}, `${name}: ${Number(value.toFixed(2))}`)));
  }));
  addLegend(parent, series, (index) => svg("rect", {width: 26, height: 12, ...barStyle(index, series)}));
}
