import { instantiateWasm, reserveBytes } from './wasm.js';

interface Kernel {
  peak(at: number, bytes: number): number;
  interleave(left: number, right: number, out: number, bytes: number): void;
}

/** Samples are copied in pieces of this length so that they stay in the L1 cache. */
const PIECE_FRAMES = 2048;
const PIECE_BYTES = 4 * PIECE_FRAMES;
/** Below this, the copy costs more than SIMD saves. */
const MIN_FRAMES = 64;

let shared: { kernel: Kernel; floats: Float32Array; interleaved: Uint8Array } | undefined;

function workspace(): NonNullable<typeof shared> {
  if (shared) return shared;
  const kernel = instantiateWasm<Kernel>('samples');
  reserveBytes(kernel.memory, 4 * PIECE_BYTES);
  const { buffer } = kernel.memory;
  const interleaved = new Uint8Array(buffer, 2 * PIECE_BYTES, 2 * PIECE_BYTES);
  shared = { kernel, floats: new Float32Array(buffer), interleaved };
  return shared;
}

/** The largest magnitude among `samples`; NaN if one of them is. */
export function peakOf(samples: Float32Array): number {
  const { length } = samples;
  let peak = 0;
  if (length < MIN_FRAMES) {
    for (let i = 0; i < length; i++) peak = Math.max(peak, Math.abs(samples[i]));
    return peak;
  }
  const { kernel, floats } = workspace();
  for (let at = 0; at < length; at += PIECE_FRAMES) {
    const piece = length <= PIECE_FRAMES ? samples : samples.subarray(at, at + PIECE_FRAMES);
    floats.set(piece);
    peak = Math.max(peak, kernel.peak(0, piece.byteLength));
  }
  return peak;
}

/** Writes `frames` frames of two channels to `into`, as interleaved little-endian floats. */
export function interleaveStereo(
  [left, right]: readonly Float32Array[],
  frames: number,
  into: Uint8Array,
): void {
  const { kernel, floats, interleaved } = workspace();
  for (let at = 0; at < frames; at += PIECE_FRAMES) {
    const count = Math.min(PIECE_FRAMES, frames - at);
    floats.set(left.subarray(at, at + count));
    floats.set(right.subarray(at, at + count), PIECE_FRAMES);
    kernel.interleave(0, PIECE_BYTES, 2 * PIECE_BYTES, 4 * count);
    into.set(count === PIECE_FRAMES ? interleaved : interleaved.subarray(0, 8 * count), 8 * at);
  }
}
