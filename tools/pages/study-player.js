// Steps through a list of events, plays each, and takes its verdict.
/* exported openPlayer, startPlayer */

// The list stays as it was when the player opened, though verdicts may take events out of the filter.
const playing = {events: [], index: 0};

function showVerdict() {
  const {verdict} = playing.events[playing.index];
  for (const [id, own] of [["confirm", "confirmed"], ["reject", "rejected"]]) byId(id).setAttribute("aria-pressed", String(verdict === own));
  const reviewed = sumOf(playing.events, (event) => event.verdict !== "");
  byId("player-place").textContent = `Event ${playing.index + 1} of ${playing.events.length}; ${reviewed} reviewed.`;
}

/** @returns {string[]} A title, and who is outlined. */
function describeEvent(event) {
  if (isIncident(event)) return [incidentText(event), `Outlined: ${event.class} ${event.user}.`];
  const measures = ["ttc", "pet"].filter((key) => event[key] !== null).map((key) => `${key.toUpperCase()} ${fixed(event[key], 2)} s`);
  return [[event.clock ?? elapsedText(event.time), event.type, ...(event.impact ? ["impact"] : []), ...measures, `confidence ${fixed(event.confidence, 2)}`].join(" · "),
          `Solid blue: ${userText(event, 1)}. Dashed orange: ${userText(event, 2)}.${event.in_sight_s === null ? "" : ` In sight for ${sightText(event)}.`}`];
}

function playAt(index) {
  if (index < 0 || index >= playing.events.length) return;
  playing.index = index;
  const event = playing.events[index];
  [byId("player-title").textContent, byId("player-pair").textContent] = describeEvent(event);
  byId("note", HTMLInputElement).value = event.note;
  byId("export").hidden = !event.export_command;
  byId("export-command", HTMLInputElement).value = event.export_command ?? "";
  playIn(byId("stage"), event, viewOf(event), () => Number(choice("speed")));
  showVerdict();
}

function openPlayer(list, index) {
  playing.events = list;
  playAt(index);
  byId("player", HTMLDialogElement).showModal();
  byId("player").focus();
}

function giveVerdict(verdict) {
  reviewEvent(playing.events[playing.index], {verdict});
  showVerdict();
  if (verdict) playAt(playing.index + 1);
}

function startPlayer() {
  const note = byId("note", HTMLInputElement);
  const actions = {
    confirm: () => giveVerdict("confirmed"),
    reject: () => giveVerdict("rejected"),
    undecide: () => giveVerdict(""),
    "earlier-event": () => playAt(playing.index - 1),
    "later-event": () => playAt(playing.index + 1),
  };
  const keys = {c: actions.confirm, r: actions.reject, u: actions.undecide, n: () => note.focus(),
                arrowleft: actions["earlier-event"], arrowright: actions["later-event"]};
  for (const [id, action] of Object.entries(actions)) byId(id).addEventListener("click", action);
  note.addEventListener("input", () => reviewEvent(playing.events[playing.index], {note: note.value.trim()}));
  const command = byId("export-command", HTMLInputElement);
  command.addEventListener("focus", () => command.select());
  // On the window, since the focus is lost with a video that had it.
  addEventListener("keydown", (press) => {
    if (!byId("player", HTMLDialogElement).open || press.ctrlKey || press.metaKey || press.altKey) return;
    const leaveNote = press.key === "Enter" ? () => byId("player").focus() : undefined;
    const action = press.target === note ? leaveNote : keys[press.key.toLowerCase()];
    if (!action) return;
    press.preventDefault();
    // A key that is held down must not judge events unseen.
    if (!press.repeat || press.key.startsWith("Arrow")) action();
  }, true);
  byId("player").addEventListener("close", () => {
    if (!byId("player", HTMLDialogElement).open) byId("stage").replaceChildren();
    showEvents();
    showIncidents();
  });
}
