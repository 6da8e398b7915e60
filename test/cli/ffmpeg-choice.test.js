import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bundled, encode } from '../decoders/decode.js';
import { runCli } from '../support/cli.js';
import { scriptedFfmpeg } from '../support/ffmpeg.js';
import { scratch } from '../support/scratch.js';
import { sine, wav } from '../support/signals.js';

const cwd = scratch({ 'a.wav': wav([sine(4800, 440, 48000)], 48000) });

test('render decodes MPEG-TS with the next ffmpeg when the first crashes', async () => {
  encode(join(cwd, 'a.wav'), '-c:a mp2', join(cwd, 'a.ts'));
  const env = { CHAINPLAY_FFMPEG: scriptedFfmpeg('ulimit -c 0; kill -SEGV $$') };
  const { status, stderr } = await runCli(['render', 'a.ts', '-o', 'b.wav'], { cwd, env });
  expect(stderr).toMatch(/SIGSEGV; trying/);
  expect(status).toBe(0);
  expect(existsSync(join(cwd, 'b.wav'))).toBe(true);
});

test('an ffmpeg without libvorbis is passed over for .ogg, and doctor says so', async () => {
  const script = `[ "$1" = -encoders ] || exit 1; '${bundled}' -encoders | grep -v libvorbis`;
  const env = { CHAINPLAY_FFMPEG: scriptedFfmpeg(script) };
  const { status } = await runCli(['render', 'a.wav', '-o', 'b.ogg'], { cwd, env });
  expect(status).toBe(0);
  expect(readFileSync(join(cwd, 'b.ogg'), 'latin1')).toContain('libvorbis');
  const { stdout } = await runCli(['doctor'], { env });
  expect(stdout).toMatch(/note +it lacks libvorbis, so render writes \.ogg and \.oga with/);
});
