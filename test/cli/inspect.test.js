import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runCli } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { soundServer } from '../support/sound-server.js';

const ECHO = `export default {
  name: 'echo',
  description: 'Repeats\\x1b[2J\\x9b',
  params: { time: { min: 1, max: 900, default: 250, unit: 'ms' }, dry: { default: true } },
  init: ({ next }) => next,
};`;

function withPlugins() {
  const folder = scratch({ 'echo.ts': ECHO, 'broken.js': 'export default {' });
  return { env: { CHAINPLAY_PLUGIN_PATH: folder } };
}

function withFfmpegThatPrints(text) {
  const path = join(scratch({ ffmpeg: `#!/bin/sh\necho '${text}'\n` }), 'ffmpeg');
  chmodSync(path, 0o755);
  return { env: { CHAINPLAY_FFMPEG: path } };
}

test('plugins --json lists every kind, and names a broken file on stderr', async () => {
  const { status, stdout, stderr } = await runCli(['plugins', '--json'], withPlugins());
  expect(JSON.parse(stdout).map(({ name, kind }) => `${kind} ${name}`)).toEqual(
    expect.arrayContaining(['filter echo', 'filter gain', 'decoder pcm', 'output null']),
  );
  expect([status, stderr]).toEqual([0, expect.stringContaining('broken.js')]);
});

test('plugins show --json gives the parameters in their declared order', async () => {
  const { stdout } = await runCli(['plugins', 'show', 'echo', '--json'], withPlugins());
  expect(stdout).not.toContain('\x9b');
  expect(JSON.parse(stdout)).toMatchObject({
    name: 'echo',
    kind: 'filter',
    description: 'Repeats\x1b[2J\x9b',
    params: [
      { id: 'time', type: 'number', min: 1, max: 900, default: 250, unit: 'ms' },
      { id: 'dry', type: 'toggle', default: true },
    ],
  });
});

test('plugins show gives ranges and defaults, as plain text', async () => {
  const { stdout } = await runCli(['plugins', 'show', 'echo'], withPlugins());
  expect(stdout).toMatch(/time +1 to 900 ms +default 250\n +dry +on or off +default on\n/);
  expect(stdout).not.toContain('\x1b');
});

test("devices lists a sound server's sinks", async (context) => {
  const { env } = await soundServer(context);
  const outputs = JSON.parse((await runCli(['devices', '--json'], { env })).stdout);
  const { devices } = outputs.find(({ name }) => name === 'pulse');
  expect(devices).toMatchObject([{ id: 'card', isDefault: true }]);
  expect((await runCli(['devices'], { env })).stdout).toMatch(/^ {2}card .*\(default\)$/m);
});

test('doctor names what is missing or broken, with advice under each', async () => {
  const env = { ...withPlugins().env, CHAINPLAY_FFMPEG: '/no/ffmpeg' };
  const { stdout, stderr } = await runCli(['doctor'], { env });
  expect(stdout).toMatch(/problem .*\/no\/ffmpeg.*\n +Only WAV and AIFF play/);
  expect(stdout).toMatch(/problem +pulse: .*\n +(Start|Install)/);
  expect(stdout).toMatch(/problem +portaudio: .*\n +(Connect|Install)/);
  expect(stdout).toContain(`${env.CHAINPLAY_PLUGIN_PATH}: echo\n`);
  expect(stdout).toMatch(/problem .*broken\.js:1[\s\S]*Fix the file/);
  expect(stderr).toBe('');
});

test.each([
  ['ffmpeg version 7.1\nlibavformat 61. 7.100', /ok +version 7\.1 at .*CHAINPLAY_FFMPEG\n\n/],
  ['ffmpeg version N-47683\nlibavformat 58. 24.101', /note +version N-47683 .*\n.* old .*newer/],
  ['hello', /problem .* does not run as ffmpeg/],
])('doctor judges an ffmpeg that prints %j', async (text, finding) => {
  expect((await runCli(['doctor'], withFfmpegThatPrints(text))).stdout).toMatch(finding);
});
