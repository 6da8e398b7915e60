import type { IFormat } from 'music-metadata';
import { openFileSource } from '../../system/file-source.js';
import { MOST_CHARACTERS, positive, readMetadata } from '../../tags/read-tags.js';
import type { Track } from '../track.js';

/** Room for two Ogg pages of the largest size. */
const OGG_TAIL_BYTES = 128 * 1024;
const OGG_HEADER_BYTES = 27;

export type FileTags = Partial<Track>;

export const cleanTag = (text = ''): string | undefined =>
  String(text).slice(0, MOST_CHARACTERS).replace(/\s+/g, ' ').trim() || undefined;

/** Reads an Ogg file's duration from the granule position of its last page. */
async function oggSeconds(path: string, { codec, sampleRate }: IFormat): Promise<number> {
  const source = await openFileSource(path);
  try {
    const tail = Buffer.alloc(Math.min(OGG_TAIL_BYTES, source.size ?? 0));
    await source.read(tail, (source.size ?? 0) - tail.length);
    const page = tail.lastIndexOf('OggS\0', -OGG_HEADER_BYTES);
    const frames = page < 0 ? 0 : Number(tail.readBigInt64LE(page + 6));
    return frames / (codec === 'Opus' ? 48_000 : Number(sampleRate));
  } finally {
    await source.close();
  }
}

async function durationOf(path: string, format: IFormat): Promise<number | undefined> {
  if (format.duration) return format.duration;
  if (format.container === 'Ogg') return oggSeconds(path, format).catch(() => undefined);
  return (await readMetadata(path, { skipCovers: true, duration: true }))?.format.duration;
}

/** Returns no tags for a file whose tags cannot be read, since the file may still play. */
export async function readFileTags(path: string): Promise<FileTags> {
  const metadata = await readMetadata(path, { skipCovers: true });
  if (!metadata) return {};
  const { common, format } = metadata;
  return {
    title: cleanTag(common.title),
    artist: cleanTag(common.artist),
    album: cleanTag(common.album),
    albumArtist: cleanTag(common.albumartist),
    composer: cleanTag(common.composer?.join(', ')),
    genre: cleanTag(common.genre?.join(', ')),
    isCompilation: common.compilation || undefined,
    disc: positive(common.disk.no),
    number: positive(common.track.no),
    year: positive(common.year),
    duration: positive(await durationOf(path, format)),
  };
}
