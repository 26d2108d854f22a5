/* exported serveTracks */

// A few milliseconds of a crowded junction.
const framesPerStep = 16;
const progressMs = 200;

/** @type {(kdt: Kdt) => Promise<Handlers<Orders>>} */
async function serveTracks(kdt) {
  const opened = kdt.call("open_tracks");
  if (!opened) return {};
  let lastTurn = 0;

  report("tracksOpened", opened);
  return {
    async search({turn, limits}) {
      lastTurn = turn;
      kdt.call("start_search", limits.ttcS, limits.petS);
      /** @type {Conflict[]} */
      const events = [];
      for (let reportedMs = performance.now(); turn === lastTurn; await letOrdersIn()) {
        const progress = kdt.call("search_on", framesPerStep);
        events.push(...progress.events);
        if (!progress.isDone && performance.now() - reportedMs < progressMs) continue;
        report("searched", {...progress, turn, events: events.splice(0)});
        if (progress.isDone) return;
        reportedMs = performance.now();
      }
    },
    mark: ({turn, timeUs}) => report("marks", {turn, timeUs, marks: kdt.call("marks_at", timeUs)}),
  };
}
