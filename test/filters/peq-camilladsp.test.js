import { join } from 'node:path';
import { expect, test } from 'vitest';
import peq from '../../filters/peq.ts';
import { readTextFile } from '../../src/system/text-file.js';
import { gainDbAt, startEqualizer } from '../support/equalizer.js';
import { scratch } from '../support/scratch.js';
import { wav } from '../support/signals.js';

const start = (text, others, format) =>
  startEqualizer(peq, { file: join(scratch({ 'dsp.yml': text, ...others }), 'dsp.yml') }, format);
const oneFilter = (type, parameters) => `devices: {samplerate: 48000}
filters:
  one: {type: ${type}, parameters: {${parameters}}}
pipeline:
  - {type: Filter, names: [one]}`;
const exported = ({ params }) => peq.exportText({ params, host: { readText: readTextFile } });

test.for([
  ['Biquad', 'type: Peaking, freq: 1000, gain: -4, bandwidth: 1', { 1000: -4, 1414: -2 }],
  ['Biquad', 'type: Peaking, freq: 12.345, gain: 3, q: 1', { 12.345: 3 }],
  ['Biquad', 'type: Lowshelf, freq: 500, gain: 6, slope: 6', { 1: 6, 500: 3 }],
  ['Biquad', 'type: LowshelfFO, freq: 500, gain: 6', { 1: 6, 500: 3, 23000: 0 }],
  ['Biquad', 'type: HighshelfFO, freq: 500, gain: 6', { 1: 0, 500: 3, 23000: 6 }],
  ['Biquad', 'type: AllpassFO, freq: 500', { 100: 0, 5000: 0 }],
  [
    'Biquad',
    'type: LinkwitzTransform, freq_act: 100, q_act: 1, freq_target: 50, q_target: 0.7071',
    { 0: 12.04, 20000: 0 },
  ],
  [
    'Biquad',
    'type: GeneralNotch, freq_z: 200, freq_p: 100, q_p: 1, normalize_at_dc: true',
    { 0: 0, 20000: -12.04 },
  ],
  ['Biquad', 'type: Free, a1: -0.5, a2: 0, b0: 1, b1: 0, b2: 0', { 0: 6.02 }],
  ['BiquadCombo', 'type: ButterworthHighpass, freq: 200, order: 5', { 200: -3.01, 100: -30.11 }],
  ['BiquadCombo', 'type: LinkwitzRileyLowpass, freq: 100, order: 6', { 100: -6.02, 200: -36.26 }],
  ['BiquadCombo', 'type: Tilt, gain: 4', { 0: -2, 24000: 2 }],
  [
    'BiquadCombo',
    'type: GraphicEqualizer, freq_min: 100, freq_max: 1600, gains: [0, 5]',
    { 800: 5 },
  ],
  ['biquad', 'type: LowShelf, freq: 500, gain: 6, q: 0.7', { 500: 3 }],
  ['DiffEq', 'a: [1, -0.5], b: [0.25]', { 0: -6.02 }],
  ['Gain', 'gain: 0.5, scale: linear', { 100: -6.02 }],
  ['Conv', 'type: Values, values: [0.25, 0.25]', { 0: -6.02, 12000: -9.03 }],
])('%s {%s}', async ([type, parameters, gains]) => {
  const { impulses, warnings } = await start(oneFilter(type, parameters));
  const [, right] = impulses();
  for (const [hz, db] of Object.entries(gains))
    expect(gainDbAt(right, Number(hz))).toBeCloseTo(db, 1);
  expect(warnings).toEqual([]);
});

test('the steps of old versions, one for each channel, share editable bands', async () => {
  const running = await start(`---
filters:
  level: {type: Gain, parameters: {gain: -5, inverted: false}}
  dip: {type: Biquad, parameters: {type: Peaking, freq: 300, gain: -3, q: 2}}
  late: {type: Delay, parameters: {delay: 343, unit: mm}}
pipeline:
  - {type: Filter, channel: 0, names: [level, dip]}
  - {type: Filter, channel: 1, names: [level, dip]}
  - {type: Filter, channels: [1], names: [late]}
  - {type: Filter, channels: [0], names: [late], bypassed: true}`);
  expect(running.params).toMatchObject({ preamp: -5, hz1: 300, gain1: -3, q1: 2, type2: 'auto' });
  expect(running.impulses().map((taps) => taps.findIndex(Boolean))).toEqual([0, 48]);
  expect(await exported(running)).toMatch(/Filter 1: ON PK Fc 300 Hz.*Channel: 2\nDelay: 1 ms/s);
});

