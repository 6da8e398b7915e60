import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { album } from '../decoders/fixtures.js';
import { needsAlsaOnPulse } from '../support/alsa.js';
import { runCli, startCli } from '../support/cli.js';
import { skipUnless } from '../support/needs.js';
import { scratch } from '../support/scratch.js';
import { noise } from '../support/signals.js';
import { soundServer, until } from '../support/sound-server.js';
import { filterThat, linesOf, SONG } from './fixtures.js';

const SLOW = filterThat('slow', 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20)');

let long;
beforeAll(() => {
  // WavPack, so that an ffmpeg is running when the signal comes.
  long = album([noise(44100 * 90)], 44100).path('wv');
});

/** The processes that were started with `folder` in their environment, detached ones too. */
function processesOf(context, folder) {
  skipUnless(context, process.platform === 'linux', 'needs /proc');
  return readdirSync('/proc').filter((pid) => {
    try {
      return /^\d+$/.test(pid) && readFileSync(`/proc/${pid}/environ`, 'utf8').includes(folder);
    } catch {
      return false;
    }
  });
}

/** A terminal signals the whole group; `kill` signals the one process. */
function interrupt({ child }, signal) {
  process.kill(signal === 'SIGINT' ? -child.pid : child.pid, signal);
}

test.for(['SIGINT', 'SIGTERM', 'SIGHUP'])(
  '%s ends a render quietly, with no process or file left and the old target intact',
  async (signal, context) => {
    const cwd = scratch({ 'slow.js': SLOW, 'out.flac': 'precious' });
    const args = ['render', long, '-f', './slow.js', '--force', '-o', 'out.flac'];
    const running = startCli(args, { cwd, env: { TMPDIR: cwd } });
    await until(() => readdirSync(cwd).length > 2 && processesOf(context, cwd).length > 1);
    interrupt(running, signal);
    expect(await running.ended).toMatchObject({ signal, stderr: '' });
    await until(() => processesOf(context, cwd).length === 0);
    expect(readdirSync(cwd).sort()).toEqual(['out.flac', 'slow.js']);
    expect(readFileSync(join(cwd, 'out.flac'), 'utf8')).toBe('precious');
  },
);

test('Ctrl-C ends playing quietly, with neither ffmpeg nor PortAudio left', async (context) => {
  needsAlsaOnPulse(context);
  const server = await soundServer(context);
  const cwd = scratch();
  const env = { ...server.env, TMPDIR: cwd };
  const running = startCli([long, '--output', 'portaudio'], { cwd, env });
  await until(() => running.stderr.includes('Playing'));
  expect(processesOf(context, cwd).length).toBeGreaterThanOrEqual(3);
  interrupt(running, 'SIGINT');
  const { signal, stderr } = await running.ended;
  expect([signal, linesOf(stderr).length]).toEqual(['SIGINT', 1]);
  await until(() => processesOf(context, cwd).length === 0);
});

test('the demo plays through the tremolo to its end, and leaves no file', async () => {
  const cwd = scratch();
  const args = ['demo', '--output', 'null', '--start', '12.2'];
  const { status, stderr } = await runCli(args, { cwd, env: { TMPDIR: cwd } });
  expect(stderr).toMatch(/tremolo\.ts\nPlaying demo\.wav {2}\[0:12/);
  expect([status, readdirSync(cwd)]).toEqual([0, []]);
});

test('an interrupted demo leaves no file', async () => {
  const cwd = scratch();
  const running = startCli(['demo', '--output', 'null'], { cwd, env: { TMPDIR: cwd } });
  await until(() => running.stderr.includes('Playing'));
  interrupt(running, 'SIGINT');
  expect([(await running.ended).signal, readdirSync(cwd)]).toEqual(['SIGINT', []]);
});

test('a reader that leaves early ends a render quietly', async () => {
  const running = startCli(['render', long, '-o', '-']);
  await once(running.child.stdout, 'data');
  running.child.stdout.destroy();
  expect(await running.ended).toMatchObject({ status: 0, stderr: '' });
});

test('playing goes on when nobody reads the status', async () => {
  const cwd = scratch({ 'song.wav': SONG });
  const running = startCli(['--output', 'null', 'song.wav', 'song.wav'], { cwd });
  running.child.stderr.destroy();
  expect((await running.ended).status).toBe(0);
});
