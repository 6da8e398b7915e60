import { basename } from 'node:path';
import type { QueueEntry } from '../../../player/index.js';
import { formatTime } from '../../../system/time.js';
import type { Canvas } from '../../canvas.js';
import type { Style } from '../../theme.js';
import type { Context } from '../../view.js';

const TIME_WIDTH = 7;

interface Cells {
  number: string;
  title: string;
  artist?: string;
  album?: string;
  time: string;
}

/** Draws the columns of a row. A narrow row drops the album first, then the artist. */
function drawCells(row: Canvas, length: number, cells: Cells, main: Style, side: Style): void {
  const digits = row.width < 24 ? 0 : Math.max(2, String(length).length);
  const left = digits + 4;
  const room = row.width - left - (digits ? TIME_WIDTH : 0);
  const fractions = room >= 60 ? [0.42, 0.28, 0.3] : room >= 36 ? [0.6, 0.4] : [1];
  row.text(2, 0, cells.number, side, { width: digits, align: 'right' });
  const texts = [cells.title, cells.artist, cells.album];
  let x = left;
  for (const [index, fraction] of fractions.entries()) {
    // A title with no artist or album, such as a file name, may use the whole width.
    const width = cells.artist || cells.album ? Math.floor(room * fraction) : room;
    row.text(x, 0, texts[index] ?? '', index === 2 ? side : main, { width: width - 2 });
    x += width;
  }
  if (digits) row.text(left + room - 1, 0, cells.time, side, { align: 'right', width: TIME_WIDTH });
}

export function drawHeader(row: Canvas, length: number): void {
  const cells = { number: '#', title: 'Title', artist: 'Artist', album: 'Album', time: 'Time' };
  drawCells(row, length, cells, 'muted', 'muted');
}

export function drawEntry(
  row: Canvas,
  entry: QueueEntry,
  place: { index: number; length: number; isCurrent: boolean; isMarked: boolean },
): void {
  const { path, title = basename(path) || path, artist, album, duration, missing, fault } = entry;
  const problem = missing ? 'missing' : fault && 'failed';
  const time = problem || (duration === undefined ? '' : formatTime(duration));
  const special = place.isMarked ? 'marked' : place.isCurrent ? 'playing' : undefined;
  const cells = { number: String(place.index + 1), title, artist, album, time };
  drawCells(row, place.length, cells, special ?? (problem ? 'muted' : 'text'), special ?? 'muted');
  if (place.isMarked) row.cell(0, 0, '▌', 'marked');
  if (problem) row.cell(1, 0, '×', 'error');
  else if (place.isCurrent) row.cell(1, 0, '▶', 'playing');
}

/** Draws the tips shown while the queue is empty. */
export function drawWelcome(canvas: Canvas, { keyFor }: Context): void {
  const ways = [
    [keyFor('open-path'), 'play a file, folder, playlist or URL'],
    [keyFor('show-library'), 'choose from your library'],
    [keyFor('show-browser'), 'browse your files'],
    [keyFor('help'), 'see all the keys'],
  ];
  const x = Math.max(0, (canvas.width - 42) >> 1);
  const y = Math.max(0, (canvas.height - ways.length - 4) >> 1);
  canvas.text(x, y, 'The queue is empty.', 'title');
  for (const [index, [key, way]] of ways.entries()) {
    const end = canvas.text(x, y + 2 + index, key, 'heading');
    canvas.text(Math.max(x + 3, end + 1), y + 2 + index, way);
  }
  canvas.text(x, y + 3 + ways.length, 'No music at hand? Run chainplay demo.', 'muted');
}
