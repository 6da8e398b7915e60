import { dbToGain } from 'chainplay/dsp';
import { defineFilter } from 'chainplay/plugin';

/** A value is published at each multiple of this many frames. */
const STEP_FRAMES = 16;
/** A level below this is set to zero, which avoids slow denormal numbers. */
const FLOOR = 1e-9;

export default defineFilter({
  name: 'envelope',
  description: 'An envelope follower to link parameters to; it does not change the sound',
  controllers: ['out'],
  params: {
    attack: { min: 0.1, max: 5000, default: 10, unit: 'ms', scale: 'log' },
    release: { min: 1, max: 10_000, default: 150, unit: 'ms', scale: 'log' },
    gain: { min: -24, max: 60, default: 0, unit: 'dB', description: 'At 0 dB, full scale gives 1' },
  },
  init({ format: { sampleRate }, next, params, host }) {
    let [peak, level, frame, value] = [0, 0, 0, 0];
    const kept = (ms: number): number => Math.exp(-1000 / (ms * sampleRate));
    return {
      playSamples(block) {
        const [attack, release] = [kept(params.attack), kept(params.release)];
        const gain = dbToGain(params.gain);
        for (let i = 0; i < block.frames; i++) {
          peak = peak < FLOOR ? 0 : peak * release;
          for (const channel of block.samples) peak = Math.max(peak, Math.abs(channel[i]));
          level = level + peak < FLOOR ? 0 : peak + (level - peak) * attack;
          if (frame++ % STEP_FRAMES !== 0) continue;
          value = Math.min(1, level * gain);
          host.setController('out', value, i);
        }
        return next.playSamples(block);
      },
      meters: () => [{ id: 'out', value, text: value.toFixed(2) }],
      reset() {
        [peak, level, frame] = [0, 0, 0];
      },
    };
  },
});
