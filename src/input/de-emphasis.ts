import type { OpenTrack } from './open-track.js';

/** The time constants of a CD's emphasis, from IEC 60908. */
const [POLE_SECONDS, ZERO_SECONDS] = [50e-6, 15e-6];
/** The filter is exact at these frequencies, which keeps it within 0.12 dB up to 20 kHz. */
const MATCHED_HZ = [4500, 17_000];
/** A smaller state is inaudible, and would decay into the slow denormal numbers. */
const SILENT_LEVEL = 1e-30;

/**
 * Designs a first-order filter. Its power gain is (1 + a·x) / (1 + b·x), where x = sin²(ω/2), so
 * two frequencies give two linear equations for a and b. The bilinear transform is much further off.
 */
function design(sampleRate: number): { gain: number; zero: number; pole: number } {
  const [low, high] = MATCHED_HZ.map((matched) => {
    const w = 2 * Math.PI * matched * Math.min(1, sampleRate / 44_100);
    const power = (1 + (w * ZERO_SECONDS) ** 2) / (1 + (w * POLE_SECONDS) ** 2);
    return { power, slope: (power - 1) / Math.sin(w / sampleRate / 2) ** 2 };
  });
  const b = (low.slope - high.slope) / (high.power - low.power);
  const a = low.slope + low.power * b;
  const [zero, pole] = [a, b].map((k) => (Math.sqrt(1 + k) - 1) / (Math.sqrt(1 + k) + 1));
  return { gain: (1 - pole) / (1 - zero), zero, pole };
}

/** Undoes the treble boost with which some early CDs were mastered. */
export function withDeEmphasis(track: OpenTrack): OpenTrack {
  const { gain, zero, pole } = design(track.format.sampleRate);
  const states = new Float64Array(track.format.channels);
  const read: OpenTrack['read'] = async (into) => {
    const frames = await track.read(into);
    for (const [index, channel] of into.entries()) {
      let state = states[index];
      for (let i = 0; i < frames; i++) {
        const input = gain * channel[i];
        const output = input + state;
        state = pole * output - zero * input;
        if (Math.abs(state) < SILENT_LEVEL) state = 0;
        channel[i] = output;
      }
      states[index] = state;
    }
    return frames;
  };
  // The samples no longer have the file's bit depth. All else is the track's, getters included.
  return Object.create(track, { read: { value: read }, bits: { value: undefined } });
}
