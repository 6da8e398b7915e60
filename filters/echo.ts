import { dbToGain } from 'chainplay/dsp';
import { defineFilter } from 'chainplay/plugin';
import { DelayLines } from './echo/delay-lines.js';

const MAX_MS = 2000;
const FADE_MS = 50;
const DAMPING_HZ = 2000;
/** State below this is set to zero, which avoids slow denormal numbers. */
const SILENCE = 1e-20;
const TAIL_END = dbToGain(-100);

const flushed = (value: number): number => (Math.abs(value) < SILENCE ? 0 : value);

/**
 * Returns the number of audible repeats, given that a held note builds up to 1 / (1 - feedback).
 */
function audibleRepeats(level: number, feedback: number): number {
  if (level < TAIL_END) return 0;
  return Math.max(1, Math.ceil(Math.log((TAIL_END * (1 - feedback)) / level) / Math.log(feedback)));
}

export default defineFilter({
  name: 'echo',
  description: 'Adds repeats that die away',
  params: {
    time: {
      min: 1,
      max: MAX_MS,
      default: 350,
      unit: 'ms',
      scale: 'log',
      ramp: false,
      description: 'The time between repeats',
    },
    level: {
      min: 0,
      max: 1,
      default: 0.35,
      unit: '×',
      description: 'The level of the first repeat, relative to the dry sound',
    },
    feedback: {
      min: 0,
      max: 0.95,
      default: 0.35,
      unit: '×',
      description: 'The level of each later repeat, relative to the one before',
    },
    damping: {
      min: 0,
      max: 1,
      default: 0.3,
      description: 'The fraction of its treble that each later repeat loses',
    },
    pingpong: { default: false, description: 'Repeats alternate between left and right' },
  },
  programs: {
    slapback: { time: 110, level: 0.5, feedback: 0 },
    tape: { time: 300, level: 0.4, feedback: 0.55, damping: 0.8 },
    bounce: { time: 375, level: 0.5, feedback: 0.5, pingpong: true },
  },
  init({ format, next, params }) {
    const { sampleRate, channels } = format;
    const framesOf = (ms: number): number => Math.max(1, Math.round((ms / 1000) * sampleRate));
    const lines = new DelayLines(
      channels,
      framesOf(params.time),
      framesOf(MAX_MS),
      framesOf(FADE_MS),
    );
    const pole = Math.exp((-2 * Math.PI * DAMPING_HZ) / sampleRate);
    const bass = new Float64Array(channels);
    const sends = new Float64Array(channels);
    const returns = new Float64Array(channels);
    const bounces = params.pingpong && channels > 1;
    return {
      get tail(): number {
        const repeats = audibleRepeats(params.level, params.feedback);
        // Each pass through the damping filter adds up to its time constant.
        const lagFrames = (params.damping * pole) / (1 - pole);
        return Math.ceil(repeats * lines.longestFrames + Math.max(0, repeats - 1) * lagFrames);
      },
      playSamples(block) {
        const { samples, frames } = block;
        const { level, feedback, damping } = params;
        lines.wantedFrames = framesOf(params.time);
        for (let i = 0; i < frames; i++) {
          lines.advance();
          for (let c = 0; c < channels; c++) {
            const repeat = lines.read(c);
            bass[c] = flushed(repeat + (bass[c] - repeat) * pole);
            returns[c] = feedback * (repeat + damping * (bass[c] - repeat));
            sends[c] = samples[c][i];
            samples[c][i] += level * repeat;
          }
          if (bounces) {
            lines.write(0, flushed((sends[0] + sends[1]) / 2 + returns[1]));
            lines.write(1, flushed(returns[0]));
          }
          for (let c = bounces ? 2 : 0; c < channels; c++) {
            lines.write(c, flushed(sends[c] + returns[c]));
          }
        }
        return next.playSamples(block);
      },
      reset() {
        lines.reset();
        bass.fill(0);
      },
    };
  },
});
