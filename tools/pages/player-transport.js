/* exported Transport */

// After a longer pause in drawing, as in a hidden tab, playing goes on from where it was.
const longestTickMs = 250;
// A hole in the recording that is longer than both is passed over, after a moment on its last frame.
const [longGapUs, longGapFrames, gapPauseUs] = [10e6, 25, 1e6];
const speedWindowMs = 1000;

/** Keeps the time while playing. It waits for the decoder, and the sound follows it. */
class Transport {
  positionUs = 0;
  isPlaying = false;
  speed = 1;
  /** @type {number | null} The speed that is reached, if the decoder falls short of the one asked for. */
  reachedSpeed = null;
  /** @type {Speaker | undefined} */
  speaker;
  isMuted = false;
  #request = 0;
  #window = {ms: 0, dueUs: 0, playedUs: 0};

  /**
   * @param {Reel} reel
   * @param {() => void} onChange
   */
  constructor(reel, onChange) {
    this.reel = reel;
    this.onChange = onChange;
  }

  play() {
    if (this.isPlaying) return;
    if (this.reel.isAtEnd) this.seek(0);
    this.isPlaying = true;
    /** @type {number} */
    let lastMs;
    const tick = (/** @type {number} */ nowMs) => {
      this.#request = requestAnimationFrame(tick);
      if (!this.reel.isMoving) this.#advance(Math.min(nowMs - (lastMs ?? nowMs), longestTickMs));
      lastMs = nowMs;
      this.onChange();
    };
    this.#request = requestAnimationFrame(tick);
    this.onChange();
  }

  pause() {
    cancelAnimationFrame(this.#request);
    this.isPlaying = false;
    this.reachedSpeed = null;
    this.speaker?.hush();
    this.onChange();
  }

  /** @param {number} timeUs */
  seek(timeUs) {
    this.positionUs = Math.max(timeUs, 0);
    this.speaker?.hush();
    this.reel.seek(this.positionUs);
    this.onChange();
  }

  /** @param {number} count */
  step(count) {
    this.pause();
    this.reel.step(count);
    this.onChange();
  }

  /** @param {number} elapsedMs */
  #advance(elapsedMs) {
    const {reel} = this;
    const [beforeUs, dueUs] = [this.positionUs, 1000 * elapsedMs * this.speed];
    this.positionUs += dueUs;
    const isLongGap = reel.next?.timeUs - reel.shown.timeUs > Math.max(longGapUs, longGapFrames * reel.periodUs);
    if (isLongGap && this.positionUs > reel.shown.timeUs + gapPauseUs) this.positionUs = reel.next.timeUs;
    while (reel.next?.timeUs <= this.positionUs) reel.advance();
    const shownEndUs = reel.shown.timeUs + reel.shown.durationUs;
    if (!reel.next && this.positionUs >= shownEndUs) {
      this.positionUs = shownEndUs;
      if (reel.isAtEnd) return this.pause();
    }
    if (this.isMuted) this.speaker?.hush();
    else this.speaker?.follow(this.positionUs, this.speed);
    this.#measureSpeed(elapsedMs, dueUs, this.positionUs - beforeUs);
  }

  /** @type {(elapsedMs: number, dueUs: number, playedUs: number) => void} */
  #measureSpeed(elapsedMs, dueUs, playedUs) {
    const sums = this.#window;
    sums.ms += elapsedMs;
    sums.dueUs += dueUs;
    sums.playedUs += playedUs;
    if (sums.ms < speedWindowMs) return;
    const noticeableShare = 0.9;
    this.reachedSpeed = sums.playedUs < noticeableShare * sums.dueUs ? sums.playedUs / 1000 / sums.ms : null;
    this.#window = {ms: 0, dueUs: 0, playedUs: 0};
  }
}
