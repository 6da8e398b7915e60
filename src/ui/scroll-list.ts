import type { Canvas } from './canvas.js';
import type { Style } from './theme.js';
import type { Actions, Mouse } from './view.js';

const WHEEL_ROWS = 3;

interface DrawOptions {
  view?: Canvas;
  cursor?: Style | null;
  /** Returns what draws a line above a row, if it has one. `isTop` marks the first row shown. */
  headingAt?(index: number, isTop: boolean): ((line: Canvas) => void) | undefined;
}

/** The cursor and scroll position of a list of any length. Only the visible rows are drawn. */
export class ScrollList {
  /** The first visible row, and the number of visible rows, as last drawn. */
  top = 0;
  rows = 1;
  private index = 0;
  private readonly count: () => number;
  private area = { x: 0, y: 0, width: 0 };
  /** The index of the row on each line, as last drawn. A heading's line has that of the row below. */
  private lines: number[] = [];

  /** The keys that move the cursor. A view includes them in its own actions. */
  readonly actions: Actions = {
    down: { keys: ['j', 'down'], summary: 'go down', run: () => this.step(1) },
    up: { keys: ['k', 'up'], summary: 'go up', run: () => this.step(-1) },
    'page-down': {
      keys: ['pagedown', 'ctrl-f'],
      summary: 'go down a page',
      run: () => this.page(1),
    },
    'page-up': { keys: ['pageup', 'ctrl-b'], summary: 'go up a page', run: () => this.page(-1) },
    'half-down': { keys: ['ctrl-d'], summary: 'go down half a page', run: () => this.page(0.5) },
    'half-up': { keys: ['ctrl-u'], summary: 'go up half a page', run: () => this.page(-0.5) },
    top: { keys: ['g', 'home'], summary: 'go to the top', run: () => this.select(0) },
    bottom: { keys: ['G', 'end'], summary: 'go to the end', run: () => this.select(this.count()) },
  };

  constructor(count: () => number) {
    this.count = count;
  }

  /** The index of the row under the cursor, or 0 if the list is empty. */
  get selected(): number {
    return Math.max(0, Math.min(this.index, this.count() - 1));
  }

  select(index: number): void {
    this.index = Math.max(0, Math.min(index, this.count() - 1));
  }

  step(rows: number): void {
    this.select(this.selected + rows);
  }

  /** Selects a row, and scrolls it to the middle if it is not visible. */
  reveal(index: number): void {
    this.select(index);
    if (index < this.top || index >= this.top + this.rows) this.top = index - (this.rows >> 1);
  }

  /**
   * Calls `drawRow` with a one-row canvas for each visible row, then draws the cursor and a scroll
   * bar. If `canvas` is only part of a view, pass the view's whole canvas as `view`, so that mouse
   * events can be located.
   */
  draw(
    canvas: Canvas,
    drawRow: (row: Canvas, index: number) => void,
    { view = canvas, cursor = 'selected', headingAt }: DrawOptions = {},
  ): void {
    const { selected } = this;
    const { width, height } = canvas;
    const count = this.count();
    this.area = { x: canvas.left - view.left, y: canvas.top - view.top, width };
    this.rows = Math.max(1, height);
    this.top = Math.min(selected, Math.max(this.top, selected - this.rows + 1));
    const heading: DrawOptions['headingAt'] = height > 1 ? headingAt : undefined;
    const fits = (top: number, last: number): boolean => {
      let lines = 0;
      for (let index = top; index <= last; index++)
        lines += heading?.(index, index === top) ? 2 : 1;
      return lines <= this.rows;
    };
    let lastTop = Math.max(0, count - this.rows);
    while (this.top > lastTop && !fits(lastTop, count - 1)) lastTop++;
    this.top = Math.max(0, Math.min(this.top, lastTop));
    while (!fits(this.top, selected)) this.top++;
    this.lines = [];
    const lineFor = (index: number): Canvas =>
      canvas.region(0, this.lines.push(index) - 1, width - 1, 1);
    for (let index = this.top; this.lines.length < height && index < count; index++) {
      heading?.(index, index === this.top)?.(lineFor(index));
      const row = lineFor(index);
      drawRow(row, index);
      if (cursor && index === selected) row.restyle(cursor);
    }
    if (count <= height) return;
    const thumb = Math.max(1, Math.round((height * height) / count));
    const start = Math.round((height - thumb) * Math.min(1, this.top / (count - height)));
    canvas.region(width - 1, start, 1, thumb).fill('▐', 'border');
  }

  /** Scrolls or selects with the mouse. Returns true if the event selected a row. */
  mouse({ kind, x, y }: Mouse): boolean {
    const [column, row] = [x - this.area.x, y - this.area.y];
    if (column < 0 || column >= this.area.width || row < 0 || row >= this.rows) return false;
    if (kind === 'wheel-up' || kind === 'wheel-down') {
      this.scroll(kind === 'wheel-up' ? -WHEEL_ROWS : WHEEL_ROWS);
      return false;
    }
    if (column === this.area.width - 1 && this.count() > this.rows) {
      this.reveal(Math.round((row / Math.max(1, this.rows - 1)) * (this.count() - 1)));
      return false;
    }
    if (kind === 'drag' || this.indexAt(y) >= this.count()) return false;
    this.select(this.indexAt(y));
    return true;
  }

  /** The index of the row at a mouse event's `y`. It may lie outside the list. */
  indexAt(y: number): number {
    const line = y - this.area.y;
    const { lines, top } = this;
    const nearest = Math.max(0, Math.min(line, lines.length - 1));
    return lines[0] === top ? lines[nearest] + line - nearest : top + line;
  }

  /** Scrolls the list, and moves the cursor only as far as needed to keep it visible. */
  scroll(rows: number): void {
    this.top = Math.max(0, Math.min(this.top + rows, this.count() - this.rows));
    this.select(Math.max(this.top, Math.min(this.selected, this.top + this.rows - 1)));
  }

  private page(pages: number): void {
    const rows = Math.sign(pages) * Math.ceil(this.rows * Math.abs(pages));
    this.top += rows;
    this.step(rows);
  }
}
