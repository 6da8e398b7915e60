import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { SHEET, song } from '../../library/music.js';
import { mpdClient, mpdDaemon } from '../../support/mpd.js';

const FILES = {
  'music/a.wav': song({ title: 'Song a' }),
  'music/image.wav': song({ seconds: 4 }),
  'music/image.cue': SHEET,
};

test("the sticker rating is twice the track's stars, whoever sets it", async () => {
  const { mpd, player, music } = await mpdDaemon(FILES);
  const path = join(music, 'a.wav');
  const stickers = () => mpd.values('sticker list song a.wav', 'sticker');
  for (const [rating, stars] of [
    [10, 5],
    [1, 1],
    [0, 0],
    [7, 4],
  ]) {
    await mpd.call(`sticker set song a.wav rating ${rating}`);
    expect((await player.call('rating', { path })).rating).toBe(stars);
    expect(await stickers()).toEqual([`rating=${rating}`]);
  }
  await player.call('rating', { path, stars: 2 });
  for (const wrong of ['11', '-1', '3.5', 'good'])
    expect((await mpd.send(`sticker set song a.wav rating ${wrong}`)).end).toMatch(/0 to 10/);
  expect(await stickers()).toEqual(['rating=4']);
  await mpd.call('sticker delete song a.wav');
  expect((await player.call('rating', { path })).rating).toBe(0);

  const [, second] = await mpd.values('search file image', 'file');
  await mpd.call(`sticker set song ${second} rating 6`);
  expect((await player.call('library.search', { query: 'rating:3' })).entries).toMatchObject([
    { title: 'Sinnerman' },
  ]);
  expect(await mpd.values('sticker find song "" rating', 'file')).toEqual([second]);
});

test('a sticker outlasts the player and a move of its file', async () => {
  const { mpd, player, music, path, start } = await mpdDaemon(FILES);
  await mpd.call('sticker set song a.wav mood "very calm"');
  await mpd.call('sticker set song a.wav gone soon');
  await mpd.call('sticker delete song a.wav gone');
  expect((await mpd.send(`sticker set song a.wav long ${'x'.repeat(4096)}`)).end).toMatch(
    /at most/,
  );
  await player.quit();

  renameSync(join(music, 'a.wav'), join(music, 'moved.wav'));
  const again = await start('daemon', '--output', 'null', '--mpd', path);
  await again.call('library.scan');
  const client = await mpdClient(path);
  expect(await client.call('sticker list song moved.wav')).toEqual(['sticker: mood=very calm']);
});
