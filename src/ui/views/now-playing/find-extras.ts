import { readdir } from 'node:fs/promises';
import { basename, join, parse } from 'node:path';
import type { Track } from '../../../player/index.js';
import { causeOf } from '../../../system/errors.js';
import { readTextBytes, readTextFile } from '../../../system/text-file.js';
import { coverFiles } from '../../../tags/covers.js';
import { type LyricLine, parseLrc } from '../../../tags/lrc.js';
import { isTimed, linesOfPart, taggedLyrics } from '../../../tags/lyrics.js';
import { readMetadata } from '../../../tags/read-tags.js';

const MOST_PICTURES = 3;

export type Subject = Pick<Track, 'path' | 'title' | 'start' | 'duration'>;

/** What goes with a track. */
export interface Found {
  lyrics: LyricLine[];
  /** Still encoded, the best first: a later one stands in for a damaged one. */
  pictures: { name: string; bytes: Uint8Array }[];
  problems: string[];
}

const plain = (name: string): string => name.normalize().toLowerCase();
const namesIn = (folder: string): Promise<string[]> => readdir(folder).catch(() => []);

/** A track of a cue sheet may have a file of its own: `Title.lrc`, `03 Title.lrc`, `Artist - Title.lrc`. */
function isLrcOfPart(file: string, { start, title }: Subject): boolean {
  const [name, ending] = [plain(file), plain(`${title}.lrc`)];
  if (start === undefined || !title || !name.endsWith(ending)) return false;
  return /^(\d+[ ._-]*|.* - )?$/.test(name.slice(0, -ending.length));
}

/** Timed lyrics come before plain ones, and then a file beside the track before its tags. */
export async function findExtras(subject: Subject): Promise<Found> {
  const { path } = subject;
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
    await readLrc(names.find((other) => other !== lrc && isLrcOfPart(other, subject))),
    ...ofWholeFile.map((lines) => linesOfPart(lines, subject)),
  ].filter((lines) => lines.some(({ text }) => text));

  const isFront = ({ type = '' }): number => Number(/front/i.test(type));
  const pictures = (metadata?.common.picture ?? [])
    .toSorted((a, b) => isFront(b) - isFront(a))
    .slice(0, 1)
    .map(({ data }) => ({ name: `the picture in ${base}`, bytes: data }));
  for (const file of (await coverFiles(path)).slice(0, MOST_PICTURES - pictures.length)) {
    const bytes = await read(file, readTextBytes);
    if (bytes) pictures.push({ name: basename(file), bytes });
  }
  return { lyrics: texts.find(isTimed) ?? texts[0] ?? [], pictures, problems };
}
