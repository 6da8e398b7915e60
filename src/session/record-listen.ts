import { stampOf, trackJournal } from '../library/user-data/track-journal.js';
import type { Entry } from '../tags/entry.js';
import type { HeardTrack } from './listens.js';

/** Adds a listen to the journal without reading it, so that playing never loads the history. */
export async function recordListen({ track, startedMs }: HeardTrack, entry?: Entry): Promise<void> {
  const { path, start, title, artist, album, duration } = track;
  const line = {
    path,
    start,
    end: entry?.end,
    playedMs: startedMs,
    title,
    artist,
    album,
    duration,
  };
  await trackJournal().append([{ ...line, ...(await stampOf(path)) }]);
}
