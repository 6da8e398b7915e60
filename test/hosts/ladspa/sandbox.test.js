import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeEach, expect, test } from 'vitest';
import { BIN, startCli } from '../../support/cli.js';
import { household } from '../../support/daemon.js';
import { skipUnless } from '../../support/needs.js';
import { scratch } from '../../support/scratch.js';
import { maxDifference, noise, wav } from '../../support/signals.js';
import { until } from '../../support/sound-server.js';
import { EFFECTS, render, withLibrary } from './fixtures.js';

beforeEach(withLibrary(EFFECTS, 'LADSPA_PATH'));

const HOW = { segfault: 0, abort: 1, spin: 2, sleep: 3, exit: 4, nan: 5, chatter: 6 };
const faulty = (how, after = 0) => `ladspa:faulty,how=${HOW[how]},after=${after}`;
const input = noise(60_000, 1, 0.25);
const LONG = { 'long.wav': wav([noise(60 * 44_100)]) };
const PLAY = ['long.wav', '--no-ui', '--output', 'null'];

test.each([
  ['segfault', 'it crashed with a segmentation fault (SIGSEGV)'],
  ['abort', 'faulty: last words\nchainplay: faulty: it crashed with an abort (SIGABRT)'],
  ['exit', 'it ended its process, with status 3'],
  ['nan', 'it produced NaN'],
  ['spin', 'it ran for over 3000 ms without returning'],
])(
  'after a %s the render goes on, with no frame lost and its neighbours intact',
  async (how, cause) => {
    const specs = ['ladspa:count', faulty(how, 30_000), 'ladspa:gain,gain=2'];
    const { status, stderr, samples } = await render([input], specs);
    expect(stderr).toContain(cause);
    expect(stderr.match(/\w+(?=: .*bypassed)/g)).toEqual(['chainplay', 'faulty']);
    expect([
      status,
      maxDifference(
        samples[0],
        input.map((_, i) => i / 524_288),
      ),
    ]).toEqual([1, 0]);
  },
);

test('a crash leaves no core file', () => {
  const cwd = scratch({ 'in.wav': wav([input]) });
  const command = [process.execPath, BIN, 'render', 'in.wav', '-f', faulty('segfault'), '-o', '-'];
  const script = 'ulimit -c "$(ulimit -Hc)"; exec "$@"';
  const { stderr } = spawnSync('sh', ['-c', script, 'sh', ...command], { cwd });
  expect([`${stderr}`, readdirSync(cwd)]).toEqual([expect.stringContaining('SIGSEGV'), ['in.wav']]);
});

test('a flood of prints reaches the log as text, and neither stalls the plugin nor the audio', async () => {
  const { status, stderr, samples } = await render([input], [faulty('chatter')]);
  expect([status, maxDifference(samples[0], input)]).toEqual([0, 0]);
  expect(stderr).toContain('faulty: \ufffd[2Jchatter %s, line 0 of many');
});

test('playing goes on past a plugin that sleeps for ever', async () => {
  const player = await household(LONG).start(...PLAY, '-f', faulty('sleep', 4000));
  const { chain, position } = await player.statusWhen(({ chain }) => chain[0]?.fault);
  expect(chain[0].fault).toContain('250 ms');
  await player.statusWhen((status) => status.position > position + 0.2);
});

test('a sandbox in an endless loop dies with an engine that is killed', async (context) => {
  skipUnless(context, process.platform === 'linux', 'needs /proc');
  const cwd = scratch({ 'in.wav': wav([input]) });
  const cli = startCli(['render', 'in.wav', '-f', faulty('spin'), '-o', '-'], { cwd });
  await until(() => /pid \d+/.test(cli.stderr), 'the loop');
  const stat = `/proc/${/pid (\d+)/.exec(cli.stderr)[1]}/stat`;
  const isRunning = () => /\) [RS]/.test(spawnSync('cat', [stat]).stdout);
  expect(readFileSync(stat, 'latin1')).toMatch(/\) R/);
  cli.child.kill('SIGKILL');
  await until(() => !isRunning(), 'the end of the sandbox');
});

test('stopping and interrupting the process group is not reported as a plugin fault', async () => {
  const player = await household(LONG).start(...PLAY, '-f', 'ladspa:gain');
  const { position } = await player.statusWhen((status) => status.position > 0);
  process.kill(-player.cli.child.pid, 'SIGSTOP');
  await sleep(600);
  process.kill(-player.cli.child.pid, 'SIGCONT');
  const { chain } = await player.statusWhen((status) => status.position > position + 1);
  expect(chain[0].fault).toBeUndefined();
  process.kill(-player.cli.child.pid, 'SIGINT');
  expect((await player.cli.ended).stderr).not.toMatch(/bypassed|gain:/);
});
