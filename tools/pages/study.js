// Starts the page, after all its parts.

const downloads = ["study.xlsx", "events.csv", "counts.csv", "crossings.csv", "movements.csv", "speeds.csv",
                   ...(zonedRecordings.length > 0 ? ["zones.csv", "visits.csv", "queues.csv", "incidents.csv"] : []), "study.json"];
byId("downloads").append("The numbers:", ...downloads.map((name) => html("a", {href: link(data.folder + name), download: name}, name)));

for (const {name} of data.summary.by_site) byId("site").append(html("option", {}, name));
byId("site-choice").hidden = data.summary.by_site.length < 2;
byId("site").addEventListener("change", () => {
  showConflicts();
  showFlows();
});
byId("flow-controls").addEventListener("change", showFlows);

startReview();
fillFilters();
showMethod();
showConflicts();
showFlows();
startZones();
startIncidents();
startEvents();
startPlayer();
startJourneys();
