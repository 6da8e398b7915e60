import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import peq from '../../filters/peq.ts';
import { ParamRamps } from '../../src/chain/param-ramps.ts';
import { readTextFile } from '../../src/system/text-file.js';
import { gainDbAt, startEqualizer } from '../support/equalizer.js';
import { scratch } from '../support/scratch.js';
import { maxDifference, noise, wav } from '../support/signals.js';

const FILES = {
  'eq.txt': `# Headphones
Preamp: -4 dB
Filter 1: ON PK Fc 100 Hz Gain 3 dB BW Oct 1
Filter 2: OFF PK Fc 300 Hz Gain 2 dB Q 2
Include: sub/right.txt
If: sampleRate == 44100
Filter: ON PK Fc 500 Hz Gain -9 dB Q 3
Include: sub/right.txt
EndIf:
Filter: ON IIR Order 1 Coefficients 1 0 1 -0.1
Filter: ON HS 6dB Fc 8000 Hz Gain -2 dB
GraphicEQ: 20 -1; 1000 1
Channel: L
Delay: 3 samples`,
  'sub/right.txt':
    'Channel: R\nPreamp: -1 dB\nFilter: ON PK Fc 2 kHz Gain 5 dB Q 4\nConvolution: ir.wav',
  'sub/ir.wav': wav([noise(20)], 48_000, 32),
};
const fileOf = () => join(scratch(FILES), 'eq.txt');

test('a file fills the parameters, with the lines that hold for every format', async () => {
  const { params } = await startEqualizer(peq, { file: fileOf() });
  expect(params).toMatchObject({ preamp: -4, type1: 'peak', hz1: 100, gain1: 3, type2: 'off' });
  expect(params).toMatchObject({ hz2: 300, hz3: 2000, type4: 'highshelf', type5: 'auto' });
  expect(params.q1).toBeCloseTo(Math.SQRT2, 3);
});

test('an edited band keeps its channels, and a new band is on all of them', async () => {
  const file = fileOf();
  const before = (await startEqualizer(peq, { file })).impulses();
  const edits = { file, preamp: -5, gain3: 1, hz9: 15_000, gain9: 6, q9: 20 };
  const after = (await startEqualizer(peq, edits)).impulses();
  const change = (channel, hz) => gainDbAt(after[channel], hz) - gainDbAt(before[channel], hz);
  expect(change(0, 2000)).toBeCloseTo(-1, 1);
  expect(change(1, 2000)).toBeCloseTo(-5, 1);
  for (const channel of [0, 1]) expect(change(channel, 15_000)).toBeCloseTo(5, 1);
});

test.for([44_100, 48_000])('an export in another folder sounds the same at %i Hz', async (rate) => {
  const edits = { preamp: -7, type1: 'off', type2: 'notch', hz3: 12.345, type7: 'lowpass1' };
  const edited = await startEqualizer(peq, { file: fileOf(), ...edits }, { sampleRate: rate });
  const file = join(scratch(), 'out.txt');
  const host = { readText: readTextFile };
  writeFileSync(file, await peq.exportText({ params: edited.params, host }));
  const exported = await startEqualizer(peq, { file }, { sampleRate: rate });
  expect(exported.warnings).toEqual([]);
  expect(exported.params).toMatchObject(edits);
  expect(readFileSync(file, 'utf8')).toMatch(/^Preamp: -7 dB\n# Headphones\nFilter 1: OFF PK/);
  const wanted = edited.impulses();
  for (const [channel, taps] of exported.impulses().entries())
    expect(maxDifference(taps, wanted[channel])).toBeLessThan(1e-6);
});

test.for([
  ['gain1', 12],
  ['hz1', 400],
  ['q1', 8],
  ['preamp', -12],
  ['gain2', -12],
])('moving %s to %d makes no click', async ([id, value]) => {
  const { instance, params, play } = await startEqualizer(peq, { hz1: 150, gain1: 6, hz2: 90 });
  const ramps = new ParamRamps(params, 48_000);
  ramps.stepFrames = instance.rampStepFrames;
  ramps.onChange = (changed) => {
    params[changed] = ramps.values[changed];
    instance.paramChanged(changed);
  };
  const tone = Float32Array.from({ length: 9600 }, (_, i) => 0.1 * Math.sin((Math.PI * i) / 240));
  const output = [];
  for (let at = 0; at < tone.length; at += ramps.stepFrames) {
    if (at === 4928) ramps.set(id, peq.params[id], value);
    ramps.advance(ramps.stepFrames);
    output.push(...play(tone.subarray(at, at + ramps.stepFrames))[0]);
  }
  // The second difference of this 100 Hz tone is below 0.0001, and that of a jump is its size.
  const bends = output.slice(4000).map((x, i) => x - 2 * output[3999 + i] + output[3998 + i]);
  expect(Math.max(...bends.map(Math.abs))).toBeLessThan(0.0005);
  expect(maxDifference(output.slice(-480), output.slice(4320, 4800))).toBeGreaterThan(0.01);
});
