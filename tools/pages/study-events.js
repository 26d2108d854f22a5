// The sortable table of events. Only one page of it is in the document, however many there are.

const rowsOnScreen = 25;
const rowsOnPaper = 200;

const siteViews = new Map(data.recordings.toReversed().map(({site, view}) => [site, view]));
const events = data.recordings.flatMap((recording) => recording.events.map((event) => (
    {...event, recording, view: event.picture ? recording.view : siteViews.get(recording.site)})));

function elapsedText(seconds) {
  const tenths = Math.round(Math.abs(seconds) * 10);
  const [hours, minutes] = [Math.floor(tenths / 36000), Math.floor(tenths / 600) % 60];
  const rest = ((tenths % 600) / 10).toFixed(1).padStart(4, "0");
  const text = `${hours ? `${hours}:${String(minutes).padStart(2, "0")}` : minutes}:${rest}`;
  return seconds < 0 ? "-" + text : text;
}

function userText(event, n) {
  const lines = event[`lines${n}`];
  return `${event[`class${n}`]} ${event[`id${n}`]}${lines.length ? ` (${lines.join(" → ")})` : ""}`.trim();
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
  data.recordings.length > 1 && {id: "recording", label: "Recording", ...worded((event) => event.recording.name.split("/").at(-1))},
  events.some((event) => event.clock) && {id: "clock", label: "Clock", ...worded((event) => event.clock ?? "")},
  {id: "time", label: "Time", value: (event) => event.time, text: (event) => elapsedText(event.time)},
  {id: "type", label: "Type", ...worded((event) => event.type)},
  {id: "ttc", label: "TTC (s)", ...measured("ttc", 2)},
  {id: "pet", label: "PET (s)", ...measured("pet", 2)},
  events.some(inMetres) && {id: "drac", label: "DRAC (m/s²)", ...measured("drac", 1, 1, inMetres)},
  ...[1, 2].flatMap((n) => [
    {id: `user${n}`, label: n === 1 ? "First" : "Second", ...worded((event) => userText(event, n))},
    events.some(inMetres) && {id: `speed${n}`, label: "km/h", ...measured(`speed${n}`, 0, 3.6, inMetres)},
  ]),
].filter(Boolean);

const listing = {column: null, descending: false, first: 0};

function play(event) {
  const measures = ["ttc", "pet"].filter((key) => event[key] !== null).map((key) => `${key.toUpperCase()} ${fixed(event[key], 2)} s`);
  byId("player-title").textContent = [event.clock ?? elapsedText(event.time), event.type, ...measures].join(" · ");
  playIn(byId("stage"), event, event.view, () => Number(byId("speed", HTMLSelectElement).value));
  byId("player", HTMLDialogElement).showModal();
}

function showEvents(rows = rowsOnScreen) {
  const type = byId("type", HTMLSelectElement).value;
  const chosen = events.filter((event) => !type || event.type === type);
  const shown = chosen.slice(listing.first, listing.first + rows);
  byId("events", HTMLTableElement).tBodies[0].replaceChildren(...shown.map((event) => html("tr", {},
      html("td", {}, html("button", {class: "play", "aria-label": "Play", click: () => play(event)}, thumbnail(event, event.view))),
      ...columns.map(({id, text, words}) => html("td", {class: words ? `${id} text` : id}, text(event))))));
  byId("shown").textContent = shown.length === 0 ? "There are no events."
      : `${listing.first + 1} to ${listing.first + shown.length} of ${chosen.length}, by ${listing.column.label}.`;
  byId("previous", HTMLButtonElement).disabled = listing.first === 0;
  byId("next", HTMLButtonElement).disabled = listing.first + rows >= chosen.length;
}

// Events without a value come last in either direction.
function sortBy(column) {
  Object.assign(listing, {descending: column === listing.column && !listing.descending, column, first: 0});
  const order = column.words ? new Intl.Collator("en", {numeric: true}).compare : (a, b) => a - b;
  events.sort((first, second) => {
    const [a, b] = [column.value(first), column.value(second)];
    if (a === null || b === null) return Number(a === null) - Number(b === null);
    return listing.descending ? order(b, a) : order(a, b);
  });
  for (const other of columns) byId(`sort-${other.id}`).removeAttribute("aria-sort");
  byId(`sort-${column.id}`).setAttribute("aria-sort", listing.descending ? "descending" : "ascending");
  showEvents();
}

function turnTo(first) {
  listing.first = Math.max(0, first);
  showEvents();
}

byId("events", HTMLTableElement).tHead.rows[0].append(html("th"), ...columns.map((column) => html(
    "th", {id: `sort-${column.id}`, class: column.words ? "text" : undefined, click: () => sortBy(column)},
    html("button", {}, column.label))));
byId("type").addEventListener("change", () => turnTo(0));
byId("previous").addEventListener("click", () => turnTo(listing.first - rowsOnScreen));
byId("next").addEventListener("click", () => turnTo(listing.first + rowsOnScreen));
byId("player").addEventListener("close", () => byId("stage").replaceChildren());
addEventListener("beforeprint", () => showEvents(rowsOnPaper));
addEventListener("afterprint", () => showEvents());
sortBy(columns.find(({id}) => id === "pet"));
sortBy(columns.find(({id}) => id === "ttc"));
