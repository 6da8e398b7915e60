import { dbToGain } from 'chainplay/dsp';
import { defineFilter } from 'chainplay/plugin';
import { GainCurve } from './limiter/gain-curve.js';

/** The gain is held for half a cycle of 20 Hz, so it stays constant between a bass note's peaks. */
const HOLD_SECONDS = 0.025;

/** Returns the ceiling as a 32-bit float, rounded down so that no stored sample can exceed it. */
function highestSample(ceilingDb: number): number {
  const exact = dbToGain(ceilingDb);
  const nearest = Math.fround(exact);
  return nearest <= exact ? nearest : Math.fround(nearest * (1 - 2 ** -24));
}

export default defineFilter({
  name: 'limiter',
  description: 'Keeps every sample under a ceiling, without clipping',
  params: {
    ceiling: { min: -60, max: 0, default: -1, unit: 'dB', description: 'The peak level limit' },
    release: {
      min: 5,
      max: 2000,
      default: 100,
      unit: 'ms',
      scale: 'log',
      description: 'The time taken to restore the level after a peak',
    },
    lookahead: {
      min: 0.5,
      max: 10,
      default: 5,
      unit: 'ms',
      scale: 'log',
      restart: true,
      description: 'How long before a peak the level starts to fall',
    },
  },
  init({ format, maxFrames, next, params }) {
    const { sampleRate, channels } = format;
    const latency = Math.max(1, Math.round((params.lookahead / 1000) * sampleRate));
    const curve = new GainCurve(latency, Math.round(HOLD_SECONDS * sampleRate));
    const lines = Array.from({ length: channels }, () => new Float32Array(latency));
    const gains = new Float64Array(maxFrames);
    let position = 0;
    return {
      latency,
      get memory(): number {
        // After five time constants, less than 1% of a reduction is left.
        return latency + (HOLD_SECONDS + (5 * params.release) / 1000) * sampleRate;
      },
      playSamples(block) {
        const { samples, frames } = block;
        const ceiling = highestSample(params.ceiling);
        for (let i = 0; i < frames; i++) {
          let peak = ceiling;
          for (let c = 0; c < channels; c++) peak = Math.max(peak, Math.abs(samples[c][i]));
          gains[i] = ceiling / peak;
        }
        curve.smooth(gains, frames, Math.exp(-1000 / (params.release * sampleRate)));
        for (let c = 0; c < channels; c++) {
          const channel = samples[c];
          const line = lines[c];
          for (let i = 0, at = position; i < frames; i++) {
            const delayed = line[at];
            line[at] = channel[i];
            channel[i] = delayed * gains[i];
            if (++at === latency) at = 0;
          }
        }
        position = (position + frames) % latency;
        return next.playSamples(block);
      },
      reset() {
        curve.reset();
        for (const line of lines) line.fill(0);
      },
    };
  },
});
