import { distinctUntilChanged, type Observable } from 'rxjs';
import type { Engine } from '../player/engine.js';
import type { Track } from '../player/index.js';
import { readConfig } from '../system/config.js';
import { TaskQueue } from '../system/task-queue.js';
import { isInheritedPath } from '../tags/entry.js';
import { readTags } from '../tags/read-tags.js';
import type { Tags } from '../tags/tags.js';
import type { HeardTrack } from './listens.js';
import { Scrobbler } from './scrobbling/scrobbler.js';
import { metadataOf } from './scrobbling/track-metadata.js';
import { trackCommand } from './track-command.js';

/** A track can start before its tags have been read, so this reads any that it lacks. */
async function withTags(track: Track): Promise<Track & Tags> {
  const tags = isInheritedPath(track.path) ? {} : await readTags(track.path, { isQuick: true });
  // The recording's id is that of the whole file, not of one track of its cue sheet.
  if (track.start !== undefined) tags.recordingId = undefined;
  const known = Object.entries(track).filter(([, value]) => value !== undefined);
  return { ...tags, ...Object.fromEntries(known) } as Track & Tags;
}

const isSameTrack = (a?: Track, b?: Track): boolean =>
  a?.serial === b?.serial && (!a?.isLive || a.title === b?.title);

/**
 * Starts what config.toml asks for: scrobbling, and the command at each track change. Resolves to
 * the function that ends both.
 */
export async function startTrackReports(
  engine: Engine,
  listens$: Observable<HeardTrack>,
  folder?: string,
): Promise<() => Promise<void>> {
  const warner = (source: string) => (text: string) =>
    engine.log$.next({ level: 'warn', source, text });
  const { listenbrainz, hooks, problems } = await readConfig();
  const { url, token } = listenbrainz;
  const command = hooks['track-change'];
  // A player that has no screen would otherwise never say why nothing is reported.
  if (!(token && url) || !command) problems.forEach(warner('config'));
  const scrobbler =
    token && url ? new Scrobbler({ url, token, folder, warn: warner('listenbrainz') }) : undefined;
  const runCommand = command ? trackCommand(command, warner('hooks')) : undefined;
  const tasks = new TaskQueue();

  const onStart = async (started: Track): Promise<void> => {
    const track = await withTags(started);
    runCommand?.(track);
    const metadata = scrobbler && !track.isLive && metadataOf(track);
    if (metadata) scrobbler.playingNow(metadata);
  };
  const onListen = async ({ track, startedMs }: HeardTrack): Promise<void> => {
    const metadata = metadataOf(await withTags(track));
    const seconds = Math.floor(startedMs / 1000);
    if (metadata) await scrobbler?.add({ listened_at: seconds, track_metadata: metadata });
  };
  if (scrobbler || runCommand)
    engine.track$
      .pipe(distinctUntilChanged(isSameTrack))
      .subscribe((track) => track && tasks.run(() => onStart(track)));
  if (scrobbler) listens$.subscribe((heard) => tasks.run(() => onListen(heard)));
  return async () => {
    await tasks.settled();
    await scrobbler?.close();
  };
}
