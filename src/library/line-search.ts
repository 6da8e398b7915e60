import { fold } from '../system/fold.js';

/** Returns the offset of each line's start, followed by the offset of the last line's end. */
export function lineStarts(bytes: Buffer): number[] {
  const starts = [0];
  for (let at = bytes.indexOf(10); at >= 0; at = bytes.indexOf(10, at + 1)) starts.push(at + 1);
  return starts;
}

export const searchLine = (text: string): string => `${fold(text).replaceAll('\n', ' ')}\n`;

/** Searches many lines for words. The lines are kept as one string, for speed. */
export class LineSearch {
  /**
   * The UTF-8 bytes read as Latin-1, which is much faster to build and search than decoded text.
   */
  private readonly text: string;
  private readonly starts: number[];

  /** `bytes` holds a `searchLine` for each thing to be found. */
  constructor(bytes: Buffer) {
    this.text = bytes.toString('latin1');
    this.starts = lineStarts(bytes);
  }

  /** Returns, in order, the indexes of the lines that have every word of `query`. */
  find(query: string): Int32Array {
    const words = [...new Set(fold(query).match(/\S+/g))].sort((a, b) => b.length - a.length);
    let lines: Int32Array = new Int32Array(this.starts.length - 1);
    for (let i = 0; i < lines.length; i++) lines[i] = i;
    for (const word of words) lines = this.narrow(lines, Buffer.from(word).toString('latin1'));
    return lines;
  }

  private narrow(lines: Int32Array, word: string): Int32Array {
    const { text, starts } = this;
    let count = 0;
    let found = -1;
    for (let i = 0; i < lines.length; i++) {
      const line = lines[i];
      if (found < starts[line]) found = text.indexOf(word, starts[line]);
      if (found < 0) break;
      if (found < starts[line + 1]) lines[count++] = line;
    }
    return lines.subarray(0, count);
  }
}
