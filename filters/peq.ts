import { defineFilter } from 'chainplay/plugin';
import { Biquads, STEP_FRAMES } from './peq/biquads.js';
import { readConfig, readOutline } from './peq/config.js';
import { apoText } from './peq/export.js';
import { PARAMS, valuesIn } from './peq/params.js';
import { stageFor } from './peq/stages.js';

/** Over five time constants of a band at 20 Hz with a Q of 6. */
const RINGING_SECONDS = 0.5;

export default defineFilter({
  name: 'peq',
  description: 'A parametric EQ, set by hand or by an AutoEq, REW or Equalizer APO file',
  params: PARAMS,
  async readDefaults({ params, host }) {
    return params.file ? valuesIn(await readOutline(String(params.file), host)) : {};
  },
  async exportText({ params, host }) {
    return apoText(await readOutline(String(params.file), host), params);
  },
  async init({ format, next, params, host }) {
    const config = await readConfig(String(params.file), format, host);
    const biquads = new Biquads(config, params, format.sampleRate);
    const { process, ...rest } = await stageFor(biquads, config.effects, format.sampleRate);
    return {
      ...rest,
      memory: (rest.latency ?? 0) + (rest.tail ?? 0) + RINGING_SECONDS * format.sampleRate,
      rampStepFrames: STEP_FRAMES,
      playSamples(block) {
        process(block.samples, block.frames);
        return next.playSamples(block);
      },
      paramChanged: (id) => biquads.paramChanged(id),
    };
  },
});
