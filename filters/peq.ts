import { defineFilter } from 'chainplay/plugin';
import { STEP_FRAMES } from './peq/biquads.js';
import { readConfig, readOutline } from './peq/config.js';
import { buildEqualizer } from './peq/equalizer.js';
import { apoText } from './peq/export.js';
import { PARAMS, valuesIn } from './peq/params.js';

/** Over five time constants of a band at 20 Hz with a Q of 6. */
const RINGING_SECONDS = 0.5;

export default defineFilter({
  name: 'peq',
  description:
    'A parametric EQ, set by hand or by an AutoEq, REW, Equalizer APO, CamillaDSP or EasyEffects file',
  params: PARAMS,
  async readDefaults({ params, host }) {
    return params.file ? valuesIn(await readOutline(params, host)) : {};
  },
  async exportText({ params, host }) {
    return apoText(await readOutline(params, host), params);
  },
  async init({ format, maxFrames, next, params, host }) {
    const config = await readConfig(params, format, host);
    const { process, ...rest } = await buildEqualizer(config, params, format, maxFrames);
    const outputFormat = { ...format, channels: config.outputs.length };
    return {
      ...rest,
      outputFormat,
      memory: rest.latency + rest.tail + RINGING_SECONDS * format.sampleRate,
      rampStepFrames: STEP_FRAMES,
      playSamples(block) {
        const samples = process(block.samples, block.frames);
        return next.playSamples(
          samples === block.samples ? block : { ...block, format: outputFormat, samples },
        );
      },
    };
  },
});
