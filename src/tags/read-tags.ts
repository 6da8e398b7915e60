import type { IAudioMetadata, IOptions } from 'music-metadata';
import { type OpenSource, openFileSource } from '../system/file-source.js';
import { isUrl } from './entry.js';
import { replayGainOf } from './replay-gain.js';
import type { Tags } from './tags.js';

/** Longer text is cut, since it is kept for every track and sent with every status. */
export const MOST_CHARACTERS = 1000;

const text = (value: unknown): string | undefined =>
  String(value ?? '')
    .trim()
    .slice(0, MOST_CHARACTERS) || undefined;

/** Returns a tag's value if it is a positive number, and otherwise undefined. */
export const positive = (value: unknown): number | undefined =>
  Number.isFinite(value) && Number(value) > 0 ? Number(value) : undefined;

async function openRemote(url: string): Promise<OpenSource> {
  const { openBriefly } = await import('../net/open-briefly.js');
  return openBriefly(url);
}

/** Returns everything that music-metadata finds in a file, or undefined if it cannot be read. */
export async function readMetadata(
  path: string,
  options: IOptions & { fetches?: boolean },
): Promise<IAudioMetadata | undefined> {
  if (isUrl(path) && !options.fetches) return undefined;
  try {
    const { parseMetadata } = await import('./metadata.js');
    const source = await (isUrl(path) ? openRemote(path) : openFileSource(path));
    return await parseMetadata(source, options).finally(() => source.close());
  } catch {
    return undefined;
  }
}

/**
 * Reads a file's tags. An unreadable file gives no tags, since it may still play. With `isQuick`,
 * the duration is left out if finding it means reading the whole file, as for Ogg. A URL is read
 * only with `fetches`.
 */
export async function readTags(
  path: string,
  { isQuick = false, fetches = false } = {},
): Promise<Tags> {
  const metadata = await readMetadata(path, { skipCovers: true, duration: !isQuick, fetches });
  if (!metadata) return {};
  const { common, format, native } = metadata;
  return {
    title: text(common.title),
    artist: text(common.artist),
    artists: common.artists,
    genre: text(common.genre?.join(', ')),
    genres: common.genre,
    composer: text(common.composer?.join(', ')),
    isCompilation: common.compilation || undefined,
    hasCueSheet: format.container === 'FLAC' || undefined,
    album: text(common.album),
    albumArtist: text(common.albumartist),
    disc: positive(common.disk.no),
    track: positive(common.track.no),
    year: positive(common.year),
    bpm: positive(Number(common.bpm)),
    duration: positive(format.duration),
    replayGain: replayGainOf(Object.values(native).flat()),
  };
}
