/* exported PlayerWorker, bytesOf */

/** @param {string} base64 */
function bytesOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; ++at) bytes[at] = text.charCodeAt(at);
  return bytes;
}

/** @param {string} base64 */
function unpacked(base64) {
  return new Response(new Blob([bytesOf(base64)]).stream().pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
}

/** One of the workers of tools/player. */
class PlayerWorker {
  /** @type {{address: string, module: WebAssembly.Module}} */
  static #code;
  #worker = new Worker(PlayerWorker.#code.address);

  /** Comes before any worker is made. */
  static async prepare() {
    const script = new Blob([await unpacked(data.worker)], {type: "text/javascript"});
    const module = await WebAssembly.compile(await unpacked(data.module));
    PlayerWorker.#code = {address: URL.createObjectURL(script), module};
  }

  /**
   * @param {Job} job
   * @param {Source} source
   * @param {Handlers<Reports>} handlers
   */
  constructor(job, source, handlers) {
    this.#worker.onmessage = ({data: {kind, message}}) => {
      if (kind === "failure") this.stop();
      handlers[kind](message);
    };
    this.#worker.onerror = ({message}) => {
      this.stop();
      handlers.failure({text: `${source.name}: the player has failed: ${message ?? "it may not start a worker here"}`});
    };
    this.order("open", {job, source, module: PlayerWorker.#code.module});
  }

  /**
   * @template {keyof Orders} Kind
   * @param {Kind} kind
   * @param {Orders[Kind]} message
   */
  order(kind, message) {
    this.#worker.postMessage({kind, message});
  }

  stop() {
    this.#worker.onmessage = this.#worker.onerror = null;
    this.#worker.terminate();
  }
}
