// What the scripts here use of Emscripten and pako.

type MemoryFile = {usedBytes: number; stream_ops: object};
type EmscriptenModule = {
  HEAPU8: Uint8Array;
  UTF8ToString(address: number): string;
  FS: {
    mkdir(path: string): void;
    chdir(path: string): void;
    create(path: string): MemoryFile;
  };
};
declare function createModule(options: {
  instantiateWasm(imports: WebAssembly.Imports, done: (instance: WebAssembly.Instance) => void): void;
}): Promise<EmscriptenModule>;

declare function addToLibrary(functions: object): void;
declare const HEAPU8: Uint8Array;
declare const HEAPU32: Uint32Array;
declare const inflaters: Record<number, ZStream>;
declare function _inflateInit2_(address: number, windowBits: number): number;

type ZStream = {input: Uint8Array; output: Uint8Array};
declare const pako: {
  ZStream: new () => ZStream;
  zlibInflateInit2(stream: ZStream, windowBits: number): number;
  zlibInflate(stream: ZStream, flush: number): number;
  zlibInflateEnd(stream: ZStream): number;
};
