// Turning movements and speeds at the counting lines. A crossing is [time, line, rightwards, km/h, along].
/* exported showFlows */

const speedStepKmh = 5;
const fastestKmh = 200;
// As many movements as fit across a sheet of paper.
const movementsAcross = 13;

function groupsOf(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return new Map([...groups].sort(([a], [b]) => a.localeCompare(b, "en", {numeric: true})));
}

function quarterText({bin, recording}) {
  if (!recording.start_time) return `+${Math.floor(bin / 4)}:${twoDigits((bin % 4) * 15)}`;
  const text = new Date(bin * 900e3).toJSON()?.replace("T", " ") ?? "";
  return text.slice(recording.dated ? 0 : 11, 16);
}

// Where these journeys cross a line on average, at their first or last crossing, and which way.
function gateOf(view, journeys, end) {
  const crossings = journeys.map((journey) => journey.crossings.at(end));
  const {from, to} = view.lines.find(({name}) => name === lineName(journeys[0], crossings[0]));
  const along = sumOf(crossings, (crossing) => crossing[4]) / crossings.length;
  const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
  const sign = (sumOf(crossings, (crossing) => crossing[2]) * 2 >= crossings.length ? 1 : -1) / (Math.hypot(dx, dy) || 1);
  return {at: [from[0] + along * dx, from[1] + along * dy], way: [-dy * sign, dx * sign]};
}

function flowArrows(view, movements, box) {
  const unit = letterSize(box);
  const most = Math.max(1, ...movements.map((journeys) => journeys.length));
  const step = ({at, way}, length) => at.map((value, axis) => value + way[axis] * length);
  const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
  const taken = [];
  const drawn = movements.toSorted((a, b) => b.length - a.length).map((journeys) => {
    const [start, end] = [gateOf(view, journeys, 0), gateOf(view, journeys, -1)];
    const reach = journeys[0].crossings.length > 1 ? Math.max(2 * unit, 0.4 * apart(start.at, end.at)) : 0;
    const width = unit * (0.14 + (0.9 * journeys.length) / most);
    const curve = [step(start, -unit), step(start, reach), step(end, -reach), step(end, 0.6 * unit)];
    const pointAt = (t) => [0, 1].map((axis) => (
        [(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t), t ** 3].reduce((sum, weight, i) => sum + weight * curve[i][axis], 0)));
    const room = (point) => Math.min(2.5 * unit, ...taken.map((other) => apart(point, other)));
    const spots = reach ? [0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8].map(pointAt) : [step(start, -1.7 * unit), step(end, 2.4 * unit)];
    const spot = spots.reduce((best, point) => (room(point) > room(best) ? point : best));
    taken.push(spot);
    const colour = chartColours[journeys[0].crossings[0][1] % chartColours.length];
    const barb = (side) => step({at: curve[3], way: [-end.way[1], end.way[0]]}, side * (width * 0.6 + unit * 0.3));
    return [
      svg("g", {class: "flow"}, svg("title", {}, `${movementText(movementOf(journeys[0]))}: ${journeys.length}`),
          svg("path", {d: `M${curve[0]}C${curve.slice(1).join(" ")}`, fill: "none", stroke: colour, "stroke-width": width}),
          svg("polygon", {points: [barb(1), step(end, 1.3 * unit + width * 0.6), barb(-1)].join(" "), fill: colour})),
      svg("text", {x: spot[0], y: spot[1] + unit * 0.4, "font-size": unit * 1.15, "stroke-width": unit / 3, "text-anchor": "middle",
                   style: `fill: ${colour}`}, String(journeys.length))];
  });
  return [...drawn.map(([arrow]) => arrow), ...drawn.map(([, label]) => label)];
}

// From above if the camera is calibrated, since its own view crowds the far arms together. It has
// every line of these recordings, each named on the side that is away from the others.
function flowView(recordings) {
  const first = recordings[0].view;
  const fromAbove = recordings.every(({view}) => view.plan_lines.length === view.lines.length);
  const all = recordings.flatMap(({view}) => (fromAbove ? view.plan_lines : view.lines));
  const lines = [...groupsOf(all, ({name}) => name).values()].map(([line]) => line);
  if (!fromAbove) return {...first, lines};
  const middle = ({from, to}) => [0, 1].map((axis) => (from[axis] + to[axis]) / 2);
  const centre = [0, 1].map((axis) => sumOf(lines, (line) => middle(line)[axis]) / lines.length);
  const extent = boundsOf(lines.flatMap(({from, to}) => [from, to]), 0);
  const reach = Math.max(extent.width, extent.height, 50) / 5;
  const arms = lines.map((line) => {
    const across = [line.from[1] - line.to[1], line.to[0] - line.from[0]];
    const side = sumOf([0, 1], (axis) => across[axis] * (middle(line)[axis] - centre[axis])) < 0 ? -1 : 1;
    const out = (point, length) => point.map((value, axis) => value + (side * length * across[axis]) / (Math.hypot(...across) || 1));
    return {...line, spot: out(middle(line), 0.85 * reach), road: [line.from, out(line.from, reach), out(line.to, reach), line.to, centre]};
  });
  return {width: 0, paths: [], lines: arms, units_a_metre: 10};
}

