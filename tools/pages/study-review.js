// Keeps verdicts and corrected classes in the browser, by id, and saves them for kdt study --review.
/* exported reviewClass, reviewEvent, startReview */

const storagePrefix = "kdt-review:";

const idOf = (item) => item.event_id ?? item.id;
const stateOf = (item) => JSON.stringify(item.event_id ? {verdict: item.verdict, note: item.note} : {class: item.class});

const reviewable = studies.flatMap((study) => [...study.events, ...study.incidents, ...study.journeys]);
// For what was changed here: its state as the page's file has it.
const writtenStates = new Map();
let storageFails = false;

function applyState(item, state) {
  if (!writtenStates.has(item)) writtenStates.set(item, stateOf(item));
  if (item.event_id) setVerdict(item, {verdict: item.verdict, note: item.note, ...state});
  else setClass(item, state.class);
}

const changedItems = () => [...writtenStates].filter(([item, written]) => stateOf(item) !== written).map(([item]) => item);

function useStorage(use) {
  try {
    use(localStorage);
  } catch {
    storageFails = true;
  }
}

function remember(item) {
  useStorage((storage) => storage.setItem(storagePrefix + idOf(item), JSON.stringify({state: stateOf(item), over: writtenStates.get(item)})));
  showReviewState();
}

// What a review file has put into the page holds, unless the browser's entry was made over just that.
function recall(storage) {
  const keys = new Set(Object.keys(storage));
  for (const item of reviewable.filter((one) => keys.has(storagePrefix + idOf(one)))) {
    const {state, over} = JSON.parse(storage.getItem(storagePrefix + idOf(item)));
    if (!(item.verdict || item.note || item.corrected) || over === stateOf(item)) applyState(item, JSON.parse(state));
  }
}

function showReviewState() {
  const changes = changedItems().length;
  const keeping = storageFails ? "This browser will lose them when the page is closed." : "This browser keeps them.";
  byId("unsaved").hidden = changes === 0;
  byId("unsaved-text").textContent = `Changes that the tables and the workbook do not have yet: ${changes}. ${keeping}`;
}

function reviewEvent(event, state) {
  applyState(event, state);
  remember(event);
  if ("verdict" in state) showConflicts();
}

function reviewClass(journey, name) {
  applyState(journey, {class: name});
  remember(journey);
  fillFilters();
  showConflicts();
  showFlows();
  showEvents();
  showIncidents();
}

function reviewText() {
  const changed = new Set(changedItems());
  const items = reviewable.filter((item) => item.verdict || item.note || item.corrected || changed.has(item));
  const withClasses = items.some((item) => !item.event_id);
  const records = items.map((item) => ({event_id: idOf(item), verdict: item.verdict ?? "", note: item.note ?? "",
                                        ...(withClasses ? {class: item.event_id ? "" : item.class} : {})}));
  // A recording may be in both studies.
  const distinct = [...new Map(records.map((record) => [record.event_id, record])).values()];
  return distinct.length > 0 ? csvText(distinct) : "event_id,verdict,note\n";
}

function discardChanges() {
  if (!confirm("Discard the verdicts, notes and classes that were given in this browser?")) return;
  useStorage((storage) => changedItems().forEach((item) => storage.removeItem(storagePrefix + idOf(item))));
  location.reload();
}

function startReview() {
  useStorage(recall);
  byId("review-controls").append(fillElement(saveButton("Save the review", "review.csv", reviewText), {id: "save-review"}, []));
  byId("discard").addEventListener("click", discardChanges);
  addEventListener("beforeunload", (leaving) => {
    if (storageFails && changedItems().length > 0) leaving.preventDefault();
  });
  showReviewState();
}
