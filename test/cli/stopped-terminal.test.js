import { statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratch } from '../support/scratch.js';
import { numbered, wav } from '../support/signals.js';
import { startScreen } from '../support/tmux.js';

test('the sound goes on after Ctrl-S, and Ctrl-Q shows what was held back', async (context) => {
  const minute = wav(numbered(60 * 8000), 8000);
  const cwd = scratch({ 'a.wav': minute, 'b.wav': minute });
  const output = 'raw,path=out,rate=8000,channels=1';
  const screen = startScreen(context, ['--no-ui', 'a.wav', 'b.wav', '--output', output], { cwd });
  const playedSeconds = () => statSync(`${cwd}/out`).size / 16_000;
  await screen.shows('Playing a.wav');
  screen.press('C-s');
  await screen.ctl('next');
  const from = playedSeconds();
  await screen.until(() => playedSeconds() > from + 2);
  expect(screen.text()).not.toContain('Playing b.wav');
  screen.press('C-q');
  await screen.shows(/Playing b\.wav.*\n.*0:0\d/);
  await screen.ctl('quit');
  await screen.shows(/Playing b\.wav.*\nexit=0/);
});
