import { existsSync } from 'node:fs';
import type { WalkContext } from '../../playlist/folder.js';
import { PlaylistCache } from '../../playlist/playlist-cache.js';
import { causeOf } from '../../system/errors.js';
import { TimeSlicer } from '../../system/time-slicer.js';
import { groupBy } from '../albums.js';
import { packCollection, readCache } from '../cache.js';
import { Collection } from '../collection.js';
import type { Track } from '../track.js';
import { absenceJudge } from './absence.js';
import { tracksOf } from './file-tracks.js';
import type { Progress, ScanNews, ScanRequest } from './messages.js';
import { type AudioFile, survey } from './survey.js';
import { TagReader } from './tag-reader.js';

const PROGRESS_MS = 200;
const MOST_PROBLEMS = 20;
/** What has been read is shown and saved at gaps that grow, to keep the cost of that small. */
const GAP = { leastMs: 1500, perSavingMs: 15 };

type Tell = (news: ScanNews) => void;

function walkContext(tell: Tell): WalkContext {
  let problems = 0;
  const onProblem = (subject: string, message: string): void => {
    if (++problems <= MOST_PROBLEMS) tell({ kind: 'problem', text: `${subject}: ${message}` });
    if (problems === MOST_PROBLEMS + 1)
      tell({ kind: 'problem', text: 'the library has more problems than these' });
  };
  const slicer = new TimeSlicer(new AbortController().signal);
  return { slicer, onProblem, playlists: new PlaylistCache(slicer, { onProblem }) };
}

function progressTeller(tell: Tell): (progress: Progress) => void {
  let dueAtMs = 0;
  return (progress) => {
    if (performance.now() < dueAtMs) return;
    dueAtMs = performance.now() + PROGRESS_MS;
    tell({ kind: 'progress', progress });
  };
}

/** Brings the cached tracks in line with the files found. Returns whether any changed. */
function reconcile(
  known: Map<string, Track[]>,
  files: Map<string, AudioFile>,
  { folders, isFull }: ScanRequest,
): boolean {
  const isAway = absenceJudge(folders, new Set(Array.from(files.values(), ({ device }) => device)));
  let hasChanged = false;
  for (const [path, tracks] of known) {
    const file = files.get(path);
    const [first] = tracks;
    if (!file && (isFull || !isAway(first))) hasChanged = known.delete(path);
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
  tell: Tell,
  save: (packed: Buffer) => Promise<void>,
): Promise<void> {
  const context = walkContext(tell);
  const report = progressTeller(tell);
  const cached = await readCache().catch(() => undefined);
  const collection = cached ?? new Collection();
  const known = groupBy(
    Array.from({ length: collection.length }, (_, index) => collection.track(index)),
    ({ path }) => path,
  );
  const folders = request.isDefault ? request.folders.filter(existsSync) : request.folders;
  const files = await survey(folders, context, (found) => report({ found, read: 0 }));
  const hasChanged = reconcile(known, files, request);
  const stale = [...files.values()].filter(
    ({ path, stamp }) => request.isFull || known.get(path)?.[0].stamp !== stamp,
  );

  let dueAtMs = performance.now() + GAP.leastMs;
  async function publish(): Promise<void> {
    const startMs = performance.now();
    const paths = new Set([...files.keys(), ...known.keys()]);
    const packed = await packCollection([...paths].flatMap((path) => known.get(path) ?? []));
    await save(packed);
    tell({ kind: 'collection', packed });
    const nowMs = performance.now();
    dueAtMs = nowMs + Math.max(GAP.leastMs, GAP.perSavingMs * (nowMs - startMs));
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
