// Drawing in a recording's view: the camera's picture, or else a plan made of the users' paths.
/* exported heatMaps, playIn, thumbnail, viewFigure */

function link(path) {
  return "./" + path.split("/").map(encodeURIComponent).join("/");
}

function boundsOf(points, margin) {
  const extreme = (pick, axis) => points.reduce((a, point) => pick(a, point[axis]), points[0]?.[axis] ?? 0);
  const [left, top] = [extreme(Math.min, 0) - margin, extreme(Math.min, 1) - margin];
  return {left, top, width: extreme(Math.max, 0) + margin - left, height: extreme(Math.max, 1) + margin - top};
}

// Grows the box about its centre to a shape, and keeps it inside the view's picture if it has one.
function widened(box, shape, view) {
  let width = Math.max(box.width, box.height * shape);
  if (view.width) width = Math.min(width, view.width, view.height * shape);
  const height = width / shape;
  const inside = (start, size, limit) => (limit ? Math.max(0, Math.min(start, limit - size)) : start);
  return {left: inside(box.left + (box.width - width) / 2, width, view.width),
          top: inside(box.top + (box.height - height) / 2, height, view.height), width, height};
}

function canvasOf(box, attributes, ...children) {
  return svg("svg", {viewBox: [box.left, box.top, box.width, box.height].join(" "), ...attributes}, ...children);
}

function wholePicture(view) {
  return {left: 0, top: 0, width: view.width, height: view.height};
}

// Width over height, as a box of the view is shown.
const shapeOf = (view, box) => (box.width * (view.pixel_aspect ?? 1)) / box.height;

function imageIn(box, href, attributes = {}) {
  return svg("image", {href, x: box.left, y: box.top, width: box.width, height: box.height,
                       preserveAspectRatio: "none", ...attributes});
}

function backdrop(view) {
  if (view.image) return imageIn(wholePicture(view), view.image);
  return svg("path", {class: "plan-path", d: view.paths.map((path) => "M" + path.join("L")).join("")});
}

// For each cell, the conflicts nearby, weighted by a bell curve.
function heatField(spots, box) {
  const columns = 240;
  const rows = Math.max(1, Math.min(960, Math.round((columns * box.height) / box.width)));
  const reach = 12;
  const cells = new Float32Array(columns * rows);
  const bell = Array.from({length: reach + 1}, (_, step) => Math.exp(-(step ** 2) / 32));
  for (const [x, y] of spots) {
    const column = Math.floor(((x - box.left) / box.width) * columns);
    const row = Math.floor(((y - box.top) / box.height) * rows);
    for (let j = Math.max(0, row - reach); j <= Math.min(rows - 1, row + reach); ++j) {
      for (let i = Math.max(0, column - reach); i <= Math.min(columns - 1, column + reach); ++i) {
        cells[j * columns + i] += bell[Math.abs(i - column)] * bell[Math.abs(j - row)];
      }
    }
  }
  return {columns, rows, cells, peak: cells.reduce((a, b) => Math.max(a, b), 0)};
}

function heatImage({columns, rows, cells}, peak) {
  const ramp = [[253, 231, 37], [240, 124, 30], [180, 20, 75], [59, 10, 69]];
  const pixels = new ImageData(columns, rows);
  cells.forEach((cell, index) => {
    const level = Math.min(cell / peak, 0.999) * (ramp.length - 1);
    const [low, high] = ramp.slice(Math.floor(level));
    const alpha = 220 * Math.min(1, Math.sqrt(level) * 1.2) * Math.min(1, cell * 3);
    pixels.data.set([...low.map((value, c) => value + (high[c] - value) * (level % 1)), alpha], 4 * index);
  });
  const canvas = html("canvas", {width: columns, height: rows});
  canvas.getContext("2d").putImageData(pixels, 0, 0);
  return canvas.toDataURL();
}

