import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { buffer, text } from 'node:stream/consumers';
import { describe, expect, test, vi } from 'vitest';
import { findFfmpeg } from '../../src/system/ffmpeg.js';
import { skipUnless } from '../support/needs.js';
import { scratch } from '../support/scratch.js';
import { deinterleave, maxDifference, noise } from '../support/signals.js';
import { decode, openFile, writeFile } from './file-rig.js';

const samples = [noise(100_000, 1), noise(100_000, 2)];
const built = new URL('../../dist/outputs/file.js', import.meta.url).href;

function expectAudio(path) {
  expect(maxDifference(decode(path)[1], samples[1])).toBe(0);
}

/** A folder with one old file, and a check that nothing in it has changed. */
function oldFile(name) {
  const folder = scratch({ [name]: 'old' });
  const path = join(folder, name);
  function expectUntouched() {
    expect(fs.readdirSync(folder)).toEqual([name]);
    expect(fs.readFileSync(path, 'utf8')).toBe('old');
  }
  return { folder, path, expectUntouched };
}

/** The real ffmpeg behind a script that notes its process id. */
function watchedFfmpeg() {
  const script = `#!/bin/sh\necho $$ > "$0.pid"\nexec '${findFfmpeg().path}' "$@"\n`;
  const ffmpeg = join(scratch({ ffmpeg: script }), 'ffmpeg');
  fs.chmodSync(ffmpeg, 0o755);
  return { ffmpeg, pid: () => Number(fs.readFileSync(`${ffmpeg}.pid`, 'utf8')) };
}

/** A process that writes 4 MB of samples, runs `ending`, and prints any error to stderr. */
function renderProcess(path, ending, shellSetUp = '') {
  const script = `
    import file from ${JSON.stringify(built)};
    let wake;
    const fail = (error) => { console.error(error.code, error.message); process.exit(1); };
    const output = await file.init({
      format: { sampleRate: 44100, channels: 1 },
      params: { path: process.argv[1], bits: 'auto', force: true },
      host: { wake: () => wake?.(), fail, ffmpeg: async () => process.argv[2] },
    });
    const samples = [Float32Array.from({ length: 1e6 }, (_, i) => Math.sin(i * i))];
    while (samples[0].length > 0) {
      while (output.room() === 0) await new Promise((resolve) => { wake = resolve; });
      const frames = Math.min(output.room(), samples[0].length);
      samples[0] = samples[0].subarray(output.playSamples({ samples, frames }));
    }
    ${ending}`;
  const node = [process.execPath, '--input-type=module', '-e', script, '--'];
  return spawn('sh', ['-c', `${shellSetUp}\nexec "$@"`, 'sh', ...node, path, findFfmpeg().path]);
}

describe.each(['wav', 'flac'])('%s', (extension) => {
  const name = `a.${extension}`;

  test('an existing file is refused without force', async () => {
    const { path, expectUntouched } = oldFile(name);
    await expect(openFile({ path })).rejects.toThrow(`cannot write ${path}: it already exists`);
    expectUntouched();
  });

  test('a file that appears during the recording is not replaced', async () => {
    const { path, expectUntouched } = oldFile(name);
    fs.rmSync(path);
    const { output, feed } = await openFile({ path });
    await feed(samples);
    fs.writeFileSync(path, 'old', { flag: 'wx' });
    await expect(output.drain()).rejects.toMatchObject({ code: 'EEXIST' });
    expectUntouched();
  });

  test('force replaces what a link points to, and keeps its mode', async () => {
    const { folder, path } = oldFile(name);
    const link = join(scratch(), name);
    fs.symlinkSync(path, link);
    fs.chmodSync(path, 0o640);
    await writeFile({ path: link, force: true }, samples);
    expectAudio(path);
    expect(fs.statSync(path).mode & 0o777).toBe(0o640);
    expect(fs.readdirSync(folder)).toEqual([name]);
  });

  test('any name works', async () => {
    const folder = join(scratch({ '-a: 100%d é/keep': '' }), '-a: 100%d é');
    const names = ['-y', 'pipe:1 %03d', '日本語\n"\'', 'x'.repeat(254 - extension.length)];
    for (const stem of names) {
      const path = join(folder, `${stem}.${extension}`);
      await writeFile({ path }, samples);
      expectAudio(path);
    }
    expect(fs.readdirSync(folder)).toHaveLength(names.length + 1);
  });

  test.each([
    ['process.exit(3)', [3, null]],
    ['throw new Error()', [1, null]],
    ['setInterval(() => {}, 99); process.kill(process.pid, "SIGINT")', [null, 'SIGINT']],
    ['await output.uninit()', [0, null]],
  ])('after %s the old file is all there is', async (ending, outcome) => {
    const { path, expectUntouched } = oldFile(name);
    expect(await once(renderProcess(path, ending), 'exit')).toEqual(outcome);
    expectUntouched();
  });

  test('a write that fails part of the way keeps the old file', async () => {
    const { path, expectUntouched } = oldFile(name);
    const child = renderProcess(path, 'await output.drain().catch(fail)', 'ulimit -f 500');
    expect(await text(child.stderr)).toMatch(/cannot write .*(too large|SIGXFSZ)/i);
    expectUntouched();
  });

  test('a full device is an error, even at the very end', async (context) => {
    skipUnless(context, fs.existsSync('/dev/full'), 'needs /dev/full');
    const path = join(scratch(), name);
    fs.symlinkSync('/dev/full', path);
    await expect(writeFile({ path }, [noise(10)])).rejects.toThrow(/no space left/i);
  });

  test('a FIFO is written in place, and waits for its reader', async () => {
    const path = join(scratch(), name);
    execFileSync('mkfifo', [path]);
    const { output, feed } = await openFile({ path });
    const writing = feed(samples).then(output.drain).finally(output.uninit);
    await vi.waitFor(() => expect(output.room()).toBe(0));
    const copy = join(scratch({ copy: await buffer(fs.createReadStream(path)) }), 'copy');
    await writing;
    expectAudio(copy);
    expect(fs.statSync(path).isFIFO()).toBe(true);
  });
});