test('mixers route, and may change the number of channels', async () => {
  const running = await start(`
mixers:
  split:
    channels: {in: 2, out: 4}
    mapping:
      - {dest: 0, sources: [{channel: 1, gain: 0, inverted: true}]}
      - {dest: 1, mute: true, sources: [{channel: 0}]}
      - {dest: 2, sources: [{channel: 0, gain: 0.5, scale: linear}, {channel: 1, gain: -20}]}
filters:
  quiet: {type: Gain, parameters: {gain: -20}}
pipeline:
  - {type: Mixer, name: split}
  - {type: Filter, channels: [2], names: [quiet]}`);
  const output = running.play([Float32Array.of(1), Float32Array.of(0.5)]);
  expect(output.map(([value]) => Number(value.toFixed(4)))).toEqual([-0.5, 0, 0.055, 0]);
  await expect(exported(running)).rejects.toThrow(/number of channels/);
});

test.for([
  ['type: Wav, filename: ir.wav, channel: 1', 48_000],
  ['type: Raw, filename: ir.dat, format: S16_LE, skip_bytes_lines: 2, read_bytes_lines: 2', 48_000],
  ['type: File, filename: ir.dat, format: S16LE, skip_bytes_lines: 2, read_bytes_lines: 2', 44_100],
  ['type: Raw, filename: ir$samplerate$.txt', 96_000],
])('Conv {%s} at %i Hz', async ([parameters, sampleRate]) => {
  const files = {
    'ir.wav': wav([Float32Array.of(1), Float32Array.of(0.5)], 48_000, 32),
    'ir.dat': Buffer.from(Int16Array.of(999, 16_384, 999).buffer),
    'ir96000.txt': '0.5\r\n0\r\n',
  };
  const { instance, warnings } = await start(oneFilter('Conv', parameters), files, { sampleRate });
  expect(warnings).toEqual([]);
  expect(instance.response(1000)).toBeCloseTo(-6.02, 1);
});

test.for([
  ['Conv', 'type: Wav, filename: gone.wav', /filter one: .*gone\.wav/],
  ['Biquad', 'type: Highpass, freq: 2000', /filter one: q is missing/],
])('a crossover with a broken %s is refused whole', async ([type, parameters, cause]) => {
  const mixers = 'mixers: {split: {channels: {in: 2, out: 4}, mapping: []}}';
  const text = `${mixers}\n${oneFilter(type, parameters)}\n  - {type: Mixer, name: split}`;
  await expect(start(text)).rejects.toThrow(cause);
});

test('whatever is not played is named', async () => {
  const { warnings } = await start(`
filters:
  level: {type: Gain, parameters: {gain: -5}}
  loud: {type: Loudness, parameters: {reference_level: -20}}
  odd: {type: Biquad, parameters: {type: Peaking, freq: 300, gain: -3}}
pipeline:
  - {type: Filter, names: [level, loud, odd, gone]}
  - {type: Filter, channel: 2, names: [level]}
  - {type: Processor, name: squash}`);
  const causes = [
    /loud .*Loudness/,
    /odd .*q is missing/,
    /gone .*not among/,
    /no channel 2/,
    /Processor squash/,
  ];
  expect(warnings).toEqual(causes.map((cause) => expect.stringMatching(cause)));
});

test.for([
  ['pipeline:\n  - {type: Filter\nfilters: 1', /dsp\.yml: .*line \d/],
  ['filters: {}', /dsp\.yml: it has no CamillaDSP pipeline/],
])('%j is an error', async ([text, cause]) => {
  await expect(start(text)).rejects.toThrow(cause);
});
