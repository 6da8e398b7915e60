/** The full convolution by its definition, in 64 bits. Zero taps cost nothing. */
export function convolve(signal, taps) {
  const out = new Float64Array(signal.length + taps.length - 1);
  for (let k = 0; k < taps.length; k++) {
    const tap = taps[k];
    if (tap !== 0) for (let i = 0; i < signal.length; i++) out[i + k] += tap * signal[i];
  }
  return out;
}

/** The Fourier transform at one frequency, as `{ gain, phase }`; time 0 is at index `origin`. */
export function transformAt(taps, cyclesPerFrame, origin = 0) {
  let [re, im] = [0, 0];
  for (let k = 0; k < taps.length; k++) {
    const angle = -2 * Math.PI * cyclesPerFrame * (k - origin);
    re += taps[k] * Math.cos(angle);
    im += taps[k] * Math.sin(angle);
  }
  return { gain: Math.hypot(re, im), phase: Math.atan2(im, re) };
}

/** `length` taps, all zero but for `echoes` (tap → gain). */
export function sparse(length, echoes) {
  const taps = new Float32Array(length);
  for (const [tap, gain] of Object.entries(echoes)) taps[tap] = gain;
  return taps;
}
