import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import peq from '../../filters/peq.ts';
import { readTextFile } from '../../src/system/text-file.js';
import { conformance } from '../support/conformance.js';
import { gainDbAt, startEqualizer } from '../support/equalizer.js';
import { scratch } from '../support/scratch.js';
import { maxDifference, noise } from '../support/signals.js';

const saved = (text, others) => join(scratch({ 'eq.txt': text, ...others }), 'eq.txt');
const start = (text, values, format) =>
  startEqualizer(peq, { file: saved(text), ...values }, format);
const levels = ({ play }, ...inputs) =>
  play(inputs.map((value) => Float32Array.of(value))).map(([value]) => Number(value.toFixed(3)));

const CROSSFEED = `Preamp: -3 dB
Filter: ON PK Fc 200 Hz Gain 4 dB Q 1
Copy: XL=L XR=R
Channel: XL XR
Filter: ON LP1 Fc 700 Hz
Delay: 12 samples
Channel: all
Copy: L=L+-6dB*XR R=R+-6dB*XL`;

conformance(() => `peq,file=${saved(CROSSFEED)}`);

describe('Copy', () => {
  test.for([
    ['Copy: L=0.1*L R=0.1*R', [0.1, 0.05]],
    ['Copy: L=R R=L', [0.5, 1]],
    ['copy: l = 0,5 * L + -1 * R  2=0', [0, 0]],
    ['Copy: R=-20dB*L+R', [1, 0.6]],
    ['Copy: L=L+0.7*C+SL', [1, 0.5]],
    ['Channel: L\nPreamp: -20 dB\nCopy: L=R R=L\nPreamp: -20 dB', [0.05, 0.1]],
    ['Copy: M=L+R\nPreamp: -20 dB\nCopy: R=M', [0.1, 1.5]],
    ['Copy: M=L+R\nChannel: all\nPreamp: -20 dB\nCopy: R=M', [0.1, 0.15]],
  ])('%j', async ([text, expected]) => {
    const running = await start(text);
    expect(levels(running, 1, 0.5)).toEqual(expected);
    expect(running.warnings).toEqual([]);
  });

  test('mono music is mixed as two equal channels', async () => {
    const running = await start('Copy: L=0.5*L+0.5*R R=0.1*L', {}, { channels: 1 });
    expect(levels(running, 1)).toEqual([1, 0.1]);
  });

  test('the curve, the edits and the export follow the mixes', async () => {
    const running = await start(CROSSFEED, { preamp: -8, hz2: 1500, gain3: 5 });
    const [left] = running.impulses();
    for (const hz of [100, 1000, 3000])
      expect(running.instance.response(hz)).toBeCloseTo(gainDbAt(left, hz), 2);
    expect(gainDbAt(left, 1)).toBeCloseTo(-8 + 20 * Math.log10(1 + 10 ** -0.3), 2);
    const { params } = running;
    const again = await start(await peq.exportText({ params, host: { readText: readTextFile } }));
    const input = [noise(500, 1), noise(500, 2)];
    running.instance.reset();
    expect(maxDifference(again.play(input)[1], running.play(input)[1])).toBeLessThan(1e-6);
  });
});

describe('Device', () => {
  const DEVICES = `Device: Speakers Realtek {0a1b}
Preamp: -6 dB
Device: Headphones USB; Bluetooth
Preamp: -9 dB
Device: all
Preamp: -1 dB
Device: Speakers
Preamp: -2 dB`;

  test('the first one plays, and a note lists the others', async () => {
    const { params, warnings } = await start(DEVICES);
    expect(params.preamp).toBe(-9);
    expect(warnings).toEqual([expect.stringMatching(/"Speakers Realtek.*device=.*Bluetooth/)]);
  });

  test.for([
    ['headphones', -10],
    ['My Bluetooth buds', -10],
    ['realtek', -9],
  ])('device=%s', async ([device, db]) => {
    const running = await start(DEVICES, { device });
    expect(gainDbAt(running.impulses()[0], 1000)).toBeCloseTo(db, 4);
    expect([running.params.preamp, running.warnings]).toEqual([db, []]);
  });

  test('an unknown one is an error that lists the sections', async () => {
    await expect(start(DEVICES, { device: 'hedphones' })).rejects.toThrow(
      /no device "hedphones".*Headphones/,
    );
  });
});

test.for(['Stage: capture', 'Device: Other'])(
  '%j ends with its file, also in an export',
  async (scope) => {
    const file = saved(
      'Device: Mine\nPreamp: -1 dB\nInclude: mic.txt\nFilter: ON IIR Order 1 Coefficients 0.1 0 1 0',
      {
        'mic.txt': `${scope}\nPreamp: -3 dB`,
      },
    );
    const { params, impulses } = await startEqualizer(peq, { file });
    expect(gainDbAt(impulses()[0], 1000)).toBeCloseTo(-21, 4);
    writeFileSync(file, await peq.exportText({ params, host: { readText: readTextFile } }));
    expect(gainDbAt((await startEqualizer(peq, { file })).impulses()[0], 1000)).toBeCloseTo(-21, 4);
  },
);

test.for(['LS', 'HS'])('%s with a Q takes a corner frequency', async (type) => {
  const { impulses } = await start(`Filter: ON ${type} Fc 1000 Hz Gain 6 dB Q 0.7071`);
  const centre = 1000 * 10 ** ((type === 'LS' ? 6 : -6) / 80);
  expect(gainDbAt(impulses()[0], centre)).toBeCloseTo(3, 3);
});
