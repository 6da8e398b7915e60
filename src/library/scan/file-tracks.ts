import { basename, dirname, extname } from 'node:path';
import type { WalkContext } from '../../playlist/folder.js';
import { extensionOf } from '../../playlist/kinds.js';
import { contentsOf } from '../../playlist/named-file.js';
import { discOfFolder } from '../albums.js';
import type { Track } from '../track.js';
import { cleanTag, type FileTags } from './file-tags.js';
import type { AudioFile, CueTrack } from './find-audio.js';

/** Matches `07 Title`, `7. Title` and `7 - Title`, but not `99 Luftballons`. */
const NUMBERED = /^(?:(\d{1,3})\s*[-._)]+(?!\d)|(0\d{1,2})\s)[\s_.-]*(\S.*)/;

async function embeddedCueTracks(
  path: string,
  context: WalkContext,
): Promise<CueTrack[] | undefined> {
  if (extensionOf(path) !== 'flac') return undefined;
  const { tracks } = await contentsOf(path, context);
  return tracks?.map((details, index) => ({ ...details, number: index + 1 }));
}

/** Returns a file's one track, or the tracks of its cue sheet. Missing tags come from its name. */
export async function tracksOf(
  { path, stamp, device, cueTracks: fromSheet }: AudioFile,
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
  const cueTracks = fromSheet ?? (await embeddedCueTracks(path, context));
  if (!cueTracks) return [whole];
  return cueTracks.map((cueTrack) => {
    const end = cueTrack.end ?? whole.duration;
    return {
      ...whole,
      ...cueTrack,
      title:
        cleanTag(cueTrack.title) ??
        (cueTracks.length > 1 ? `Track ${cueTrack.number}` : whole.title),
      artist: cleanTag(cueTrack.artist) ?? whole.artist,
      album:
        cleanTag(cueTrack.album) ?? whole.album ?? (cueTracks.length > 1 ? whole.title : undefined),
      duration: end === undefined ? undefined : Math.max(0, end - (cueTrack.start ?? 0)),
    };
  });
}