test('uninit ends ffmpeg', async () => {
  const { ffmpeg, pid } = watchedFfmpeg();
  const { output, feed } = await openFile({ path: join(scratch(), 'a.flac') }, undefined, ffmpeg);
  await feed(samples);
  await feed(samples);
  await output.uninit();
  expect(() => process.kill(pid(), 0)).toThrow(/ESRCH/);
});

test('a dead ffmpeg fails the output, and a later drain too', async () => {
  const { path, expectUntouched } = oldFile('a.mp3');
  const { ffmpeg, pid } = watchedFfmpeg();
  const { output, feed } = await openFile({ path, force: true }, undefined, ffmpeg);
  await feed(samples);
  process.kill(pid(), 'SIGKILL');
  await expect(feed(samples)).rejects.toThrow(/a\.mp3: ffmpeg ended with SIGKILL/);
  await expect(output.drain()).rejects.toThrow(/SIGKILL/);
  expectUntouched();
});

test('an ffmpeg that cannot run, or no audio for it, leaves nothing', async () => {
  const { path, expectUntouched } = oldFile('a.opus');
  const params = { path, force: true };
  await expect(writeFile(params, samples, 48000, '/no/ffmpeg')).rejects.toThrow(/cannot run/);
  await expect(writeFile(params, [noise(0)], 48000)).rejects.toThrow(/no audio/);
  expectUntouched();
});

test('a folder, or a missing one, is named with the cause', async () => {
  const path = join(scratch({ 'a.wav/keep': '' }), 'a.wav');
  await expect(openFile({ path, force: true })).rejects.toThrow(/a\.wav: it is a folder/);
  await expect(openFile({ path: join(path, 'no/b.wav') })).rejects.toThrow(/b\.wav: no such file/);
});

test('a device needs neither an extension nor force', async () => {
  const path = join(scratch(), 'null');
  fs.symlinkSync('/dev/null', path);
  await writeFile({ path }, samples);
  expect(fs.statSync(path).isCharacterDevice()).toBe(true);
});

test('stdout gets raw float32, as a pipe and as a file', async () => {
  const piped = await buffer(renderProcess('-', 'await output.drain()').stdout);
  const expected = Float32Array.from({ length: 1e6 }, (_, i) => Math.sin(i * i));
  expect(maxDifference(deinterleave(piped, 1)[0], expected)).toBe(0);
  const path = join(scratch(), 'out');
  await once(renderProcess('-', 'await output.drain()', `exec > '${path}'`), 'exit');
  expect(fs.readFileSync(path).equals(piped)).toBe(true);
});

test('a closed stdout is a plain EPIPE', async () => {
  const child = renderProcess('-', 'await output.drain().catch(fail)');
  child.stdout.destroy();
  expect(await text(child.stderr)).toBe('EPIPE cannot write to standard output: broken pipe\n');
});
