import stringWidth from 'string-width';
import { printable } from '../system/printable.js';

/** Matches text in which each code unit is one cell: Latin, punctuation, arrows, boxes, braille. */
const NARROW =
  /^[ -~\u00a0-\u00ac\u00ae-\u02ff\u2010-\u2027\u2190-\u21ff\u2500-\u25fc\u2800-\u28ff]*$/;
/** Longer text is cut: no screen is this wide, and a tag may hold megabytes. */
const MAX_CHARACTERS = 2000;
const MAX_CLUSTER_UNITS = 32;
const MAX_CACHED = 2000;

let segmenter: Intl.Segmenter | undefined;
const cache = new Map<string, readonly string[]>();

export const isNarrow = (text: string): boolean => NARROW.test(text);

/** Splits text into grapheme clusters. */
export function graphemesOf(text: string): string[] {
  segmenter ??= new Intl.Segmenter();
  return Array.from(segmenter.segment(text), ({ segment }) => segment);
}

/**
 * Splits text into terminal cells, with control characters replaced. A wide character is followed
 * by an empty string.
 */
export function cellsOf(whole: string): ArrayLike<string> {
  const text = whole.slice(0, MAX_CHARACTERS);
  if (isNarrow(text)) return text;
  const known = cache.get(text);
  if (known) return known;
  const cells = graphemesOf(printable(text).normalize()).flatMap((grapheme) => {
    const cluster = grapheme.slice(0, MAX_CLUSTER_UNITS);
    const width = stringWidth(cluster);
    return width === 0 ? [] : [cluster, ...Array<string>(width - 1).fill('')];
  });
  if (cache.size >= MAX_CACHED) cache.clear();
  cache.set(text, cells);
  return cells;
}

export const widthOf = (text: string): number => cellsOf(text).length;

/** Breaks text into lines of at most `width` cells, at spaces where it can. */
export function wrap(text: string, width: number): string[] {
  return text.split(/\r?\n/).flatMap((paragraph) => {
    const cells = Array.from(cellsOf(paragraph));
    const lines: string[] = [];
    while (cells.length > Math.max(2, width)) {
      const space = cells.lastIndexOf(' ', width);
      let end = space > 0 ? space + 1 : Math.max(2, width);
      while (cells[end] === '' && end > 2) end--;
      lines.push(cells.splice(0, end).join('').trimEnd());
    }
    return [...lines, cells.join('')];
  });
}
