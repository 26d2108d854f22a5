/* exported clockText, elapsedText, parseTime */

const secondsADay = 86400;

/** @type {(timeUs: number, endUs: number) => string} "1:30.040", with hours if the video has any. */
function elapsedText(timeUs, endUs) {
  const ms = Math.max(Math.round(timeUs / 1000), 0);
  const [hours, minutes] = [Math.floor(ms / 3.6e6), Math.floor(ms / 6e4) % 60];
  const seconds = (ms % 6e4 / 1000).toFixed(3).padStart(6, "0");
  return Math.max(timeUs, endUs) < 3.6e9 ? `${minutes}:${seconds}` : `${hours}:${String(minutes).padStart(2, "0")}:${seconds}`;
}

/** @type {(start: Clock, timeUs: number) => {date: string, time: string}} The date may be empty. */
function clockText(start, timeUs) {
  // The site's clock is taken for UTC, so that the viewer's own zone has no say.
  const [date, time] = new Date(Math.round(1000 * start.seconds + timeUs / 1000)).toISOString().slice(0, -1).split("T");
  return {date: start.hasDate ? date : "", time};
}

/**
 * Reads what is typed to go somewhere: "08:30", "08:30:20" or "2024-05-01 08:30:20" in a video that
 * has a clock, and otherwise "90", "1:30" or "1:02:30". Gives NaN for anything else.
 * @type {(text: string, start: Clock | null) => number} In microseconds from the start.
 */
function parseTime(text, start) {
  const [, date, time] = /^(?:(\d{4}-\d\d-\d\d)[ T])?(\d+(?::[0-5]\d){0,2}(?:\.\d+)?)$/.exec(text.trim()) ?? [];
  if (!time || (date && !start?.hasDate)) return NaN;
  const fields = time.split(":").map(Number);
  if (!start) return 1e6 * fields.reduce((sum, field) => 60 * sum + field);
  const [hours, minutes, seconds = 0] = fields;
  if (hours >= 24) return NaN;
  const ofDayS = 3600 * hours + 60 * minutes + seconds;
  const dayS = date ? Date.parse(`${date}T00:00Z`) / 1000 : secondsADay * Math.floor(start.seconds / secondsADay);
  const elapsedS = dayS + ofDayS - start.seconds;
  // The second in which the video starts means its start, and any earlier time the next day.
  if (elapsedS > -1) return Math.round(1e6 * Math.max(elapsedS, 0));
  return Math.round(1e6 * (date ? elapsedS : elapsedS + secondsADay));
}
