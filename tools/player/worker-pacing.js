/* exported Demand, letOrdersIn */

// Work is broken off this often, so that a seek or a request for marks waits less than a frame.
const sliceMs = 8;
let sliceStartMs = 0;

/** Lets the page's orders be heard, if the work has gone on for long. */
async function letOrdersIn() {
  if (performance.now() - sliceStartMs < sliceMs) return;
  // A timer would add milliseconds.
  const {port1, port2} = new MessageChannel();
  await new Promise((resolve) => {
    port1.onmessage = resolve;
    port2.postMessage(null);
  });
  port1.close();
  sliceStartMs = performance.now();
}

/** How much the page wants from one seek on. */
class Demand {
  count = 0;
  isOver = false;
  #wake = () => {};

  /** @param {number} count */
  add(count) {
    this.count += count;
    this.#wake();
  }

  end() {
    this.isOver = true;
    this.#wake();
  }

  /** Waits until something is wanted. False if another seek has come instead. */
  async goesOn() {
    await letOrdersIn();
    while (this.count <= 0 && !this.isOver) await new Promise((resolve) => (this.#wake = () => resolve(null)));
    return !this.isOver;
  }
}
