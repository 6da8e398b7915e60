import { expect, test } from 'vitest';
import { playAlbum } from './album.js';
import { placeOf } from './view-driver.js';

const COLOR = /\[(\d+;)*([349]\d)(?<![34]9)[;m]/;

test('the frame shows the track, path and modes, and keys and the mouse change them', async (context) => {
  const screen = await playAlbum(context, { flags: ['-f', 'gain', '--volume', '80'], config: '' });
  expect(await screen.shows(/▶ Alpha +1\/4/)).toMatch(/mono → gain → null.*\n.*\n.* 3:20 .*80%/);
  screen.press('Space', '-', 's', 'r', 'B');
  await screen.shows(/→ \(gain\) →.*\n ‖ Alpha.*paused.*\n.*shuffle on +repeat one.* 75%/);
  const [, y] = placeOf(screen, '3:20   shuffle');
  const bar = /[━●─]+/.exec(screen.text().split('\n')[y]);
  screen.click(bar.index + 10, y);
  await screen.shows(/^ [01]:\d\d ━{10}●/m);
  const { position } = await screen.ctl('status');
  expect(position).toBeCloseTo((200 * 10) / (bar[0].length - 1), 0);
  screen.press('Right', 'l', 'h', 'Right');
  screen.click(76, y, 65, 2);
  await screen.shows('65%');
  expect((await screen.ctl('status')).position).toBeCloseTo(position + 10, 0);
  screen.click(...placeOf(screen, 'Log'));
  await screen.shows('Nothing to report');
});

test('the colon runs commands, completes them and reports mistakes', async (context) => {
  const screen = await playAlbum(context);
  screen.type(':vol\t33\r:chain add gain,db=-3\r');
  await screen.shows(/→ gain →[^$]* 33%/);
  screen.type(':volume loud\r');
  await screen.shows('"loud" is not understood; write volume PERCENT');
  screen.type(':\x1b[200~volume 4\n\x1b[201~');
  await screen.shows(/^ :volume 4$/m);
  screen.type('4\r:status\r');
  await screen.shows(/volume +44/);
});

test('the config file binds keys and colours, and its mistakes are reported by line', async (context) => {
  const config = `[keys]
z = "volume 12"
q = "none"
y = "jump"
[keys.queue]
ctrl-n = "down"
[colors]
title = "#ff8000"`;
  const screen = await playAlbum(context, { config, env: { COLORTERM: 'truecolor' } });
  await screen.shows('config.toml:4: "jump" is no action or command');
  screen.press('q', 'z', 'C-n', 'Enter');
  await screen.shows(/▶ Bravo.*\n.* 12%/);
  expect(screen.styled()).toMatch(/38;2;255;128;0mBravo/);
  screen.press('?');
  screen.type('jjjj');
  await screen.shows(/ctrl-n j ↓ +go down +down/);
});

test('NO_COLOR leaves no colour, and the cursor still shows', async (context) => {
  const screen = await playAlbum(context, { env: { NO_COLOR: '1' } });
  await screen.shows('Charlie');
  expect(screen.styled()).not.toMatch(COLOR);
  expect(screen.styled()).toMatch(/[[;]7m.*Alpha/);
});

test('titles are only text, their columns are straight, and any terminal size works', async (context) => {
  const titles = [
    'plain',
    '夜に駆ける',
    '🎵🎵 tune',
    '{red-fg}x{/}\x1b]2;owned\x07',
    '長'.repeat(90),
  ];
  const screen = await playAlbum(context, { titles });
  const text = await screen.shows('{red-fg}x{/}�]2;owned�');
  expect(screen.tmux('display', '-p', '#{pane_title}')).not.toContain('owned');
  const cells = (line) => line.replace(/[\p{sc=Han}\p{sc=Hira}🎵]/gu, '..').length;
  expect(text.split('\n').slice(3, 8).map(cells)).toEqual(Array(5).fill(78));
  for (const [x, y] of [
    [1, 1],
    [2, 30],
    [200, 2],
    [13, 8],
  ]) {
    screen.resize(x, y);
    screen.type('?q:a\x03D\x03\t\t\t\t\t\t\t1');
    if (x === 1) await screen.shows(/^▶\n$/);
  }
  screen.resize(200, 60);
  await screen.shows(/^─ pcm.{190,}\n ▶ plain +1\/5\n.*\n.*\n$/m);
});
