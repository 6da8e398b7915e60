import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../support/scratch.js';
import { song } from './song-files.js';
import { openView, survivesResizing } from './view-driver.js';

const eqText = (gain) =>
  `Preamp: -6 dB\nFilter 1: ON PK Fc 100 Hz Gain ${gain} dB Q 1\nFilter 2: ON PK Fc 3000 Hz Gain ${gain} dB Q 2\n`;

async function openEq(context, spec) {
  const files = { 'a.wav': song(60), 'eq.txt': eqText(3), 'other.txt': eqText(-1) };
  const cwd = scratch(files);
  const screen = await openView(context, 'Chain', ['a.wav', '-f', spec], { cwd });
  const values = async () =>
    Object.fromEntries((await screen.ctl('chain', 'list'))[0].params.map((p) => [p.id, p.value]));
  const has = (wanted) => expect.poll(values, { timeout: 10_000 }).toMatchObject(wanted);
  return { screen, cwd, values, has, read: (name) => readFileSync(join(cwd, name), 'utf8') };
}

test('edits override the file, through a save, a preset, undo and another file', async (context) => {
  const { screen, cwd, has, read } = await openEq(context, 'peq,file=eq.txt');
  await screen.shows(/1 peak +100 Hz +\+3 dB +Q 1/);
  screen.press('f', 'l');
  await has({ preamp: -6, gain1: 4, gain2: 3 });
  await screen.ctl('preset', 'save', join(cwd, 'p.json'));
  expect(Object.keys(JSON.parse(read('p.json')).filters[0].params)).toEqual(['file', 'gain1']);
  expect(read('eq.txt')).toBe(eqText(3));

  writeFileSync(join(cwd, 'eq.txt'), eqText(2));
  await has({ gain1: 4, gain2: 2 });
  await screen.ctl('chain', 'set', 'peq', `file=${join(cwd, 'other.txt')}`);
  await has({ gain1: -1, gain2: -1 });
  await screen.ctl('chain', 'undo');
  await has({ gain1: 4, gain2: 2 });
  screen.press('u');
  await has({ gain1: 2 });
  await screen.ctl('preset', 'load', join(cwd, 'p.json'));
  await has({ gain1: 4, gain2: 2 });
});

test('with no file, bands are added, dragged, removed and exported', async (context) => {
  const { screen, cwd, has, values, read } = await openEq(context, 'peq');
  await screen.shows('░');
  screen.press('n');
  await screen.shows(/1 peak +1000 Hz +0 dB +Q 1/);
  const handle = /[\u2800-\u28ff]1[\u2800-\u28ff]/;
  const lines = (await screen.shows(handle)).split('\n');
  const y = lines.findIndex((line) => handle.test(line));
  const x = lines[y].search(handle) + 1;
  screen.type(`\x1b[<0;${x + 1};${y + 1}M\x1b[<32;${x + 8};${y - 1}M\x1b[<0;${x + 8};${y - 1}m`);
  await expect.poll(async () => (await values()).gain1, { timeout: 10_000 }).toBeGreaterThan(1);
  const { hz1, gain1 } = await values();
  expect(hz1).toBeGreaterThan(1300);

  screen.press('n');
  await screen.shows('2 peak');
  screen.press('x');
  await has({ type2: 'off' });
  screen.type('Wout.txt\r');
  await screen.shows('Exported');
  expect(read('out.txt')).toBe(`Preamp: 0 dB\nFilter 1: ON PK Fc ${hz1} Hz Gain ${gain1} dB Q 1\n`);
  screen.type('Wa.wav\r');
  await screen.shows('Replace the file');
  screen.type('y\r');
  await screen.shows(/cannot write|not a text file/);
  expect(readFileSync(join(cwd, 'a.wav')).toString('latin1', 0, 4)).toBe('RIFF');
  await survivesResizing(screen, '1 peak');
});
