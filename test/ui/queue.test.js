import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { playAlbum } from './album.js';
import { placeOf } from './view-driver.js';

const showsOrder = (screen, wanted) =>
  screen.until(() => {
    const rows = screen.text().matchAll(/^.. *\d+ {2}(\w).*\d:\d\d.?$/gm);
    return Array.from(rows, ([, letter]) => letter).join('') === wanted;
  }, wanted);

test('keys typed ahead move, mark and remove the right tracks', async (context) => {
  const screen = await playAlbum(context, { titles: [...'ABCDEFG'] });
  await showsOrder(screen, 'ABCDEFG');
  screen.type('jJJ');
  await showsOrder(screen, 'ACDBEFG');
  screen.type('GvkKK');
  await showsOrder(screen, 'ACDFGBE');
  screen.type('dGe');
  await showsOrder(screen, 'AECDB');
  const [x, y] = placeOf(screen, '3  C');
  screen.type(`\x1b[<0;${x};${y + 1}M\x1b[<32;${x};${y + 3}M\x1b[<0;${x};${y + 3}m`);
  await showsOrder(screen, 'AEDBC');
  screen.click(x, y, 0, 2);
  await screen.shows(/▶ D +3\/5/);
});

test('a playlist is saved, replaced only when asked, and loaded', async (context) => {
  const screen = await playAlbum(context);
  const saved = () => readFileSync(join(screen.cwd, 'my mix.m3u8'), 'utf8').match(/(?<=,).*/g);
  screen.type('w./my mix\r');
  await screen.shows('saved ');
  screen.type('jdwmy\t\r');
  await screen.shows('Replace my mix.m3u8?');
  expect(saved()).toEqual(['Alpha', 'Bravo', 'Charlie', 'Délta']);
  screen.type('y\r');
  await screen.shows('saved ');
  expect(saved()).toEqual(['Alpha', 'Charlie', 'Délta']);
  screen.type('Otypo.m3u\r');
  await screen.shows(/Charlie[^$]*typo.m3u: no such file/);
  screen.type('Dy');
  await screen.shows('The queue is empty');
  screen.type('u');
  await showsOrder(screen, 'ACD');
  screen.type('Ttitle\r');
  await showsOrder(screen, 'DCA');
  screen.type('Omy\t\r');
  await showsOrder(screen, 'ACD');
});

test('a queue of 100,000 is searched without accents, and edited at its far end', async (context) => {
  const titles = Array.from({ length: 100_000 }, (_, i) =>
    i % 40_000 === 39_999 ? 'Déjà' : `T${i + 1}`,
  );
  const screen = await playAlbum(context, { titles });
  await screen.shows('1/100000');
  screen.type('/deja');
  await screen.shows(/40000 +Déjà/);
  screen.type('\rn');
  await screen.shows(/80000 +Déjà/);
  screen.type('Gkd');
  await screen.shows(/99998 +T99998.*\n +99999 +T100000/);
});
