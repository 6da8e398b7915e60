import { Chain } from '../../src/chain/chain.js';
import { directScope } from '../../src/plugin-runtime/scope.js';

export const RATE = 44100;
export const STEREO = { sampleRate: RATE, channels: 2 };
export const MAX_FRAMES = 1024;

export function codeOf(filter, onEnclose = () => {}) {
  const createScope = (_id, onError) => {
    onEnclose(onError);
    return { ...directScope, host: { log: { warn() {} } } };
  };
  return { filter, createScope };
}

export function stageOf(filter, id = 'filter') {
  const defaults = Object.entries(filter.params ?? {}).map(([key, param]) => [key, param.default]);
  const setup = { id, code: codeOf(filter), values: Object.fromEntries(defaults), configure: {} };
  return { setup, isBypassed: false };
}

/** An open chain of `filters`, whose ids are their places, and a record of what leaves it. */
export const rig = (...filters) => rigWith({}, filters);

/** Like `rig`, with the guards that playback has. */
export const liveRig = (...filters) => rigWith({ isLive: true }, filters);

async function rigWith(options, filters) {
  const blocks = [];
  const failures = [];
  const sink = {
    playSamples(block) {
      blocks.push({ ...block, samples: block.samples.map((channel) => channel.slice()) });
      return block.frames;
    },
  };
  const chain = new Chain(sink, MAX_FRAMES, options);
  chain.onFailure = ({ stage, cause, wasReverted }) =>
    failures.push({ id: stage.setup.id, cause, wasReverted });
  for (const [i, filter] of filters.entries()) await chain.insert(stageOf(filter, `${i}`), i);
  const format = await chain.open(STEREO);

  /** Plays frames `from` to `to` of `audio`, in blocks whose lengths cycle through `sizes`. */
  const play = (audio, { from = 0, to = audio[0].length, sizes = [500] } = {}) => {
    for (let at = from, i = 0; at < to; i++) {
      const frames = Math.min(sizes[i % sizes.length], to - at);
      const samples = audio.map((channel) => channel.slice(at, at + frames));
      chain.playSamples({ format: STEREO, samples, frames, marker: at / RATE });
      at += frames;
    }
  };
  const heard = () =>
    Array.from({ length: blocks[0]?.samples.length ?? 0 }, (_, c) =>
      Float32Array.from(blocks.flatMap((block) => [...block.samples[c]])),
    );
  const finish = () => {
    while (chain.drain(MAX_FRAMES));
    return heard();
  };
  const render = (audio, options) => {
    play(audio, options);
    return finish();
  };
  return { chain, stages: chain.stages, format, blocks, failures, play, heard, finish, render };
}

/** The largest step from one sample to the next. */
export function largestStep(channel) {
  return channel.reduce((most, x, i) => (i ? Math.max(most, Math.abs(x - channel[i - 1])) : 0), 0);
}
