// zlib's inflate, for the module: a library of Emscripten's, which passes the calls on to pako.
/* global addToLibrary, HEAPU32, HEAPU8, inflaters, pako, _inflateInit2_ */

addToLibrary({
  // By the address of their z_stream.
  $inflaters: {},

  inflateInit2___deps: ["$inflaters"],
  /** @type {(address: number, windowBits: number) => number} */
  inflateInit2_: (address, windowBits) => {
    inflaters[address] = new pako.ZStream();
    return pako.zlibInflateInit2(inflaters[address], windowBits);
  },

  inflateInit___deps: ["inflateInit2_"],
  /** @type {(address: number) => number} */
  inflateInit_: (address) => {
    const largestWindowBits = 15;
    return _inflateInit2_(address, largestWindowBits);
  },

  inflate__deps: ["$inflaters"],
  /** @type {(address: number, flush: number) => number} */
  inflate: (address, flush) => {
    const stream = inflaters[address];
    // A z_stream begins with these, 32 bits each.
    const names = ["next_in", "avail_in", "total_in", "next_out", "avail_out", "total_out"];
    const fields = HEAPU32.subarray(address / 4, address / 4 + names.length);
    stream.input = stream.output = HEAPU8;
    names.forEach((name, index) => (stream[name] = fields[index]));
    const status = pako.zlibInflate(stream, flush);
    fields.set(names.map((name) => stream[name]));
    return status;
  },

  inflateEnd__deps: ["$inflaters"],
  /** @type {(address: number) => number} */
  inflateEnd: (address) => {
    const status = pako.zlibInflateEnd(inflaters[address]);
    delete inflaters[address];
    return status;
  },
});
