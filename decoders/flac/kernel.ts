import { instantiateWasm, reserveBytes } from 'chainplay/dsp';

/** The exports of assembly/flac.ts, which documents them. */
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

const OVERREAD_BYTES = 64;

/** An idle kernel. Each seek reopens the track, and only a full garbage collection frees one. */
let spare: Kernel | undefined;

export function acquireKernel(): Kernel {
  const kernel = spare ?? instantiateWasm<Kernel>('flac');
  spare = undefined;
  return kernel;
}

/** Keeps `kernel` for the next track. The caller must not touch its memory afterwards. */
export function releaseKernel(kernel: Kernel): void {
  spare = kernel;
}

/** Returns a view of `length` bytes of the kernel's input. Older views may become detached. */
export function inputOf(kernel: Kernel, length: number): Buffer {
  const address = kernel.inputAddress();
  reserveBytes(kernel.memory, address + length + OVERREAD_BYTES);
  return Buffer.from(kernel.memory.buffer, address, length);
}
