import { existsSync } from 'node:fs';
import type { WalkContext } from '../../playlist/folder.js';
import { PlaylistCache } from '../../playlist/playlist-cache.js';
import { causeOf } from '../../system/errors.js';
import { TimeSlicer } from '../../system/time-slicer.js';
import { groupBy } from '../albums.js';
import { packCollection, readCache } from '../cache.js';
import { Collection } from '../collection.js';
import type { Track } from '../track.js';
import { tracksOf } from './file-tracks.js';
import { type AudioFile, findAudio } from './find-audio.js';
import type { Progress, ScanEvent, ScanRequest } from './messages.js';
import { offlineChecker } from './offline.js';
import { TagReader } from './tag-reader.js';

const PROGRESS_MS = 200;
const MOST_PROBLEMS = 20;
/** Partial results are saved and shown at an interval that grows with the time a save takes. */
const PUBLISH_INTERVAL = { leastMs: 1500, perSavingMs: 15 };

type Emit = (event: ScanEvent) => void;

function walkContext(emit: Emit): WalkContext {
  let problems = 0;
  const onProblem = (subject: string, message: string): void => {
    if (++problems <= MOST_PROBLEMS) emit({ kind: 'problem', text: `${subject}: ${message}` });
    if (problems === MOST_PROBLEMS + 1)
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
      hasChanged ||= state.isAway !== first.isAway || state.device !== first.device;
      for (const track of tracks) Object.assign(track, state);
    }
  }
  return hasChanged;
}

/** Reads the files that are new or changed since the cache was written, and gives `save` the result. */
export async function scan(
  request: ScanRequest,
  emit: Emit,
  save: (packed: Buffer) => Promise<void>,
): Promise<void> {
  const context = walkContext(emit);
  const report = progressReporter(emit);
  const cached = await readCache().catch(() => undefined);
  const collection = cached ?? new Collection();
  const known = groupBy(
    Array.from({ length: collection.length }, (_, index) => collection.track(index)),
    ({ path }) => path,
  );
  const folders = request.isDefault ? request.folders.filter(existsSync) : request.folders;
  const files = await findAudio(folders, context, (found) => report({ found, read: 0 }));
  const hasChanged = reconcile(known, files, request);
  const stale = [...files.values()].filter(
    ({ path, stamp }) => request.isFull || known.get(path)?.[0].stamp !== stamp,
  );

  let dueAtMs = performance.now() + PUBLISH_INTERVAL.leastMs;
  async function publish(): Promise<void> {
    const startMs = performance.now();
    const paths = new Set([...files.keys(), ...known.keys()]);
    const packed = await packCollection([...paths].flatMap((path) => known.get(path) ?? []));
    await save(packed);
    emit({ kind: 'collection', packed });
    const nowMs = performance.now();
    dueAtMs =
      nowMs + Math.max(PUBLISH_INTERVAL.leastMs, PUBLISH_INTERVAL.perSavingMs * (nowMs - startMs));
  }

  const reader = new TagReader();
  for (const [read, file] of stale.entries()) {
    report({ found: files.size, toRead: stale.length, read });
    if (performance.now() > dueAtMs) await publish();
    const tags = await reader.read(file.path).catch((error) => {
      context.onProblem(file.path, `its tags cannot be read: ${causeOf(error)}`);
      return {};
    });
    known.set(file.path, await tracksOf(file, tags, context));
  }
  reader.close();
  if (hasChanged || stale.length > 0 || !cached) await publish();
}
