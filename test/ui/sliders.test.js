import fc from 'fast-check';
import { expect, test } from 'vitest';
import { toValue } from '../../src/plugin-runtime/param-values.js';
import { positionOf } from '../../src/system/scale.js';
import { typedNumber } from '../../src/ui/views/chain/controls.js';
import { nextValue, valueAt } from '../../src/ui/views/chain/scale.js';

const AUDIBLE = { min: 20, max: 20_000, scale: 'log' };

test('a logarithmic slider gives each decade a third of 20 Hz to 20 kHz', () => {
  expect(positionOf(AUDIBLE, 200)).toBeCloseTo(1 / 3);
  expect(valueAt(AUDIBLE, 2 / 3)).toBe(2000);
  expect(['fine', 'normal', 'coarse'].map((by) => nextValue(AUDIBLE, 1000, 1, by))).toEqual([
    1020, 1120, 2000,
  ]);
});

test('keys and the mouse give only values that the parameter takes, and keys reach both ends', () => {
  const range = fc
    .record({
      min: fc.constantFrom(-90, -1, 0, 0.0001, 0.1, 1, 20, 0.30000001192),
      span: fc.constantFrom(0.01, 1, 7, 24, 19_980),
      steps: fc.constantFrom(0, 1, 3, 10.5, 100),
      isLog: fc.boolean(),
    })
    .map(({ min, span, steps, isLog }) => ({
      min,
      max: min + span,
      step: steps ? span / steps : undefined,
      scale: isLog && min > 0 ? 'log' : 'linear',
    }));
  const stepSize = fc.constantFrom('fine', 'normal', 'coarse');
  const share = fc.double({ min: -1, max: 2, noNaN: true });
  const property = fc.property(range, share, stepSize, (param, start, by) => {
    for (const direction of [1, -1]) {
      let [value, before] = [valueAt(param, start), undefined];
      while (value !== before) {
        if (toValue(param, value) === undefined) expect.fail(`${value} is not allowed`);
        [value, before] = [nextValue(param, value, direction, by), value];
        if (direction * (value - before) < 0) expect.fail(`${before} went back to ${value}`);
      }
      const end = direction > 0 ? param.max : param.min;
      expect(Math.abs(value - end)).toBeLessThan(param.step ?? 1e-6);
    }
  });
  fc.assert(property, { numRuns: 300 });
});

test.for([
  ['-3,5', 'dB', '-3.5'],
  ['0,125', '', '0.125'],
  ['1,000', 'Hz', '1,000'],
  ['2.2k', 'Hz', '2200'],
  ['1,5 kHz', 'Hz', '1500'],
  ['3 kHz', 'kHz', '3 kHz'],
])('"%s" typed for a value in "%s" is sent as %s', ([typed, unit, sent]) => {
  expect(typedNumber(typed, unit)).toBe(sent);
});
