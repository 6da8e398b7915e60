import { Convolver, gainToDb } from 'chainplay/dsp';
import { type Block, defineFilter, type FilterContext } from 'chainplay/plugin';
import { readImpulse } from './convolver/impulse.js';
import { routeResponses } from './convolver/routes.js';

/**
 * The longest block during playback. Longer blocks mean a render, where latency does not matter.
 */
const LIVE_FRAMES = 4096;
const LIVE_LATENCY_FRAMES = 1024;

/** Kept outside `init`, whose closures would otherwise keep the file's samples in memory. */
async function load(
  file: string,
  { format, maxFrames, host }: Omit<FilterContext, 'params'>,
): Promise<{ convolver: Convolver; channels: number; leadFrames: number }> {
  const { responses, leadFrames } = await readImpulse(host, file, format.sampleRate);
  const { channels, paths, warning } = routeResponses(responses.length, format.channels);
  if (warning) host.log.warn(`${file}: ${warning}`);
  const unchanged = new Float32Array(leadFrames + 1).fill(1, leadFrames);
  const convolver = await Convolver.create(
    paths.map(({ from, to, response }) => ({
      from,
      to,
      taps: response === undefined ? unchanged : responses[response],
    })),
    maxFrames > LIVE_FRAMES ? maxFrames : LIVE_LATENCY_FRAMES,
  );
  return { convolver, channels, leadFrames };
}

export default defineFilter({
  name: 'convolver',
  description: 'Applies an impulse response: room correction, headphones or reverberation',
  params: {
    file: { type: 'file', description: 'A mono, stereo or true-stereo (LL LR RL RR) audio file' },
  },
  async init(context) {
    const { format, maxFrames, next, params } = context;
    const { convolver, channels, leadFrames } = await load(params.file, context);
    const outputFormat = { ...format, channels };
    const right = channels > format.channels ? new Float32Array(maxFrames) : undefined;
    return {
      latency: convolver.latency + leadFrames,
      tail: convolver.tail - leadFrames,
      outputFormat,
      playSamples(input) {
        const block: Block = right
          ? {
              ...input,
              format: outputFormat,
              samples: [input.samples[0], right.subarray(0, input.frames)],
            }
          : input;
        convolver.process(block.samples, block.frames);
        return next.playSamples(block);
      },
      reset: () => convolver.reset(),
      response: (hz) => gainToDb(convolver.gainAt(hz / format.sampleRate)),
    };
  },
});