// The height of lettering, in the view's units.
function letterSize(box) {
  return box.width / (studies.length > 1 ? 34 : 55);
}

function mapMarks(view, box) {
  const size = letterSize(box);
  const label = (x, y, text) => svg("text", {x, y, "font-size": size, "stroke-width": size / 4, "text-anchor": "middle"}, text);
  const marks = view.lines.flatMap(({name, from, to, spot = [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2 - size / 2]}) => [
    svg("path", {class: "counting-line", d: `M${from}L${to}`}),
    svg("circle", {cx: from[0], cy: from[1], r: size / 3, fill: "#00c2ff"}),
    label(spot[0], spot[1], name)]);
  if (view.units_a_metre) {
    const metres = roundTicks(0, box.width / view.units_a_metre, 10)[1];
    const [x, y, length] = [box.left + 2 * size, box.top + box.height - size, metres * view.units_a_metre];
    marks.push(svg("path", {d: `M${x} ${y}h${length}`, stroke: "#000", "stroke-width": size / 6}),
               label(x + length / 2, y - size / 2, `${metres} m`));
  }
  return marks;
}

// A box of the view, with the layers between its backdrop and its counting lines.
function viewFigure(view, box, attributes, layers, ...caption) {
  const style = `aspect-ratio: ${shapeOf(view, box)}`;
  const preserveAspectRatio = view.pixel_aspect && view.pixel_aspect !== 1 ? "none" : undefined;
  return html("figure", {},
      canvasOf(box, {style, preserveAspectRatio, role: "img", ...attributes}, backdrop(view), ...layers, ...mapMarks(view, box)),
      html("figcaption", {}, ...caption));
}

function hatching({cells, cell_size: size}) {
  const stripes = ([column, row]) => {
    const [x, y, half] = [column * size, row * size, size / 2];
    return `M${x} ${y + half}l${half} ${-half}M${x} ${y + size}l${size} ${-size}M${x + half} ${y + size}l${half} ${-half}`;
  };
  const square = ([column, row]) => `M${column * size} ${row * size}h${size}v${size}h${-size}z`;
  return svg("g", {class: "poor"}, ...[square, stripes].map((shape) => svg("path", {d: cells.map(shape).join("")})));
}

// One map for each study, all on one scale of conflicts for each road user. Plans share one frame,
// which takes in the rejected events too, so that it stays still during a review.
function heatMaps(site) {
  const parts = studies.map((study) => ({study, own: recordingsAt(study, site)}));
  const plans = parts.filter(({own}) => own.length > 0 && !own[0].view.width).map(({own}) => own);
  const planSpots = plans.flat().flatMap(({events}) => events.map((event) => event.spot));
  const planPoints = planSpots.length ? planSpots : plans.flatMap((own) => own[0].view.paths.flat());
  const planBox = widened(boundsOf(planPoints, 250), 16 / 9, {});
  const maps = parts.map(({study, own}) => {
    if (own.length === 0) return {study};
    const view = own[0].view;
    const spots = own.flatMap(({events}) => events.filter(isCounted).map((event) => event.spot));
    const box = view.width ? wholePicture(view) : planBox;
    const users = Math.max(1, sumOf(own, (recording) => recording.road_users));
    const poor = study.summary.poor_areas.find((area) => area.site === own[0].site && area.cells.length > 0);
    return {study, view, box, users, poor, count: spots.length, field: heatField(spots, box)};
  });
  const peak = Math.max(1e-9, ...maps.map(({field, users}) => (field ? field.peak / users : 0)));
  const key = () => [html("span", {class: "heat-key"}), studies.length > 1 ? " many conflicts for each road user." : " many conflicts."];
  return maps.map(({study, view, box, users, poor, count, field}) => {
    if (!view) return html("p", {class: "note"}, `${study.label}: this site was not studied.`);
    const layers = [...(poor ? [hatching(poor)] : []), imageIn(box, heatImage(field, peak * users), {class: "heat"})];
    return viewFigure(view, box, {class: "map", "aria-label": "Heat map"}, layers,
        captionStart(study, site), ...(count > 0 ? [`${count} in all; few `, ...key()] : ["No conflicts."]),
        poor ? " Hatched: measured too poorly to judge." : "");
  });
}

