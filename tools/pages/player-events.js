/* exported EventList */

/** The events of one search, beside the video and on its timeline. */
class EventList {
  /** @type {{event: Conflict, row: HTMLButtonElement}[]} In time order. */
  entries = [];

  /**
   * @param {Limits} limits
   * @param {(timeUs: number) => string} timeText
   * @param {(timeUs: number) => void} seek
   */
  constructor(limits, timeText, seek) {
    this.limits = limits;
    this.timeText = timeText;
    this.seek = seek;
    byId("events").replaceChildren();
    byId("event-marks").replaceChildren();
  }

  /** @param {Conflict} event */
  static timeUsOf(event) {
    return Math.round(1e6 * event.timeS);
  }

  /** @param {Conflict} event */
  add(event) {
    const timeUs = EventList.timeUsOf(event);
    const measures = [
      event.impact && "impact",
      event.ttcS !== null && `TTC ${event.ttcS.toFixed(2)} s`,
      event.petS !== null && `PET ${event.petS.toFixed(2)} s`,
    ].filter(Boolean).join(", ");
    const who = event.pair.map((id, index) => `${event.kinds[index]} #${id}`.trim()).join(" and ");
    const click = () => this.seek(timeUs);
    const row = html("button", {click}, html("b", {}, this.timeText(timeUs)), ` ${event.type}`,
      html("span", {class: "note"}, measures), html("span", {class: "note"}, who));
    const index = this.entries.findLastIndex((entry) => entry.event.timeS <= event.timeS) + 1;
    byId("events").insertBefore(html("li", {}, row), this.entries[index]?.row.parentElement ?? null);
    this.entries.splice(index, 0, {event, row});
    const title = `${this.timeText(timeUs)} ${event.type}, ${measures}`;
    byId("event-marks").append(html("button", {click, title, tabindex: -1, style: `--at: ${timeUs}`}));
  }

  /** @param {number} timeUs Marks the events that are under way, and gives those that are by their PET alone. */
  moveTo(timeUs) {
    // Allows for the rounding of a frame's time.
    const [timeS, slackS] = [timeUs / 1e6, 0.002];
    const encroachments = [];
    for (const {event, row} of this.entries) {
      const isUnderWay = event.startS - slackS <= timeS && timeS <= event.endS + slackS;
      if (isUnderWay !== (row.ariaCurrent === "true")) row.ariaCurrent = isUnderWay ? "true" : null;
      if (isUnderWay && event.petS !== null && (event.ttcS ?? Infinity) >= this.limits.ttcS) encroachments.push(event);
    }
    return encroachments;
  }

  /** @type {(fromUs: number, untilUs: number, direction: number) => void} To the nearest outside that frame. */
  visitNeighbour(fromUs, untilUs, direction) {
    const times = this.entries.map(({event}) => EventList.timeUsOf(event));
    const timeUs = direction > 0 ? times.find((time) => time >= untilUs) : times.findLast((time) => time < fromUs);
    if (timeUs !== undefined) this.seek(timeUs);
  }
}
