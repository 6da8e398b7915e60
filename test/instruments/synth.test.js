import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PATCHES } from '../../instruments/synth/patches.js';
import synth from '../../instruments/synth.js';
import { instrumentAsFilter } from '../../src/hosts/instrument/instrument-filter.js';
import { conformance } from '../support/conformance.js';
import { maxDifference, rms } from '../support/signals.js';
import { bend, control, off, on, perform, program, start } from './perform.js';
import { centsOff, levelAt, peakOf } from './spectrum.js';

const dry = (params, format) =>
  start(instrumentAsFilter(synth), { params: { reverb: 0, ...params }, format });

conformance('synth');

test.each(Object.keys(PATCHES))(
  '%s plays A at 440 Hz, and ends after its release',
  async (patch) => {
    const stage = await dry({ patch });
    const [left] = perform(stage, [on(0, 69, 100), off(9000, 69)], 3 * 44_100 + 9000);
    expect(Math.abs(centsOff(left.subarray(0, 8192), 440))).toBeLessThan(4);
    expect(peakOf([left])).toBeGreaterThan(0.03);
    expect(stage.isRinging).toBe(false);
  },
);

test.each([22_050, 96_000])('a bend is in tune at %i Hz', async (sampleRate) => {
  const format = { sampleRate, channels: 2 };
  const [left] = perform(await dry({}, format), [on(0, 67), bend(100, 16_383)], 8400, { format });
  expect(Math.abs(centsOff(left.subarray(200), 440, sampleRate))).toBeLessThan(1);
});

test('the harmonics of a high saw do not fold back, even when it is bent up', async () => {
  const stage = await dry({ patch: 'saw', brightness: 3 });
  const [left] = perform(stage, [on(0, 103), bend(50, 16_383)], 12_288);
  const [steady, hz] = [left.subarray(4096), 3520];
  const fundamental = levelAt(steady, hz);
  expect(levelAt(steady, 4 * hz) / fundamental).toBeGreaterThan(0.03);
  for (let harmonic = 7; harmonic <= 12; harmonic++) {
    expect(levelAt(steady, 44_100 - harmonic * hz) / fundamental).toBeLessThan(1e-4);
  }
});

test('every program and every General MIDI drum sounds', async () => {
  const stage = await dry();
  const programs = Array.from({ length: 128 }, (_, i) => [program(0, i), on(0, 60)]);
  const drums = Array.from({ length: 47 }, (_, i) => [on(0, 35 + i, 127, 9)]);
  for (const events of [...programs, ...drums]) {
    stage.reset();
    const peak = peakOf(perform(stage, events, 8000));
    expect(peak > 0.015 && peak < 0.4, `${events[0].data}: ${peak}`).toBe(true);
  }
});

test('an organ holds its level where a piano dies away', async () => {
  const kept = async (number) => {
    const [left] = perform(await dry(), [program(0, number), on(0, 60)], 100_000);
    return rms(left.subarray(90_000)) / rms(left.subarray(0, 10_000));
  };
  expect(await kept(0)).toBeLessThan(0.3);
  expect(await kept(19)).toBeGreaterThan(0.7);
});

test('a closed hi-hat cuts off an open one, which a note-off does not', async () => {
  const late = async (event) =>
    rms(perform(await dry(), [on(0, 46, 127, 9), event], 12_000)[0].subarray(10_000));
  expect(await late(on(1000, 42, 127, 9))).toBeLessThan((await late(off(1000, 46, 64, 9))) / 100);
});

test('128 notes at full volume stay below full scale', async () => {
  const notes = Array.from({ length: 128 }, (_, i) => on(0, 30 + (i % 61), 127, i % 16));
  const peak = peakOf(perform(await dry({ gain: 12, reverb: 1 }), notes, 20_000));
  expect(peak).toBeGreaterThan(0.8);
  expect(peak).toBeLessThan(1);
});

test('any split into blocks gives the very same samples', async () => {
  const stage = await dry({ polyphony: 4, reverb: 0.5, gain: 12 });
  const [frame, key, value] = [fc.nat(5000), fc.integer({ min: 40, max: 47 }), fc.nat(127)];
  const event = fc.oneof(
    fc.tuple(frame, key, value, fc.constantFrom(0, 0, 9)).map((words) => on(...words)),
    fc.tuple(frame, key).map((words) => off(...words)),
    fc.tuple(frame, value).map((words) => program(...words)),
    fc.tuple(frame, fc.nat(16_383)).map((words) => bend(...words)),
    fc
      .tuple(frame, fc.constantFrom(1, 7, 10, 64, 71, 74, 120), value)
      .map((words) => control(...words)),
  );
  const sizes = fc.array(fc.integer({ min: 1, max: 700 }), { minLength: 1 });
  const holds = (events, split) => {
    const [whole, pieces] = [[8000], split].map((each) => {
      stage.reset();
      return perform(stage, events, 8000, { sizes: each })[0];
    });
    expect(maxDifference(whole, pieces)).toBe(0);
  };
  fc.assert(fc.property(fc.array(event, { minLength: 40, maxLength: 60 }), sizes, holds), {
    seed: 1,
    numRuns: 40,
  });
});
