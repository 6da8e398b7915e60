import { join } from 'node:path';
import { expect, test } from 'vitest';
import peq from '../../filters/peq.ts';
import { gainDbAt, startEqualizer } from '../support/equalizer.js';
import { scratch } from '../support/scratch.js';

const BELL = { type: 'Bell', mode: 'APO (DR)', slope: 'x1', frequency: 1000, gain: 6, q: 2 };
const side = (...bands) =>
  Object.fromEntries(bands.map((band, at) => [`band${at}`, { ...BELL, ...band }]));

function start(effects) {
  const text = JSON.stringify({
    output: { blocklist: [], plugins_order: Object.keys(effects), ...effects },
  });
  return startEqualizer(peq, { file: join(scratch({ 'preset.json': text }), 'preset.json') });
}

test('an equalizer fills the parameters, and the other effects are named', async () => {
  const left = side({}, { type: 'lo-shelf ', frequency: 105, mute: true }, { frequency: 9000 });
  const { params, warnings } = await start({
    'equalizer#0': {
      'input-gain': -4,
      'output-gain': -1,
      'num-bands': 2,
      mode: 'IIR',
      left,
      right: {},
    },
    'limiter#0': { bypass: false },
    'reverb#0': { bypass: true },
  });
  expect(params).toMatchObject({ preamp: -5, type1: 'peak', hz1: 1000, gain1: 6, q1: 2 });
  expect(params).toMatchObject({ type2: 'off', hz2: 105, type3: 'auto' });
  expect(warnings).toEqual([expect.stringMatching(/preset\.json: limiter#0 is ignored/)]);
});

test("split channels and solo, with PulseEffects' strings for values", async () => {
  const [left, right] = [side({ gain: '-3', mute: 'false' }), side({ solo: 'true' }, {})];
  const { impulses } = await start({
    equalizer: { state: 'true', 'split-channels': 'true', left, right },
  });
  expect(impulses().map((taps) => Math.round(gainDbAt(taps, 1000)))).toEqual([-3, 6]);
});

test.for([1, 2])(
  'an RLC bell with the slope x%i has the shape of its analogue circuit',
  async (slope) => {
    const left = side({ mode: 'RLC (BT)', frequency: 100, slope: `x${slope}` });
    const { impulses, warnings } = await start({ equalizer: { left } });
    const gain = 10 ** (6 / 20 / slope);
    const damping = (2 * (gain + 1 / gain)) / (1 + 4 / slope) / Math.hypot(1, gain);
    const octaveUp = Math.hypot(3, 2 * damping * gain) / Math.hypot(3, 2 * damping);
    expect(gainDbAt(impulses()[0], 200)).toBeCloseTo(slope * 20 * Math.log10(octaveUp), 2);
    expect(warnings).toEqual([]);
  },
);

test('a mode or type that peq lacks is named', async () => {
  const { warnings } = await start({
    equalizer: { left: side({ mode: 'LRX (MT)' }, { type: 'Ladder-rej' }) },
  });
  expect(warnings).toEqual(
    [/band0 .*not LRX/, /band1 is ignored.*Ladder-rej/].map((cause) =>
      expect.stringMatching(cause),
    ),
  );
});

test('a preset with no equalizer is an error', async () => {
  await expect(start({ 'limiter#0': {} })).rejects.toThrow(/preset\.json: .*with an equalizer/);
});
