// The maps, charts and tables of counts, for one study or for two side by side.

const studies = data.before ? [{...data.before, label: "Before"}, {...data, label: "After"}]
                            : [{...data, label: ""}];

// Two studies seldom saw the same traffic, so they are compared for each 1,000 road users.
const conflictsLabel = data.before ? "Conflicts per 1,000 road users" : "Conflicts";
function conflictsIn(study, count) {
  return data.before ? (1000 * count) / Math.max(1, study.summary.road_users) : count;
}

function showMaps() {
  const sites = data.summary.by_site.map(({name}) => name);
  const draw = () => byId("maps").replaceChildren(...heatMaps(studies, sites[byId("site", HTMLSelectElement).selectedIndex]));
  fillElement(byId("site"), {change: draw}, sites.map((name) => html("option", {}, name)));
  byId("site-choice").hidden = sites.length < 2;
  draw();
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
  const day = 96;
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
  const tickStep = [1, 2, 4, 8, 12, 24].find((step) => bins / step <= 9);
  const twoDigits = (value) => String(value).padStart(2, "0");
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

function countTable(title, key, columns, note) {
  const byName = studies.map(({summary}) => new Map(summary[key].map((row) => [row.name, row])));
  const names = new Set(byName.flatMap((rows) => [...rows.keys()]));
  const cell = (name, column) => byName.map((rows) => column === "per_1000" ? fixed(rows.get(name)?.[column], 1) : rows.get(name)?.[column] ?? 0).join(" → ");
  const table = html("table", {id: key},
      html("tr", {}, html("th", {class: "text"}, title), ...Object.values(columns).map((label) => html("th", {}, label))),
      ...[...names].map((name) => html("tr", {}, html("td", {class: "text"}, name),
                                       ...Object.keys(columns).map((column) => html("td", {}, cell(name, column))))));
  byId("counts").append(html("div", {class: "scroll"}, table, html("p", {class: "note"}, note)));
}

function showCounts() {
  const rates = {conflicts: "Conflicts", per_1000: "Per 1,000"};
  const full = {road_users: "Road users", ...rates};
  countTable("Type", "by_type", rates, "By the angle between the headings: under 30°, up to 80°, and beyond.");
  countTable("Class", "by_class", full, "A conflict counts for the class of each of its two road users.");
  if (studies.some(({summary}) => summary.by_line.length > 0)) {
    countTable("Counting line", "by_line", {rightwards: "Rightwards", leftwards: "Leftwards", ...rates},
               "Directions are as seen along the line from its dot. A conflict counts for each line that either road user crossed.");
  }
  if (data.summary.by_site.length > 1) countTable("Site", "by_site", full, "");
}

showMaps();
showHistogram("ttc");
showHistogram("pet");
showQuarterHours();
showCounts();
byId("downloads").append("The numbers:", ...["events.csv", "counts.csv", "study.json"].map(
    (name) => html("a", {href: link(data.folder + name), download: name}, name)));
