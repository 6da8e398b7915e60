import { existsSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { needs } from '../support/needs.js';
import { startScreen } from '../support/tmux.js';
import { albumFolder, playAlbum } from './album.js';

const FLAGS = '#{alternate_on} #{mouse_any_flag} #{cursor_flag} #{wrap_flag}';

async function expectRestored(screen) {
  expect(screen.tmux('display', '-p', FLAGS).trim()).toBe('0 0 1 1');
  screen.type("echo modes $(stty -a | grep -oE -- '-?(icanon|echo) ')\n");
  await screen.shows('modes icanon echo');
}

test('a key detaches, a later call attaches with its flags, and q ends the player', async (context) => {
  const screen = await playAlbum(context);
  screen.press('Q');
  await screen.shows('exit=0');
  await expectRestored(screen);
  const { pid, state } = await screen.ctl('status');
  expect(state).toBe('playing');
  screen.run(['typo.wav']);
  await screen.shows(/^chainplay: [^$]*exit=1/m);
  expect(await screen.ctl('status')).toMatchObject({ state, queueLength: 4 });
  screen.run(['--volume', '7', '--start', '1:00', 'a.wav']);
  await screen.shows(/a.wav +1\/1\n 1:0\d .* 7%/);
  expect((await screen.ctl('status')).pid).toBe(pid);
  screen.press('q');
  await screen.shows('exit=0');
  expect(await screen.ctl('status')).toBeUndefined();
});

test('a wrong call gets a plain error, and no input gets advice', async (context) => {
  const screen = startScreen(context, ['-f', 'nope', 'a.wav'], { cwd: albumFolder() });
  await screen.shows(/^chainplay: .*nope[^$]*exit=2/m);
  screen.run([]);
  await screen.shows(/The queue is empty[^$]*o +play a file/);
});

test('the terminal is restored at Ctrl-Z and after a signal', async (context) => {
  needs(context, 'pgrep');
  const screen = await playAlbum(context);
  const pid = screen.pid();
  screen.press('C-z');
  await screen.shows('exit=148');
  await expectRestored(screen);
  screen.resize(100, 30);
  screen.type('fg; echo "ended=$?"\n');
  await screen.shows(/^─ pcm.{95}$/m);
  screen.press('>');
  await screen.shows('▶ Bravo');
  process.kill(pid, 'SIGTERM');
  await screen.shows('ended=143');
  await expectRestored(screen);
  expect(await screen.ctl('status')).toBeUndefined();
});

test('closing the terminal ends the player that it started, also a busy one', async (context) => {
  const screen = await playAlbum(context);
  const { pid } = await screen.ctl('status');
  // A busy player writes before it reads, and could miss the last request of a closed screen.
  process.kill(pid, 'SIGSTOP');
  screen.tmux('respawn-pane', '-k', 'sh');
  await sleep(300);
  process.kill(pid, 'SIGCONT');
  await expect.poll(() => screen.ctl('status'), { timeout: 15_000 }).toBeUndefined();
});

test('a crash of the screen is reported on a restored terminal, and the music goes on', async (context) => {
  needs(context, 'pgrep');
  const bug = "process.on('SIGURG',()=>{throw(Error('a-bug'))})";
  const screen = await playAlbum(context, {
    env: { NODE_OPTIONS: `--import=data:text/javascript,${bug}` },
  });
  process.kill(screen.pid(), 'SIGURG');
  await screen.shows('chainplay: a-bug\nexit=1');
  await expectRestored(screen);
  expect((await screen.ctl('status')).state).toBe('playing');
});

test('a dead engine is started again where it was, but not for ever', async (context) => {
  const screen = await playAlbum(context, { flags: ['--volume', '40'] });
  screen.type('> L');
  await screen.shows(/Bravo.*paused.*\n 1:0/);
  const path = `${screen.env.XDG_STATE_HOME}/chainplay/position.json`;
  await screen.until(() => existsSync(path) && JSON.parse(readFileSync(path)).seconds >= 60);
  let pid;
  for (let deaths = 0; deaths < 4; deaths++) {
    const status = await screen.until(async () => {
      const now = await screen.ctl('status');
      return now?.pid !== pid && now?.track && now;
    });
    expect(status).toMatchObject({
      state: 'paused',
      index: 1,
      volume: 40,
      output: { name: 'null' },
    });
    expect(status.position).toBeGreaterThanOrEqual(60);
    if (deaths > 0) await screen.shows(/1:0.*\n the player died, and was started again/);
    pid = status.pid;
    process.kill(pid, 'SIGKILL');
  }
  await screen.shows(/died 4 times[^$]*exit=1/);
}, 60_000);

test('the demo has a player of its own, and saves nothing', async (context) => {
  const screen = startScreen(context, ['demo', '--output', 'null']);
  await screen.shows('→ tremolo → null');
  expect(await screen.ctl('status')).toBeUndefined();
  screen.press('q');
  await screen.shows('exit=0');
  expect(existsSync(screen.env.XDG_STATE_HOME)).toBe(false);
});

test('--find with no match exits with 1, and leaves a running player as it was', async (context) => {
  const config = `[library]\nfolders = ["${albumFolder()}"]`;
  const screen = await playAlbum(context, { config });
  screen.press('Q');
  await screen.shows('exit=0');
  await screen.ctl('library', 'scan');
  screen.run(['--find', 'zzz']);
  await screen.shows('matches "zzz"');
  // On a slow machine the screen opens before the answer comes.
  if (screen.text().includes('q quit')) screen.press('Q');
  await screen.shows('exit=1');
  expect(await screen.ctl('status')).toMatchObject({ state: 'playing', queueLength: 4 });
  screen.run(['--find', 'a']);
  await screen.shows(/ 1\/1\n/);
});
