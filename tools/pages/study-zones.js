// The zones: where they are, each one's queue over time, and its waits by quarter of an hour.
/* exported startZones, zonedRecordings */

// A zone's queue is a flat list of steps: second, road users, standing, decimetres and flags.
const numbersAStep = 5;
const stepFlags = {recorded: 1, atEdge: 2, fillsZone: 4};
// A chart has no more points than this, each the longest queue of its stretch.
const mostQueuePoints = 600;

const zonedRecordings = data.recordings.filter(({zones}) => zones);

/** @returns {{time: number, queue: number | null, flags: number}[]} From the recording's start. */
function queuePoints(recording, {queue}) {
  const seconds = queue.at(-numbersAStep) ?? 0;
  const stretch = Math.max(1, Math.ceil(seconds / mostQueuePoints));
  const points = Array.from({length: Math.ceil(seconds / stretch)}, (_, index) => (
      {time: recording.queue_start - recording.origin + index * stretch, queue: null, flags: 0}));
  for (let at = 0; at + numbersAStep < queue.length; at += numbersAStep) {
    const [second, , standing, decimetres, flags, next] = queue.slice(at, at + numbersAStep + 1);
    if (!(flags & stepFlags.recorded)) continue;
    for (const point of points.slice(Math.floor(second / stretch), Math.ceil(next / stretch))) {
      point.queue = Math.max(point.queue ?? 0, recording.unit === "m" ? decimetres / 10 : standing);
      point.flags |= flags;
    }
  }
  return points;
}

function showQueue(parent, recording, zone) {
  const points = queuePoints(recording, zone);
  const seriesOf = (name, isShown) => ({name, points: points.map((point) => [point.time, isShown(point) ? point.queue : null])});
  const isAtEdge = ({flags}) => flags & stepFlags.atEdge;
  const unit = recording.unit === "m" ? "m" : "standing";
  const timeText = (seconds) => clockAfter(recording, seconds).replace(/\.0$/, "").split(" ").at(-1);
  const [first, last] = [points[0]?.time ?? 0, points.at(-1)?.time ?? 1];
  const tickStep = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 21600, 86400]
      .find((step) => (last - first) / step <= 4) ?? last - first;
  const ticks = [0, 1, 2, 3, 4].map((n) => (Math.ceil(first / tickStep) + n) * tickStep).filter((tick) => tick <= last);
  lineChart(parent, {
    series: [seriesOf("Queue", () => true), ...(points.some(isAtEdge) ? [seriesOf("At the edge of the view", isAtEdge)] : [])],
    x: {label: recording.start_time ? "Time of day" : "Time", tight: true, ticks, format: timeText},
    y: {label: `${zone.name}: queue (${unit})`, zero: true, whole: true},
    describe: ({x, y}) => `${timeText(x)}: ${y} ${unit}`,
    height: 170,
  });
}

function zoneMap(recording) {
  const view = viewOf({recording, picture: null});
  const box = wholePicture(view);
  const size = letterSize(box);
  const marks = recording.zones.flatMap(({name, polygon}) => {
    const [x, y] = [0, 1].map((axis) => sumOf(polygon, (corner) => corner[axis]) / polygon.length);
    return [svg("polygon", {class: "zone", points: polygon.join(" ")}),
            svg("text", {x, y, "font-size": size, "stroke-width": size / 4, "text-anchor": "middle"}, name)];
  });
  return viewFigure(view, box, {class: "map", "aria-label": "The zones"}, marks);
}

function showQueues() {
  const recording = zonedRecordings[byId("zone-recording", HTMLSelectElement).selectedIndex];
  const charts = recording.zones.map(() => html("div"));
  byId("zone-map").replaceChildren(zoneMap(recording));
  byId("queues").replaceChildren(...charts);
  recording.zones.forEach((zone, index) => showQueue(charts[index], recording, zone));
}

function zoneTable({label, summary}) {
  const rows = summary.zones.slice(0, longestTable).map((row) => [
    row.zone, row.quarter_hour, row.visits, ...[row.mean_wait, row.longest_wait, row.p95_queue].map((value) => fixed(value, 1)),
    (row.at_edge + row.fills_zone > 0 && row.longest_queue !== null ? "≥ " : "") + fixed(row.longest_queue, 1), row.at_edge, row.fills_zone]);
  return html("div", {}, html("h3", {}, label),
      tableOf({class: "quarters"}, ["Zone", "Quarter of an hour", "Visits", "Mean wait (s)", "Longest wait (s)", "Queue, 95th percentile (m)",
                                    "Longest queue (m)", "At the view's edge (s)", "At the zone's end (s)"], rows, 2),
      html("p", {class: "note"}, restNote(summary.zones.length)));
}

function edgeWarnings() {
  return [...groupsOf(data.summary.zones.filter((row) => row.at_edge > 0), (row) => row.zone)].map(([zone, rows]) => html(
      "p", {class: "warning"},
      `${zone}: the queue reached the edge of the view for ${lengthText(sumOf(rows, (row) => row.at_edge))}, and may then have been longer than is shown.`));
}

function startZones() {
  byId("zone-section").hidden = zonedRecordings.length === 0;
  if (zonedRecordings.length === 0) return;
  byId("zone-recording").append(...zonedRecordings.map(({name}) => html("option", {}, fileName(name))));
  byId("zone-choice").hidden = zonedRecordings.length < 2;
  byId("zone-recording").addEventListener("change", showQueues);
  byId("zone-warnings").append(...edgeWarnings());
  byId("zone-tables").append(...studies.filter(({summary}) => summary.zones.length > 0).map(zoneTable));
  showQueues();
}
