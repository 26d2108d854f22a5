/* exported CachedFile */

// The module reads an element's head at a time, and a browser takes as long over that as over this.
const blockBytes = 1 << 15;
// Reading straight on doubles the reach up to this, which hides a server's delay.
const mostBlocksAtOnce = 32;
// Three of the largest clusters, each of which is read for its checksum and again for its packets.
const mostBlocksKept = 512;

/** Any part of a file or of an address, without waiting for events, as the module needs it. */
class CachedFile {
  /** @type {Map<number, Uint8Array>} By their numbers, the oldest first. */
  #blocks = new Map();
  #nextBlock = 0;
  #reach = 1;

  /** @param {Source} source */
  constructor(source) {
    this.source = source;
    this.size = source.blob?.size ?? this.#askForSize();
  }

  /** @type {(position: number, into: Uint8Array | Int8Array) => number} Gives the count. */
  read(position, into) {
    const count = Math.max(Math.min(into.length, this.size - position), 0);
    for (let done = 0; done < count;) {
      const offset = (position + done) % blockBytes;
      const part = this.#block((position + done - offset) / blockBytes).subarray(offset, offset + count - done);
      into.set(part, done);
      done += part.length;
    }
    return count;
  }

  /** @param {number} number */
  #block(number) {
    if (this.#blocks.has(number)) return this.#blocks.get(number);
    this.#reach = number === this.#nextBlock ? Math.min(2 * this.#reach, mostBlocksAtOnce) : 1;
    this.#nextBlock = number + this.#reach;
    const bytes = this.#fetch(number * blockBytes, Math.min(this.#nextBlock * blockBytes, this.size));
    for (let at = 0; at < bytes.length; at += blockBytes) {
      this.#blocks.delete(number + at / blockBytes);
      this.#blocks.set(number + at / blockBytes, bytes.slice(at, at + blockBytes));
    }
    while (this.#blocks.size > mostBlocksKept) this.#blocks.delete(this.#blocks.keys().next().value);
    return this.#blocks.get(number);
  }

  /** @type {(start: number, end: number) => Uint8Array} */
  #fetch(start, end) {
    const {name, blob} = this.source;
    /** @type {Blob} */
    const part = blob?.slice(start, end) ?? this.#request(start, end).response;
    try {
      const bytes = new Uint8Array(new FileReaderSync().readAsArrayBuffer(part));
      if (bytes.length === end - start) return bytes;
    } catch {
      // Browsers give no cause.
    }
    throw new Error(`${name}: cannot read: it has been changed or moved since it was opened; open it again`);
  }

  /** @type {(start: number, end: number) => XMLHttpRequest} */
  #request(start, end) {
    const request = new XMLHttpRequest();
    request.open("GET", this.source.address, false);
    request.responseType = "blob";
    request.setRequestHeader("Range", `bytes=${start}-${end - 1}`);
    try {
      request.send();
    } catch {
      throw new Error(`${this.source.name}: cannot read: its server does not answer`);
    }
    if (request.status === 200 || request.status === 206) return request;
    throw new Error(`${this.source.name}: cannot read: its server answers ${request.status} ${request.statusText}`);
  }

  #askForSize() {
    const request = this.#request(0, 1);
    if (request.status === 200) {
      // The server knows no ranges, and has sent it all.
      this.source = {name: this.source.name, blob: request.response};
      return this.source.blob.size;
    }
    const size = Number(request.getResponseHeader("Content-Range")?.split("/")[1]);
    if (Number.isNaN(size)) throw new Error(`${this.source.name}: cannot read: its server does not give its size`);
    return size;
  }
}