// `lines` are those of every study that is drawn on a view of this kind, so that they share a frame.
function flowDiagram(view, lines, journeys, caption) {
  const ends = lines.flatMap(({from, to}) => [from, to]);
  const extent = boundsOf(ends, 0);
  const padded = boundsOf(ends, Math.max(extent.width, extent.height, 50) / 4.5);
  const box = widened(padded, view.width ? view.width / view.height : (data.before ? 1.1 : 16 / 9), view);
  // The same lines may be crossed in either direction, and each way needs its own arrow.
  const ways = groupsOf(journeys, (journey) => [movementOf(journey), journey.crossings[0][2], journey.crossings.at(-1)[2]].join());
  const bearing = ([x, y]) => Math.atan2(y - extent.top - extent.height / 2, x - extent.left - extent.width / 2);
  const junction = view.lines.flatMap(({from, to}) => [from, to]).sort((a, b) => bearing(a) - bearing(b));
  const ground = view.width ? [svg("rect", {width: view.width, height: view.height, fill: "#fff", opacity: 0.55})]
                            : [junction, ...view.lines.map(({road}) => road)].map((corners) => svg("polygon", {class: "road", points: corners.join(" ")}));
  return viewFigure(view, box, {class: "flows", "aria-label": "Flow diagram"}, [...ground, ...flowArrows(view, [...ways.values()], box)], caption);
}

function movementLabel(journey) {
  return movementText(movementOf(journey)) + (journey.crossings.length > 1 ? "" : " only");
}

function movementTable(journeys, inPeak) {
  const classes = [...groupsOf(journeys, (journey) => journey.class).keys()];
  const counts = (own) => [...classes.map((name) => sumOf(own, (journey) => journey.class === name)), own.length,
                           ...(inPeak ? [sumOf(own, inPeak)] : [])];
  const rows = [...groupsOf(journeys, movementLabel)].map(([label, own]) => (
      [label, turnOf(own[0].recording, movementOf(own[0])), ...counts(own)]));
  return tableOf({class: "movements totalled"}, ["Movement", "Turn", ...classes, "All", ...(inPeak ? ["Peak hour"] : [])],
                 [...rows, ["All", "", ...counts(journeys)]], 2);
}

function quarterTables(journeys) {
  const labels = [...groupsOf(journeys, movementLabel).keys()];
  const byBin = [...groupsOf(journeys, (journey) => `${journey.bin} ${journey.recording.zone}`).values()];
  const quarters = byBin.slice(0, longestTable).map((own) => ({own, movements: groupsOf(own, movementLabel)}));
  const tables = [];
  const across = Math.ceil(labels.length / Math.ceil(labels.length / movementsAcross));
  for (let first = 0; first < labels.length && quarters.length > 1; first += across) {
    const shown = labels.slice(first, first + across);
    tables.push(tableOf({class: "quarters"}, ["Quarter from", ...shown, "All movements"], quarters.map(({own, movements}) => (
        [quarterText(own[0]), ...shown.map((label) => movements.get(label)?.length ?? 0), own.length]))));
  }
  return [...tables, html("p", {class: "note"}, restNote(byBin.length))];
}

function peakText(peak) {
  if (!peak) return "There is no peak hour: that needs about an hour of recordings that can be placed in time.";
  const minutes = Math.round(peak.recorded / 60);
  return `The peak hour begins at ${peak.name}, with ${peak.road_users} road users` +
         (minutes < 60 ? ` in the ${minutes} minutes of it that were recorded.` : ".");
}

// Between the two nearest values, as a spreadsheet's PERCENTILE has it.
function percentile(sorted, share) {
  const place = share * (sorted.length - 1);
  const [below, above] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
  return below + (above - below) * (place % 1);
}

function speedsIn(journeys) {
  return journeys.flatMap((journey) => journey.crossings.filter((crossing) => crossing[3] !== null).map(([, line, rightwards, kmh]) => (
      {line: journey.recording.lines[line].name, direction: rightwards ? "rightwards" : "leftwards", class: journey.class, kmh,
       error: journey.recording.scale_error ?? 0})));
}

