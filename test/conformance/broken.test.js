import { expect, test } from 'vitest';
import { FilterUnderTest } from '../../src/conformance/filter-under-test.js';
import { runSuite } from '../../src/conformance/suite.js';
import { directScope } from '../../src/plugin-runtime/scope.js';
import { resultsOf } from '../support/conformance.js';
import { CHECKS } from './checks.js';
import { bySample, chunked, filterFile, halving } from './filters.js';

const only = (check) => ({ leftOut: CHECKS.filter((other) => other !== check) });
const before = (code) =>
  `return { playSamples(block) { ${code}; return next.playSamples(block); } };`;
const LOW_PASS = 's[c] += (x - s[c]) / 300';
const AMOUNT = 'params: { a: { min: 0, max: 1, default: 0 }, b: { min: 0, max: 1, default: 0 } },';

test.for([
  ['init', 'an accident in init', 'format.nothing.here;', /sample\.js:2:\d+: Cannot read/],
  ['init', 'a rejection of every format', 'throw new Error("no licence");', /no licence/],
  ['init', 'a latency that is not a number', bySample('x', 'latency: NaN'), /latency is NaN/],
  [
    'init',
    'a throw in uninit',
    bySample('x', 'uninit() { throw new Error("late"); }'),
    /late.*uninit/,
  ],
  ['silence', 'dividing by the level', bySample('x / Math.abs(x)'), /produced NaN/],
  ['silence', 'a promise that rejects', before('Promise.reject(new Error("stray"))'), /stray/],
  [
    'block sizes',
    'needing an even length',
    before('if (block.frames % 2) throw new Error("odd")'),
    /odd.*1-frame block/,
  ],
  [
    'block sizes',
    'a buffer that is too short',
    before('new Float32Array(8192).set(block.samples[0])'),
    /16384-frame block/,
  ],
  [
    'block sizes',
    'holding audio with no drain',
    chunked(),
    /forwarded \d+ frames where \d+ were due/,
  ],
  ['block sizes', 'an undeclared change of speed', halving(), /were due/],
  ['block sizes', 'forwarding twice', before('next.playSamples(block)'), /were due/],
  [
    'block splits',
    'state that starts anew with each block',
    bySample('x * Math.cos(i / 900)'),
    /differs from frame \d+ on/,
  ],
  [
    'block splits',
    'the same, hidden by neutral defaults',
    bySample('x * Math.cos(params.a * i)'),
    /differs/,
    AMOUNT,
  ],
  ['reset', 'memory and no reset', bySample(LOW_PASS, '', { resets: false }), /after a seek/],
  [
    'reset',
    'a long echo that reset forgets',
    bySample('x + past(40000)', 'reset() {}', { resets: false }),
    /after a seek/,
  ],
  [
    'reset',
    'staying drained',
    bySample('this.done ? 0 : x', 'drain() { this.done = true; }'),
    /after the end/,
  ],
  ['finite output', 'assuming stereo', before('block.samples[1][0] *= 1'), /mono/],
  [
    'finite output',
    'blowing up at a low rate',
    bySample('s[c] += (x - s[c]) * 20000 / format.sampleRate'),
    /8000 Hz/,
  ],
  ['finite output', 'blowing up on DC', bySample('s[c] += 100 * x'), /over \+120 dB/],
  [
    'finite output',
    'dividing by zero at an extreme',
    bySample('x / (1 - params.a)'),
    /a=1/,
    AMOUNT,
  ],
  [
    'finite output',
    'a bad program',
    bySample('x / (params.a * params.b - 0.25)'),
    /a=0.5, b=0.5/,
    `${AMOUNT} programs: { bad: { a: 0.5, b: 0.5 } },`,
  ],
  [
    'finite output',
    'a bad live change',
    bySample('x', 'paramChanged() { throw new Error("no"); }'),
    /as a moved to/,
    AMOUNT,
  ],
  ['latency', 'an undeclared delay', bySample('past(64)'), /declares 0 frames.*after 64/],
  [
    'latency',
    'being off by one',
    bySample('past(64)', 'latency: 63'),
    /declares 63 frames.*after 64/,
  ],
  [
    'latency',
    'a delay that is not there',
    bySample(LOW_PASS, 'latency: 1000'),
    /declares 1000 frames.*after 0/,
  ],
  [
    'latency',
    'an undeclared linear-phase delay',
    bySample('x / 4 + past(50) + past(100) / 4'),
    /after 50/,
  ],
  [
    'speed',
    'needing 100 ms for 85',
    before('for (const end = Date.now() + 100; block.frames === 4096 && Date.now() < end; );'),
    /too slow/,
  ],
])('%s fails for %s', async ([check, , body, seen, extra]) => {
  const results = await resultsOf(filterFile(body, extra), only(check));
  expect(results[check]).toEqual({
    status: 'fail',
    seen: expect.stringMatching(seen),
    advice: expect.stringMatching(/\w.*\.$/),
  });
});

test('a filter that rings past its declared tail gets a warning', async () => {
  const { silence } = await resultsOf(filterFile(bySample('x + past(30000)')), only('silence'));
  expect(silence).toMatchObject({ status: 'warn', advice: expect.stringContaining('Set tail') });
});

test.for([
  ['init', 'for (;;);'],
  ['block sizes', before('while (block.frames === 1);')],
])('an endless loop fails %s, and ends the suite', async ([check, body]) => {
  const limits = { blockMs: 1000, setupMs: 1000 };
  const results = await resultsOf(filterFile(body), { limits });
  expect(results[check]).toMatchObject({
    status: 'fail',
    seen: expect.stringContaining('endless loop'),
  });
  expect(results.latency.status).toBe('skip');
});

test('an endless loop in a built-in, which has no watchdog of its own, is stopped too', async () => {
  const playSamples = () => {
    for (;;);
  };
  const code = {
    filter: { name: 'stuck', init: () => ({ playSamples }) },
    createScope: () => directScope,
  };
  const tested = new FilterUnderTest({ id: 'stuck', code, values: {}, configure: {} }, 500);
  const failures = [];
  for await (const result of runSuite(tested))
    if (result.status === 'fail') failures.push(result.seen);
  expect(failures).toEqual([expect.stringContaining('endless loop')]);
});
