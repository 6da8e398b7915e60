import type { Format } from 'chainplay/plugin';
import { Biquads } from './biquads.js';
import type { Config } from './config.js';
import { Mixer } from './copy.js';
import { mixedResponse } from './mixed-response.js';
import type { Values } from './params.js';
import { inSeries, type Stage, stageFor } from './stages.js';

/** A whole EQ, ready to play. */
interface Equalizer extends Omit<Stage, 'process'> {
  readonly latency: number;
  readonly tail: number;
  /** Returns the output's channels. They are `samples` itself unless the EQ mixes channels. */
  process(samples: Float32Array[], frames: number): Float32Array[];
  paramChanged(id: string): void;
}

export async function buildEqualizer(
  config: Config,
  params: Values,
  { sampleRate, channels }: Format,
  maxFrames: number,
): Promise<Equalizer> {
  const { segments, outputs } = config;
  const biquads = segments.map((_, index) => new Biquads(config, index, params, sampleRate));
  const stages: Stage[] = [];
  for (const [index, { mix, effects }] of segments.entries()) {
    const stage = await stageFor(biquads[index], effects, sampleRate);
    const mixer = new Mixer(mix, maxFrames);
    const process: Stage['process'] = (samples, frames) => {
      mixer.process(samples, frames);
      stage.process(samples.slice(0, effects.length), frames);
    };
    stages.push(segments.length > 1 ? { ...stage, process } : stage);
  }
  const whole = inSeries(stages);
  const width = segments[segments.length - 1].effects.length;
  const spare = Array.from({ length: width - channels }, () => new Float32Array(maxFrames));
  const isMonoAsStereo = segments[0].effects.length > channels;
  const isInPlace = width === channels && outputs.length === channels;
  return {
    ...whole,
    response: segments.length > 1 ? mixedResponse(segments, biquads, sampleRate) : whole.response,
    process(samples, frames) {
      const all = isInPlace
        ? samples
        : [...samples, ...spare.map((one) => one.subarray(0, frames))];
      if (isMonoAsStereo) all[1].set(all[0]);
      whole.process(all, frames);
      return isInPlace ? samples : outputs.map((channel) => all[channel]);
    },
    paramChanged(id) {
      for (const part of biquads) part.paramChanged(id);
    },
  };
}
