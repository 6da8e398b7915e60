import type { Format } from '../plugin/index.js';

/** One array per channel, all of one length. */
export type Audio = Float32Array[];

export function silence({ channels }: Format, frames: number): Audio {
  return Array.from({ length: channels }, () => new Float32Array(frames));
}

/** Full-scale white noise, different in each channel and the same on each call. */
export function noise(format: Format, frames: number): Audio {
  const audio = silence(format, frames);
  let state = 1;
  for (const channel of audio) {
    for (let i = 0; i < frames; i++) {
      state = (Math.imul(state, 1_664_525) + 1_013_904_223) | 0;
      channel[i] = state / 2 ** 31;
    }
  }
  return audio;
}

/** Noise over a bass note, alternating loud and soft to trigger compressors and gates. */
export function bursts(format: Format, frames: number): Audio {
  const audio = noise(format, frames);
  const step = (2 * Math.PI * 70) / format.sampleRate;
  for (let i = 0; i < frames; i++) {
    const level = Math.floor((i * 11) / format.sampleRate) % 3 === 1 ? 0.02 : 0.6;
    const bass = Math.sin(step * i);
    for (const channel of audio) channel[i] = level * (channel[i] + bass);
  }
  return audio;
}

/** A quarter each of noise, impulses, DC and the highest frequency, all at full scale. */
export function harsh(format: Format, frames: number): Audio {
  const audio = noise(format, frames);
  const quarter = Math.floor(frames / 4);
  for (const channel of audio) {
    for (let i = 0; i < quarter; i++) {
      channel[quarter + i] = i % 500 === 250 ? 1 : 0;
      channel[2 * quarter + i] = 1;
      channel[3 * quarter + i] = i % 2 ? 1 : -1;
    }
  }
  return audio;
}

export function peakOf(audio: Audio, from = 0, to = audio[0].length): number {
  let peak = 0;
  for (const channel of audio) {
    const end = Math.min(to, channel.length);
    for (let i = from; i < end; i++) peak = Math.max(peak, Math.abs(channel[i]));
  }
  return peak;
}

export const levelOf = (gain: number): string => `${(20 * Math.log10(gain)).toFixed(0)} dBFS`;

/** -80 dB: above the error from reordered arithmetic, and far below an audible click. */
const TOLERANCE = 1e-4;

/** Describes how two outputs differ. Returns undefined if they match within `tolerance`. */
export function difference(a: Audio, b: Audio, tolerance = TOLERANCE): string | undefined {
  const frames = a[0].length;
  if (frames !== b[0].length) return `is ${b[0].length} frames long instead of ${frames}`;
  const allowed = tolerance * Math.max(peakOf(a), 0.1);
  let [first, most] = [frames, 0];
  for (let c = 0; c < a.length; c++) {
    const [x, y] = [a[c], b[c]];
    for (let i = 0; i < frames; i++) {
      const gap = Math.abs(x[i] - y[i]);
      if (gap <= allowed) continue;
      first = Math.min(first, i);
      most = Math.max(most, gap);
    }
  }
  return most ? `differs from frame ${first} on, by up to ${levelOf(most)}` : undefined;
}
