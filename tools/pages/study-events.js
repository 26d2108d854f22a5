// The sortable table of events. Only one page of it is in the document, however many there are.
/* exported sightText, startEvents, viewOf */

const rowsOnScreen = 25;
const rowsOnPaper = 200;

const siteViews = new Map(data.recordings.toReversed().map(({site, view}) => [site, view]));
const events = [...presentStudy.events];

function viewOf({recording, picture}) {
  const shared = siteViews.get(recording.site);
  return picture && ["width", "height"].some((side) => recording.view[side] !== shared[side]) ? recording.view : shared;
}

function elapsedText(seconds) {
  const tenths = Math.round(Math.abs(seconds) * 10);
  const [hours, minutes] = [Math.floor(tenths / 36000), Math.floor(tenths / 600) % 60];
  const rest = ((tenths % 600) / 10).toFixed(1).padStart(4, "0");
  const text = `${hours ? `${hours}:${String(minutes).padStart(2, "0")}` : minutes}:${rest}`;
  return seconds < 0 ? "-" + text : text;
}

function userText(event, n) {
  const movement = event[`movement${n}`];
  return `${event[`class${n}`]} ${event[`id${n}`]}${movement ? ` (${movementText(movement)})` : ""}`.trim();
}

function sightText({in_sight_s: seconds, hidden_by: name, hidden_by_class: kind}) {
  if (seconds === null) return "–";
  return name ? `${fixed(seconds, 1)} s, after ${kind === "obstacle" ? "" : `${kind} `}${name}` : `≥ ${fixed(seconds, 1)} s`;
}

/**
 * How a column sorts an event, and what it shows of it.
 * @typedef {{value: (event: any) => any, text: (event: any) => string, words?: boolean}} Cells
 */

const inMetres = (event) => event.recording.unit === "m";
/** @type {(key: string, decimals: number, factor?: number, applies?: (event: object) => boolean) => Cells} */
const measured = (key, decimals, factor = 1, applies = () => true) => {
  const value = (event) => (applies(event) && event[key] !== null ? event[key] * factor : null);
  return {value, text: (event) => fixed(value(event), decimals)};
};
const worded = (value) => ({value, text: value, words: true});

/** @type {(Cells & {id: string, label: string})[]} */
const columns = [
  data.recordings.length > 1 && {id: "recording", label: "Recording", ...worded((event) => fileName(event.recording.name))},
  events.some((event) => event.clock) && {id: "clock", label: "Clock", ...worded((event) => event.clock ?? "")},
  {id: "time", label: "Time", value: (event) => event.time, text: (event) => elapsedText(event.time)},
  {id: "type", label: "Type", ...worded((event) => event.type)},
  events.some((event) => event.impact) && {id: "impact", label: "Impact", value: (event) => -event.impact, text: (event) => (event.impact ? "yes" : "–")},
  {id: "ttc", label: "TTC (s)", ...measured("ttc", 2)},
  {id: "pet", label: "PET (s)", ...measured("pet", 2)},
  events.some(inMetres) && {id: "drac", label: "DRAC (m/s²)", ...measured("drac", 1, 1, inMetres)},
  ...[1, 2].flatMap((n) => [
    {id: `user${n}`, label: n === 1 ? "First" : "Second", ...worded((event) => userText(event, n))},
    events.some(inMetres) && {id: `speed${n}`, label: "km/h", ...measured(`speed${n}`, 0, 3.6, inMetres)},
  ]),
  events.some((event) => event.in_sight_s !== null) && {id: "sight", label: "In sight", value: (event) => event.in_sight_s, text: sightText},
  {id: "confidence", label: "Confidence", ...measured("confidence", 2)},
  {id: "verdict", label: "Review", ...worded((event) => [event.verdict, event.note].filter(Boolean).join(": "))},
].filter(Boolean);

// Impacts, and then by how far under its threshold the worse measure is.
const bySeverity = {id: "severity", label: "severity", value: ({impact, ttc, pet, recording}) => {
  const share = (value, limit) => (value !== null && limit > 0 ? Math.min(1, value / limit) : 1);
  return Math.min(share(ttc, recording.ttc_limit), share(pet, recording.pet_limit)) - (impact ? 2 : 0);
}};

const listing = {column: null, descending: false, first: 0};

function showEvents(first = listing.first, rows = rowsOnScreen) {
  const chosen = events.filter(eventFilter());
  if (first >= chosen.length) first = listing.first = 0;
  const shown = chosen.slice(first, first + rows);
  byId("events", HTMLTableElement).tBodies[0].replaceChildren(...shown.map((event, index) => html("tr", {class: event.verdict || undefined},
      html("td", {}, html("button", {class: "play", "aria-label": "Play", click: () => openPlayer(chosen, first + index)},
                          thumbnail(event, viewOf(event)))),
      ...columns.map(({id, text, words}) => html("td", {class: words ? `${id} text` : id}, text(event))))));
  const none = events.length > 0 ? "No event passes the filter." : "There are no events.";
  byId("shown").textContent = shown.length === 0 ? none : `${first + 1} to ${first + shown.length} of ${chosen.length}, by ${listing.column.label}.`;
  byId("filter-text").textContent = filterText();
  byId("event-list").hidden = shown.length === 0;
  byId("previous", HTMLButtonElement).disabled = first === 0;
  byId("next", HTMLButtonElement).disabled = first + rows >= chosen.length;
  byId("start-review", HTMLButtonElement).disabled = chosen.length === 0;
}

// Events without a value come last in either direction.
function sortBy(column) {
  const order = column.words ? new Intl.Collator("en", {numeric: true}).compare : (a, b) => a - b;
  const compare = (first, second) => {
    const [a, b] = [column.value(first), column.value(second)];
    if (a === null || b === null) return Number(a === null) - Number(b === null);
    return listing.descending ? order(b, a) : order(a, b);
  };
  // A click on a column that is in order already turns it round.
  listing.descending = false;
  listing.descending = listing.column !== null && events.every((event, i) => i === 0 || compare(events[i - 1], event) <= 0);
  listing.column = column;
  events.sort(compare);
  for (const other of [bySeverity, ...columns]) byId(`sort-${other.id}`).removeAttribute("aria-sort");
  byId(`sort-${column.id}`).setAttribute("aria-sort", listing.descending ? "descending" : "ascending");
  turnTo(0);
}

function turnTo(first) {
  listing.first = Math.max(0, first);
  showEvents();
}

function startEvents() {
  const heading = (column, label) => html(
      "th", {id: `sort-${column.id}`, class: column.words ? "text" : undefined, click: () => sortBy(column)}, html("button", {}, label));
  byId("events", HTMLTableElement).tHead.rows[0].append(heading(bySeverity, "Worst first"), ...columns.map((column) => heading(column, column.label)));
  byId("filters").addEventListener("change", () => turnTo(0));
  byId("previous").addEventListener("click", () => turnTo(listing.first - rowsOnScreen));
  byId("next").addEventListener("click", () => turnTo(listing.first + rowsOnScreen));
  byId("start-review").addEventListener("click", () => {
    const chosen = events.filter(eventFilter());
    openPlayer(chosen, Math.max(0, chosen.findIndex((event) => !event.verdict)));
  });
  addEventListener("beforeprint", () => showEvents(listing.first, rowsOnPaper));
  addEventListener("afterprint", () => showEvents());
  sortBy(bySeverity);
}
