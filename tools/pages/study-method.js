// What was recorded, how well it was calibrated, and the settings of the analysis.
/* exported showMethod */

const mostRecordingsListed = 40;
const mostGapsListed = 10;

function lengthText(seconds) {
  if (seconds < 120) return `${seconds.toFixed(0)} s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 120 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

// The recording's clock so long after its start, with the date if that has changed.
function clockAfter({start_time: start, start_fraction: fraction, dated}, seconds) {
  if (!start) return elapsedText(seconds);
  const startMs = Date.parse(`${dated ? start.replace(" ", "T") : `1970-01-01T${start}`}Z`);
  const [date, time] = new Date(startMs + 1000 * (fraction + seconds)).toJSON()?.slice(0, 19).split("T") ?? ["", "?"];
  return dated && !start.startsWith(date) ? `${date} ${time}` : time;
}

function coverageText(recording) {
  const {name, duration, gaps, start_time: start, zone} = recording;
  const lost = sumOf(gaps, ([from, to]) => to - from);
  const period = start ? ` from ${start}${zone ? ` ${zone}` : ""} to ${clockAfter(recording, duration + lost)}` : ", at an unknown time of day";
  const listed = gaps.slice(0, mostGapsListed).map((gap) => gap.map((seconds) => clockAfter(recording, seconds)).join(" to "));
  if (gaps.length > listed.length) listed.push(`${gaps.length - listed.length} more`);
  return `${fileName(name)}: ${lengthText(duration)}${period}.` + (lost > 0 ? ` Another ${lengthText(lost)} are not covered: ${listed.join(", ")}.` : "");
}

function accuracyText({accuracy, unit, scale_error: error}) {
  if (unit !== "m") return "There is no calibration, so distances are rough.";
  if (error !== undefined) return `The calibration is estimated from the sizes of the cars, with an error of up to ${fixed(100 * error, 0)}%.`;
  if (!accuracy) return "The accuracy of the positions was not checked against surveyed points.";
  if (accuracy.points <= 4) return "The calibration has four surveyed points, which always fit, so its accuracy is not known.";
  return `The calibration misses its ${accuracy.points} surveyed points by ${fixed(accuracy.mean, 2)} m on average, and by ${fixed(accuracy.worst, 2)} m at worst.`;
}

function firstFew(items, show) {
  const rest = items.length - mostRecordingsListed;
  return [...items.slice(0, mostRecordingsListed).flatMap(show), ...(rest > 0 ? [html("p", {}, `And ${rest} more.`)] : [])];
}

function showMethod() {
  const names = (recordings) => recordings.slice(0, 3).map(({name}) => fileName(name)).join(", ") + (recordings.length > 3 ? ` and ${recordings.length - 3} more` : "");
  for (const {label, recordings} of studies) {
    const accuracies = [...groupsOf(recordings, accuracyText)];
    byId("coverage").append(html("div", {}, html("h3", {}, label),
        ...firstFew(recordings, (recording) => html("p", {}, coverageText(recording))),
        ...firstFew(accuracies, ([text, own]) => html("p", {class: "accuracy"}, accuracies.length > 1 ? `${names(own)}: ` : "", text))));
    const alike = [...groupsOf(recordings, ({settings}) => JSON.stringify(settings.map(({option, value}) => [option, value]))).values()];
    byId("settings").append(...firstFew(alike, (own) => [
      html("h3", {}, label ? `${label}: ` : "", names(own)),
      html("div", {class: "scroll"}, html("table", {class: "settings"}, ...own[0].settings.map(({option, value, meaning}) => (
          html("tr", {}, html("th", {}, `--${option}`), html("td", {}, value), html("td", {class: "note"}, meaning))))))]));
  }
}
