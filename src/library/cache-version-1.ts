// Version 1 of the cache is gzip. It holds a line of JSON that lists the artists and albums, then
// `wordBytes` of search text, then a line of JSON for each track.
import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import type { Track } from './track.js';

type OldTrack = Track & { number?: number; stamp: string };

/**
 * Returns every track of a version 1 cache, including those that are away. Their stamps match no
 * file, so the next scan reads the tags that version 1 did not keep, and sets `addedMs`.
 */
export async function tracksOfVersion1(packed: Uint8Array): Promise<Track[]> {
  const bytes = await promisify(gunzip)(packed, { chunkSize: 1 << 22 });
  const start = bytes.indexOf(10) + 1;
  const { version, wordBytes } = JSON.parse(bytes.toString('utf8', 0, start));
  if (version !== 1) throw new Error('it is not of version 1');
  const lines = bytes.toString('utf8', start + wordBytes).split('\n');
  return lines.filter(Boolean).map((line) => {
    const { number, stamp, ...track }: OldTrack = JSON.parse(line);
    const { title, artist, album, genre, start, end, duration, replayGain } = track;
    const isSlice = start !== undefined || end !== undefined;
    return {
      ...track,
      track: number,
      artists: artist ? [artist] : undefined,
      genres: genre ? [genre] : undefined,
      fromSheet: isSlice ? { title, artist, album, start, end, duration, replayGain } : undefined,
      size: 0,
      mtimeMs: 0,
      ctimeMs: 0,
      addedMs: 0,
    };
  });
}
