import { Convolver, gainToDb } from 'chainplay/dsp';
import { type Block, defineFilter, type FilterContext } from 'chainplay/plugin';
import { ENCODINGS, encodingOf } from './convolver/headerless.js';
import { type ImpulseOptions, readImpulse } from './convolver/impulse.js';
import { routeResponses } from './convolver/routes.js';

/**
 * The longest block during playback. Longer blocks mean a render, where latency does not matter.
 */
const LIVE_FRAMES = 4096;
const LIVE_LATENCY_FRAMES = 1024;
const LOWEST_RATE = 8000;

const isHeaderless = ({ file, format }: Readonly<Record<string, unknown>>): boolean =>
  format !== 'auto' || encodingOf(String(file)) !== undefined;
const HEADERLESS = { restart: true, visible: isHeaderless };

/** Kept outside `init`, whose closures would otherwise keep the file's samples in memory. */
async function load(
  file: string,
  options: ImpulseOptions,
  { format, maxFrames, host }: Omit<FilterContext, 'params'>,
): Promise<{ convolver: Convolver; channels: number; leadFrames: number }> {
  const { responses, leadFrames } = await readImpulse(host, file, format.sampleRate, options);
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
    file: { type: 'file', description: 'A mono, stereo, true-stereo (LL LR RL RR) or HeSuVi file' },
    format: {
      ...HEADERLESS,
      choices: ['auto', ...ENCODINGS],
      default: 'auto',
      description: 'The samples of a file with no header',
    },
    rate: {
      ...HEADERLESS,
      min: 0,
      max: 768_000,
      step: 1,
      default: 0,
      unit: 'Hz',
      description: "The sample rate of a file with no header; 0 is the music's",
    },
    channels: {
      ...HEADERLESS,
      min: 1,
      max: 16,
      step: 1,
      default: 1,
      description: 'The interleaved channels of a file with no header',
    },
  },
  async init(context) {
    const { format, maxFrames, next, params } = context;
    if (params.rate > 0 && params.rate < LOWEST_RATE)
      throw new Error(`rate is in Hz, from ${LOWEST_RATE}, or 0 for the music's`);
    const encoding = params.format === 'auto' ? undefined : params.format;
    const options = { encoding, fileRate: params.rate, channels: params.channels };
    const { convolver, channels, leadFrames } = await load(params.file, options, context);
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
        if (channels >= format.channels) return next.playSamples(block);
        const samples = block.samples.slice(0, channels);
        return next.playSamples({ ...block, format: outputFormat, samples });
      },
      reset: () => convolver.reset(),
      response: (hz) => gainToDb(convolver.gainAt(hz / format.sampleRate)),
    };
  },
});
