import { basename } from 'node:path';
import type { Collection } from '../collection.js';
import { isWithin } from '../folders.js';
import type { Track } from '../track.js';
import { type Fingerprint, isGone, type TrackLine } from './track-journal.js';
import type { TrackRecords } from './track-records.js';

/** Two readings of one recording's length may differ by this much. */
const SAME_SECONDS = 1;

function fingerprintOf(track: Track): Fingerprint {
  const { size, mtimeMs, title, artist, album, duration } = track;
  const hasOwnTags = !track.isUntitled && !track.fromSheet;
  return { size, mtimeMs, ...(hasOwnTags && { title, artist, album, duration }) };
}

/** Scores how surely `track` is the file that was at `path`. 0 means that it is another. */
function likeness(path: string, old: Fingerprint, track: Track): number {
  const now = fingerprintOf(track);
  const hasSameSize = now.size === old.size;
  const hasSameStamp = hasSameSize && now.mtimeMs === old.mtimeMs;
  const hasSameName = basename(track.path) === basename(path);
  const hasSameTags =
    old.title !== undefined &&
    (['title', 'artist', 'album'] as const).every((name) => now[name] === old[name]) &&
    Math.abs((now.duration ?? 0) - (old.duration ?? 0)) <= SAME_SECONDS;
  if (!hasSameStamp && !hasSameTags && !(hasSameSize && hasSameName)) return 0;
  return 8 * +hasSameTags + 4 * +hasSameStamp + 2 * +hasSameSize + +hasSameName;
}

function findMoves(collection: Collection, gone: Map<string, Fingerprint>): TrackLine[] {
  const [sizes, titles] = [collection.column('size'), collection.column('title')];
  const candidates = new Map<unknown, number[]>();
  for (const { size, title } of gone.values()) candidates.set(size, []).set(title, []);
  for (let index = 0; index < collection.length; index++) {
    candidates.get(sizes.at(index))?.push(index);
    candidates.get(titles.at(index))?.push(index);
  }
  return [...gone].flatMap(([path, old]) => {
    const scores = new Map<string, number>();
    for (const index of [old.size, old.title].flatMap((key) => candidates.get(key) ?? [])) {
      const track = collection.track(index);
      if (!track.isAway) scores.set(track.path, likeness(path, old, track));
    }
    const [[movedTo, score] = ['', 0]] = [...scores].sort((a, b) => b[1] - a[1]);
    return score > 0 ? [{ path, movedTo }] : [];
  });
}

/**
 * Compares the files that the user's data names with a finished scan. It records where each missing
 * one has gone, and renews the fingerprints of the others. `listed` are the files of the playlists.
 */
export async function followMoves(
  records: TrackRecords,
  collection: Collection,
  roots: readonly string[],
  listed: Iterable<string>,
): Promise<void> {
  const unseen = new Set([...records.files.keys(), ...listed]);
  if (unseen.size === 0) return;
  const paths = collection.column('path');
  const renewed: TrackLine[] = [];
  for (let index = 0; index < collection.length; index++) {
    const path = paths.at(index) ?? '';
    if (!unseen.delete(path)) continue;
    const [old, now] = [
      records.files.get(path)?.fingerprint,
      fingerprintOf(collection.track(index)),
    ];
    const isCurrent = Object.entries(now).every(([name, value]) => Object(old)[name] === value);
    if (!isCurrent) renewed.push({ path, ...now });
  }
  const gone = new Map<string, Fingerprint>();
  for (const path of unseen) {
    const fingerprint = records.files.get(path)?.fingerprint;
    if (fingerprint && roots.some((root) => isWithin(path, root)) && (await isGone(path)))
      gone.set(path, fingerprint);
  }
  await records.append([...renewed, ...(gone.size > 0 ? findMoves(collection, gone) : [])]);
}
