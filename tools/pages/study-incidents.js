// The list of incidents, which are played and reviewed as events are.
/* exported incidentText, showIncidents, startIncidents */

const incidentWords = {"stopped": "stopped", "wrong-way": "the wrong way", "speeding": "speeding", "forbidden": "not allowed here"};
const incidentsOnScreen = 25;
let firstIncident = 0;

const incidentZone = ({recording, zone}) => recording.zones[zone].name;
const incidentClock = ({recording, time}) => (recording.start_time ? clockAfter(recording, time - recording.origin) : elapsedText(time));

function incidentText(incident) {
  const speed = incident.speed_kmh !== null && incident.type !== "stopped" ? [`${fixed(incident.speed_kmh, 0)} km/h`] : [];
  return [incidentClock(incident), incidentWords[incident.type], incidentZone(incident), ...speed].join(" · ");
}

function showIncidents(first = firstIncident, rows = incidentsOnScreen) {
  const all = presentStudy.incidents;
  const chosen = all.filter(({type}) => [type, ""].includes(choice("incident-type")));
  firstIncident = first < chosen.length ? Math.max(0, first) : 0;
  const shown = chosen.slice(firstIncident, firstIncident + rows);
  const cells = (incident) => [
    (data.recordings.length > 1 ? `${fileName(incident.recording.name)}, ` : "") + incidentClock(incident),
    incidentWords[incident.type], incidentZone(incident), `${incident.class} ${incident.user}`, fixed(incident.speed_kmh, 0),
    [incident.verdict, incident.note].filter(Boolean).join(": ")];
  byId("incidents", HTMLTableElement).tBodies[0].replaceChildren(...shown.map((incident, index) => html("tr", {class: incident.verdict || undefined},
      html("td", {}, html("button", {class: "play", "aria-label": "Play", click: () => openPlayer(chosen, firstIncident + index)},
                          thumbnail(incident, viewOf(incident)))),
      ...cells(incident).map((text, column, row) => html("td", {class: column === row.length - 1 ? "verdict text" : "text"}, text)))));
  byId("incidents").hidden = shown.length === 0;
  const countText = ({label, incidents}) => (label ? `${label}: ` : "") +
      ([...groupsOf(incidents.filter(isCounted), ({type}) => type)].map(([type, own]) => `${own.length} ${incidentWords[type]}`).join(", ") || "None") + ".";
  byId("incident-counts").textContent = studies.map(countText).join(" ");
  byId("incidents-shown").textContent = shown.length > 0 ? `${firstIncident + 1} to ${firstIncident + shown.length} of ${chosen.length}` : "";
  byId("earlier-incidents", HTMLButtonElement).disabled = firstIncident === 0;
  byId("later-incidents", HTMLButtonElement).disabled = firstIncident + rows >= chosen.length;
}

function startIncidents() {
  byId("incident-section").hidden = !data.recordings.some(({zones}) => zones);
  byId("incident-type").append(...Object.entries(incidentWords).map(([value, words]) => html("option", {value}, words)));
  byId("incident-type").addEventListener("change", () => showIncidents(0));
  byId("earlier-incidents").addEventListener("click", () => showIncidents(firstIncident - incidentsOnScreen));
  byId("later-incidents").addEventListener("click", () => showIncidents(firstIncident + incidentsOnScreen));
  addEventListener("beforeprint", () => showIncidents(firstIncident, rowsOnPaper));
  addEventListener("afterprint", () => showIncidents());
  showIncidents();
}
