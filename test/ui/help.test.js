import { expect, test } from 'vitest';
import { COMMANDS } from '../../src/remote/commands.js';
import { resultRows } from '../../src/ui/result-rows.js';
import { playAlbum } from './album.js';

test('at 80 columns the help cuts no line short, and marks a key that the view has taken', async (context) => {
  const screen = await playAlbum(context, { rows: 300 });
  screen.press('4', '?');
  const text = await screen.shows(/ quit +\w[^$]*escape closes/);
  expect(text).toMatch(/no key here +choose the sound device/);
  expect(text).not.toContain('…');
  const words = text.replace(/[│\s]+/g, ' ');
  for (const method of ['seek', 'queue.sort', 'chain.compare'])
    expect(words).toContain(COMMANDS[method].summary);
});

test(':output list offers the devices by name', async (context) => {
  const screen = await playAlbum(context);
  screen.type(':output list\r');
  expect(await screen.shows(/● Plays to nowhere.* null/)).not.toContain('{');
});

test("a command's result is shown in words, not as JSON", () => {
  const rows = (method, result) => resultRows(method, result).map(Object.values);
  const values = { entries: [{ value: 'Jazz', tracks: 4 }] };
  expect(rows('library.values', values)).toEqual([['Jazz', '4']]);
  const tracks = { entries: [{ artist: 'Air', title: 'Femme', path: '/a' }, { path: '/b' }] };
  expect(rows('library.search', tracks)).toEqual([
    ['Air', 'Femme'],
    ['/b', ''],
  ]);
  const status = { track: { title: 'Femme' }, chain: [{ id: 'eq' }], loop: { start: 1, end: 2 } };
  expect(rows('status', status)).toEqual([
    ['track', 'Femme'],
    ['chain', 'eq'],
    ['loop', 'start 1, end 2'],
  ]);
});
