import type { TimeSlicer } from '../../system/time-slicer.js';
import type { Entry } from '../../tags/entry.js';
import { MAX_LINE_CHARACTERS } from '../limits.js';

export type Details = Omit<Entry, 'path' | 'missing'>;

/**
 * The changes that a PM123 list can apply to an entry, whether a song, a folder or another list.
 */
export interface Edits extends Pick<Entry, 'gainDb' | 'gapBefore' | 'gapAfter'> {
  from?: string;
  to?: string;
  options?: string[];
}

export interface FolderOptions {
  isRecursive: boolean;
  /** Wildcard patterns. A file's name must match one of them. */
  patterns?: string[];
}

/** An entry as written in its playlist, before its location is resolved. */
export interface Item {
  location: string;
  details?: Details;
  edits?: Edits;
  folder?: FolderOptions;
}

/** The input of a playlist reader: the text, and a function to report what is skipped. */
export interface ListText {
  pieces: Iterable<string>;
  /**
   * True when the text is only the list's start. Return just the items whose position is certain.
   */
  isPartial?: boolean;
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
    if (raw.length > MAX_LINE_CHARACTERS) {
      if (raw[0] !== '#') warn(`line ${number} is longer than 32,768 characters; skipped`);
      return;
    }
    const line = raw.trim();
    // DOS ends a file with Ctrl-Z, and some programs pad it with zeros.
    if (line && line[0] !== '\x1a' && line[0] !== '\0') act(line, number);
  };
  await slicer.each(pieces, (piece) => {
    const lines = (rest + piece).split('\n');
    rest = (lines.pop() ?? '').slice(0, MAX_LINE_CHARACTERS + 1);
    for (const line of lines) take(line);
  });
  take(rest);
}
