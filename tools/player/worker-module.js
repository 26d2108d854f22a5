/* exported Kdt */
/* global createModule, Mediabunny */

/** The module, with one file open. */
class Kdt {
  /** @type {(source: Source, compiled: WebAssembly.Module) => Promise<Kdt>} */
  static async open(source, compiled) {
    const file = new CachedFile(source);
    /** @type {WebAssembly.Instance} */
    let instance;
    const runtime = await new Promise((resolve, reject) => {
      createModule({
        instantiateWasm(imports, done) {
          WebAssembly.instantiate(compiled, imports).then((made) => done((instance = made))).catch(reject);
        },
      }).then(resolve, reject);
    });
    return new Kdt(file, runtime, instance);
  }

  /**
   * @param {CachedFile} file
   * @param {EmscriptenModule} runtime
   * @param {WebAssembly.Instance} instance
   */
  constructor(file, runtime, instance) {
    this.file = file;
    this.runtime = runtime;
    this.functions = /** @type {Record<string, (...numbers: number[]) => number>} */ (instance.exports);
    this.facts = this.give(new TextEncoder().encode(this.#mount())).call("open_video");
  }

  /** Makes the file one that the module can open, under its own name, since messages give the path. */
  #mount() {
    const longestName = 200;
    const name = this.file.source.name.replaceAll(/[/\0]/g, "_").slice(-longestName);
    const path = /^(-|\.*)$/.test(name) ? "video" : name;
    const {FS} = this.runtime;
    FS.mkdir("/open");
    FS.chdir("/open");
    const node = FS.create(path);
    node.usedBytes = this.file.size;
    node.stream_ops = {
      ...node.stream_ops,
      /** @type {(stream: object, heap: Int8Array, address: number, count: number, position: number) => number} */
      read: (stream, heap, address, count, position) => this.file.read(position, heap.subarray(address, address + count)),
    };
    return path;
  }

  /**
   * Reports its warnings, and throws its error.
   * @template {keyof Exports} Name
   * @param {Name} name
   * @param {number[]} numbers
   * @returns {Exports[Name]}
   */
  call(name, ...numbers) {
    const {value, error, warnings} = JSON.parse(this.runtime.UTF8ToString(this.functions[name](...numbers)));
    for (const text of warnings) report("warning", {text});
    if (error !== undefined) throw new Error(error);
    return value;
  }

  /** @param {Uint8Array} bytes For the next call. */
  give(bytes) {
    this.bytesIn(this.call("make_room", bytes.length)).set(bytes);
    return this;
  }

  /** @param {Span} span The view holds until the next call. */
  bytesIn({address, count}) {
    return this.runtime.HEAPU8.subarray(address, address + count);
  }

  /** @param {number} number Gives that track as the demuxer sees it. */
  async track(number) {
    const source = new Mediabunny.CustomSource({
      getSize: () => this.file.size,
      read: (start, end) => this.bytesIn(this.call("read_screened", start, end - start)).slice(),
    });
    const tracks = await new Mediabunny.Input({source, formats: [Mediabunny.MATROSKA, Mediabunny.WEBM]}).getTracks();
    const track = tracks.find(({id}) => id === number);
    if (!track) throw new Error("the header of one of its tracks is damaged");
    return track;
  }
}
