import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { BasicSoundBank } from 'spessasynth_core';
import { expect, test } from 'vitest';
import soundfont from '../../instruments/soundfont.js';
import { instrumentAsFilter } from '../../src/hosts/instrument/instrument-filter.js';
import { conformance } from '../support/conformance.js';
import { skipUnless } from '../support/needs.js';
import { scratch } from '../support/scratch.js';
import { maxDifference } from '../support/signals.js';
import { control, off, on, perform, program, start } from './perform.js';
import { centsOff, peakOf } from './spectrum.js';

const TIM = '/usr/share/sounds/sf2/TimGM6mb.sf2';
/** The library's own bank of one saw wave. */
const SAW = Buffer.from(BasicSoundBank.getSampleSoundBankFile());

const fileOf = (bytes) => join(scratch({ 'bank.sf2': bytes }), 'bank.sf2');
const load = (file, params) =>
  start(instrumentAsFilter(soundfont), { params: { file, ...params } });

conformance(() => `soundfont,file=${fileOf(SAW)}`);

test('a note starts on its frame, wherever that lies among the steps', async () => {
  const stage = await load(fileOf(SAW), { effects: false });
  for (const frame of [1000, 1037, 1151]) {
    stage.reset();
    const [left] = perform(stage, [control(0, 7, 100), on(frame, 60)], 2000);
    const late = left.findIndex((sample) => sample !== 0) - stage.latency - frame;
    expect(late).toBeGreaterThanOrEqual(0);
    expect(late).toBeLessThanOrEqual(2);
  }
});

test('it rings out, rests, and wakes the same for any split into blocks', async () => {
  const stage = await load(fileOf(SAW), { effects: false });
  const events = [on(70, 60), off(3000, 60), on(150_001, 64), off(151_000, 64)];
  const [first, second] = [[16_384], [1, 127, 700]].map((sizes) => {
    stage.reset();
    return perform(stage, events, 300_000, { sizes })[0];
  });
  expect(peakOf([first.subarray(150_000)])).toBeGreaterThan(0.01);
  expect(maxDifference(first, second)).toBe(0);
  expect(stage.isRinging).toBe(false);
});

test('TimGM6mb plays its programs in tune, and its drums', async (context) => {
  skipUnless(context, existsSync(TIM), 'needs timgm6mb-soundfont');
  const stage = await load(TIM);
  const [piano, flute, drum] = [[on(0, 69)], [program(0, 73), on(0, 69)], [on(0, 38, 127, 9)]].map(
    (events) => {
      stage.reset();
      return perform(stage, events, 12_000)[0].subarray(2000);
    },
  );
  for (const sound of [piano, flute]) expect(Math.abs(centsOff(sound, 440))).toBeLessThan(10);
  expect(maxDifference(piano, flute)).toBeGreaterThan(0.02);
  expect(peakOf([drum])).toBeGreaterThan(0.02);
});

test.each([
  ['it is not an SF2, SF3 or DLS file', Buffer.from('hello')],
  ['it is truncated', SAW.subarray(0, 300)],
  ['it is damaged', Buffer.from(SAW).fill(7, 12)],
])('a bad file is named: %s', async (cause, bytes) => {
  const file = fileOf(bytes);
  await expect(load(file)).rejects.toThrow(`${file}: ${cause}`);
});
