import type { AlbumSummary } from '../../../library/collection.js';
import type { TrackRecord } from '../../../library/track.js';
import { extensionOf } from '../../../playlist/kinds.js';
import type { Canvas, Span } from '../../canvas.js';
import type { Context } from '../../view.js';
import type { Cursor } from './cursor.js';
import { formatLength, formatNumber } from './format.js';
import { ALL, trackCount } from './outline.js';

const NUMBER_WIDTH = 8;
const TIME_WIDTH = 9;
/** From this width on, a track's artist, genre and format have columns of their own. */
const WIDE_WIDTH = 90;

export function drawArtist(row: Canvas, { outline, query }: Cursor, index: number): void {
  const section = outline.sections[index];
  const count = formatNumber(trackCount(section));
  const fit = { width: row.width - count.length - 3 };
  if (section.artist === ALL) row.text(1, 0, query ? 'All matches' : 'All artists', 'title', fit);
  else row.text(1, 0, outline.collection.artists[section.artist], 'text', fit);
  row.text(0, 0, `${count} `, 'muted', { align: 'right' });
}

function drawHeading(row: Canvas, album: AlbumSummary, owner: string | undefined): void {
  const spans: Span[] = [[album.title, 'heading']];
  if (owner) spans.push([`  ${owner}`, 'title']);
  if (album.year) spans.push([`  ${album.year}`, 'muted']);
  const length = formatLength(album.seconds);
  const end = row.spans(1, 0, spans, { width: row.width - length.length - 3 });
  row.region(end + 1, 0, row.width - end - length.length - 3).fill('─', 'border');
  row.text(0, 0, `${length} `, 'muted', { align: 'right' });
}

function numberOf(
  { disc = 1, side, track: number }: TrackRecord,
  { hasDiscs }: AlbumSummary,
): string {
  if (side) return `${side}${number ?? ''}`;
  if (!number) return '';
  return hasDiscs ? `${disc}.${String(number).padStart(2, '0')}` : String(number);
}

function drawTrack(
  row: Canvas,
  track: TrackRecord,
  { album, owner, isPlaying }: { album: AlbumSummary; owner: string; isPlaying: boolean },
): void {
  const style = isPlaying ? 'playing' : track.isAway ? 'muted' : 'text';
  const left = NUMBER_WIDTH;
  const room = row.width - left - TIME_WIDTH;
  if (isPlaying) row.text(1, 0, '▸', style);
  row.text(2, 0, numberOf(track, album), 'muted', { width: left - 4, align: 'right' });
  if (row.width >= WIDE_WIDTH) {
    const [artist, genre, format] = [0.45, 0.74, 1].map((part) => left + Math.floor(room * part));
    row.text(left, 0, track.title, style, { width: artist - left - 2 });
    row.text(artist, 0, track.artist ?? '', 'muted', { width: genre - artist - 2 });
    row.text(genre, 0, track.genre ?? '', 'muted', { width: format - genre - 7 });
    row.text(format - 5, 0, extensionOf(track.path), 'muted');
  } else {
    const guest = track.artist && track.artist !== owner ? `  ${track.artist}` : '';
    const end = row.text(left, 0, track.title, style, { width: room });
    if (left + room - end > 4) row.text(end, 0, guest, 'muted', { width: left + room - end });
  }
  if (track.isAway) row.text(0, 0, 'away ', 'warn', { align: 'right' });
  else row.text(0, 0, `${formatLength(track.duration)} `, 'muted', { align: 'right' });
}

/** Returns a function that draws rows of the tracks pane. Call it in order, from the top row. */
export function trackDrawer(
  { outline, section }: Cursor,
  { status }: Context,
): (row: Canvas, index: number) => void {
  const { collection, rows } = outline;
  let album: AlbumSummary | undefined;
  return (row, index) => {
    const at = section.from + index;
    if (!album || rows[at] < 0) album = collection.albums[~rows[outline.headingOf(at)]];
    const owner = collection.artists[album.artist];
    if (rows[at] < 0) return drawHeading(row, album, section.artist === ALL ? owner : undefined);
    const track = collection.track(rows[at]);
    if (!track) return;
    const isPlaying =
      status.track?.path === track.path && (status.track.start ?? 0) === (track.start ?? 0);
    drawTrack(row, track, { album, owner, isPlaying });
  };
}
