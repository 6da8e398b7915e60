import { peak } from '../support/signals.js';

/** The amplitude at `hz`, through a Blackman-Harris window. */
export function levelAt(samples, hz, sampleRate = 44_100) {
  let [real, imaginary] = [0, 0];
  for (let i = 0; i < samples.length; i++) {
    const x = (2 * Math.PI * i) / samples.length;
    const window =
      0.35875 - 0.48829 * Math.cos(x) + 0.14128 * Math.cos(2 * x) - 0.01168 * Math.cos(3 * x);
    real += window * samples[i] * Math.cos((2 * Math.PI * hz * i) / sampleRate);
    imaginary += window * samples[i] * Math.sin((2 * Math.PI * hz * i) / sampleRate);
  }
  return (2 * Math.hypot(real, imaginary)) / (0.35875 * samples.length);
}

/** How far the strongest tone within a semitone of `hz` lies from it. */
export function centsOff(samples, hz, sampleRate) {
  let [low, high] = [-100, 100];
  const at = (cents) => levelAt(samples, hz * 2 ** (cents / 1200), sampleRate);
  for (let round = 0; round < 14; round++) {
    const third = (high - low) / 3;
    if (at(low + third) < at(high - third)) low += third;
    else high -= third;
  }
  return (low + high) / 2;
}

export const peakOf = (audio) => Math.max(...audio.map(peak));
