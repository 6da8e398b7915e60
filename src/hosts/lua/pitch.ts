import { fft } from './fft.js';

/** The period is the first peak that is this close to the highest, which avoids octave errors. */
const PEAK_SHARE = 0.9;

/** The signal's likeness to itself at each lag, from -1 to 1: its normalised square difference. */
function likeness(signal: Float64Array): Float64Array {
  const { length } = signal;
  const size = 2 ** Math.ceil(Math.log2(2 * length));
  const [real, imaginary] = [new Float64Array(size), new Float64Array(size)];
  real.set(signal);
  fft(real, imaginary);
  for (let k = 0; k < size; k++) real[k] = real[k] ** 2 + imaginary[k] ** 2;
  fft(real, imaginary.fill(0));
  let energy = (2 * real[0]) / size;
  // At longer lags, too little of the signal overlaps.
  return real.slice(0, Math.floor(0.75 * length)).map((product, lag) => {
    const value = energy > 0 ? (2 * product) / size / energy : 0;
    energy -= signal[lag] ** 2 + signal[length - 1 - lag] ** 2;
    return value;
  });
}

/** Estimates the fundamental frequency in hertz, by McLeod's method. Returns 0 if there is none. */
export function pitchOf(samples: Float64Array, sampleRate: number): number {
  if (samples.length < 4) return 0;
  const mean = samples.reduce((sum, value) => sum + value) / samples.length;
  const curve = likeness(samples.map((value) => value - mean));
  const peaks: { lag: number; height: number }[] = [];
  const firstDip = curve.findIndex((value) => value < 0);
  for (let lag = firstDip + 1; firstDip > 0 && lag < curve.length - 1; lag++) {
    const [before, here, after] = curve.subarray(lag - 1, lag + 2);
    if (!(here > 0 && here > before && here >= after)) continue;
    // A parabola through the three points places the peak between them.
    const shift = (before - after) / (2 * (before - 2 * here + after));
    peaks.push({ lag: lag + shift, height: here - ((before - after) * shift) / 4 });
  }
  const highest = peaks.reduce((most, { height }) => Math.max(most, height), 0);
  const period = peaks.find(({ height }) => height >= PEAK_SHARE * highest);
  return period ? sampleRate / period.lag : 0;
}
