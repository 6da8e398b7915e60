import { dbToGain } from 'chainplay/dsp';
import { defineFilter } from 'chainplay/plugin';

export default defineFilter({
  name: 'gain',
  description: 'Makes the sound louder or quieter',
  params: { db: { min: -120, max: 40, default: 0, unit: 'dB' } },
  init({ next, params }) {
    return {
      memory: 0,
      playSamples(block) {
        const gain = dbToGain(params.db);
        for (const channel of block.samples) {
          for (let i = 0; i < channel.length; i++) channel[i] *= gain;
        }
        return next.playSamples(block);
      },
    };
  },
});
