import { basename, join, parse } from 'node:path';
import type { Track } from '../../../player/index.js';
import { causeOf } from '../../../system/errors.js';
import { readdir } from '../../../system/file-system.js';
import { readTextBytes, readTextFile } from '../../../system/text-file.js';
import { coverFiles, embeddedCover } from '../../../tags/covers.js';
import { type LyricLine, parseLrc } from '../../../tags/lrc.js';
import { isTimed, linesOfPart, taggedLyrics } from '../../../tags/lyrics.js';
import { readMetadata } from '../../../tags/read-tags.js';

const MAX_PICTURES = 3;

export type TrackInfo = Pick<Track, 'path' | 'title' | 'start' | 'duration'>;

/** The lyrics and candidate cover pictures found for a track. */
export interface Found {
  lyrics: LyricLine[];
  /** Encoded pictures, best first. The next one is used if one cannot be decoded. */
  pictures: { name: string; bytes: Uint8Array }[];
  problems: string[];
}

const plain = (name: string): string => name.normalize().toLowerCase();
const namesIn = (folder: string): Promise<string[]> => readdir(folder).catch(() => []);

/**
 * Whether `file` holds the lyrics of one track of a cue sheet: `Title.lrc`, `03 Title.lrc` or
 * `Artist - Title.lrc`.
 */
function isLrcOfPart(file: string, { start, title }: TrackInfo): boolean {
  const [name, ending] = [plain(file), plain(`${title}.lrc`)];
  if (start === undefined || !title || !name.endsWith(ending)) return false;
  return /^(\d+[ ._-]*|.* - )?$/.test(name.slice(0, -ending.length));
}

/**
 * Finds a track's lyrics and cover pictures. Timed lyrics are preferred to plain ones, and then an
 * .lrc file to the tags.
 */
export async function findCoverAndLyrics(track: TrackInfo): Promise<Found> {
  const { path } = track;
  const { dir, name, base } = parse(path);
  const problems: string[] = [];
  const read = <T>(file: string, reader: (file: string) => Promise<T>): Promise<T | undefined> =>
    reader(file).catch((error) => void problems.push(`${basename(file)}: ${causeOf(error)}`));
  const metadata = await readMetadata(path, {});

  const names = await namesIn(dir);
  const readLrc = async (file: string | undefined): Promise<LyricLine[]> =>
    parseLrc((file && (await read(join(dir, file), readTextFile))) ?? '');
  const lrc = [`${name}.lrc`, `${base}.lrc`]
    .map((wanted) =>
      names.includes(wanted) ? wanted : names.find((other) => plain(other) === plain(wanted)),
    )
    .find(Boolean);
  const ofWholeFile = [await readLrc(lrc), ...(metadata ? taggedLyrics(metadata) : [])];
  const texts = [
    await readLrc(names.find((other) => other !== lrc && isLrcOfPart(other, track))),
    ...ofWholeFile.map((lines) => linesOfPart(lines, track)),
  ].filter((lines) => lines.some(({ text }) => text));

  const embedded = embeddedCover(metadata);
  const pictures = embedded ? [{ name: `the picture in ${base}`, bytes: embedded }] : [];
  for (const file of (await coverFiles(path)).slice(0, MAX_PICTURES - pictures.length)) {
    const bytes = await read(file, readTextBytes);
    if (bytes) pictures.push({ name: basename(file), bytes });
  }
  return { lyrics: texts.find(isTimed) ?? texts[0] ?? [], pictures, problems };
}
