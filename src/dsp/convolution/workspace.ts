import { instantiateWasm, reserveBytes, type WasmMemory } from '../wasm.js';

/** The exports of assembly/convolution.ts. All but `bins` and `step` are byte addresses. */
interface Kernel {
  readonly memory: WasmMemory;
  twiddlesEnd(bins: number): number;
  prepareTwiddles(bins: number): void;
  forward(spectrum: number, early: number, late: number, bins: number): void;
  multiplyAdd(sum: number, a: number, b: number, bins: number): void;
  inverseAdd(spectrum: number, late: number, bins: number): void;
  powerAt(spectrum: number, step: number, bins: number): number;
}

export const SAMPLE_BYTES = 4;
export const BIN_BYTES = 8;
/** The largest transform. It cannot be interrupted, so it has to stay well under a millisecond. */
export const MAX_BINS = 65_536;

const MAX_BYTES = 2 ** 31;
const TOUCH_BYTES = 2 ** 17;
const CACHE_LINE_BYTES = 64;

/** The kernel and its memory. Call `allocate` for everything, then `open` once. */
export class Workspace {
  readonly kernel = instantiateWasm<Kernel>('convolution');
  #floats = new Float32Array(0);
  #end = this.kernel.twiddlesEnd(MAX_BINS);

  /** Reserves `bytes` of zeroed memory and returns their address. */
  allocate(bytes: number): number {
    const address = Math.ceil(this.#end / CACHE_LINE_BYTES) * CACHE_LINE_BYTES;
    this.#end = address + bytes;
    return address;
  }

  /** Makes the memory ready, yielding often. */
  *open(): Generator<void> {
    if (this.#end > MAX_BYTES) throw new RangeError('the convolution needs over 2 GiB of memory');
    reserveBytes(this.kernel.memory, this.#end);
    this.#floats = new Float32Array(this.kernel.memory.buffer);
    // The first write to a page is slow, and must not be left for when the music is playing.
    for (let at = this.kernel.twiddlesEnd(MAX_BINS); at < this.#end; at += TOUCH_BYTES) {
      this.clear(at, TOUCH_BYTES);
      yield;
    }
    this.kernel.prepareTwiddles(MAX_BINS);
  }

  samples(address: number, count: number): Float32Array {
    const start = address / SAMPLE_BYTES;
    return this.#floats.subarray(start, start + count);
  }

  write(address: number, samples: Float32Array): void {
    this.#floats.set(samples, address / SAMPLE_BYTES);
  }

  clear(address: number, bytes: number): void {
    this.#floats.fill(0, address / SAMPLE_BYTES, (address + bytes) / SAMPLE_BYTES);
  }
}
