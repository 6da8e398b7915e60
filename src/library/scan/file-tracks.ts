import { basename, dirname, extname } from 'node:path';
import type { WalkContext } from '../../playlist/folder.js';
import { extensionOf } from '../../playlist/kinds.js';
import { contentsOf } from '../../playlist/named-file.js';
import { discOfFolder } from '../albums.js';
import type { Track } from '../track.js';
import { type FileTags, tidy } from './file-tags.js';
import type { AudioFile, Slice } from './survey.js';

/** `07 Title`, `7. Title` and `7 - Title`, but not `99 Luftballons`. */
const NUMBERED = /^(?:(\d{1,3})\s*[-._)]+(?!\d)|(0\d{1,2})\s)[\s_.-]*(\S.*)/;

async function embeddedSlices(path: string, context: WalkContext): Promise<Slice[] | undefined> {
  if (extensionOf(path) !== 'flac') return undefined;
  const { tracks } = await contentsOf(path, context);
  return tracks?.map((details, index) => ({ ...details, number: index + 1 }));
}

/** The file as one track or as those of its cue sheet. Its name makes up for missing tags. */
export async function tracksOf(
  { path, stamp, device, slices: beside }: AudioFile,
  tags: FileTags,
  context: WalkContext,
): Promise<Track[]> {
  const name = basename(path, extname(path));
  const [, marked, padded, rest = name] = NUMBERED.exec(name) ?? [];
  const whole: Track = {
    ...tags,
    path,
    stamp,
    device,
    title: tags.title ?? rest,
    disc: tags.disc ?? discOfFolder(dirname(path)),
    number: tags.number ?? (Number(marked ?? padded) || undefined),
  };
  const slices = beside ?? (await embeddedSlices(path, context));
  if (!slices) return [whole];
  return slices.map((slice) => {
    const end = slice.end ?? whole.duration;
    return {
      ...whole,
      ...slice,
      title: tidy(slice.title) ?? (slices.length > 1 ? `Track ${slice.number}` : whole.title),
      artist: tidy(slice.artist) ?? whole.artist,
      album: tidy(slice.album) ?? whole.album ?? (slices.length > 1 ? whole.title : undefined),
      duration: end === undefined ? undefined : Math.max(0, end - (slice.start ?? 0)),
    };
  });
}