// The corners of road user 0 or 1 in a row of an event's replay.
function cornersIn(row, user) {
  return [0, 2, 4, 6].map((at) => row.slice(1 + 8 * user + at, 3 + 8 * user + at));
}

function replayRowAt(replay, time) {
  const after = replay.findIndex((row) => row[0] >= time);
  if (after <= 0) return replay.at(after);
  const [a, b] = [replay[after - 1], replay[after]];
  return a.map((value, i) => value + ((b[i] - value) * (time - a[0])) / (b[0] - a[0]));
}

const outlineNames = (event) => (isIncident(event) ? ["first"] : ["first", "second"]);

function outlines(event, time) {
  const row = replayRowAt(event.replay, time);
  return outlineNames(event).map((name, user) => svg("polygon", {class: name, points: cornersIn(row, user).join(" ")}));
}

function trails(event) {
  const centre = (corners) => [0, 1].map((axis) => (corners[0][axis] + corners[2][axis]) / 2);
  return outlineNames(event).map((name, user) => svg("polyline", {
    class: name, points: event.replay.map((row) => centre(cornersIn(row, user))).join(" ")}));
}

function surroundings(event, view, rows) {
  const corners = rows.flatMap((row) => [...cornersIn(row, 0), ...cornersIn(row, 1)]);
  return widened(boundsOf([event.spot, ...corners], view.width ? view.width / 16 : 40), 16 / 10, view);
}

function thumbnail(event, view) {
  const box = surroundings(event, view, [replayRowAt(event.replay, 0)]);
  const lost = () => {
    behind.replaceWith(backdrop(view));
    byId("lost-clips").hidden = false;
  };
  const behind = event.picture ? imageIn(wholePicture(view), link(event.picture), {error: lost}) : backdrop(view);
  return canvasOf(box, {}, behind, ...trails(event), ...outlines(event, 0));
}

// Plays the event's clip, or else its tracks, for as long as it is in the page.
function playIn(stage, event, view, speed) {
  const moving = svg("g");
  const [first, last] = [event.replay[0][0], event.replay.at(-1)[0]];
  const lost = () => {
    if (!moving.isConnected) return;
    playIn(stage, {...event, clip: undefined}, view, speed);
    stage.append(html("p", {class: "warning"}, `The clip ${event.clip} is missing or cannot be played, so only the tracks are shown.`));
  };
  const video = event.clip && html("video", {src: link(event.clip), controls: "", loop: "", autoplay: "", playsinline: "", error: lost});
  if (video) {
    video.muted = true;
    // Room is kept for the clip, or the buttons below would move from under the pointer as it loads.
    video.style.aspectRatio = `auto ${shapeOf(view, wholePicture(view))}`;
    stage.replaceChildren(video, canvasOf(wholePicture(view), {preserveAspectRatio: "none"}, moving));
  } else {
    stage.replaceChildren(canvasOf(surroundings(event, view, event.replay), {}, backdrop(view), ...trails(event), moving));
  }
  let time = first;
  let drawn = performance.now();
  function draw() {
    if (!moving.isConnected) return;
    const now = performance.now();
    if (video && video.playbackRate !== speed()) video.playbackRate = speed();
    time = video ? event.clip_start + video.currentTime : time + ((now - drawn) / 1000) * speed();
    if (!video && time > last + 0.5) time = first;
    drawn = now;
    const unmarked = video && (event.clip_marked || time < first - 0.2 || time > last + 0.2);
    moving.replaceChildren(...(unmarked ? [] : outlines(event, time)));
    requestAnimationFrame(draw);
  }
  draw();
}
