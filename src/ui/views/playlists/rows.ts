import { basename } from 'node:path';
import type { PlaylistSummary } from '../../../library/user-data/playlist-store.js';
import { formatDate, formatTime } from '../../../system/time.js';
import type { Canvas } from '../../canvas.js';
import { stars } from '../../track-actions.js';
import type { Row } from './cursor.js';

const WIDTHS = { stars: 6, plays: 5, time: 8, date: 12 };

/** Draws a playlist's name, or the history's. */
export function drawName(row: Canvas, playlist?: PlaylistSummary): void {
  if (!playlist) row.text(1, 0, 'History', 'accent');
  else row.spans(1, 0, [[playlist.name], [playlist.query === undefined ? '' : ' /', 'muted']]);
}

/** Draws a track. In the history, the time of the listen takes the place of the track's length. */
export function drawTrack(row: Canvas, track: Row, isListen: boolean): void {
  const { path, title = basename(path) || path, artist, duration, missing, rating, plays } = track;
  const length = missing ? 'missing' : duration === undefined ? '' : formatTime(duration);
  const time = isListen ? formatDate(track.playedMs ?? 0).slice(5) : length;
  let end = row.width;
  const column = (text: string, width: number, style: 'muted' | 'marked' | 'error'): void => {
    if (end - width < 20) return;
    end -= width;
    row.text(end, 0, text, style, { width, align: 'right' });
  };
  column(time, isListen ? WIDTHS.date : WIDTHS.time, missing ? 'error' : 'muted');
  column(stars(rating).padEnd(5), WIDTHS.stars, 'marked');
  column(plays ? `${plays}×` : '', WIDTHS.plays, 'muted');
  const by = artist ? `  ${artist}` : '';
  row.spans(
    1,
    0,
    [
      [title, missing ? 'muted' : 'text'],
      [by, 'muted'],
    ],
    { width: end - 1 },
  );
}
