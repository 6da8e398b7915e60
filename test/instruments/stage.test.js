import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { instrumentAsFilter } from '../../src/hosts/instrument/instrument-filter.js';
import { END, midiFile, track } from '../decoders/midi-writer.js';
import { runCli } from '../support/cli.js';
import { conformance, resultsOf } from '../support/conformance.js';
import { scratch } from '../support/scratch.js';
import { deinterleave, noise } from '../support/signals.js';
import { on, perform, start } from './perform.js';

const stageOf = (instance, format) =>
  start(instrumentAsFilter({ init: () => instance }), { format });
const constant = ({ samples }) => samples.map((side, c) => side.fill(0.25 * (c + 1)));

test.each([
  [1, [1.375]],
  [2, [1.25, 1.5]],
  [6, [1.25, 1.5, 1, 1, 1, 1]],
])('its sound is added to a stream of %i channels', async (channels, expected) => {
  const format = { sampleRate: 8000, channels };
  const input = expected.map(() => Float32Array.of(1));
  const output = perform(await stageOf({ render: constant }, format), [], input, { format });
  expect(output.map(([sample]) => sample)).toEqual(expected);
});

test('a silent instrument leaves every bit alone, and one at rest is not called', async () => {
  let calls = 0;
  const stage = await stageOf({ isRinging: false, render: () => calls++ });
  const input = [noise(5000).fill(-0, 2048, 2100), noise(5000, 2)];
  expect(perform(stage, [on(2050, 60)], input)).toEqual(input);
  expect(calls).toBe(1);
});

test('the passing audio lags by the latency, which the host takes off', async () => {
  const stage = await stageOf({ latency: 3, render() {} });
  const input = [Float32Array.of(1, 2, 3, 4, 5), new Float32Array(5)];
  expect([...perform(stage, [], input, { sizes: [2] })[0]]).toEqual([0, 0, 0, 1, 2]);
  stage.reset();
  expect([...perform(stage, [], input)[0]]).toEqual([0, 0, 0, 1, 2]);
});

test('an instrument that does not say so rings until a quarter second of silence', async () => {
  const stage = await stageOf({ render: (block) => block.marker > 0 || constant(block) });
  perform(stage, [], 11_000);
  expect(stage.isRinging).toBe(true);
  perform(stage, [], 13_000);
  expect(stage.isRinging).toBe(false);
});

test('only the methods that it has are passed on, and it can swallow events', async () => {
  const instance = {
    state: 7,
    render() {},
    midi: () => true,
    saveState() {
      return this.state;
    },
  };
  const stage = await stageOf(instance);
  expect([stage.saveState(), stage.midi(on(0, 60)), stage.tick]).toEqual([7, true, undefined]);
  await expect(stageOf({ playSamples() {} })).rejects.toThrow('either a render or a trigger');
});

conformance(resolve(import.meta.dirname, '../../examples/pluck.ts'));

test('the check finds a voice that never ends, and one that depends on the blocks', async () => {
  const code = `export default { kind: 'instrument', init: () => ({ trigger: () => ({
    release() {}, render([out], frames) { out.fill(frames / 1e5); return frames; } }) }) };`;
  const results = await resultsOf(join(scratch({ 'bad.mjs': code }), 'bad.mjs'));
  expect([results.notes.status, results['block splits'].status]).toEqual(['fail', 'fail']);
});

test('plugins new writes an instrument that plays a MIDI file on the frame', async () => {
  const song = midiFile([track([100, 0x90, 69, 127], [100, 0x80, 69, 64], [0, ...END])]);
  const cwd = scratch({ 'song.mid': song });
  const options = { cwd, env: { XDG_CONFIG_HOME: cwd } };
  expect((await runCli(['plugins', 'new', '--instrument', 'mine'], options)).status).toBe(0);
  const { bytes } = await runCli(
    ['render', 'song.mid', '--instrument', 'mine', '-o', '-'],
    options,
  );
  const [left] = deinterleave(bytes);
  // A sine starts at 0, and the release outlasts the song.
  expect(left.findIndex((sample) => sample !== 0)).toBe(4411);
  expect(left.findLastIndex((sample) => sample !== 0)).toBeGreaterThan(8820 + 0.3 * 44_100);
});
