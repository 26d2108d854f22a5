/* exported Reel */

// Enough for one redrawing of the screen at the highest speed, and to ride out a key frame.
const framesAhead = 16;
// Frames that have been shown are kept to step back through, up to two seconds' worth.
const mostFramesBehind = 50;
const mostKeptBytes = 256e6;
// Up to this far ahead, decoding on is seldom slower than starting again from a key frame.
const longestRunUpUs = 1e6;

/** The decoded frames around the one that is shown. They follow each other without any left out. */
class Reel {
  /** @type {Frame[]} */
  frames = [];
  /** @type {Frame | undefined} During a seek it is still the one from before. */
  shown;
  hasEnded = false;
  mesh = false;
  #turn = 0;
  #framesOwed = 0;
  /** @type {number} Where the frames were asked to start, or Infinity if some have been dropped. */
  #fromUs = Infinity;
  /** @type {{timeUs: number, isBefore?: boolean} | null} */
  #sought = null;
  #stepsOwed = 0;

  /**
   * @param {PlayerWorker} worker
   * @param {Facts} facts
   * @param {() => void} onMove Called when a seek or a step has arrived.
   */
  constructor(worker, facts, onMove) {
    this.worker = worker;
    this.onMove = onMove;
    this.periodUs = 1e6 / facts.frameRate;
    const room = Math.floor(mostKeptBytes / (1.5 * facts.width * facts.height));
    this.ahead = Math.max(Math.min(framesAhead, room >> 1), 1);
    this.behind = Math.max(Math.min(mostFramesBehind, room - this.ahead), 1);
  }

  get isMoving() {
    return this.#sought !== null || this.#stepsOwed !== 0;
  }

  /** @returns {Frame | undefined} */
  get next() {
    return this.#sought ? undefined : this.frames[this.frames.indexOf(this.shown) + 1];
  }

  get isAtEnd() {
    return this.hasEnded && !this.#sought && !this.next;
  }

  /** @param {number} timeUs Goes to the frame that shows then, or else to the first after it. */
  seek(timeUs) {
    const [first, last] = [this.frames[0], this.frames.at(-1)];
    const isNear = first && timeUs >= Math.min(first.timeUs, this.#fromUs) &&
      (this.hasEnded || timeUs < last.timeUs + longestRunUpUs);
    if (!isNear) this.#decodeFrom(timeUs);
    this.#sought = {timeUs};
    this.#stepsOwed = 0;
    this.#settle();
  }

  /** @param {number} count */
  step(count) {
    this.#stepsOwed += count;
    this.#settle();
  }

  /** Moves on by one frame while playing. There must be a next one. */
  advance() {
    this.shown = this.next;
    this.#restock();
  }

  /** @param {boolean} mesh The decoder draws it, so the frames are decoded again. */
  showMesh(mesh) {
    this.mesh = mesh;
    const timeUs = this.#sought?.timeUs ?? this.shown.timeUs;
    this.frames = [];
    this.seek(timeUs);
  }

  /** @param {Reports["frame"]} report Returns whether the frame is still wanted. */
  add({turn, frame}) {
    if (turn !== this.#turn) return false;
    this.#framesOwed -= 1;
    this.frames.push(frame);
    this.#settle();
    return true;
  }

  /** @param {Reports["ended"]} report */
  end({turn}) {
    this.hasEnded ||= turn === this.#turn;
    this.#settle();
  }

  /** @param {number} fromUs */
  #decodeFrom(fromUs) {
    this.#fromUs = Math.max(fromUs, 0);
    this.frames = [];
    this.hasEnded = false;
    this.#framesOwed = 0;
    this.worker.order("seek", {turn: ++this.#turn, fromUs: this.#fromUs, mesh: this.mesh});
  }

  /** @type {(timeUs: number, reachUs: number) => void} */
  #seekBefore(timeUs, reachUs) {
    this.#decodeFrom(timeUs - reachUs);
    this.#sought = {timeUs, isBefore: true};
  }

  #endSeek() {
    const {timeUs, isBefore} = this.#sought;
    let index = this.frames.findIndex((frame) => frame.timeUs + frame.durationUs > timeUs);
    if (index < 0 && !this.hasEnded) return;
    if (index < 0) index = this.frames.length - 1;
    if (isBefore && index === 0 && this.#fromUs > 0) {
      // There is a hole before the frame.
      return this.#seekBefore(timeUs, 2 * (timeUs - this.#fromUs));
    }
    this.shown = this.frames[isBefore ? Math.max(index - 1, 0) : index];
    this.#sought = null;
  }

  #takeSteps() {
    while (this.#stepsOwed !== 0 && !this.#sought) {
      const direction = Math.sign(this.#stepsOwed);
      const neighbour = this.frames[this.frames.indexOf(this.shown) + direction];
      if (!neighbour && direction > 0 && !this.hasEnded) return;
      this.#stepsOwed -= direction;
      if (neighbour) this.shown = neighbour;
      else if (direction < 0 && this.#fromUs > 0) this.#seekBefore(this.shown.timeUs, this.behind * this.periodUs);
    }
  }

  #settle() {
    const [wasMoving, before] = [this.isMoving, this.shown];
    if (this.#sought) this.#endSeek();
    this.#takeSteps();
    this.#restock();
    if (this.shown !== before || (wasMoving && !this.isMoving)) this.onMove();
  }

  #restock() {
    const passed = this.#sought ? this.frames.length - 1 : this.frames.indexOf(this.shown);
    const count = this.ahead - (this.frames.length - 1 - passed) - this.#framesOwed;
    if (count > 0 && !this.hasEnded) {
      this.#framesOwed += count;
      this.worker.order("want", {count});
    }
    if (passed <= this.behind) return;
    this.frames.splice(0, passed - this.behind);
    this.#fromUs = Infinity;
  }
}
