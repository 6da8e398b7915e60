import type { Result } from '../remote/handlers.js';
import { formatDate, formatTime } from '../system/time.js';
import { table } from './stdout.js';

const nameOf = (track: { path: string; title?: string; artist?: string }): string =>
  track.title ? [track.artist, track.title].filter(Boolean).join(' - ') : track.path;

/** Returns what `ctl` prints for a command about playlists, ratings or history. */
export async function userDataLines(method: string, result: unknown): Promise<string[]> {
  if (method === 'rating') return [String((result as Result<'rating'>).rating)];
  if (method === 'playlist.list')
    return (result as Result<'playlist.list'>).map(({ name }) => name);
  if (method === 'history')
    return table(
      (result as Result<'history'>).map((listen) => [formatDate(listen.playedMs), nameOf(listen)]),
    );
  if (method === 'playlist.versions')
    return table(
      (result as Result<'playlist.versions'>).map(({ name, back, replacedMs }) => [
        name,
        String(back),
        `until ${formatDate(replacedMs)}`,
      ]),
    );
  if (method !== 'playlist.show') return [];
  return table(
    (result as Result<'playlist.show'>).entries.map((track) => [
      String(track.row),
      track.missing ? 'missing' : track.duration === undefined ? '' : formatTime(track.duration),
      nameOf(track),
    ]),
  );
}
