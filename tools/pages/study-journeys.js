// The road users that crossed a line, each with a picture and a class that can be corrected.
/* exported startJourneys */

const journeysOnScreen = 48;
const usualClasses = ["bicycle", "bus", "car", "motorcycle", "pedestrian", "tram", "truck", "van"];

let firstJourney = 0;

function journeyCard(journey, classes) {
  const lost = () => picture.replaceWith(html("p", {class: "note"}, "The picture is missing."));
  const picture = journey.picture && html("img", {src: link(journey.picture), alt: `Road user ${journey.user}`, loading: "lazy", error: lost});
  const select = html("select", {"aria-label": `Class of road user ${journey.user}`, change: () => reviewClass(journey, select.value)},
                      ...classes.map((name) => html("option", {value: name}, name)));
  select.value = journey.class;
  const source = data.recordings.length > 1 ? `${fileName(journey.recording.name)}, ` : "";
  return html("figure", {}, picture || "", select,
      html("figcaption", {}, `${source}${journey.user} at ${elapsedText(journey.crossings[0][0])}, ${movementText(movementOf(journey))}`));
}

function showJourneys(first) {
  const name = choice("journey-class");
  const chosen = presentStudy.journeys.filter((journey) => !name || journey.class === name);
  firstJourney = first < chosen.length ? Math.max(0, first) : 0;
  const shown = chosen.slice(firstJourney, firstJourney + journeysOnScreen);
  const classes = [...new Set([...usualClasses, ...data.summary.by_class.map((row) => row.name)])].sort();
  byId("journeys").replaceChildren(...shown.map((journey) => journeyCard(journey, classes)));
  byId("journeys-shown").textContent = shown.length > 0 ? `${firstJourney + 1} to ${firstJourney + shown.length} of ${chosen.length}` : "None";
  byId("earlier-journeys", HTMLButtonElement).disabled = firstJourney === 0;
  byId("later-journeys", HTMLButtonElement).disabled = firstJourney + journeysOnScreen >= chosen.length;
}

function startJourneys() {
  byId("journey-section").hidden = presentStudy.journeys.length === 0;
  byId("journey-class").addEventListener("change", () => showJourneys(0));
  byId("earlier-journeys").addEventListener("click", () => showJourneys(firstJourney - journeysOnScreen));
  byId("later-journeys").addEventListener("click", () => showJourneys(firstJourney + journeysOnScreen));
  showJourneys(0);
}
