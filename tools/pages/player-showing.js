/* exported Showing, isOn */

// More would only bury the first.
const mostWarnings = 200;

/** @param {string} id */
function isOn(id) {
  return byId(id, HTMLInputElement).checked;
}

/** One open file: it connects the workers, and shows what they give. */
class Showing {
  /** @type {Facts} */
  facts;
  /** @type {Reel} */
  reel;
  /** @type {Transport | undefined} It is there while the video is open. */
  transport;
  /** @type {EventList | undefined} */
  events;
  /** @type {Clock | null} */
  clock = null;
  endUs = 0;
  isDragged = false;
  /** @type {PlayerWorker[]} */
  #workers = [];
  /** @type {PlayerWorker | undefined} */
  #tracks;
  #searchTurn = 0;
  /** @type {Set<string>} */
  #warnings = new Set();
  /** @type {{frame?: Frame, marks?: object}} */
  #drawn = {};

  /**
   * @param {Source} source
   * @param {boolean} playsAtOnce
   */
  constructor(source, playsAtOnce) {
    document.title = byId("name").textContent = source.name;
    byId("facts").textContent = "Opening…";
    for (const id of ["warnings", "events", "event-marks"]) byId(id).replaceChildren();
    for (const id of ["error", "theatre", "sound-switch"]) byId(id).hidden = true;
    byId("welcome").hidden = false;
    byId("player").classList.remove("has-tracks");
    const pictures = this.#start("pictures", source, {
      videoOpened: (opened) => this.#openVideo(pictures, opened, playsAtOnce),
      frame: (report) => this.#addFrame(report),
      ended: (report) => this.reel.end(report),
      failure: ({text}) => this.#fail(text),
    });
  }

  close() {
    this.transport?.pause();
    this.transport?.speaker?.close();
    this.transport = undefined;
    for (const worker of this.#workers) worker.stop();
  }

  /** @param {number} timeUs The time of day if that is known, and else the time since the start. */
  timeText(timeUs) {
    return this.clock ? clockText(this.clock, timeUs).time : elapsedText(timeUs, this.endUs);
  }

  /** @param {Limits} limits */
  search(limits) {
    if (!this.#tracks) return;
    this.events = new EventList(limits, (timeUs) => this.timeText(timeUs).slice(0, -2), (timeUs) => {
      this.transport?.pause();
      this.transport?.seek(timeUs);
    });
    byId("search").textContent = "Searching…";
    this.#tracks.order("search", {turn: ++this.#searchTurn, limits});
    for (const frame of this.reel.frames) this.#askForMarks(frame);
  }

  /** @param {boolean} [marksToo] Draws them again even if they are the same. */
  draw(marksToo) {
    if (!this.transport) return;
    const {positionUs, isPlaying} = this.transport;
    const frame = this.reel.shown;
    byId("play").ariaLabel = isPlaying ? "Pause" : "Play";
    byId("stage").ariaBusy = String(this.reel.isMoving);
    byId("timeline").style.cssText = `--now: ${positionUs}; --end: ${Math.max(this.endUs, 1)}`;
    const slider = byId("position", HTMLInputElement);
    slider.max = String(this.endUs / 1e6);
    if (!this.isDragged) slider.valueAsNumber = positionUs / 1e6;
    const status = this.#statusText();
    if (byId("status").textContent !== status) byId("status").textContent = status;
    if (!frame) return;

    const isNew = frame !== this.#drawn.frame;
    if (isNew) drawPicture(byId("picture", HTMLCanvasElement), frame, this.facts);
    if (!isNew && !marksToo && frame.marks === this.#drawn.marks) return;
    this.#drawn = {frame, marks: frame.marks};
    // The times are the picture's own, wherever the slider may be.
    slider.ariaValueText = this.timeText(frame.timeUs);
    byId("elapsed").textContent = `${elapsedText(frame.timeUs, this.endUs)} / ${elapsedText(this.endUs, this.endUs)}`;
    const clock = this.clock && clockText(this.clock, frame.timeUs);
    byId("clock").textContent = clock ? `${clock.date} ${clock.time} ${this.clock.zone}`.trim() : "";
    const layers = {tracks: isOn("show-tracks"), graph: isOn("show-graph"), conflicts: isOn("show-conflicts")};
    drawMarks(byId("overlay", HTMLCanvasElement), frame.marks, this.events?.moveTo(frame.timeUs) ?? [], this.facts, layers);
  }

  #statusText() {
    const {isPlaying, isMuted, reachedSpeed, speaker} = this.transport;
    if (this.reel.isMoving) return "Seeking…";
    if (this.reel.shown?.marks?.isSearched === false && isOn("show-conflicts")) return "Conflicts here are not known yet";
    if (reachedSpeed !== null) return `This computer decodes it at ${reachedSpeed.toFixed(1)}×`;
    return isPlaying && !isMuted && speaker?.isHeldBack ? "Click or press a key to hear the sound" : "";
  }

  /** @type {(...worker: ConstructorParameters<typeof PlayerWorker>) => PlayerWorker} */
  #start(job, source, handlers) {
    // The pictures go on without the sound or the tracks.
    const warn = (/** @type {{text: string}} */ {text}) => this.#warn(text);
    const worker = new PlayerWorker(job, source, {warning: warn, failure: warn, ...handlers});
    this.#workers.push(worker);
    return worker;
  }

  /** @param {string} text */
  #warn(text) {
    if (this.#warnings.has(text) || this.#warnings.size > mostWarnings) return;
    const shown = this.#warnings.add(text).size > mostWarnings ? "There is more damage; kdt info --verify lists it all." : text;
    byId("warnings").append(html("p", {class: "warning"}, shown));
  }

  /** @param {string} text */
  #fail(text) {
    this.close();
    byId("facts").textContent = "";
    byId("error").textContent = text;
    byId("error").hidden = byId("welcome").hidden = false;
    byId("theatre").hidden = true;
    byId("player").classList.remove("has-tracks");
  }

  /** @type {(pictures: PlayerWorker, opened: Reports["videoOpened"], playsAtOnce: boolean) => void} */
  #openVideo(pictures, {facts, source}, playsAtOnce) {
    this.facts = facts;
    this.endUs = facts.endUs;
    this.#setClock(facts.clock);
    byId("facts").textContent = `${facts.width}×${facts.height}, ${Number(facts.frameRate.toFixed(2))} frames a second`;
    const canvas = byId("picture", HTMLCanvasElement);
    // No camera's pixels are further from square, and a canvas cannot be of any width.
    facts.pixelAspect = Math.min(Math.max(facts.pixelAspect, 1 / 4), 4);
    [canvas.width, canvas.height] = [Math.max(Math.round(facts.width * facts.pixelAspect), 1), facts.height];
    byId("overlay", HTMLCanvasElement).width = 0;
    byId("clock").textContent = byId("elapsed").textContent = "";
    byId("stage").style.setProperty("--shape", String(canvas.width / canvas.height));
    byId("welcome").hidden = true;
    byId("theatre").hidden = false;

    this.reel = new Reel(pictures, facts, () => {
      if (!this.isDragged) this.transport.positionUs = this.reel.shown.timeUs;
      this.draw();
      if (this.isDragged) this.followDrag();
    });
    this.reel.mesh = isOn("show-mesh");
    this.transport = new Transport(this.reel, () => this.draw());
    this.transport.speed = Number(byId("speed", HTMLSelectElement).value);
    this.transport.isMuted = !isOn("sound");
    this.transport.seek(0);
    if (playsAtOnce) this.transport.play();
    this.#openTracks(source);
    if (facts.sound) this.#openSound(source);
  }

  /** While the slider is dragged each seek is let finish, so that there is something to see. */
  followDrag() {
    const timeUs = Math.round(1e6 * byId("position", HTMLInputElement).valueAsNumber);
    if (!this.reel.isMoving && timeUs !== this.transport.positionUs) this.transport.seek(timeUs);
  }

  /** @param {Clock | null} clock */
  #setClock(clock) {
    this.clock = clock;
    byId("go-to", HTMLInputElement).placeholder = `Go to ${clock ? this.timeText(0).slice(0, 5) : "1:30"}`;
  }

  /** @param {Reports["frame"]} report */
  #addFrame(report) {
    const {timeUs, durationUs} = report.frame;
    // In a file whose end is damaged, that was only a guess.
    this.endUs = Math.max(this.endUs, timeUs + durationUs);
    if (this.reel.add(report)) this.#askForMarks(report.frame);
  }

  /** @param {Frame} frame */
  #askForMarks({timeUs}) {
    this.#tracks?.order("mark", {turn: this.#searchTurn, timeUs});
  }

  /** @param {Source} source */
  #openSound(source) {
    const worker = this.#start("sound", source, {
      soundOpened: ({sampleRate}) => {
        try {
          this.transport.speaker = new Speaker(worker, sampleRate);
          byId("sound-switch").hidden = false;
        } catch {
          this.#warn(`${source.name}: this browser cannot play sound of ${sampleRate} Hz`);
        }
      },
      sound: (report) => this.transport.speaker.add(report),
    });
  }

  /** @param {Source} source */
  #openTracks(source) {
    const worker = this.#start("tracks", source, {
      tracksOpened: ({clock, limits}) => {
        this.#tracks = worker;
        this.#setClock(clock ?? this.clock);
        byId("ttc", HTMLInputElement).valueAsNumber = limits.ttcS;
        byId("pet", HTMLInputElement).valueAsNumber = limits.petS;
        byId("player").classList.add("has-tracks");
        this.search(limits);
      },
      searched: (report) => this.#addEvents(report),
      marks: ({turn, timeUs, marks}) => {
        const frame = this.reel.frames.find((kept) => kept.timeUs === timeUs);
        if (frame && turn === this.#searchTurn) frame.marks = marks;
        if (frame === this.reel.shown) this.draw();
      },
      failure: ({text}) => {
        this.#tracks = undefined;
        byId("search").textContent = "The search stopped at an error, so this list is not whole.";
        this.#warn(text);
      },
    });
  }

  /** @param {Reports["searched"]} report */
  #addEvents({turn, events, searchedUs, isDone}) {
    if (turn !== this.#searchTurn) return;
    for (const event of events) this.events.add(event);
    const count = this.events.entries.length;
    const found = `${count || "No"} ${count === 1 ? "event" : "events"}`;
    byId("search").textContent = isDone ? found : `${found} so far, in ${Math.floor(100 * searchedUs / this.endUs)}% of it`;
    for (const frame of this.reel.frames) {
      // Marks that are still on their way were made later than this report.
      if (frame.marks?.isSearched === false && (isDone || frame.timeUs <= searchedUs)) this.#askForMarks(frame);
    }
    if (events.length > 0) this.draw(true);
  }
}
