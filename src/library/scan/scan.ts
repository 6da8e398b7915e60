import type { WalkContext } from '../../playlist/folder.js';
import { PlaylistCache } from '../../playlist/playlist-cache.js';
import { existsSync } from '../../system/file-system.js';
import { TimeSlicer } from '../../system/time-slicer.js';
import { groupBy } from '../albums.js';
import { packCollection, unpackCollection } from '../cache.js';
import { Collection, type Visit } from '../collection.js';
import { isSameStamp, type Track } from '../track.js';
import { addedTimes } from './added.js';
import { matchesDigests } from './digest.js';
import { embeddedCueTracks, tracksOf } from './file-tracks.js';
import { type AudioFile, AudioFinder } from './find-audio.js';
import { FirstSeenTimes } from './first-seen.js';
import type { Progress, ScanEvent, ScanRequest } from './messages.js';
import { offlineChecker } from './offline.js';
import { readFiles } from './read-files.js';

const PROGRESS_MS = 200;
const MAX_PROBLEMS = 20;
/** Partial results are saved and shown at an interval that grows with the time a save takes. */
const PUBLISH_INTERVAL = { leastMs: 1500, perSavingMs: 15 };

type Emit = (event: ScanEvent) => void;

export function walkContext(emit: Emit): WalkContext {
  let problems = 0;
  const onProblem = (subject: string, message: string): void => {
    if (++problems <= MAX_PROBLEMS) emit({ kind: 'problem', text: `${subject}: ${message}` });
    if (problems === MAX_PROBLEMS + 1)
      emit({ kind: 'problem', text: 'the scan found more problems, which are not shown' });
  };
  const slicer = new TimeSlicer(new AbortController().signal);
  return { slicer, onProblem, playlists: new PlaylistCache(slicer, { onProblem }) };
}

function progressReporter(emit: Emit): (progress: Progress) => void {
  let dueAtMs = 0;
  return (progress) => {
    if (performance.now() < dueAtMs) return;
    dueAtMs = performance.now() + PROGRESS_MS;
    emit({ kind: 'progress', progress });
  };
}

/** Whether the collection has just these files and folders. It builds no track, for speed. */
function isCurrent(collection: Collection, { files, visits }: AudioFinder): boolean {
  const [paths, sizes, mtimes, ctimes, sheets, devices, away] = (
    ['path', 'size', 'mtimeMs', 'ctimeMs', 'sheetHash', 'device', 'isAway'] as const
  ).map((name) => collection.column(name));
  if (paths.values.length - 1 !== files.size || away.values.length > 1) return false;
  for (let i = 0; i < collection.length; i++) {
    const file = files.get(paths.at(i) as string);
    if (!file || file.size !== sizes.at(i) || file.device !== devices.at(i)) return false;
    if (file.mtimeMs !== mtimes.at(i) || file.ctimeMs !== ctimes.at(i)) return false;
    if (file.sheetHash !== sheets.at(i)) return false;
  }
  return areSameVisits(visits, collection.visits);
}

const areSameVisits = (a: readonly Visit[], b: readonly Visit[]): boolean =>
  JSON.stringify(a) === JSON.stringify(b);

/** Brings the cached tracks in line with the files found. Returns whether any changed. */
function reconcile(
  known: Map<string, Track[]>,
  files: Map<string, AudioFile>,
  { folders, isFull }: ScanRequest,
): boolean {
  const isOffline = offlineChecker(
    folders,
    new Set(Array.from(files.values(), ({ device }) => device)),
  );
  let hasChanged = false;
  for (const [path, tracks] of known) {
    const file = files.get(path);
    const [first] = tracks;
    if (!file && (isFull || !isOffline(first))) hasChanged = known.delete(path);
    else {
      const state = { isAway: file ? undefined : true, device: file?.device ?? first.device };
      if (state.isAway === first.isAway && state.device === first.device) continue;
      hasChanged = true;
      for (const track of tracks) Object.assign(track, state);
    }
  }
  return hasChanged;
}

/** Reads the files that are new or changed since the last scan, and gives `save` the result. */
export async function scan(
  request: ScanRequest,
  emit: Emit,
  save: (packed: Buffer) => Promise<void>,
): Promise<void> {
  const { packed, isFull } = request;
  const context = walkContext(emit);
  const report = progressReporter(emit);
  const finder = new AudioFinder(context, (found) => report({ found, read: 0 }));
  const roots = request.isDefault ? request.folders.filter(existsSync) : request.folders;
  const collection = packed ? await unpackCollection(packed) : new Collection();
  if (!isFull && (await matchesDigests(collection, roots, context.slicer))) return;
  await finder.find(roots);
  if (packed && !isFull && isCurrent(collection, finder)) return;

  const { files, visits } = finder;
  const known = groupBy(
    Array.from({ length: collection.length }, (_, index) => collection.track(index)),
    ({ path }) => path,
  );
  const firstSeen = new FirstSeenTimes((text) => emit({ kind: 'problem', text }));
  await firstSeen.load();
  const addedMsOf = addedTimes(collection, request.folders, known, files, firstSeen);
  const hasChanged = reconcile(known, files, request);
  const isStale = (file: AudioFile): boolean => {
    const track = known.get(file.path)?.[0];
    return isFull || !track || !isSameStamp(track, file);
  };
  const staleFiles = [...files.values()].filter(isStale);
  const toRead = staleFiles.length;

  let dueAtMs = performance.now() + PUBLISH_INTERVAL.leastMs;
  async function publish(isWhole: boolean): Promise<void> {
    const startMs = performance.now();
    dueAtMs = Infinity;
    const tracks: Track[] = [];
    for (const path of files.keys()) for (const track of known.get(path) ?? []) tracks.push(track);
    for (const each of known.values()) if (each[0].isAway) tracks.push(...each);
    const result = await packCollection(tracks, isWhole ? visits : []);
    await save(result);
    if (isWhole) await firstSeen.save(tracks);
    emit({ kind: 'collection', packed: result });
    const nowMs = performance.now();
    dueAtMs =
      nowMs + Math.max(PUBLISH_INTERVAL.leastMs, PUBLISH_INTERVAL.perSavingMs * (nowMs - startMs));
  }

  let read = 0;
  await readFiles(groupBy(staleFiles, ({ folder }) => folder).values(), {
    onProblem: context.onProblem,
    async onTags(stale, tags) {
      for (const [i, file] of stale.entries()) {
        const cueTracks =
          file.cueTracks ??
          (tags[i].hasCueSheet ? await embeddedCueTracks(file.path, context) : undefined);
        known.set(file.path, tracksOf(file, tags[i], cueTracks, addedMsOf(file)));
      }
      read += stale.length;
      report({ found: files.size, toRead, read });
      if (performance.now() > dueAtMs && read < toRead) await publish(false);
    },
  });
  if (hasChanged || toRead > 0 || !packed || !areSameVisits(visits, collection.visits))
    await publish(true);
}
