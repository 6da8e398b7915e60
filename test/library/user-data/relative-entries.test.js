import { readFileSync, renameSync } from 'node:fs';
import { expect, test } from 'vitest';
import { SHEET, song } from '../music.js';
import { listener } from './listener.js';

test("a playlist of MPD's, with paths that start at the music folder, works as it is", async () => {
  const text = 'b.wav\nLive/image.cue/track0002\ngone.wav\na.wav\n';
  const user = listener('', {
    'music/Live/image.wav': song({ seconds: 4 }),
    'music/Live/image.cue': SHEET,
    'data/chainplay/playlists/old.m3u': text,
  });
  const { call } = await user.daemon();
  const shown = async () => (await call('playlist.show', ['old'])).entries;
  expect(await shown()).toMatchObject([
    { path: user.track('b'), title: 'Song b' },
    { path: user.track('Live/image'), start: 2, title: 'Sinnerman' },
    { missing: true },
    { path: user.track('a') },
  ]);

  await call('library.scan');
  renameSync(user.track('a'), user.track('Live/moved'));
  await call('library.scan');
  expect((await shown())[3].path).toBe(user.track('Live/moved'));
  expect(readFileSync(user.data('playlists/old.m3u'), 'utf8')).toBe(text);
});
