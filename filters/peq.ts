import { defineFilter } from 'chainplay/plugin';
import { readConfig } from './peq/config.js';
import { stageFor } from './peq/stages.js';

export default defineFilter({
  name: 'peq',
  description: 'A parametric headphone or room EQ, set by an AutoEq, REW or Equalizer APO file',
  params: { file: { type: 'file', description: 'Such as ParametricEQ.txt or GraphicEQ.txt' } },
  async init({ format, next, params, host }) {
    const effects = await readConfig(params.file, format, host);
    const { process, ...rest } = await stageFor(effects, format.sampleRate);
    return {
      ...rest,
      playSamples(block) {
        process(block.samples, block.frames);
        return next.playSamples(block);
      },
    };
  },
});
