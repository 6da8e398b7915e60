import { expect, test } from 'vitest';
import { resultsOf } from '../support/conformance.js';
import { CHECKS } from './checks.js';
import { bySample, filterFile } from './filters.js';

const resultOf = async (check, body, extra) => {
  const leftOut = CHECKS.filter((other) => other !== check);
  return (await resultsOf(filterFile(body, extra), { leftOut }))[check];
};
const playing = (code) => `return { playSamples(block) { ${code} } };`;
const before = (code) => playing(`${code}; return next.playSamples(block);`);
const slider = (more = '') => `params: { a: { min: 0, max: 0.9, default: 0.5, ${more} } },`;
const echo = (feedback) => bySample(`rings[c][n & 65535] = x + ${feedback} * past(12000)`);
const IN_INIT = `const { a } = params; ${bySample('a * x')}`;
const CHUNKS = `const held = [new Float32Array(1000), new Float32Array(1000)];
  let count = 0;
  ${playing(`let taken = block.frames;
    for (count += block.frames; count >= 1000; count -= 1000)
      taken = next.playSamples({ ...block, samples: held, frames: 1000 });
    return taken;`)}`;
const TRANSFER = 'structuredClone(0, { transfer: [block.samples[0].buffer] })';

test.for([
  ['never forwarding', playing('return block.frames'), /never passes any on/, /return next\.play/],
  ['no return', playing('next.playSamples(block)'), /returned undefined/, /return block\.frames/],
  ['returning the block', playing('return block'), /an object/, /return block\.frames/],
  ["returning a chunk's length", CHUNKS, /returned 1000 for a block of 4096/, /return block\.fr/],
  ['async', 'return { async playSamples(b) { return next.playSamples(b); } };', /promise/, /async/],
  ['a transfer before forwarding', before(TRANSFER), /transferred/, /slice\(\)/],
  [
    'a transfer afterwards',
    playing(`next.playSamples(block); ${TRANSFER}; return block.frames`),
    /transferred/,
    /slice\(\)/,
  ],
])('%s is the one failure reported', async ([, body, seen, advice]) => {
  const results = await resultsOf(filterFile(body));
  expect(results.forwarding.seen).toMatch(seen);
  expect(results.forwarding.advice).toMatch(advice);
  expect(Object.keys(results).filter((check) => results[check].status === 'fail')).toEqual([
    'forwarding',
  ]);
});

test.for([
  ['runaway', 'a gain of 1000', bySample('1000 * x'), /60 dB louder/, /gain that is too high/],
  ['runaway', 'slowly growing feedback', echo(1.05), /after its input ended/, /^Keep the gain/],
  ['runaway', 'an offset', bySample('x + 0.5'), /DC offset of 0\.50/, /constant/],
  [
    'parameters',
    'a dead slider',
    IN_INIT,
    /moving a does nothing/,
    /params\.a in playSamples/,
    slider(),
  ],
  [
    'finite output',
    'a crash on mono',
    before('block.samples[1][0] *= 1'),
    /mono/,
    /^(?!.*frequenc).*format\.channels/,
  ],
  [
    'finite output',
    'NaN with six channels',
    bySample('x * [1, 1][c]'),
    /6 channels/,
    /format\.channels/,
  ],
  [
    'finite output',
    'a low rate',
    bySample('s[c] += (x - s[c]) * 20000 / format.sampleRate'),
    /8000 Hz/,
    /half the sample rate/,
  ],
  ['finite output', 'an extreme', bySample('x / params.a'), /a=0/, /range of a/, slider()],
  ['silence', 'a plain bug', before('nothing()'), /not defined/, /^Fix this error[^.]*\.$/],
  ['block sizes', 'a plain bug', before('nothing()'), /not defined/, /^Fix this error[^.]*\.$/],
  [
    'block sizes',
    'an odd length',
    before('if (block.frames % 2) nothing()'),
    /1-frame/,
    /any length/,
  ],
])('the advice of %s fits %s', async ([check, , body, seen, advice, extra]) => {
  expect(await resultOf(check, body, extra)).toEqual({
    status: 'fail',
    seen: expect.stringMatching(seen),
    advice: expect.stringMatching(advice),
  });
});

test('a runaway at the end of a slider is a warning that names the slider', async () => {
  expect(await resultOf('runaway', echo('1.5 * params.a'), slider())).toMatchObject({
    status: 'warn',
    seen: expect.stringContaining('a=0.9'),
  });
});

test.for([
  ['runaway', 'long feedback that decays', echo(0.8)],
  ['parameters', 'a value read for each sample', bySample('params.a * x'), slider()],
  ['parameters', 'a value that restarts the filter', IN_INIT, slider('restart: true')],
  ['parameters', 'a stepped value, which does too', IN_INIT, slider('step: 0.1')],
  ['parameters', 'a value that changes no sound', bySample('x / 2'), slider()],
])('%s passes %s', async ([check, , body, extra]) => {
  expect((await resultOf(check, body, extra)).status).toBe('pass');
});
