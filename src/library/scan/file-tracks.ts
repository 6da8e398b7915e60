import type { WalkContext } from '../../playlist/folder.js';
import { contentsOf } from '../../playlist/named-file.js';
import type { Tags } from '../../tags/tags.js';
import { discOfFolder } from '../albums.js';
import type { Track } from '../track.js';
import type { AudioFile, CueTrack } from './find-audio.js';

/** Matches `07 Title`, `7. Title` and `7 - Title`, but not `99 Luftballons`. */
const NUMBERED = /^(?:(\d{1,3})\s*[-._)]+(?!\d)|(0\d{1,2})\s)[\s_.-]*(\S.*)/;
const MAX_CHARACTERS = 1000;

const cleanTag = (text = ''): string | undefined =>
  text.slice(0, MAX_CHARACTERS).replace(/\s+/g, ' ').trim() || undefined;

export async function embeddedCueTracks(
  path: string,
  context: WalkContext,
): Promise<CueTrack[] | undefined> {
  const { tracks } = await contentsOf(path, context);
  return tracks?.map((details, index) => ({ details, number: index + 1 }));
}

/** Returns a file as one track. Missing tags come from its name. It takes `tags` over. */
function wholeTrack(file: AudioFile, tags: Tags, addedMs: number): Track {
  const track = tags as Track;
  track.path = file.path;
  track.size = file.size;
  track.mtimeMs = file.mtimeMs;
  track.ctimeMs = file.ctimeMs;
  track.sheetHash = file.sheetHash;
  track.device = file.device;
  track.addedMs = addedMs;
  track.disc ??= discOfFolder(file.folder);
  if (tags.title && tags.track) return track;
  const name = file.path.slice(file.folder.length).replace(/^[\\/]|\.[^.]*$/g, '');
  const [, marked, padded, rest = name] = NUMBERED.exec(name) ?? [];
  if (!tags.title) Object.assign(track, { title: rest, isUntitled: true });
  if (!tags.side) track.track ??= Number(marked ?? padded) || undefined;
  return track;
}

function cueTrackOf(whole: Track, { details, number }: CueTrack, isOnly: boolean): Track {
  // A sheet that is left over from ripping says less of a whole file than its own tags do.
  if (isOnly && !details.start && details.end === undefined && !whole.isUntitled)
    return {
      ...whole,
      fromSheet: details,
      album: whole.album ?? cleanTag(details.album),
      track: whole.track ?? details.track ?? number,
    };
  const given: Partial<Track> = Object.fromEntries(
    Object.entries(details).filter(([, value]) => value !== undefined),
  );
  const { start = 0, end = whole.duration } = details;
  const [title, artist, album] = [details.title, details.artist, details.album].map(cleanTag);
  return {
    ...whole,
    ...given,
    fromSheet: given,
    title: title ?? (isOnly ? whole.title : `Track ${details.track ?? number}`),
    isUntitled: title ? undefined : isOnly ? whole.isUntitled : true,
    artist: artist ?? whole.artist,
    artists: artist && artist !== whole.artist ? [artist] : whole.artists,
    artistSort: artist && artist !== whole.artist ? undefined : whole.artistSort,
    album: album ?? whole.album ?? (isOnly ? undefined : whole.title),
    genres: given.genre ? [given.genre] : whole.genres,
    side: isOnly ? whole.side : undefined,
    track: isOnly && whole.side ? whole.track : (details.track ?? number),
    chapters: isOnly ? whole.chapters : undefined,
    duration: end === undefined ? undefined : Math.max(0, end - start),
  };
}

/** Returns a file's one track, or the tracks of its cue sheet. */
export function tracksOf(
  file: AudioFile,
  tags: Tags,
  cueTracks: CueTrack[] | undefined,
  addedMs: number,
): Track[] {
  const whole = wholeTrack(file, tags, addedMs);
  return cueTracks?.map((each) => cueTrackOf(whole, each, cueTracks.length === 1)) ?? [whole];
}
