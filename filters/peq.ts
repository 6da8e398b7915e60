import { defineFilter } from 'chainplay/plugin';
import { readConfig } from './peq/config.js';
import { stageFor } from './peq/stages.js';

/** Over five time constants of a band at 20 Hz with a Q of 6. */
const RINGING_SECONDS = 0.5;

export default defineFilter({
  name: 'peq',
  description: 'A parametric headphone or room EQ, set by an AutoEq, REW or Equalizer APO file',
  params: { file: { type: 'file', description: 'Such as ParametricEQ.txt or GraphicEQ.txt' } },
  async init({ format, next, params, host }) {
    const effects = await readConfig(params.file, format, host);
    const { process, ...rest } = await stageFor(effects, format.sampleRate);
    return {
      ...rest,
      memory: (rest.latency ?? 0) + (rest.tail ?? 0) + RINGING_SECONDS * format.sampleRate,
      playSamples(block) {
        process(block.samples, block.frames);
        return next.playSamples(block);
      },
    };
  },
});
