// The drawing's clock, with its button, slider and speed.
/* exported Transport */

// A long drawing starts at the least speed that plays it within this time.
const longestPlaySeconds = 90;

class Transport {
  /**
   * @param {number[]} span The first and last time.
   * @param {() => void} changed
   */
  constructor([start, end], changed) {
    this.start = start;
    this.end = end;
    this.changed = changed;
    this.time = start;
    this.playing = false;
    this.request = 0;
    this.slider = byId("time", HTMLInputElement);
    this.speed = byId("speed", HTMLSelectElement);

    byId("transport").hidden = start === end;
    // The slider counts from the start: browsers round its value, and times may be since 1970.
    this.slider.max = String(end - start);
    this.slider.addEventListener("input", () => this.seek(start + this.slider.valueAsNumber));
    byId("play").addEventListener("click", () => this.play(!this.playing));
    const speeds = [...this.speed.options].map((option) => Number(option.value));
    this.speed.value = String(
        speeds.find((speed) => speed >= 1 && (end - start) / speed <= longestPlaySeconds) ?? speeds.at(-1));
  }

  /** @param {number} time */
  seek(time) {
    this.time = Math.min(Math.max(time, this.start), this.end);
    this.slider.value = String(this.time - this.start);
    byId("clock").textContent = this.slider.ariaValueText = `${fixed(this.time, 2)} s`;
    this.changed();
  }

  /** @param {number} steps Tenths of a second at the chosen speed. */
  step(steps) {
    this.play(false);
    this.seek(this.time + (steps * Number(this.speed.value)) / 10);
  }

  /** @param {boolean} playing */
  play(playing) {
    this.playing = playing;
    byId("play").textContent = playing ? "Pause" : "Play";
    cancelAnimationFrame(this.request);
    if (!playing) return;
    if (this.time === this.end) this.seek(this.start);
    let before;
    const advance = (now) => {
      // A hidden tab gets no frames, and should go on from where it was.
      const seconds = Math.min((now - (before ?? now)) / 1000, 0.5);
      before = now;
      this.seek(this.time + seconds * Number(this.speed.value));
      if (this.time === this.end) this.play(false);
      else this.request = requestAnimationFrame(advance);
    };
    this.request = requestAnimationFrame(advance);
  }
}
