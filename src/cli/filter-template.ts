/** What `plugins new` writes. Its types are all inferred, so it is valid JavaScript too. */
export const filterTemplate = (
  name: string,
): string => `import { defineFilter } from 'chainplay/plugin';

export default defineFilter({
  name: '${name}',
  description: 'Muffles the sound, as if through a wall',
  params: {
    cutoff: { min: 50, max: 20000, default: 600, unit: 'Hz', scale: 'log' },
  },
  init({ format, next, params }) {
    // State lives here, one value a channel, so that it carries over from block to block.
    const levels = new Float64Array(format.channels);
    return {
      playSamples(block) {
        const pull = 1 - Math.exp((-2 * Math.PI * params.cutoff) / format.sampleRate);
        for (const [c, samples] of block.samples.entries()) {
          for (let i = 0; i < block.frames; i++) {
            levels[c] += pull * (samples[i] - levels[c]);
            samples[i] = levels[c];
          }
        }
        return next.playSamples(block);
      },
      // Called on a seek.
      reset() {
        levels.fill(0);
      },
    };
  },
});
`;
