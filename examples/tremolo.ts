// A filter is one file, with no build step. Copy this one, change it, and play through it:
//   chainplay song.flac -f ./tremolo.ts,rate=7,depth=0.8
import { defineFilter } from 'chainplay/plugin';

export default defineFilter({
  name: 'tremolo',
  description: 'Makes the loudness rise and fall',
  params: {
    rate: { min: 0.1, max: 20, default: 5, unit: 'Hz', scale: 'log' },
    depth: { min: 0, max: 1, default: 0.5, description: 'At 1 the sound dips to silence' },
  },
  init({ format, next, params }) {
    let phase = 0;
    return {
      playSamples(block) {
        const step = (2 * Math.PI * params.rate) / format.sampleRate;
        for (let i = 0; i < block.frames; i++) {
          const gain = 1 - params.depth * (0.5 - 0.5 * Math.cos(phase));
          for (const channel of block.samples) channel[i] *= gain;
          phase = (phase + step) % (2 * Math.PI);
        }
        return next.playSamples(block);
      },
      reset() {
        phase = 0;
      },
    };
  },
});
