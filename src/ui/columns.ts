// The columns of a list of tracks: what each shows, and how they share the width of a row.
import { basename } from 'node:path';
import { extensionOf } from '../playlist/kinds.js';
import type { ColumnName } from '../system/column-names.js';
import { formatTime } from '../system/time.js';
import type { Tags } from '../tags/tags.js';
import type { Canvas } from './canvas.js';
import type { Style } from './theme.js';

export type Listed = Tags & { path: string; rating?: number; plays?: number };
export type Cells = Partial<Record<ColumnName, string>>;

interface Column {
  label: string;
  /** A column with no width of its own shares what the others leave. */
  width?: number;
  isRight?: true;
  text(track: Listed): string | number | undefined;
}

const COLUMNS: Record<ColumnName, Column> = {
  title: { label: 'Title', text: ({ title, path }) => title ?? (basename(path) || path) },
  artist: { label: 'Artist', text: ({ artist }) => artist },
  albumartist: { label: 'Album artist', text: ({ albumArtist }) => albumArtist },
  album: { label: 'Album', text: ({ album }) => album },
  composer: { label: 'Composer', text: ({ composer }) => composer },
  genre: { label: 'Genre', text: ({ genre }) => genre },
  file: { label: 'File', text: ({ path }) => basename(path) },
  track: { label: 'No.', width: 3, isRight: true, text: ({ track }) => track },
  year: { label: 'Year', width: 4, text: ({ year }) => year },
  format: { label: 'Type', width: 4, text: ({ path }) => extensionOf(path) },
  rating: { label: 'Stars', width: 5, text: ({ rating = 0 }) => '★'.repeat(rating) },
  plays: { label: 'Plays', width: 5, isRight: true, text: ({ plays }) => plays || undefined },
  time: {
    label: 'Time',
    width: 7,
    isRight: true,
    text: ({ duration }) => (duration === undefined ? undefined : formatTime(duration)),
  },
};
/** These stay in their rows even where all rows agree. */
const PER_ROW: readonly ColumnName[] = ['title', 'track', 'rating', 'plays', 'time'];
const GAP = 2;
const MIN_WIDTH = { title: 24, other: 16 };
/** The title and one other text give up this many cells before that text is left out. */
const MAX_SQUEEZED = 14;
const TITLE_WEIGHT = 1.5;

export function cellsFor(track: Listed, names: readonly ColumnName[]): Cells {
  return Object.fromEntries(names.map((name) => [name, String(COLUMNS[name].text(track) ?? '')]));
}

export const labelsOf = (names: readonly ColumnName[]): Cells =>
  Object.fromEntries(names.map((name) => [name, COLUMNS[name].label]));

/** Returns the cells that are the same in all the rows, so that a heading can show them once. */
export function sharedCells(rows: readonly Cells[]): Cells {
  const isShared = ([name, text]: [string, string]): boolean =>
    (!PER_ROW.includes(name as ColumnName) || (text === '' && name !== 'time')) &&
    rows.every((row) => row[name as ColumnName] === text);
  return Object.fromEntries(Object.entries(rows[0] ?? {}).filter(isShared));
}

export type Layout = { name: ColumnName; x: number; width: number }[];

/** Places columns in a row. Where it is too narrow, the last columns of text are left out first. */
export function layOut(wanted: readonly ColumnName[], width: number): Layout {
  const names = [...wanted];
  const least = (name: ColumnName): number =>
    (COLUMNS[name].width ?? MIN_WIDTH[name === 'title' ? 'title' : 'other']) + GAP;
  const spare = (): number => names.reduce((room, name) => room - least(name), width + GAP);
  const isText = (name: ColumnName): boolean => !COLUMNS[name].width;
  const dropWhile = (isTight: () => boolean, canGo: (name: ColumnName) => boolean): void => {
    for (let at = names.length - 1; at >= 0 && names.length > 1 && isTight(); at--)
      if (names[at] !== 'title' && canGo(names[at])) names.splice(at, 1);
  };
  dropWhile(() => spare() < 0 && names.filter(isText).length > 2, isText);
  const isTight = (): boolean => spare() < -MAX_SQUEEZED;
  dropWhile(isTight, isText);
  dropWhile(isTight, (name) => name !== 'time');
  dropWhile(isTight, () => true);
  const weight = (name: ColumnName): number => (name === 'title' ? TITLE_WEIGHT : +isText(name));
  const share = spare() / (names.reduce((sum, name) => sum + weight(name), 0) || 1);
  let end = 0;
  return names.map((name) => {
    const x = Math.round(end);
    end += least(name) + share * weight(name);
    return { name, x, width: Math.round(end) - x - GAP };
  });
}

/** Draws a row. A text runs on into the empty cells of text after it. */
export function drawCells(
  row: Canvas,
  layout: Layout,
  cells: Cells,
  styleOf: (name: ColumnName) => Style,
): void {
  for (const [at, { name, x }] of layout.entries()) {
    const { isRight, width: own } = COLUMNS[name];
    let last = at;
    while (!own && layout[last + 1] && !cells[layout[last + 1].name]) last++;
    const width = layout[last].x + layout[last].width - x;
    row.text(x, 0, cells[name] ?? '', styleOf(name), { width, align: isRight && 'right' });
  }
}
