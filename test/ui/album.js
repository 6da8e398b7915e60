import { scratch } from '../support/scratch.js';
import { wav } from '../support/signals.js';
import { startScreen } from '../support/tmux.js';

const SONG = wav([new Float32Array(8000 * 200)], 8000);

/** A folder with a.wav, of 3:20, and list.m3u8, which has it once under each of `titles`. */
export function albumFolder(titles = ['Alpha', 'Bravo', 'Charlie', 'Délta'], files = {}) {
  const list = `#EXTM3U\n${titles.map((title) => `#EXTINF:200,${title}\na.wav\n`).join('')}`;
  return scratch({ 'a.wav': SONG, 'list.m3u8': list, ...files });
}

/** Resolves to the screen once it plays such a folder. */
export async function playAlbum(context, { titles, flags = [], ...options } = {}) {
  const cwd = albumFolder(titles);
  const screen = startScreen(context, ['--output', 'null', ...flags, 'list.m3u8'], {
    cwd,
    ...options,
  });
  await screen.shows('8 kHz 16-bit mono');
  return { ...screen, cwd };
}
