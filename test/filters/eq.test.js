import fc from 'fast-check';
import { expect, test } from 'vitest';
import eq from '../../filters/eq.ts';
import { conformance } from '../support/conformance.js';
import { gainDbAt, startEqualizer } from '../support/equalizer.js';
import { maxDifference, noise, rms, sine } from '../support/signals.js';

const sliders = (bands) =>
  Object.keys(eq.params).filter(
    (id) => /hz$/.test(id) && (eq.params[id].visible?.({ bands }) ?? true),
  );
const hzOf = (id) => (id === '31hz' ? 31.5 : Number.parseInt(id, 10));
const setting = (bands, dbOf) => ({
  bands,
  ...Object.fromEntries(sliders(bands).map((id, index) => [id, dbOf(index)])),
});

conformance('eq,preamp=-6,63hz=6,1000hz=-4');
conformance('eq,bands=31,preamp=-6,20hz=5,20000hz=-7');

test('shows ten octaves or 31 thirds, low to high', () => {
  expect(sliders('10').map(hzOf)).toEqual([31.5, 63, 125, 250, 500, 1e3, 2e3, 4e3, 8e3, 16e3]);
  expect(sliders('31').map((id) => Math.round(10 * Math.log10(hzOf(id))))).toEqual(
    Array.from({ length: 31 }, (_, index) => 13 + index),
  );
});

test.for(['10', '31'])('with %s bands, flat is bit-exact', async (bands) => {
  const input = noise(5000).fill(-0, 0, 3).fill(1e-40, 3, 6);
  expect((await startEqualizer(eq, { bands })).play(input)).toEqual([input, input]);
});

test.for(['10', '31'])(
  'with %s bands, the sound meets each slider plus the preamp',
  async (bands) => {
    const values = { ...setting(bands, (index) => [12, 12, -12, 5, 0][index % 5]), preamp: -3 };
    const [impulse] = (await startEqualizer(eq, values)).impulses();
    for (const id of sliders(bands))
      expect(gainDbAt(impulse, hzOf(id))).toBeCloseTo(values[id] - 3, 1);
  },
);

test('any setting is met at the centres, and strays under 1.5 dB between them', async () => {
  const db = fc.oneof(fc.constantFrom(-12, 12), fc.integer({ min: -12, max: 12 }));
  const property = fc.asyncProperty(
    fc.constantFrom('10', '31'),
    fc.constantFrom(44_100, 48_000, 96_000, 192_000),
    fc.array(db, { minLength: 31, maxLength: 31 }),
    async (bands, sampleRate, dbs) => {
      const { instance } = await startEqualizer(
        eq,
        setting(bands, (i) => dbs[i]),
        { sampleRate },
      );
      const centres = sliders(bands).map(hzOf);
      for (const [i, hz] of centres.entries()) {
        expect(Math.abs(instance.response(hz) - dbs[i])).toBeLessThan(0.01);
        for (const share of i > 0 ? [0.25, 0.5, 0.75] : []) {
          const between = instance.response(hz * (centres[i - 1] / hz) ** share);
          expect(between).toBeLessThan(Math.max(dbs[i], dbs[i - 1]) + 1.5);
          expect(between).toBeGreaterThan(Math.min(dbs[i], dbs[i - 1]) - 1.5);
        }
      }
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 200 });
});

test('bands that the sample rate has no room for do nothing', async () => {
  const values = { bands: '31', '4000hz': 12, '16000hz': -12 };
  const { play } = await startEqualizer(eq, values, { sampleRate: 8000 });
  expect(play(noise(2000))[0]).toEqual(noise(2000));
});

test('a moved slider glides without a click, and flat is bit-exact again', async () => {
  const { instance, params, play } = await startEqualizer(eq, {});
  const tone = sine(3 * 48_000, 125, 48_000, 0.1);
  const move = (db, from, to) => {
    params['125hz'] = db;
    instance.paramChanged('125hz');
    return Array.from(play(tone.subarray(from, to))[0]);
  };
  const output = [move(0, 0, 100), move(12, 100, 24_100), move(0, 24_100)].flat();
  expect(rms(output.slice(20_000, 23_840))).toBeCloseTo(0.1 * Math.SQRT1_2 * 10 ** 0.6, 3);
  const bends = output.slice(2).map((value, i) => Math.abs(value - 2 * output[i + 1] + output[i]));
  const loudBend = 0.4 * ((2 * Math.PI * 125) / 48_000) ** 2;
  expect(bends.reduce((a, b) => Math.max(a, b))).toBeLessThan(2 * loudBend);
  expect(maxDifference(output.slice(-4800), tone.slice(-4800))).toBe(0);
});

test.for(Object.keys(eq.programs))('the program %s leaves headroom', async (name) => {
  for (const bands of ['10', '31']) {
    const { instance, warnings } = await startEqualizer(eq, { ...eq.programs[name], bands });
    for (let hz = 20; hz < 20_000; hz *= 1.05) expect(instance.response(hz)).toBeLessThan(0.3);
    expect(warnings).toEqual([]);
  }
});

test('warns of a slider that only 31 bands have', async () => {
  expect((await startEqualizer(eq, { '40hz': 3 })).warnings).toEqual(['only bands=31 uses 40hz']);
});
