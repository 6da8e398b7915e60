import { beforeEach, expect, test } from 'vitest';
import { runCli } from '../../support/cli.js';
import { scratch } from '../../support/scratch.js';
import { maxDifference, noise } from '../../support/signals.js';
import { inChild } from '../child.js';
import { renderMidi, steps } from '../dssi/fixtures.js';
import { render } from '../ladspa/fixtures.js';
import { withBundle } from './fixtures.js';

beforeEach(withBundle);

const input = [1, 2].map((seed) => noise(10_000, seed, 0.125));

function expectGain({ samples }, gain) {
  const expected = input.map((channel) => channel.map((sample) => gain * sample));
  expect(expected.map((channel, c) => maxDifference(channel, samples[c]))).toEqual([0, 0]);
}

/** Runs `body` with `start(name, params)`, and `play(instance)`, which returns a sample of ones. */
const withInstances = (body) =>
  inChild(
    scratch({ 'two.txt': '2', 'three.txt': '3' }),
    `const format = { sampleRate: 48000, channels: 1 };
    let last;
    const next = { playSamples: ({ samples }) => { last = samples[0].at(-1); } };
    const host = { watch() {}, log: { info() {} } };
    const start = async (name, params) =>
      (await load(name)).plugin.init({ format, maxFrames: 64, next, host, params });
    const play = (instance) => {
      instance.playSamples({ format, samples: [new Float32Array(64).fill(1)], frames: 64, marker: 0 });
      return last;
    };
    ${body}`,
  ).result;

test.each([
  ['numbers, toggles and scale points', 'lv2:urn:test:gain,g=2,id_2=on,part=quarter', -0.5],
  ["a preset, held to the ports' ranges", 'lv2:test gain,program=Too loud', -4],
  ['a declared latency is removed', 'lv2:Test-Delay,frames=3000', 1],
  ['the default state', 'lv2:loader', 0.5],
  ["a preset's state", 'lv2:loader,program=Quiet', 0.125],
])('%s', async (_, spec, gain) => {
  const result = await render(input, [spec]);
  expect([result.status, result.stderr]).toEqual([0, '']);
  expectGain(result, gain);
});

test('a file is loaded by the worker before the first frame, and the log is formatted', async () => {
  const cwd = scratch({ 'fäctor.txt': '4' });
  const result = await render(input, ['lv2:loader,file=fäctor.txt,trim=0.5'], { cwd });
  expectGain(result, 2);
  expect(result.stderr).toContain('read 4.0');
});

test.each([
  ['a mistyped file', 'lv2:loader,file=typo.txt', /typo\.txt: no such file/i],
  ['a feature that the host lacks', 'lv2:picky', /lacks: \S+buf-size#powerOf2BlockLength[;\s]/],
  ['a missing library', 'lv2:lost', /lost\.so: /],
])('%s is named', async (_, spec, message) => {
  const { status, stderr } = await render(input, [spec]);
  expect(stderr).toMatch(message);
  expect(status).not.toBe(0);
});

test('after a crash the render goes on', async () => {
  const result = await render(input, ['lv2:gain,g=2,crash=on']);
  expect([result.status, result.stderr]).toEqual([1, expect.stringContaining('SIGABRT')]);
  expectGain(result, 1);
});

test('the latency follows the plugin while it runs, and a reset empties its delay line', () => {
  const seen = withInstances(`
    const params = { frames: 100 };
    const delay = await start('lv2:delay', params);
    const seen = [delay.latency, play(delay), play(delay)];
    delay.reset();
    seen.push(play(delay));
    params.frames = 10;
    delay.paramChanged('frames');
    return [...seen, play(delay), delay.latency];`);
  expect(seen).toEqual([100, 0, 1, 0, 1, 10]);
});

test('saved state is restored, unless another file has been chosen since', () => {
  const gains = withInstances(`
    const startWith = (file) => start('lv2:loader', { file, trim: 1 });
    const state = (await startWith('two.txt')).saveState();
    fs.writeFileSync('two.txt', '7');
    const gains = [];
    for (const file of ['two.txt', 'three.txt']) {
      const instance = await startWith(file);
      instance.restoreState(JSON.parse(JSON.stringify(state)));
      gains.push(play(instance));
    }
    return gains;`);
  expect(gains).toEqual([2, 3]);
});

const NOTES = [
  [100, 0x90, 60, 100],
  [5001, 0x90, 64, 100],
  [9000, 0x80, 64, 0],
];

test('an instrument gets each event on its frame', async () => {
  const { left, right, stderr } = await renderMidi('lv2:Test Synth', NOTES, 10_000);
  expect([stderr, maxDifference(left, right)]).toEqual(['', 0]);
  expect(steps(left, 128).flat()).toEqual([100, 60, 5001, 64, 9000, 0]);
});

test("a MIDI filter's events replace those that it is given", async () => {
  const filters = ['-f', 'lv2:octave', '-f', 'lv2:synth'];
  const { left } = await renderMidi('lv2:synth', NOTES, 10_000, ...filters);
  // The first synth plays the notes as they are, and the second an octave higher.
  expect(steps(left, 128).flat()).toEqual([100, 60 + 72, 5001, 64 + 76, 9000, 0]);
});

test('plugins check passes a sound plugin', async () => {
  const { status, stdout } = await runCli(['plugins', 'check', 'lv2:delay', '--json'], {
    cwd: scratch(),
  });
  expect([status, stdout]).toEqual([0, expect.not.stringContaining('"fail"')]);
});
