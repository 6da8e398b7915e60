import type { LyricLine } from '../../../tags/lrc.js';
import { isTimed } from '../../../tags/lyrics.js';
import type { Canvas } from '../../canvas.js';
import { widthOf, wrap } from '../../cells.js';

/** After this long without a key, timed lyrics go back to following the song. */
const BROWSE_MS = 5000;

/** Returns how many cells of a line have been sung, up to the end of the current word. */
function sungCells({ text, words = [] }: LyricLine, seconds: number): number {
  return widthOf(text.slice(0, words.find((word) => word.seconds > seconds)?.offset));
}

/** Shows lyrics. Timed lyrics keep the current line centred; the user scrolls plain ones. */
export class LyricsPane {
  readonly lines: readonly LyricLine[];
  readonly isTimed: boolean;
  /** The line that the user has scrolled to. For plain lyrics, it is the top line. */
  private browsed: { index: number; atMs: number } | undefined;
  /** For each row as last drawn, the index of its line. */
  private drawn: number[] = [];
  private isEndVisible = false;

  constructor(lines: readonly LyricLine[]) {
    this.lines = lines;
    this.isTimed = isTimed(lines);
  }

  scroll(lines: number, seconds: number): void {
    if (!this.isTimed && lines > 0 && this.isEndVisible) return;
    const index = Math.max(0, Math.min(this.lines.length - 1, this.focus(seconds) + lines));
    this.browsed = { index, atMs: performance.now() };
  }

  /**
   * Returns the time of the line drawn in `row`, or of the line scrolled to, and resumes following
   * the song.
   */
  choose(row?: number): number | undefined {
    const index = row === undefined ? this.browsed?.index : this.drawn[row];
    if (this.isTimed) this.browsed = undefined;
    return index === undefined ? undefined : this.lines[index].seconds;
  }

  draw(canvas: Canvas, seconds: number): void {
    const { width, height } = canvas;
    const { lines } = this;
    const focus = this.focus(seconds);
    const sungAt = lines[this.sung(seconds)]?.seconds;
    const rowsOf = (index: number): string[] =>
      wrap(lines[index].text || (this.isTimed ? '♪' : ''), width);
    let [index, y] = [focus, 0];
    if (this.isTimed) {
      y = Math.max(0, (height - rowsOf(focus).length) >> 1);
      while (y > 0 && index > 0) y -= rowsOf(--index).length;
      y = Math.min(0, y);
    }
    this.drawn = [];
    for (; index < lines.length && y < height; index++) {
      const line = lines[index];
      // Lines with the same time, such as a verse and its translation, are highlighted together.
      const isSung = this.isTimed && line.seconds === sungAt;
      const isPast = Number(line.seconds) < Number(sungAt);
      let cells = isSung ? sungCells(line, seconds) : 0;
      for (const text of rowsOf(index)) {
        const end = canvas.text(0, y, text, isSung ? 'title' : isPast ? 'muted' : 'text');
        const row = canvas.region(0, y, end, 1);
        if (isSung) row.region(0, 0, line.words ? cells : end).restyle('playing');
        if (this.isTimed && index === this.browsed?.index) row.restyle('selected');
        cells -= end + 1;
        if (y >= 0) this.drawn[y] = index;
        y++;
      }
    }
    this.isEndVisible = index === lines.length && y <= height;
  }

  /** Returns the index of the line being sung, or -1 before the first line. */
  private sung(seconds: number): number {
    return this.lines.findLastIndex((line) => Number(line.seconds) <= seconds);
  }

  private focus(seconds: number): number {
    const isOver = performance.now() - (this.browsed?.atMs ?? 0) > BROWSE_MS;
    if (this.isTimed && isOver) this.browsed = undefined;
    return this.browsed?.index ?? Math.max(0, this.sung(seconds));
  }
}
