import { readFileSync } from 'node:fs';

/** An instance of assembly/flac.ts, which describes these. */
export interface Kernel {
  readonly memory: { readonly buffer: ArrayBuffer; grow(pages: number): number };
  channelAddress(channel: number): number;
  inputAddress(): number;
  decode(
    start: number,
    body: number,
    end: number,
    frames: number,
    assignment: number,
    bits: number,
  ): number;
}

// TypeScript declares WebAssembly only together with the browser's globals.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: Kernel };
};

const PAGE_BYTES = 65_536;
const OVERREAD_BYTES = 64;
// The tests run this file from decoders/flac; everyone else runs it from dist/decoders/flac.
const FILE = import.meta.url.endsWith('.ts') ? '../../dist/wasm/flac.wasm' : '../../wasm/flac.wasm';

let compiled: object | undefined;
/** Each seek opens the track again, and only a full garbage collection frees an instance. */
let spare: Kernel | undefined;

export function takeKernel(): Kernel {
  compiled ??= new WebAssembly.Module(readFileSync(new URL(FILE, import.meta.url)));
  const kernel = spare ?? new WebAssembly.Instance(compiled).exports;
  spare = undefined;
  return kernel;
}

/** Nothing may touch its memory after this. */
export function giveBack(kernel: Kernel): void {
  spare = kernel;
}

/** The first `length` bytes of the kernel's input, whose content is kept. Older views go stale. */
export function inputOf(kernel: Kernel, length: number): Buffer {
  const { memory } = kernel;
  const address = kernel.inputAddress();
  const missingBytes = address + length + OVERREAD_BYTES - memory.buffer.byteLength;
  if (missingBytes > 0) memory.grow(Math.ceil(missingBytes / PAGE_BYTES));
  return Buffer.from(memory.buffer, address, length);
}
