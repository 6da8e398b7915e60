/** One NaN or infinity would silence every recursive filter after it for good. */
const finite = (value: number): number => (Number.isFinite(value) ? value : 0);

/** Splits `frames` frames, the first at index `at` of `from`, into the starts of `into`. */
export function deinterleave(
  from: Float32Array,
  at: number,
  into: Float32Array[],
  frames: number,
): void {
  const channels = into.length;
  for (let channel = 0; channel < channels; channel++) {
    const out = into[channel];
    for (let i = 0, index = at + channel; i < frames; i++, index += channels) {
      out[i] = finite(from[index]);
    }
  }
}
