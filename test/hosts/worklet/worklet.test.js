import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { AudioParams } from '../../../src/hosts/worklet/audio-params.js';
import { checkedDescriptors } from '../../../src/hosts/worklet/descriptors.js';
import { rendered } from '../../player/rig.js';
import { conformance } from '../../support/conformance.js';
import { household } from '../../support/daemon.js';
import { noise, wav } from '../../support/signals.js';

const STEREO = [noise(1000, 1), noise(1000, 2)];
const scaled = (gain) => STEREO.map((channel) => channel.map((x) => x * gain));
const mapping = (value) => `input.forEach((all, c) => all.forEach((x, i) => {
  output[c][i] = ${value} }));`;
const script = (body, members = '', name = 'test') => `
registerProcessor('${name}', class extends AudioWorkletProcessor {
  ${members}
  process([input], [output], parameters) { ${body} }
});`;
const gain = (name, factor = 1) =>
  script(
    mapping(`x * parameters.gain[0] * ${factor}`),
    `static get parameterDescriptors() { return [{ name: 'gain', defaultValue: 1 }] }`,
    name,
  );

async function run(source, settings = '', audio = STEREO, rate = 44_100) {
  const files = { 'f.js': source, 'in.wav': wav(audio, rate, 32) };
  const result = await rendered(files, ['in.wav'], (path) => ({
    filters: [path('f.js') + settings],
  }));
  return { ...result, lines: result.log.map(({ text }) => text) };
}

conformance(resolve(import.meta.dirname, '../../../examples/bit-crusher.js'));

test('an unbounded parameter takes a value, and every frame comes out in place', async () => {
  expect(await run(gain(), ',gain=-2')).toMatchObject({ samples: scaled(-2), faults: [] });
});

test('it gets silent outputs of 128 frames, and the clock of the stream', async () => {
  const report = `this.port.postMessage([rate, input[1].length, output[1][5], currentFrame,
    globalThis.currentFrame, currentTime].join()); output[1][5] = 1`;
  const source = `const rate = sampleRate; ${script(report)}`;
  const { lines } = await run(source, '', [noise(300), noise(300)], 32_000);
  expect(lines).toEqual([0, 128, 256].map((at) => `32000,128,0,${at},${at},${at / 32_000}`));
});

test('only an a-rate parameter that moves has a value for each frame', () => {
  const descriptors = checkedDescriptors([{ name: 'a' }, { name: 'k', automationRate: 'k-rate' }]);
  const params = new AudioParams(descriptors.map((one) => ({ id: one.name, descriptor: one })));
  params.note({ a: 1, k: 1 }, 0);
  params.note({ a: 2, k: 2 }, 100);
  const moving = new Float32Array(128).fill(1).fill(2, 100);
  expect(params.arrays).toEqual({ a: moving, k: Float32Array.of(1) });
  params.note({ a: 2, k: 2 }, 0);
  expect(params.arrays).toEqual({ a: Float32Array.of(2), k: Float32Array.of(2) });
});

test.for([
  [true, 1500],
  [false, 1000],
])('a delay that returns %s lasts %i frames', async ([answer, frames]) => {
  const body = `${mapping('(this.lines[c].push(x), this.lines[c].shift())')} return ${answer}`;
  const { samples } = await run(script(body, 'lines = [0, 1].map(() => Array(500).fill(0));'));
  expect(samples.map((all) => all.slice(500))).toEqual(
    STEREO.map((all) => all.slice(0, frames - 500)),
  );
});

test.for([
  'this.port.onmessage = take',
  'this.port.addEventListener("message", take); this.port.start()',
])('options and messages reach a processor that calls %s', async (listen) => {
  const members = `constructor({ processorOptions }) { super(); this.gain = processorOptions.gain;
    const take = ({ data }) => { this.gain *= data.by }; ${listen} }`;
  const settings = ',processorOptions={"gain":4},configure.message={"by":0.5}';
  const source = script(mapping('x * this.gain'), members);
  expect(await run(source, settings)).toMatchObject({ samples: scaled(2), faults: [] });
});

test('one of several processors is chosen by name', async () => {
  const source = gain('plain') + gain('inverted', -1);
  expect((await run(source, ',processor=inverted,inverted_gain=2')).samples).toEqual(scaled(-2));
});

test('a processor that throws is bypassed, with its line', async () => {
  const { samples, faults } = await run(script('throw new Error("own words")'));
  expect(samples).toEqual(STEREO);
  expect(faults[0].message).toMatch(/f\.js:4:\d+: own words/);
});

test.for([
  [gain() + gain(), 'was given "test" twice'],
  [script('', `static parameterDescriptors = [{ name: 'a', minValue: 1 }]`), 'outside its range'],
])('what a browser refuses is refused: %#', async ([source, cause]) => {
  await expect(run(source)).rejects.toThrow(cause);
});

test('it is found in a plugin folder, shows what it posts, and reloads on save', async () => {
  const posting = (level) => script(`this.port.postMessage({ level: ${level} })`, '', 'probe');
  const home = household({ 'long.wav': wav([noise(60 * 8000)], 8000), 'own/a.js': posting(1) });
  process.env.CHAINPLAY_PLUGIN_PATH = join(home.cwd, 'own');
  const player = await home.start('long.wav', '--no-ui', '--output', 'null', '-f', 'probe');
  const meters = async (level) =>
    (await player.statusWhen(({ chain }) => chain[0]?.meters?.[0]?.value === level)).chain[0]
      .meters;
  expect(await meters(1)).toMatchObject([{ id: 'level', value: 1 }]);
  writeFileSync(join(home.cwd, 'own/a.js'), posting(2));
  expect(await meters(2)).toMatchObject([{ id: 'level', value: 2 }]);
  await player.quit();
});
