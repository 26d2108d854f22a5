/* exported Speaker */

// Of a quarter of a second each.
const piecesAhead = 6;
// Sound that is further than this from the pictures is noticed, and so is started again.
const mostDriftUs = 120_000;
// A piece that starts this near the end of the last is joined to it, since stored times are rounded.
const joinS = 0.02;
// The pitch follows the speed, and beyond these it tells nothing.
const [slowestHeard, fastestHeard] = [0.5, 2];

/** Plays the sound in step with the pictures, which lead. */
class Speaker {
  /** @type {{timeUs: number, contextS: number, speed: number} | null} One moment on both clocks. */
  #anchor = null;
  /** @type {Set<AudioBufferSourceNode>} */
  #voices = new Set();
  #lastEndS = 0;
  #turn = 0;

  /**
   * @param {PlayerWorker} worker
   * @param {number} sampleRate At another rate each piece would be resampled alone, and click.
   */
  constructor(worker, sampleRate) {
    this.worker = worker;
    this.context = new AudioContext({sampleRate});
  }

  /** Browsers hold sound back until the page has been touched. */
  get isHeldBack() {
    return this.context.state === "suspended" && navigator.userActivation?.hasBeenActive === false;
  }

  wake() {
    if (this.context.state === "suspended") this.context.resume().catch(() => {});
  }

  /** @type {(timeUs: number, speed: number) => void} Is called for as long as the pictures play. */
  follow(timeUs, speed) {
    const {state, currentTime, outputLatency} = this.context;
    if (speed < slowestHeard || speed > fastestHeard || state !== "running") return this.hush();
    const heardS = currentTime - (outputLatency || 0);
    const anchor = this.#anchor;
    if (anchor?.speed === speed &&
        Math.abs(anchor.timeUs + 1e6 * speed * (heardS - anchor.contextS) - timeUs) < mostDriftUs * speed) return;
    this.hush();
    this.#anchor = {timeUs, contextS: heardS, speed};
    this.worker.order("seek", {turn: this.#turn, fromUs: timeUs});
    this.worker.order("want", {count: piecesAhead});
  }

  hush() {
    if (!this.#anchor) return;
    this.#anchor = null;
    this.#lastEndS = 0;
    this.#turn += 1;
    for (const voice of this.#voices) voice.stop();
    this.#voices.clear();
  }

  /** @param {Reports["sound"]} report */
  add({turn, piece: {timeUs, sampleRate, channels}}) {
    if (turn !== this.#turn) return;
    const {speed} = this.#anchor;
    const buffer = this.context.createBuffer(channels.length, channels[0].length, sampleRate);
    channels.forEach((channel, index) => buffer.copyToChannel(channel, index));
    const dueS = this.#anchor.contextS + (timeUs - this.#anchor.timeUs) / 1e6 / speed;
    const startS = Math.abs(dueS - this.#lastEndS) < joinS ? this.#lastEndS : dueS;
    this.#lastEndS = startS + buffer.duration / speed;
    const lateS = Math.max(this.context.currentTime - startS, 0);
    if (lateS * speed >= buffer.duration) return this.worker.order("want", {count: 1});

    const voice = new AudioBufferSourceNode(this.context, {buffer, playbackRate: speed});
    voice.connect(this.context.destination);
    voice.onended = () => this.#voices.delete(voice) && this.worker.order("want", {count: 1});
    voice.start(Math.max(startS + lateS, 0), lateS * speed);
    this.#voices.add(voice);
  }

  close() {
    this.hush();
    this.context.close();
  }
}
