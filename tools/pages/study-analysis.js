// The one or two studies of the page, and how their counts follow a review. kdt made the counts;
// here an event is only taken out of them or put back.
/* exported captionStart, changeBetween, chosenSite, fileName, isCounted, isIncident, movementText, perThousand, presentStudy,
   recordingsAt, restNote, setClass, setVerdict, sumOf, twoDigits */

const quartersADay = 96;
// More rows than this are for the workbook.
const longestTable = 200;

function studyOf({summary, recordings}, label) {
  const study = {label, summary, recordings, events: [], journeys: [], incidents: []};
  for (const recording of recordings) {
    for (const key of ["events", "journeys", "incidents"]) {
      for (const item of recording[key] ?? []) study[key].push(Object.assign(item, {recording, study}));
    }
  }
  return study;
}

const studies = data.before ? [studyOf(data.before, "Before"), studyOf(data, "After")] : [studyOf(data, "")];
const presentStudy = studies.at(-1);

const sumOf = (items, value) => items.reduce((sum, item) => sum + Number(value(item)), 0);
const isCounted = (event) => event.verdict !== "rejected";
const isIncident = (item) => "zone" in item;
const perThousand = ({conflicts, road_users: users}) => (users > 0 ? (1000 * conflicts) / users : null);
const twoDigits = (value) => String(value).padStart(2, "0");
const fileName = (path) => path.split("/").findLast(Boolean) ?? path;
const movementText = (movement) => movement.replaceAll(" > ", " → ");
const restNote = (rows) => (rows > longestTable ? ` The workbook has all ${rows} rows.` : "");

function chosenSite() {
  return data.summary.by_site[byId("site", HTMLSelectElement).selectedIndex]?.name;
}

// A study of one site is compared with any, whatever it was called.
function recordingsAt({summary, recordings}, site) {
  return summary.by_site.length === 1 ? recordings : recordings.filter((recording) => recording.site === site);
}

function captionStart({label, summary}, site) {
  const parts = [label, summary.by_site.length > 1 ? site : ""].filter(Boolean);
  return parts.length > 0 ? parts.join(", ") + ": " : "";
}

function rowNamed(rows, name) {
  return rows.find((row) => row.name === name) ?? rows[rows.push({name, road_users: 0, conflicts: 0}) - 1];
}

// Adds an event to every count, or with a step of -1 takes it out.
function countEvent(event, step) {
  const {recording, study: {summary}} = event;
  const prefix = summary.by_site.length > 1 ? `${recording.site}: ` : "";
  const rows = [
    summary, rowNamed(summary.by_type, event.type), rowNamed(summary.by_site, recording.site),
    ...[...new Set([event.class1, event.class2])].map((name) => rowNamed(summary.by_class, name || "unclassified")),
    ...[...new Set([...event.lines1, ...event.lines2])].map((name) => rowNamed(summary.by_line, prefix + name))];
  if (recording.start_time || summary.recordings_with_clock === 0) {
    const quarter = (bin) => summary.by_quarter_hour.find((row) => row.bin === bin);
    rows.push(quarter(event.bin) ?? quarter(event.bin % quartersADay) ?? {});
  }
  for (const row of rows) row.conflicts += step;
  if (event.impact) summary.impacts += step;
  for (const measure of ["ttc", "pet"]) {
    const [value, limit, {counts, step: width}] = [event[measure], recording[`${measure}_limit`], summary[measure]];
    if (value === null || value > limit) continue;
    counts[Math.max(0, Math.min(counts.length - 1, Math.floor(Math.min(value, limit - 1e-9) / width)))] += step;
  }
}

function changeEvent(event, changes) {
  if (isCounted(event)) countEvent(event, -1);
  Object.assign(event, changes);
  if (isCounted(event)) countEvent(event, 1);
}

function setVerdict(event, {verdict, note}) {
  if (isIncident(event)) Object.assign(event, {verdict, note});
  else changeEvent(event, {verdict, note});
}

function setClass(journey, name) {
  const {summary} = journey.study;
  --rowNamed(summary.by_class, journey.class).road_users;
  ++rowNamed(summary.by_class, name).road_users;
  journey.class = name;
  for (const event of journey.recording.events) {
    for (const n of [1, 2]) if (event[`id${n}`] === journey.user) changeEvent(event, {[`class${n}`]: name});
  }
  for (const incident of journey.recording.incidents ?? []) if (incident.user === journey.user) incident.class = name;
  summary.by_class = summary.by_class.filter((row) => row.road_users > 0 || row.conflicts > 0);
}

// The odds at which `most` or fewer successes in so many trials have the given probability.
function oddsWithTail(most, trials, probability) {
  const logChoose = [0];
  for (let k = 1; k <= most; ++k) logChoose.push(logChoose[k - 1] + Math.log((trials - k + 1) / k));
  let [low, high] = [-40, 40];
  for (let step = 0; step < 50; ++step) {
    const logOdds = (low + high) / 2;
    const logNone = -trials * Math.log1p(Math.exp(logOdds));
    const tail = logChoose.reduce((sum, ways, k) => sum + Math.exp(ways + k * logOdds + logNone), 0);
    if (tail > probability) low = logOdds;
    else high = logOdds;
  }
  return Math.exp(low);
}

// The ratio of the rates with Clopper and Pearson's 95% interval, as kdt::change_between() gives it.
function changeBetween(before, after) {
  const all = before.conflicts + after.conflicts;
  if (all === 0 || before.road_users === 0 || after.road_users === 0) return null;
  const exposure = before.road_users / after.road_users;
  return {ratio: (exposure * after.conflicts) / before.conflicts,
          low: after.conflicts > 0 ? exposure * oddsWithTail(after.conflicts - 1, all, 0.975) : 0,
          high: before.conflicts > 0 ? exposure * oddsWithTail(after.conflicts, all, 0.025) : Infinity};
}
