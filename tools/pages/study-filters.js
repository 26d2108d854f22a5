// Which events are listed.
/* exported eventFilter, fillFilters, filterText, movementOf */

const turnNames = {left: "left turns", right: "right turns", straight: "straight on", "U-turn": "U-turns"};

const choice = (id) => byId(id, HTMLSelectElement).value;
const choiceText = (id) => (choice(id) ? byId(id, HTMLSelectElement).selectedOptions[0].text : "");

function turnOf(recording, movement) {
  return Object.hasOwn(recording.turns, movement) ? recording.turns[movement] : "";
}

function lineName({recording}, crossing) {
  return recording.lines[crossing[1]].name;
}

function movementOf(journey) {
  const [first, last] = [0, -1].map((end) => lineName(journey, journey.crossings.at(end)));
  return journey.crossings.length > 1 ? `${first} > ${last}` : first;
}

// Replaces all options but the first with these values and labels. The choice stays if it can.
function offer(id, options) {
  const select = byId(id, HTMLSelectElement);
  const chosen = select.value;
  select.replaceChildren(select.options[0], ...options.map(([value, label]) => html("option", {value}, label)));
  select.value = options.some(([value]) => value === chosen) ? chosen : "";
}

function fillFilters() {
  const classes = [...new Set(studies.flatMap(({summary}) => summary.by_class.map(({name}) => name)))].sort();
  for (const id of ["class1", "class2", "flow-class", "journey-class"]) offer(id, classes.map((name) => [name, name]));
  const turns = new Set(data.recordings.flatMap((recording) => Object.values(recording.turns)));
  const movements = new Set(presentStudy.events.flatMap((event) => [event.movement1, event.movement2]).filter(Boolean));
  const options = [...Object.entries(turnNames).filter(([turn]) => turns.has(turn)).map(([turn, label]) => [`turn:${turn}`, label]),
                   ...[...movements].sort().map((name) => [`lines:${name}`, movementText(name)])];
  for (const id of ["movement1", "movement2"]) {
    offer(id, options);
    byId(id).hidden = options.length === 0;
  }
}

// One road user must fit the first class and movement, and the other the second, either way round.
function eventFilter() {
  const [one, other] = [1, 2].map((side) => {
    const [name, movement] = [choice(`class${side}`), choice(`movement${side}`)];
    return (event, n) => {
      const own = event[`movement${n}`];
      return (!name || name === (event[`class${n}`] || "unclassified")) &&
             (!movement || movement === `lines:${own}` || movement === `turn:${turnOf(event.recording, own)}`);
    };
  });
  const [type, confidence, verdict] = [choice("type"), Number(choice("confidence")), choice("verdict")];
  const verdicts = {open: [""], confirmed: ["confirmed"], rejected: ["rejected"], counted: ["", "confirmed"]}[verdict];
  return (event) => ((one(event, 1) && other(event, 2)) || (one(event, 2) && other(event, 1))) &&
                    (!type || event.type === type || (type === "impact" && event.impact)) &&
                    event.confidence >= confidence && (!verdicts || verdicts.includes(event.verdict));
}

function filterText() {
  const sides = [1, 2].map((side) => [choiceText(`class${side}`), choiceText(`movement${side}`)].filter(Boolean).join(", "));
  const pair = sides.some(Boolean) ? sides.map((side) => side || "any road user").join(" against ") : "";
  const parts = [pair, choiceText("type"), choiceText("confidence"), choiceText("verdict")].filter(Boolean);
  return parts.length > 0 ? `Only these events are listed: ${parts.join("; ")}. The counts above are of all events.` : "";
}
