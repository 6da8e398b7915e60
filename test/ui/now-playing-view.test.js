import { expect, test } from 'vitest';
import { scratch } from '../support/scratch.js';
import { apic, png, song, uslt } from './song-files.js';
import { openView, placeOf, survivesResizing } from './view-driver.js';

const RED_OVER_BLUE = png(16, (_, y) => (y < 8 ? [255, 0, 0] : [0, 0, 255]));
const LRC = '[00:00]first line\n[00:40]second \x1b[2J{bold}line\n[01:20]third line';

const openPlaying = (context, files, env) =>
  openView(context, 'Playing', [Object.keys(files)[0]], { cwd: scratch(files), env });

test('the meters show the tone after the filters, and fall silent in a pause', async (context) => {
  const screen = await openPlaying(context, { 'a.wav': song(100) });
  const text = await screen.shows(/L ━.* -6\.0 dB\n +R ━.* -26\.0 dB/);
  const top = text.split('\n').find((line) => /[▁-█]/.test(line));
  expect(Math.abs(top.search(/[▁-█]/) - placeOf(screen, '1k')[0])).toBeLessThanOrEqual(2);
  await screen.ctl('chain', 'add', 'gain,db=-10');
  await screen.shows(/L ━.* -16\.0 dB/);
  screen.press('Space');
  await screen.shows(/L ·+ *\n/);
});

test('the line being sung is marked, and a line can be played from', async (context) => {
  const files = { 'a.wav': song(100, apic(RED_OVER_BLUE)), 'a.lrc': LRC };
  const screen = await openPlaying(context, files, { TERM: 'xterm-256color' });
  const isSung = (text) => screen.styled().includes(`38;5;168m${text}`);
  await screen.shows('second \ufffd[2J{bold}line');
  await screen.until(() => isSung('first'));
  screen.press('j', 'Enter');
  await screen.until(() => isSung('second') && !isSung('first'));
  screen.press('Space');
  await screen.shows(/L ·+ *\n/);
  screen.click(...placeOf(screen, 'third'));
  await screen.until(() => isSung('third'));
  expect((await screen.ctl('status')).position).toBeCloseTo(80, 1);
  await survivesResizing(screen, /▀{20}.*third line/);
});

test.for([
  ['true colour', { COLORTERM: 'truecolor' }, /48;2;255;0;0m▀{20}.*48;2;0;0;255m▀{20}/s],
  ['256 colours', { TERM: 'xterm-256color', COLORTERM: '' }, /48;5;196m▀{20}.*48;5;21m▀{20}/s],
  ['no colour', { NO_COLOR: '1' }, /^[^▀]*[\u2801-\u28ff]{20}[^▀]*$/],
])('the cover is drawn with %s', async ([, env, pattern], context) => {
  const files = { 'a.wav': song(30), 'cover.png': RED_OVER_BLUE };
  const screen = await openPlaying(context, files, env);
  await screen.until(() => pattern.test(screen.styled()));
});

test("a damaged picture is named, the folder's is shown instead, and plain lyrics scroll", async (context) => {
  const verses = Array.from({ length: 40 }, (_, i) => `verse ${i}.`).join('\n');
  const tags = [apic(RED_OVER_BLUE.subarray(0, 40)), uslt(verses)];
  const files = { 'a.wav': song(30, ...tags), 'folder.png': RED_OVER_BLUE };
  const screen = await openPlaying(context, files, { TERM: 'xterm-256color' });
  await screen.shows('the picture in a.wav: it is damaged');
  await screen.shows(/▀{20}.*verse 0\./);
  screen.press(...Array(6).fill('PageDown'));
  expect(await screen.shows('verse 39.')).not.toContain('verse 0.');
});

test('each track of a cue sheet shows its own lines', async (context) => {
  const track = (number, at) => `TRACK ${number} AUDIO\nTITLE "Part ${number}"\nINDEX 01 ${at}\n`;
  const sheet = `FILE "a.wav" WAVE\n${track('01', '00:00:00')}${track('02', '01:00:00')}`;
  const screen = await openPlaying(context, { 'a.cue': sheet, 'a.wav': song(100), 'a.lrc': LRC });
  expect(await screen.shows('first line')).not.toContain('third line');
  screen.press('>');
  expect(await screen.shows('third line')).not.toContain('first line');
});