// `series` has the crossings of one line for each study.
function speedTable(series) {
  const all = series.flat();
  const kinds = ["direction", "class"].flatMap((key) => {
    const names = [...groupsOf(all, (speed) => speed[key]).keys()];
    return names.map((name) => ({name, fits: (speed) => speed[key] === name}));
  });
  const figures = (speeds) => {
    const sorted = speeds.map(({kmh}) => kmh).sort((a, b) => a - b);
    if (sorted.length === 0) return [0, "–", "–", "–"];
    const share = speeds.reduce((most, {error}) => Math.max(most, error), 0);
    const text = (kmh) => (share > 0 ? `${fixed(kmh, 0)} ± ${Math.ceil(share * kmh)}` : fixed(kmh, 1));
    return [sorted.length, ...[sumOf(sorted, Number) / sorted.length, percentile(sorted, 0.5), percentile(sorted, 0.85)].map(text)];
  };
  const rows = [{name: "All", fits: () => true}, ...kinds].map(({name, fits}) => {
    const each = series.map((speeds) => figures(speeds.filter(fits)));
    return [name, ...each[0].map((_, column) => each.map((cells) => cells[column]).join(" → "))];
  });
  return tableOf({class: "speeds"}, [series.length > 1 ? "Before → after" : "", "Crossings", "Mean", "Median", "85th percentile"], rows);
}

function showSpeeds(journeysByStudy) {
  const speeds = journeysByStudy.map(speedsIn);
  const stepOf = ({kmh}) => Math.floor(Math.min(kmh, fastestKmh) / speedStepKmh);
  const steps = speeds.flat().reduce((most, speed) => Math.max(most, stepOf(speed) + 1), 4);
  byId("speeds").replaceChildren();
  byId("speed-section").hidden = speeds.flat().length === 0;
  for (const line of groupsOf(speeds.flat(), (speed) => speed.line).keys()) {
    const series = speeds.map((own) => own.filter((speed) => speed.line === line));
    const chart = html("div");
    byId("speeds").append(html("div", {class: "together"}, html("h3", {}, line), html("div", {class: "columns"}, speedTable(series), chart)));
    barChart(chart, {
      series: series.map((own, index) => ({
        name: studies[index].label || line,
        values: Array.from({length: steps}, (_, step) => sumOf(own, (speed) => stepOf(speed) === step) * (data.before ? 100 / Math.max(1, own.length) : 1))})),
      edges: Array.from({length: steps + 1}, (_, step) => step * speedStepKmh),
      x: {label: "Speed (km/h)"},
      y: {label: data.before ? "Per cent of crossings" : "Crossings", whole: true},
      height: 170,
    });
  }
}

function showFlows() {
  const site = chosenSite();
  const name = choice("flow-class");
  const parts = studies.map((study) => {
    const own = recordingsAt(study, site);
    const peak = study.summary.peak_hours.find((hour) => hour.site === own[0]?.site);
    const inPeak = peak && ((journey) => journey.bin >= peak.bin && journey.bin < peak.bin + 4);
    const journeys = own.flatMap((recording) => recording.journeys).filter((journey) => !name || journey.class === name);
    return {study, view: own[0] && flowView(own), peak, inPeak, journeys};
  });
  byId("flow-section").hidden = studies.every(({journeys}) => journeys.length === 0);
  byId("flow-period").parentElement.hidden = parts.every(({peak}) => !peak);
  for (const id of ["flow-filter", "speed-filter"]) {
    byId(id).textContent = [data.summary.by_site.length > 1 ? `Site: ${site}.` : "", name ? `Only this class is shown: ${name}.` : ""].join(" ");
  }
  byId("flows").replaceChildren(...parts.filter(({view}) => view).map(({study, view, inPeak, journeys}) => {
    const lines = parts.flatMap((part) => (part.view?.width === view.width ? part.view.lines : []));
    const onlyPeak = inPeak && choice("flow-period") === "peak";
    return flowDiagram(view, lines, onlyPeak ? journeys.filter(inPeak) : journeys,
                       `${captionStart(study, site)}Road users ${onlyPeak ? "in the peak hour" : "in all the time recorded"}, coloured by their first line.`);
  }));
  byId("movements").replaceChildren(...parts.filter(({journeys}) => journeys.length > 0).flatMap(({study, peak, inPeak, journeys}) => [
    html("h3", {}, study.label), movementTable(journeys, inPeak), html("p", {class: "peak"}, peakText(peak)), ...quarterTables(journeys)]));
  showSpeeds(parts.map(({journeys}) => journeys));
}
