// The maps, charts and tables of counts, for one study or for two side by side.
/* exported showConflicts, tableOf */

// Two studies seldom saw the same traffic, so they are compared for each 1,000 road users.
const conflictsLabel = data.before ? "Conflicts per 1,000 road users" : "Conflicts";
function conflictsIn(study, count) {
  return data.before ? (1000 * count) / Math.max(1, study.summary.road_users) : count;
}

function showHistogram(measure) {
  const bins = Math.max(...studies.map(({summary}) => summary[measure].counts.length));
  const edges = Array.from({length: bins + 1}, (_, i) => i * data.summary[measure].step);
  barChart(byId(`${measure}-chart`), {
    series: studies.map((study) => ({name: study.label || "Conflicts",
                                     values: study.summary[measure].counts.map((count) => conflictsIn(study, count))})),
    edges,
    x: {label: `${measure.toUpperCase()} (s)`, ticks: bins <= 10 ? edges : undefined},
    y: {label: conflictsLabel, whole: !data.before},
  });
}

function showQuarterHours() {
  const day = quartersADay;
  const clocked = studies.every(({summary}) => summary.recordings_with_clock > 0);
  const lists = studies.map(({summary}) => summary.by_quarter_hour);
  const long = lists.some((list) => list.length && list.at(-1).bin - list[0].bin >= day);
  const folded = (clocked && data.before) || long;
  const place = (row, list) => {
    const bin = clocked ? row.bin : row.bin - list[0].bin;
    return folded ? ((bin % day) + day) % day : bin;
  };
  const places = lists.flatMap((list) => list.map((row) => place(row, list)));
  const first = places.reduce((a, b) => Math.min(a, b), places[0] ?? 0);
  const bins = Math.max(4, places.reduce((a, b) => Math.max(a, b), first) - first + 1);
  const edges = Array.from({length: bins + 1}, (_, i) => first + i);
  const tickStep = [1, 2, 4, 8, 12, 24].find((step) => bins / step <= 6);
  const x = {label: clocked ? "Time of day" : "Hours from the start",
             ticks: edges.filter((edge) => edge % tickStep === 0),
             format: (bin) => `${twoDigits(Math.floor((bin % day) / 4))}:${twoDigits((bin % 4) * 15)}`};
  for (const [id, key, label] of [["conflicts-chart", "conflicts", "Conflicts"], ["users-chart", "road_users", "Road users"]]) {
    const series = lists.map((list, index) => {
      const values = new Array(bins).fill(0);
      for (const row of list) values[place(row, list) - first] += row[key];
      return {name: studies[index].label || label, values};
    });
    barChart(byId(id), {series, edges, x, y: {label: `${label} in 15 minutes`, whole: true}});
  }
  const unplaced = data.summary.recordings - data.summary.recordings_with_clock;
  byId("when-note").textContent = [
    "The first and last quarter of an hour may be only partly recorded.",
    long ? "The days are added together; the CSV file keeps them apart." : "",
    clocked && unplaced ? `Recordings without a start time are left out here: ${unplaced}.` : "",
  ].join(" ");
}

// The first `wordy` columns hold words, and the others numbers.
function tableOf(attributes, headings, rows, wordy = 1) {
  const row = (tag, cells) => html("tr", {}, ...cells.map((cell, i) => html(tag, {class: i < wordy ? "text" : undefined}, String(cell))));
  return html("div", {class: "scroll"}, html("table", attributes,
      html("thead", {}, row("th", headings)), html("tbody", {}, ...rows.map((cells) => row("td", cells)))));
}

function countTable(title, key, columns, note) {
  const byName = studies.map(({summary}) => new Map(summary[key].map((row) => [row.name, row])));
  const names = [...new Set(byName.flatMap((rows) => [...rows.keys()]))];
  const value = (row, column) => (column === "per_1000" ? fixed(row && perThousand(row), 1) : row?.[column] ?? 0);
  const rows = names.slice(0, longestTable).map((name) => (
      [name, ...Object.keys(columns).map((column) => byName.map((own) => value(own.get(name), column)).join(" → "))]));
  byId("counts").append(html("div", {class: Object.keys(columns).length > 3 ? "wide" : undefined}, tableOf({id: key}, [title, ...Object.values(columns)], rows),
      html("p", {class: "note"}, data.before ? "Before → after. " : "", note, restNote(names.length))));
}

function showCounts() {
  byId("counts").replaceChildren();
  const rates = {conflicts: "Conflicts", per_1000: "Per 1,000"};
  const full = {road_users: "Road users", ...rates};
  countTable("Type", "by_type", rates, "By the angle between the headings: under 30°, up to 80°, and beyond.");
  countTable("Class", "by_class", full, "A conflict counts for the class of each of its two road users.");
  if (studies.some(({summary}) => summary.by_line.length > 0)) {
    countTable("Counting line", "by_line", {rightwards: "Rightwards", leftwards: "Leftwards", ...rates},
               "Stand on the dot of a line and look along it: rightwards is from your left to your right. A conflict counts for each line that either road user crossed.");
  }
  if (data.summary.by_site.length > 1) countTable("Site", "by_site", full, "");
}

function changeText() {
  const change = changeBetween(studies[0].summary, studies[1].summary);
  if (!change) return "There are no conflicts to compare, or one of the studies has no road users.";
  const percent = (ratio) => `${ratio < 1 ? "-" : "+"}${Math.abs(100 * (ratio - 1)).toFixed(0)}%`;
  const verdict = change.low > 1 || change.high < 1 ? "That is more than chance alone would give." : "That could be chance.";
  if (change.ratio === Infinity) return `There were no conflicts before, and now there are. ${verdict}`;
  return `Conflicts for each road user changed by ${percent(change.ratio)} ` +
         `(95% interval: ${percent(change.low)} to ${percent(change.high)}). ${verdict}`;
}

function showTotals() {
  studies.forEach(({summary, events}, index) => {
    const show = (name, text) => byId("totals").children[index].querySelector(`.${name}`)?.replaceChildren(String(text));
    show("impacts", summary.impacts);
    show("conflicts", summary.conflicts);
    show("rate", fixed(perThousand(summary), 1));
    const [confirmed, rejected] = ["confirmed", "rejected"].map((verdict) => sumOf(events, (event) => event.verdict === verdict));
    const verdicts = confirmed + rejected > 0 ? `: ${confirmed} confirmed, and ${rejected} rejected and left out of every count` : "";
    show("reviewed", events.length > 0 ? `Reviewed: ${confirmed + rejected} of ${events.length} events${verdicts}.` : "");
  });
  if (data.before) byId("change").textContent = changeText();
}

// All that a verdict changes.
function showConflicts() {
  showTotals();
  byId("maps").replaceChildren(...heatMaps(chosenSite()));
  byId("severity").hidden = studies.every(({events}) => events.length === 0);
  showHistogram("ttc");
  showHistogram("pet");
  showQuarterHours();
  showCounts();
}
