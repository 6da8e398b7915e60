import type { TimeSlicer } from '../../system/time-slicer.js';
import type { Entry } from '../../tags/entry.js';
import { MOST_LINE_CHARACTERS } from '../limits.js';

export type Details = Omit<Entry, 'path' | 'missing'>;

/** What a PM123 list can ask of an entry, be that a song, a folder or another list. */
export interface Edits extends Pick<Entry, 'gainDb' | 'gapBefore' | 'gapAfter'> {
  from?: string;
  to?: string;
  options?: string[];
}

export interface FolderOptions {
  isRecursive: boolean;
  /** Wildcards, of which a file's name must match one. */
  patterns?: string[];
}

/** An entry as its list spells it, before any look at the disk. */
export interface Item {
  location: string;
  details?: Details;
  edits?: Edits;
  folder?: FolderOptions;
}

/** A list's text, and where its reader reports what it passes over. */
export interface ListText {
  pieces: Iterable<string>;
  /** Only the start of the list: give just the items that the rest cannot displace. */
  isOpening?: boolean;
  slicer: TimeSlicer;
  warn(message: string): void;
}

/** An entry to write, with the path that the list should give for it. */
export interface Placed {
  entry: Entry;
  /** A URL, an absolute path, or a path from the list's folder. */
  location: string;
}

export const quoted = (text: string): string =>
  `"${text.length > 80 ? `${text.slice(0, 80)}…` : text}"`;

/** Calls `act` with each line that is not blank, trimmed, and its number. */
export async function eachLine(
  { pieces, slicer, warn }: ListText,
  act: (line: string, number: number) => void,
): Promise<void> {
  let number = 0;
  let rest = '';
  const take = (raw: string): void => {
    number++;
    if (raw.length > MOST_LINE_CHARACTERS) {
      if (raw[0] !== '#') warn(`line ${number} is longer than 32,768 characters; skipped`);
      return;
    }
    const line = raw.trim();
    // DOS ends a file with Ctrl-Z, and some programs pad it with zeros.
    if (line && line[0] !== '\x1a' && line[0] !== '\0') act(line, number);
  };
  await slicer.each(pieces, (piece) => {
    const lines = (rest + piece).split('\n');
    rest = (lines.pop() ?? '').slice(0, MOST_LINE_CHARACTERS + 1);
    for (const line of lines) take(line);
  });
  take(rest);
}
