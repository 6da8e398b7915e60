import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readPreset, writePreset } from '../../src/chain-editor/preset.js';
import { runCli } from '../support/cli.js';
import { conformance } from '../support/conformance.js';
import { scratch } from '../support/scratch.js';
import { deinterleave, maxDifference, noise, peak, wav } from '../support/signals.js';

const INPUT = [1, 2].map((seed) => noise(30_000, seed, 0.05));
const preset = (...filters) => JSON.stringify({ version: 1, filters });
const send = (name, level = 0) => ({ plugin: 'send', params: { preset: `${name}.json`, level } });
const FILES = {
  'in.wav': wav(INPUT, 44_100, 32),
  'late.json': preset({ plugin: 'limiter' }),
  'nested.json': preset(send('late'), { plugin: 'ffmpeg', params: { graph: 'volume=0.5' } }),
  'echo.json': preset({ plugin: 'echo' }),
  'failing.json': preset({ plugin: './fails.js' }),
  'fails.js': `export default { name: 'fails', init: ({ next }) => ({ playSamples(block) {
    if (block.marker > 0.1) throw new Error('broken');
    for (const channel of block.samples) channel.fill(0);
    return next.playSamples(block);
  } }) };`,
  'self.json': preset(send('self')),
  'a.json': preset(send('b')),
  'b.json': preset(send('late'), send('a')),
};

async function render(spec) {
  const cwd = scratch(FILES);
  const result = await runCli(['render', 'in.wav', '-f', spec, '-o', 'out.wav', '--bits', '32f'], {
    cwd,
  });
  const file = readFileSync(join(cwd, 'out.wav'));
  return { ...result, left: deinterleave(file.subarray(file.indexOf('data') + 8))[0] };
}

test('nested sends with latency add up in step with the dry sound', async () => {
  const { left, status, stderr } = await render('send,preset=nested.json,level=-6');
  expect(status, stderr).toBe(0);
  expect(left.length).toBe(30_000);
  const expected = INPUT[0].map((x) => x * (1 + 10 ** (-6 / 20)));
  expect(maxDifference(left, expected)).toBeLessThan(1e-6);
});

test('the tail of the inner chain is played', async () => {
  const { left } = await render('send,preset=echo.json');
  expect(peak(left.subarray(30_000))).toBeGreaterThan(0.001);
});

test('when an inner filter fails, it is named and the dry sound plays on', async () => {
  const { left, status, stderr } = await render('send,preset=failing.json');
  expect(status).toBe(1);
  expect(stderr).toMatch(/fails in .*failing.json: .*broken/);
  expect(left).toEqual(INPUT[0]);
});

test('a preset that sends to itself is neither read nor written', async () => {
  const folder = scratch(FILES);
  await expect(readPreset('self.json', folder)).rejects.toThrow('sends to itself (self → self)');
  await expect(readPreset('a.json', folder)).rejects.toThrow('sends to itself (a → b → a)');
  await expect(writePreset('new.json', [send('new')], folder)).rejects.toThrow('sends to itself');
  expect(existsSync(join(folder, 'new.json'))).toBe(false);
});

conformance(() => `send,preset=${join(scratch(FILES), 'late.json')}`);
