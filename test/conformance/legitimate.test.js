import { expect, test } from 'vitest';
import { conformance, resultsOf } from '../support/conformance.js';
import { bySample, chunked, filterFile, halving } from './filters.js';

conformance('gain');

const NOISY = { silence: 'warn', 'block splits': 'warn', reset: 'warn' };
const TREMOLO = 'x * (0.5 + 0.5 * Math.cos(n / 1500))';
const MONO = `return {
  outputFormat: { ...format, channels: 1 },
  playSamples: ({ samples, frames, marker }) => next.playSamples({ samples: [samples[0]], frames, marker }),
};`;
const PICKY = `if (format.sampleRate !== 44100) throw new Error('only 44.1 kHz'); ${bySample('x')}`;

test.for([
  ['a tremolo', bySample(TREMOLO), {}],
  ['a tremolo with no reset', bySample(TREMOLO, '', { resets: false }), { reset: 'warn' }],
  ['a vibrato', bySample('past(Math.round(200 + 100 * Math.sin(n / 2000)))'), { latency: 'skip' }],
  ['a distortion', bySample('Math.tanh(20 * x)'), {}],
  ['a gate', bySample('(s[c] += (Math.abs(x) - s[c]) / 200) > 0.05 ? x : 0'), { latency: 'skip' }],
  ['a minimum-phase low-pass', bySample('s[c] += (x - s[c]) / 300'), {}],
  ['a short smoother', bySample('(x + 2 * past(1) + past(2)) / 4'), {}],
  [
    'a linear-phase filter',
    bySample('(past(9) + past(10) + past(11) + past(12)) / 4', 'latency: 10.4'),
    {},
  ],
  ['a look-ahead', bySample('past(240)', 'latency: 240'), {}],
  ['a delay of one channel', bySample('c ? past(500) : x'), {}],
  ['an echo louder than the sound', bySample('x / 2 + past(9000)', 'tail: 9000'), {}],
  ['an echo that is all wet', bySample('past(9000)', 'tail: 9000'), { latency: 'skip' }],
  [
    'the same with repeats and no tail',
    bySample('past(3000) + past(6000) / 2'),
    { latency: 'warn' },
  ],
  [
    'a late response after a latency',
    bySample('past(900) - past(950) / 3', 'latency: 256, tail: 700'),
    { latency: 'skip' },
  ],
  ['dither', bySample('x + Math.random() / 2 ** 24'), {}],
  ['added hiss', bySample('x + (Math.random() - 0.5) / 100'), NOISY],
  ['a generator of noise', bySample('Math.random() - 0.5'), { ...NOISY, latency: 'skip' }],
  ['a filter that holds audio back', chunked('drain: flush'), {}],
  ['a change of speed', halving('changesSpeed: true'), { latency: 'skip' }],
  ['a change of channels', MONO, {}],
  ['a filter for one rate only', PICKY, {}],
])('%s does not fail', async ([, body, expected]) => {
  const results = Object.entries(await resultsOf(filterFile(body)));
  const remarks = results.filter(([, { status }]) => status !== 'pass');
  const statuses = Object.fromEntries(remarks.map(([check, { status }]) => [check, status]));
  expect(statuses, JSON.stringify(remarks)).toEqual(expected);
});

test('a change of rate does not fail', async () => {
  const body = halving(
    'outputFormat: { ...format, sampleRate: Math.round(format.sampleRate / 2) }',
  );
  const results = Object.values(await resultsOf(filterFile(body)));
  expect(results.filter(({ status }) => status === 'fail' || status === 'warn')).toEqual([]);
});
