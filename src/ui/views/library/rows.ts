import type { AlbumSummary } from '../../../library/collection.js';
import type { TrackRecord } from '../../../library/track.js';
import type { ColumnName } from '../../../system/column-names.js';
import { movementTitle, workHeading } from '../../../tags/works.js';
import type { Canvas, Span } from '../../canvas.js';
import { type Cells, cellsFor, drawCells, layOut, sharedCells } from '../../columns.js';
import type { Context } from '../../view.js';
import type { Cursor } from './cursor.js';
import { formatLength, formatNumber } from './format.js';
import type { Row } from './outline.js';

const NUMBER_WIDTH = 8;
/** What the tracks under a heading share is judged from this many of them. */
const MAX_COMPARED = 200;

export function drawName(row: Canvas, { sections, query, mode }: Cursor, index: number): void {
  const { name, tracks } = sections[index];
  const count = formatNumber(tracks.length);
  const text = name ?? (query ? 'All matches' : mode.all);
  row.text(1, 0, text, name ? 'text' : 'title', { width: row.width - count.length - 3 });
  row.text(0, 0, `${count} `, 'muted', { align: 'right' });
}

function drawHeading(row: Canvas, album: AlbumSummary, credits: string[]): void {
  const spans: Span[] = [[album.title, 'heading']];
  if (album.year) spans.push([`  ${album.year}`, 'muted']);
  if (credits.length > 0) spans.push([`  ${credits.join(' · ')}`]);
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

/** The most played tracks have no headings, so their rows say more. */
function columnsOf({ mode }: Cursor, { config }: Context): ColumnName[] {
  const { library } = config.columns;
  if (mode.by !== 'plays') return library;
  const kept = library.filter((name) => !['composer', 'genre', 'time'].includes(name));
  return [...new Set<ColumnName>([...kept, 'artist', 'album', 'plays'])];
}

/** Returns a function that draws the rows of the tracks' pane, for one frame. */
export function rowDrawer(cursor: Cursor, context: Context): (row: Canvas, index: number) => void {
  const { collection, outline, section } = cursor;
  const columns = columnsOf(cursor, context);
  const shared = new Map<number, Cells>();

  /** The cells that the tracks under a heading share. */
  function sharedUnder(index: number): Cells {
    const { from = 0, to = 0 } = shared.has(index) ? {} : (outline.row(index) ?? {});
    const length = Math.min(to - from, MAX_COMPARED);
    const tracks = Array.from({ length }, (_, i) => collection.track(outline.tracks[from + i]));
    const rows = tracks.flatMap((track) => (track ? [cellsFor(track, columns)] : []));
    if (!shared.has(index)) shared.set(index, sharedCells(rows));
    return shared.get(index) ?? {};
  }

  function creditsOf(cells: Cells, shownAbove: (string | undefined)[]): string[] {
    return [...new Set(Object.values(cells))].filter((text) => text && !shownAbove.includes(text));
  }

  function drawTrack(line: Canvas, row: Row, index: number, ofAlbum: Cells): void {
    const track = collection.track(outline.tracks[row.from]);
    if (!track) return;
    const album = collection.albums[row.album];
    const cells = cellsFor(track, columns);
    if (row.work) {
      let heading = index;
      while (outline.row(heading)?.kind === 'track') heading--;
      for (const name of Object.keys(sharedUnder(heading))) cells[name as ColumnName] = '';
      cells.title = `  ${movementTitle(track, row.work)}`;
    }
    if (outline.albumCount && cells.artist === collection.artists[album.artist]) cells.artist = '';
    if (track.isAway) cells.time = 'away';
    const playing = context.status.track;
    const isPlaying = playing?.path === track.path && (playing.start ?? 0) === (track.start ?? 0);
    const style = isPlaying ? 'playing' : track.isAway ? 'muted' : 'text';
    if (isPlaying) line.text(1, 0, '▸', style);
    const number = outline.albumCount ? numberOf(track, album) : String(index + 1);
    line.text(2, 0, number, 'muted', { width: NUMBER_WIDTH - 4, align: 'right' });
    const body = line.region(NUMBER_WIDTH, 0, line.width - NUMBER_WIDTH - 1);
    const own = columns.filter((name) => !(name in ofAlbum));
    drawCells(body, layOut(own, body.width), cells, (name) => {
      if (name === 'time' && track.isAway) return 'warn';
      return name === 'title' ? style : name === 'rating' ? 'marked' : 'muted';
    });
  }

  return (line, index) => {
    const row = outline.row(index);
    if (!row) return;
    const album = collection.albums[row.album];
    const owner = collection.artists[album.artist];
    const ofAlbum = sharedUnder(outline.headingOf(index));
    const known = [section.name, album.title, String(album.year)];
    if (row.kind === 'track') drawTrack(line, row, index, ofAlbum);
    else if (row.kind === 'album')
      drawHeading(line, album, creditsOf({ albumartist: owner, ...ofAlbum }, known));
    else if (row.work) {
      const { composer = '', ...others } = sharedUnder(index);
      const above = [...known, owner, ...Object.values(ofAlbum)];
      const credits = creditsOf(others, above).join(' · ');
      line.spans(3, 0, [
        [workHeading(row.work, above.includes(composer) ? '' : composer), 'title'],
        [credits && `  ${credits}`, 'muted'],
      ]);
    }
  };
}
