import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createPlayer, render } from '../../src/player/index.js';
import { scratch } from '../support/scratch.js';
import { noise, wav } from '../support/signals.js';

const scale = Object.freeze({
  name: 'scale',
  params: { by: { min: 0, max: 1, default: 0.5 } },
  init: ({ next, params }) => ({
    playSamples(block) {
      for (const channel of block.samples) channel.set(channel.map((x) => x * params.by));
      return next.playSamples(block);
    },
  }),
});
const times = (audio, gain) => audio.map((channel) => channel.map((x) => x * gain));
const sound = (frames) => [noise(frames, 1, 0.5), noise(frames, 2, 0.5)];

async function newPlayer(options) {
  const player = await createPlayer({ output: 'null', ...options });
  onTestFinished(() => player.close());
  return player;
}

test('render passes samples through filter objects, and leaves its input alone', async () => {
  const input = sound(40_000);
  const filters = [scale, { filter: scale, params: { by: 0.25 } }];
  const { format, samples } = await render(input, { filters });
  expect(format).toEqual({ sampleRate: 48_000, channels: 2 });
  expect(samples).toEqual(times(sound(40_000), 0.125));
  expect(input).toEqual(sound(40_000));
});

test('render takes a path, paths, and its own result', async () => {
  const path = join(scratch({ 'a.wav': wav(sound(500), 22_050, 32) }), 'a.wav');
  const once = await render(path);
  expect(once).toEqual({ format: { sampleRate: 22_050, channels: 2 }, samples: sound(500) });
  expect((await render([path, path])).samples[1].slice(500)).toEqual(once.samples[1]);
  expect(await render(once, { replayGain: 'track' })).toEqual(once);
  expect((await render(once, { sampleRate: 44_100 })).samples[0]).toHaveLength(1000);
});

const throwing = {
  init: () => ({
    playSamples() {
      throw new Error('oops');
    },
  }),
};

test.for([
  ['a filter that throws', sound(10), { filters: [throwing] }, /^filter: oops$/],
  ['a missing file', join(scratch(), 'no.wav'), {}, /no\.wav: /],
  ['plain numbers', [[1, 0]], {}, /a Float32Array for each channel/],
  ['uneven channels', [noise(3), noise(4)], {}, /one length, not 3, 4/],
  ['NaN', Float32Array.of(Number.NaN), {}, /NaN/],
  ['no samples', new Float32Array(0), {}, /no audio/],
  ['a module', sound(10), { filters: [{ default: scale }] }, /its default export/],
  ['an undefined filter', sound(10), { filters: [undefined] }, /init function, not undefined/],
  ['filters in place of options', sound(10), [scale], /options as an object/],
  ['a wrong value', sound(10), { filters: { filter: scale, params: { by: 2 } } }, /0 to 1/],
  ['a newer plugin', sound(10), { filters: [{ ...scale, apiVersion: 99 }] }, /newer chainplay/],
  ['a wrong apiVersion', sound(10), { filters: [{ ...scale, apiVersion: '1' }] }, /whole number/],
])('render rejects %s', async ([, input, options, reason]) => {
  await expect(render(input, options)).rejects.toThrow(reason);
});

test('a plugin file is refused for its apiVersion before anything else about it', async () => {
  const cwd = scratch({ 'new.js': "export default { apiVersion: 99, kind: 'hologram' };" });
  const player = await newPlayer({ filters: [{ ...scale, apiVersion: 1 }] });
  await expect(player.chain.add(join(cwd, 'new.js'))).rejects.toThrow(
    /new\.js: it needs a newer chainplay: its apiVersion is 99/,
  );
});

test('add takes one path', async () => {
  const path = join(scratch({ 'a.wav': wav(sound(500)) }), 'a.wav');
  const player = await newPlayer();
  await player.add(path);
  await player.queue.addNext(path);
  expect(player.queue.list().map((entry) => entry.path)).toEqual([path, path]);
});

test('a filter object can be added, removed, restored and reloaded, but not saved', async () => {
  const { chain } = await newPlayer({ filters: [scale] });
  const id = await chain.add({ filter: { ...scale }, params: { by: 1 } });
  await chain.remove(id);
  await chain.reload(await chain.restore());
  expect(chain.list().map(({ id, fault, params }) => [id, fault, params[0].value])).toEqual([
    ['scale', undefined, 0.5],
    ['scale-2', undefined, 1],
  ]);
  const path = join(scratch(), 'mine.json');
  await expect(chain.savePreset(path)).rejects.toThrow(/scale was given as an object/);
  expect(existsSync(path)).toBe(false);
});

test.for([
  ['filter', 'did you mean "filters"?'],
  ['crossfade', 'did you mean "crossfadeSeconds"?'],
  ['replaygain', 'did you mean "replayGain"?'],
  ['volmue', 'did you mean "volume"?'],
  ['rate', 'did you mean "sampleRate"?'],
  ['colour', 'its options are filters, '],
])('the option %s gets a warning: %s', async ([key, hint]) => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  await newPlayer({ [key]: 1, volume: 50 });
  expect(warn.mock.calls.map(([text]) => text)).toEqual([
    expect.stringContaining(`no option "${key}"; ${hint}`),
  ]);
});
